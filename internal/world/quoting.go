package world

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// quotingAt returns what double quotes mean at an entry, from the statements of its session that were compiled before
// it. A statement is read once, so a switch that may be skipped or repeated is refused.
func (c *timelineCompiler) quotingAt(at int) (compile.Quoting, error) {
	timeline := c.Scenario.Timeline
	quoting, depth := compile.QuotesStrings, 0
	if !dependsOnQuoting(timeline[at].Text.SQL) {
		return quoting, nil
	}
	var inside, manual bool
	for i, entry := range timeline[:at] {
		switch {
		case entry.Session != timeline[at].Session:
		case entry.Kind == scenario.If:
			depth++
		case entry.Kind == scenario.EndIf:
			depth--
		case entry.Kind == scenario.Statement && c.Statements[i] != nil:
			p := c.Statements[i][0].Plan
			if quoting.After(p) != quoting && (depth > 0 || inside) {
				return quoting, &source.Error{Pos: entry.Text.Pos, Err: sqlerr.Refuse("switching ANSI_QUOTES inside an IF or a transaction")}
			}
			quoting = quoting.After(p)
			for _, setting := range p.Settings {
				manual = manual || setting.Name == plan.Autocommit && !setting.On
			}
			ends := (p.Kind == plan.Commit || p.Kind == plan.Rollback) && !p.Chain
			inside = inside && !ends || p.Kind == plan.Begin || manual && len(p.Tables) > 0
		}
	}
	return quoting, nil
}

// dependsOnQuoting reports whether a statement has double quotes, or may give sql_mode a value that is known only as it
// runs, which must then leave the quoting as it is.
func dependsOnQuoting(sql string) bool {
	return strings.Contains(sql, `"`) || strings.Contains(sql, "@") && strings.Contains(strings.ToLower(sql), "sql_mode")
}
