package html

import (
	"maps"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

// contrast is one or more versions of the same rows.
type contrast struct {
	Title   string
	Grids   []grid
	Differs bool
}

// grid is one version of some rows.
type grid struct {
	Session session // whose view it is, if anyone's
	Label   string
	Columns []string
	Rows    []gridRow
	Remark  string
}

type gridRow struct {
	Values  []gridValue
	Differs bool // some other version lacks it
}

type gridValue struct {
	Text    string
	Changed bool // its row differs, and some other version has a row that starts alike, with another value here
}

func contrastOf(c result.Contrast) contrast {
	view := contrast{Title: c.Title}
	versions := report.VersionsOf(c)
	for _, v := range versions {
		g := grid{Label: v.Label, Columns: c.Columns, Remark: v.Remark()}
		if len(v.Rows) > 0 && len(v.Rows[0].Values) != len(c.Columns) {
			g.Columns = nil // these rows are from before an ALTER TABLE
		}
		for _, row := range v.Rows {
			g.Rows = append(g.Rows, gridRow{gridValues(row, versions), row.Differs})
			view.Differs = view.Differs || row.Differs
		}
		view.Grids = append(view.Grids, g)
	}
	return view
}

func gridValues(row report.MarkedRow, versions []report.Version) (values []gridValue) {
	for _, text := range literals(row.Values) {
		values = append(values, gridValue{Text: text})
	}
	if !row.Differs || len(values) == 0 {
		return values
	}
	for _, v := range versions {
		var alike [][]string
		for _, other := range v.Rows {
			if texts := literals(other.Values); len(texts) == len(values) && texts[0] == values[0].Text {
				alike = append(alike, texts)
			}
		}
		if len(alike) != 1 { // the first column is no key
			continue
		}
		for i, text := range alike[0] {
			values[i].Changed = values[i].Changed || text != values[i].Text
		}
	}
	return values
}

func literals(row result.Row) []string {
	texts := report.Literals(row)
	for i, text := range texts {
		texts[i] = report.Safe(text)
	}
	return texts
}

func resultGrid(step result.Step) *grid {
	return &contrastOf(result.Contrast{Columns: step.Columns, Sides: []result.Side{{Rows: step.Rows}}}).Grids[0]
}

// changes sets the rows with which a run ends beside those with which it starts.
func changes(run *result.Run) (contrasts []contrast) {
	changed, all := report.ChangedTables(run), result.Tables{}
	maps.Copy(all, run.Initial)
	maps.Copy(all, changed)
	for _, table := range slices.Sorted(maps.Keys(all)) {
		sides := []result.Side{{Label: "at the start", Rows: run.Initial[table]}}
		if rows, ok := changed[table]; ok {
			sides = append(sides, result.Side{Label: "at the end", Rows: rows})
		} else if _, kept := run.Final[table]; kept {
			sides[0].Label = "at the start and at the end"
		}
		if len(sides) > 1 || len(sides[0].Rows) > 0 {
			contrasts = append(contrasts, contrastOf(result.Contrast{Title: "Rows of " + table, Columns: run.Columns[table], Sides: sides}))
		}
	}
	return contrasts
}
