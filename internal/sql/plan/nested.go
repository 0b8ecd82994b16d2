package plan

import (
	"iter"
	"slices"
	"sync"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// Nested is a statement of a stored program, or the whole body of one. It is immutable.
type Nested struct {
	Text source.Text
	// Within names its program, as in "trigger audit". It is empty for a part of a statement that the user never wrote.
	Within string
	// Quiet marks a condition or the assignment of a local variable, which leaves ROW_COUNT() alone.
	Quiet bool
	// Sum is equal for statements that do the same.
	Sum digest.Sum
	// Plan is the statement as compiled for Catalog. Compile compiles it for another.
	Plan    *Statement
	Catalog *schema.Catalog
	Compile func(*schema.Catalog) (*Statement, error)

	compileWith func(catalog *schema.Catalog, limits map[int]int64) (*Statement, error)
	limited     sync.Map // a Sum to the *Nested that withLimits has made
}

// AllNested yields each statement that s may run, however deep, once.
func (s *Statement) AllNested() iter.Seq[*Nested] {
	return func(yield func(*Nested) bool) {
		all := slices.Clone(s.Nested)
		seen := map[*Nested]bool{}
		for i := 0; i < len(all); i++ {
			if n := all[i]; !seen[n] {
				seen[n] = true
				if !yield(n) {
					return
				}
				all = append(all, n.Plan.Nested...)
			}
		}
	}
}

// Changes reports whether a statement may change rows, by itself or through a function.
func (s *Statement) Changes() bool { return s.Kind.Writes() || s.CallsWriter }

// Leaves returns the catalog that the statement's session has after it, given the one that it was compiled for.
func (s *Statement) Leaves(before *schema.Catalog) *schema.Catalog {
	switch {
	case s.Kind == Define:
		return s.Change.Catalog.WithTemporary(before.Temporary)
	case s.leaves != nil:
		return s.leaves(before)
	}
	return before
}

// Inside is the surroundings of a statement. Outside a stored program only its exported fields are set.
type Inside struct {
	// Statement compiles any statement of a stored program.
	Statement func(source.Text, *schema.Catalog, Inside) (*Statement, error)
	// Rounds is how often a program's loops may go round in all, each time that it runs.
	Rounds int64
	// CreatesOnly: of a CREATE TABLE ... SELECT, only the making of the empty table is wanted.
	CreatesOnly bool

	locals  []*local      // those in scope, the innermost last
	size    int           // how many places for local variables are taken
	callers []string      // the programs that are running, the outermost first
	limits  map[int]int64 // the values of the variables that LIMITs name, by place
	// In a trigger or a function, a read that is no SELECT of its own locks as those of the outermost statement do.
	inherits bool
	reads    Intent
	bodies   map[string]*body // compiled so far, for one statement
}

// useNestedTables opens the tables of a statement's triggers and functions along with its own, as the server does.
func (c *compiler) useNestedTables() {
	s := c.statement
	if len(s.Nested) == 0 {
		return
	}
	for n := range s.AllNested() {
		for _, use := range n.Plan.Tables {
			c.openTable(use.Table, use.Write)
		}
		if n.Plan.Kind == Call {
			s.Prelocked = append(s.Prelocked, n.Plan.mergedMentions()...)
		}
	}
	s.summarise()
}

// mergedMentions returns the tables that a program's own statements name. Each is opened once under each of its
// aliases, and for writing if any of them writes it.
func (s *Statement) mergedMentions() (merged []Mention) {
	for _, n := range s.Nested {
		for _, m := range n.Plan.Mentions {
			at := slices.IndexFunc(merged, func(o Mention) bool { return o.Table.ID == m.Table.ID && o.Alias == m.Alias })
			if at < 0 {
				at = len(merged)
				merged = append(merged, m)
			}
			merged[at].Write = merged[at].Write || m.Write
		}
	}
	return merged
}

// summarise adds to a statement what its nested ones read and do.
func (s *Statement) summarise() {
	s.Opaque = true
	for _, n := range s.Nested {
		p := n.Plan
		for _, name := range p.ReadsVariables {
			if !slices.Contains(s.ReadsVariables, name) {
				s.ReadsVariables = append(s.ReadsVariables, name)
			}
		}
		s.MaySet = slices.Concat(s.MaySet, p.Settings, p.MaySet)
		s.ReadsRowCount = s.ReadsRowCount || p.ReadsRowCount
		s.ReadsLastInsertID = s.ReadsLastInsertID || p.ReadsLastInsertID
		s.ReadsCatalog = s.ReadsCatalog || p.ReadsCatalog
		s.UsesUUID = s.UsesUUID || p.UsesUUID
		s.UsesTemporary = s.UsesTemporary || p.UsesTemporary
		s.NamesLocks = s.NamesLocks || p.NamesLocks
		s.CallsWriter = s.CallsWriter || p.Changes()
	}
}

// caller is an instruction that asks for a nested statement to be run.
type caller interface {
	returned(x *Execution, result Result, p *Statement, session expr.Session)
}

// Returned answers a Run with the statement's result, the plan that it ran by, and the session as it has left it.
func (x *Execution) Returned(result Result, p *Statement, session expr.Session) {
	x.asked().(caller).returned(x, result, p, session)
}
