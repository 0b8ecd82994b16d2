package explain

import (
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Result returns how a statement ended.
func Result(r *plan.Result, p *plan.Statement) result.Result {
	switch {
	case r.Err != nil:
		return result.Result{Error: innodb.ErrorNumber(r.Err)}
	case p.Columns == nil:
		return result.Result{Affected: new(r.Affected)}
	}
	return result.Result{Rows: world.PrintRows(r.Rows, len(p.Columns))}
}

// Tables returns the committed rows.
func Tables(s *innodb.State) result.Tables {
	tables := result.Tables{}
	for _, t := range s.Catalog().Tables {
		tables[t.Name] = tableRows(s, t)
	}
	return tables
}

// Columns returns each table's column names.
func Columns(s *innodb.State) map[string][]string {
	columns := map[string][]string{}
	for _, t := range s.Catalog().Tables {
		columns[t.Name] = tableColumns(t)
	}
	return columns
}

func tableRows(s *innodb.State, t *schema.Table) []result.Row {
	return world.PrintRows(s.Rows(t), len(t.Shown()))
}

func tableColumns(t *schema.Table) (names []string) {
	for _, c := range t.Shown() {
		names = append(names, c.Name)
	}
	return names
}

func resultColumns(p *plan.Statement) (names []string) {
	for _, c := range p.Columns {
		names = append(names, c.Name)
	}
	return names
}
