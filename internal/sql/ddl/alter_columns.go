package ddl

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// placeOf returns where a column of the old table now is, or -1.
func (a *alteration) placeOf(oldName string) int {
	if column := a.old.Column(oldName); column != nil {
		return slices.Index(a.sources, column.ID)
	}
	return -1
}

// oldColumn finds a column of the old table. After a failure it returns one that belongs to no table.
func (a *alteration) oldColumn(name parse.Token) *schema.ColumnDefinition {
	if place := a.placeOf(name.Text); place >= 0 {
		return &a.d.Columns[place]
	}
	a.Reject(name, 1054, "%s", noColumn(a.old.Definition, name.Text))
	return &schema.ColumnDefinition{}
}

func (a *alteration) removeColumn(place int) {
	a.d.Columns = slices.Delete(a.d.Columns, place, place+1)
	a.sources = slices.Delete(a.sources, place, place+1)
}

// insertColumn puts a column at the place that FIRST or AFTER names, or else at the given one.
func (a *alteration) insertColumn(c column, source, place int) {
	if a.Accept("FIRST") {
		place = 0
	} else if a.Accept("AFTER") {
		name := a.Name("a column's name")
		place = columnNamed(a.d.Columns, name.Text) + 1
		if place == 0 {
			a.Reject(name, 1054, "%s", noColumn(a.d.Definition, name.Text))
		}
	}
	a.d.Columns = slices.Insert(a.d.Columns, place, c.ColumnDefinition)
	a.sources = slices.Insert(a.sources, place, source)
	a.added.columns = append(a.added.columns, c)
}

func (a *alteration) addColumns() {
	a.Accept("COLUMN")
	optional := a.optional("IF NOT EXISTS")
	list := a.Accept("(")
	for more := true; more; more = list && a.Accept(",") {
		if optional && columnNamed(a.d.Columns, a.Peek().Text) >= 0 {
			a.Until(",")
		} else if !list || !a.constraint(&a.added) {
			a.insertColumn(a.column(&a.added), -1, len(a.d.Columns))
		}
		if len(a.d.Columns) > 2*maxColumns {
			a.Reject(a.Peek(), 1117, "a table has at most %d columns", maxColumns)
		}
	}
	if list {
		a.Expect(")")
	}
}

// changeColumn reads MODIFY, or CHANGE if the old name stands before the new.
func (a *alteration) changeColumn(twoNames bool) {
	optional := a.optional("IF EXISTS")
	name := a.Peek()
	if twoNames {
		a.Name("a column's name")
	}
	place := a.placeOf(name.Text)
	if place < 0 {
		if !optional {
			a.oldColumn(name)
		}
		a.Until(",")
		return
	}
	source := a.sources[place]
	a.removeColumn(place)
	a.insertColumn(a.column(&a.added), source, place)
}

func (a *alteration) alterColumn(c *schema.ColumnDefinition) {
	switch {
	case a.Accept("SET DEFAULT"):
		at := a.Peek()
		c.Pos, c.Default = a.Pos(at), a.defaultValue()
		if at.Is("NULL") && c.NotNull {
			a.Reject(at, 1067, "the column %s is NOT NULL, so its default cannot be NULL", c.Name)
		}
	case a.Accept("DROP DEFAULT"):
		c.Default = nil
	case a.Accept("SET VISIBLE"):
		c.Invisible = false
	case a.Accept("SET INVISIBLE"):
		c.Invisible = true
	default:
		a.Expected("SET DEFAULT or DROP DEFAULT")
	}
}

// settleColumns gives the new and changed columns their types, now that the table's collation is known.
func (a *alteration) settleColumns() {
	d := a.d
	if len(d.Columns) == 0 {
		a.Reject(parse.Token{}, 1090, "a table needs a column: use DROP TABLE")
	}
	a.applyCollation(d, a.options)
	for _, c := range a.added.columns {
		if place := slices.IndexFunc(d.Columns, func(have schema.ColumnDefinition) bool { return have.Pos == c.Pos }); place >= 0 {
			d.Columns[place] = a.settle(d, c, d.Columns[:place])
		}
	}
	for i := range d.Columns {
		if t := &d.Columns[i].Type; a.converts && t.Collation != nil && t.Collation.Name() != "binary" {
			*t = t.WithCollation(d.Collation)
		}
	}
}

// followColumns carries dropped and renamed columns through to the keys and constraints that the table had.
func (a *alteration) followColumns() {
	d, renamed := a.d, map[string]string{} // by old name in lower case; "" for a dropped column
	for _, column := range a.old.Columns {
		if place := slices.Index(a.sources, column.ID); place < 0 {
			renamed[strings.ToLower(column.Name)] = ""
		} else if name := d.Columns[place].Name; !strings.EqualFold(name, column.Name) {
			renamed[strings.ToLower(column.Name)] = name
		}
	}
	a.followInKeys()
	if len(renamed) == 0 {
		return
	}
	follow := func(r *schema.Reference, names *[]string, number int) {
		*names = slices.Clone(*names)
		for i, name := range *names {
			if to, changed := renamed[strings.ToLower(name)]; changed && to == "" {
				a.Reject(parse.Token{}, number, "the foreign key %s needs the column %s", r.Name, name)
			} else if changed {
				(*names)[i] = to
			}
		}
	}
	for i := range d.References {
		follow(&d.References[i], &d.References[i].Columns, a.rules.ForeignKeyErrors.ColumnDropped)
	}
	a.editReferencesTo(d, func(r *schema.Reference) { follow(r, &r.ParentColumns, 1829) })
	a.followInExpressions(renamed)
}

func (a *alteration) followInKeys() {
	var kept []schema.Key
	for _, key := range a.d.Keys {
		var parts []schema.KeyPart
		for _, part := range key.Parts {
			place := a.placeOf(part.Column)
			if place < 0 {
				continue
			}
			column := a.d.Columns[place]
			part.Column = column.Name
			if !column.Type.IsString() || part.Prefix > column.Type.Length {
				part.Prefix = 0
			}
			parts = append(parts, part)
		}
		key.Parts = parts
		if len(parts) > 0 {
			kept = append(kept, key)
		}
	}
	a.d.Keys = kept
}

// followInExpressions drops each check on a dropped column alone. The engines differ on any other
// expression that loses a column or its name.
func (a *alteration) followInExpressions(renamed map[string]string) {
	a.d.Checks = slices.DeleteFunc(a.d.Checks, func(check schema.CheckDefinition) bool {
		used := columnsIn(check.Expr)
		to, changed := renamed[cmp.Or(used...)]
		return len(used) == 1 && changed && to == ""
	})
	var expressions []sqlparser.Expr
	for _, check := range a.d.Checks {
		expressions = append(expressions, check.Expr)
	}
	for _, c := range a.d.Columns {
		if !slices.ContainsFunc(a.added.columns, func(added column) bool { return added.Pos == c.Pos }) {
			expressions = append(expressions, c.Default, c.Generated)
		}
	}
	for _, name := range columnsIn(expressions...) {
		if _, changed := renamed[name]; changed {
			a.Refuse(parse.Token{}, "dropping or renaming the column %s, which an expression of the table uses,", name)
		}
	}
}

// columnsIn lists the columns that expressions read, in lower case.
func columnsIn(expressions ...sqlparser.Expr) []string {
	used := map[string]bool{}
	for _, expression := range expressions {
		for _, column := range parse.Nodes[*sqlparser.ColName](expression) {
			used[strings.ToLower(column.Name.String())] = true
		}
	}
	return slices.Sorted(maps.Keys(used))
}
