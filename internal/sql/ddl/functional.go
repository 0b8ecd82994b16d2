package ddl

import (
	"cmp"
	"math"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// withHiddenColumns gives a table a hidden generated column for each expression in a key, and returns the key on those.
func (e *editor) withHiddenColumns(d *draft, key schema.Key) schema.Key {
	key.Parts = slices.Clone(key.Parts)
	for i, part := range key.Parts {
		if part.Expr == nil {
			continue
		}
		_, isColumn := part.Expr.(*sqlparser.ColName)
		if key.Kind == schema.PrimaryKey {
			e.rejectAt(key.Pos, 3756, "a primary key cannot hold an expression")
		} else if isColumn {
			e.rejectAt(key.Pos, 3762, "a key's expression cannot be a mere column: leave out its parentheses")
		}
		name := "(" + sqlparser.String(part.Expr) + ")"
		if columnNamed(d.Columns, name) < 0 {
			d.Columns = append(d.Columns, schema.ColumnDefinition{
				Name: name, Pos: key.Pos, Type: e.typeOfKey(d, key, part.Expr), Generated: part.Expr, Invisible: true, Functional: true,
			})
		}
		key.Parts[i].Column, key.Parts[i].Expr = name, nil
	}
	return key
}

// typeOfKey returns the type of a key's expression. One that is not modelled makes the table refuse its use.
func (e *editor) typeOfKey(d *draft, key schema.Key, node sqlparser.Expr) value.Type {
	t := &schema.Table{Definition: d.Definition}
	for i, c := range d.Columns {
		t.Columns = append(t.Columns, &schema.Column{ID: i, Name: c.Name, Type: c.Type})
	}
	compiled, err := e.compile(t, node)
	if err != nil {
		d.Unmodelled = cmp.Or(d.Unmodelled, e.postpone(key.Pos, err))
		return value.Type{}
	}
	of := compiled.Type()
	if of.Kind == value.JSON || of.Kind == value.Text || of.IsString() && of.Length > math.MaxUint16 {
		e.rejectAt(key.Pos, 3757, "a key's expression cannot give JSON or a long text: CAST it")
	}
	return of.ForColumn(&e.Profile.Values)
}

// settleHiddenColumns drops the hidden columns that no key needs any more, and keeps the others last.
func (a *alteration) settleHiddenColumns() {
	for len(a.sources) < len(a.d.Columns) {
		a.sources = append(a.sources, -1)
	}
	kept := 0
	for place, column := range slices.Backward(slices.Clone(a.d.Columns)) {
		if !column.Functional {
			continue
		}
		source := a.sources[place]
		a.removeColumn(place)
		if a.isIndexed(column.Name) {
			at := len(a.d.Columns) - kept
			a.d.Columns = slices.Insert(a.d.Columns, at, column)
			a.sources = slices.Insert(a.sources, at, source)
			kept++
		} else {
			a.needs = copying
		}
	}
}

func isFunctional(d *draft, part schema.KeyPart) bool {
	place := columnNamed(d.Columns, part.Column)
	return place >= 0 && d.Columns[place].Functional
}
