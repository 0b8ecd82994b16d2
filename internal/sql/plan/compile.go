package plan

import (
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// Options are what a statement is compiled for.
type Options struct {
	Profile *spec.Profile
	// Index is the index directive: an index's name or "none" for the first scan that can take it,
	// or a comma-separated list of ALIAS.NAME and ALIAS.none.
	Index string
}

// Compile plans a SELECT, UNION, INSERT, REPLACE, UPDATE, DELETE, DO or SET of user variables.
func Compile(text source.Text, ast sqlparser.Statement, catalog *schema.Catalog, o Options) (*Statement, error) {
	return &Statement{Text: text}, nil
}
