package innodb

import (
	"sync"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// Compiler compiles one statement against a catalog.
type Compiler func(*schema.Catalog) (*plan.Statement, error)

// Statement is a statement ready to send. It is compiled again when DDL has changed the catalog.
// Goroutines may share it.
type Statement struct {
	Text source.Text
	// Plan is the statement as compiled for the catalog that it was prepared with.
	Plan *plan.Statement
	// Sum is equal for statements that do the same.
	Sum digest.Sum
	// Quiet marks the condition of an IF or a choice of value, which leaves ROW_COUNT() alone.
	Quiet bool
	// Within names the stored program that a nested statement belongs to.
	Within string

	catalog *schema.Catalog
	compile Compiler
	parts   sync.Map // a *plan.Nested to its *Statement
	others  sync.Map // a catalog's Sum to compiled
}

type compiled struct {
	plan *plan.Statement
	err  error
}

// Prepare compiles a statement. The variant tells apart compilers that treat the same text differently.
func Prepare(text source.Text, variant string, catalog *schema.Catalog, compile Compiler) (*Statement, error) {
	p, err := compile(catalog)
	if err != nil {
		return nil, err
	}
	sum := digest.Of(text.SQL).Then(digest.Of(variant))
	return &Statement{Text: text, Plan: p, Sum: sum, catalog: catalog, compile: compile}, nil
}

func (s *Statement) planFor(catalog *schema.Catalog) (*plan.Statement, error) {
	if catalog == s.catalog {
		return s.Plan, nil
	}
	known, ok := s.others.Load(catalog.Sum)
	if !ok {
		p, err := s.compile(catalog)
		known, _ = s.others.LoadOrStore(catalog.Sum, compiled{p, err})
	}
	c := known.(compiled)
	return c.plan, c.err
}
