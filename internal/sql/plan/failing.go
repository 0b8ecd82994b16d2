package plan

import (
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// statementErrors are those of a statement whose syntax and names are in order. Many depend on the engine.
var statementErrors = []int{
	1055, 1140, 3065, 1111, // grouping
	1093, 1235, 1241, 1222, // subqueries and unions
	1253, 1267, 1270, 1271, // collations
	1110, 1136, 1906, 3105, // the columns of a write
}

// failing returns the statement as one that opens its tables and then fails, as it does on a server.
// Any other mistake is bad input.
func (c *compiler) failing(cause error) (*Statement, error) {
	answer, ok := errors.AsType[*sqlerr.Error](cause)
	if !ok || !slices.Contains(statementErrors, answer.Number) {
		return nil, cause
	}
	c.useTables()
	s := &Statement{Text: c.text, Kind: c.statement.Kind, Tables: c.statement.Tables, Mentions: c.statement.Mentions}
	s.code = program{steps: []step{{do: &finish{}}}, end: 1, output: none, failure: answer}
	if s.Kind == Select {
		s.Columns = []Column{}
	}
	return s, nil
}
