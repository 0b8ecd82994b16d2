package parse

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
)

// applyHints follows the optimizer-hint comments that name indexes, and refuses the others that
// could change the plan. Like a server, it passes over what it cannot read as a hint.
func (r *Reader) applyHints(tree sqlparser.Statement) {
	rules := &r.Profile.Schema
	if !rules.OptimizerHints {
		return
	}
	for _, comment := range r.hints {
		tokens, _, _ := lex(source.Text{SQL: comment.Text}, rules)
		for i := range tokens {
			tokens[i].Offset += comment.Offset
		}
		for hints := r.over(tokens); hints.Ahead(1).Is("("); {
			name := hints.Next()
			args := hints.Group()
			switch {
			case name.Is("INDEX", "NO_INDEX"):
				if rules.IndexHintComments {
					r.applyIndexHint(tree, name, args)
				}
			case name.Is(planHints...):
				r.Refuse(name, "the optimizer hint %s", strings.ToUpper(name.Text))
			}
		}
	}
}

var planHints = []string{
	"BKA", "BNL", "DERIVED_CONDITION_PUSHDOWN", "GROUP_INDEX", "HASH_JOIN", "INDEX_MERGE", "JOIN_FIXED_ORDER",
	"JOIN_INDEX", "JOIN_ORDER", "JOIN_PREFIX", "JOIN_SUFFIX", "MERGE", "MRR", "NO_DERIVED_CONDITION_PUSHDOWN",
	"NO_GROUP_INDEX", "NO_ICP", "NO_JOIN_INDEX", "NO_MERGE", "NO_ORDER_INDEX", "NO_RANGE_OPTIMIZATION", "NO_SEMIJOIN",
	"ORDER_INDEX", "SEMIJOIN", "SET_VAR", "SKIP_SCAN", "SUBQUERY",
}

// applyIndexHint turns INDEX(t a, b) into FORCE INDEX (a, b), and NO_INDEX into IGNORE INDEX.
func (r *Reader) applyIndexHint(tree sqlparser.Statement, name Token, args []Token) {
	args = slices.DeleteFunc(slices.Clone(args), func(t Token) bool { return t.Is(",") })
	tables := slices.DeleteFunc(Nodes[*sqlparser.AliasedTableExpr](tree), func(t *sqlparser.AliasedTableExpr) bool {
		return len(args) == 0 || !goesBy(t, args[0].Text)
	})
	if len(tables) != 1 || len(args) < 2 || slices.ContainsFunc(args, func(t Token) bool { return t.Kind == Variable }) {
		r.Refuse(name, "an %s hint that does not name one table and its indexes", strings.ToUpper(name.Text))
		return
	}
	hint := &sqlparser.IndexHint{Type: sqlparser.ForceOp}
	if name.Is("NO_INDEX") {
		hint.Type = sqlparser.IgnoreOp
	}
	for _, index := range args[1:] {
		hint.Indexes = append(hint.Indexes, sqlparser.NewIdentifierCI(index.Text))
	}
	tables[0].Hints = append(tables[0].Hints, hint)
}
