package generate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// table has the columns id, a, b, v and perhaps s. No index has v, so none covers a whole row.
type table struct {
	name          string
	columns       []string
	indexes       []index // the clustered one first, unless it is hidden
	hidden        bool
	autoIncrement bool
	nullable      []string
	parent        *table // what column a refers to
	actions       string
	rows          []row
}

type index struct {
	name       string
	columns    []string
	unique     bool
	descending bool // in its last column
}

// row has SQL literals by column.
type row map[string]string

func (r row) with(column, value string) row {
	r[column] = value
	return r
}

func (d drawer) table(n int, earlier []*table) *table {
	t := &table{name: "t", columns: []string{"id", "a", "b", "v"}}
	if n > 0 {
		t.name += strconv.Itoa(n + 1)
	}
	t.indexes = []index{{name: "PRIMARY", columns: []string{"id"}, unique: true}}
	switch {
	case d.has(GeneratedIDs):
		t.autoIncrement = true
	case d.eager && d.may(OtherClusters, 3):
		t.indexes, t.hidden = nil, true
	case !d.may(OtherClusters, 4):
		t.autoIncrement = d.may(AutoIncrement, 3)
	case d.oneIn(3):
		t.indexes[0].name = "uid"
	case d.oneIn(2):
		t.indexes[0].columns = []string{"id", "b"}
	default:
		t.indexes, t.hidden = nil, true
	}
	for _, column := range []string{"a", "b"} {
		if (t.hidden || !slices.Contains(t.indexes[0].columns, column)) && d.may(Nulls, 2) {
			t.nullable = append(t.nullable, column)
		}
	}
	if d.has(SecondaryKeys) {
		d.secondaryKeys(t)
	}
	if n > 0 && !earlier[0].hidden && d.has(ForeignKeys) && !d.oneIn(4) {
		d.foreignKey(t, earlier[0])
	}
	rows := d.Rows
	if !d.eager {
		rows -= d.below(1 + d.Rows/2)
	}
	for range rows {
		if r := d.setupRow(t); !t.rejects(r) {
			t.rows = append(t.rows, r)
		}
	}
	return t
}

func (d drawer) secondaryKeys(t *table) {
	ka, kab := index{name: "ka", columns: []string{"a"}}, index{name: "kab", columns: []string{"a", "b"}}
	ub, uab := index{name: "ub", columns: []string{"b"}, unique: true}, index{name: "uab", columns: []string{"a", "b"}, unique: true}
	for _, key := range oneOf(d, [][]index{{}, {ka}, {ka}, {ub}, {ub}, {kab}, {uab}, {ka, ub}, {kab, ub}, {uab, ub}}...) {
		key.descending = d.Engine != "" && d.Engine != "mysql-5.7" && d.may(Ordering, 10)
		t.indexes = append(t.indexes, key)
	}
	if d.may(Strings, 5) {
		t.columns = append(t.columns, "s")
		t.indexes = append(t.indexes, index{name: "ks", columns: []string{"s"}, unique: d.oneIn(2)})
	}
}

func (d drawer) foreignKey(t, parent *table) {
	t.parent = parent
	if !slices.ContainsFunc(t.indexes, func(k index) bool { return k.columns[0] == "a" }) {
		t.indexes = append(t.indexes, index{name: "ka", columns: []string{"a"}})
	}
	actions := []string{"RESTRICT", "CASCADE", "CASCADE"}
	if slices.Contains(t.nullable, "a") {
		actions = append(actions, "SET NULL")
	}
	t.actions = fmt.Sprintf("ON DELETE %s ON UPDATE %s", oneOf(d, actions...), oneOf(d, actions...))
}

func (d drawer) setupRow(t *table) row {
	r := row{}
	for _, column := range t.columns {
		r[column] = d.roundValue(t, column)
	}
	r["id"] = strconv.Itoa(10 * (len(t.rows) + 1))
	if t.parent != nil && r["a"] != "NULL" {
		r["a"] = oneOf(d, t.parent.rows...)["id"]
	}
	return r
}

// roundValue draws from the values that set-up rows have, which leave gaps between them.
func (d drawer) roundValue(t *table, column string) string {
	switch {
	case slices.Contains(t.nullable, column) && d.oneIn(6):
		return "NULL"
	case column == "v":
		return strconv.Itoa(d.below(4))
	case column == "s":
		return oneOf(d, "'b'", "'d'", "'D'", "'f'", "'H'", "'hh'", "'k'", "'M'")
	case column == "a":
		return strconv.Itoa(10 * (1 + d.below(1+d.Rows/2)))
	case column == "b":
		return strconv.Itoa(10 * (1 + d.below(2*d.Rows)))
	}
	return strconv.Itoa(10 * (1 + d.below(len(t.rows)+1)))
}

// value draws a value of a column: often one that a row has, else one in a gap. It may be NULL.
func (d drawer) value(t *table, column string) string {
	if !d.oneIn(2) {
		return d.someRow(t)[column]
	}
	return d.freshValue(t, column)
}

// someRow draws a row of the set-up.
func (d drawer) someRow(t *table) row {
	if d.keepsApart() {
		return t.rows[d.session%len(t.rows)]
	}
	return oneOf(d, t.rows...)
}

func (d drawer) keepsApart() bool { return d.has(Apart) && !d.oneIn(6) }

func (d drawer) freshValue(t *table, column string) string {
	value := d.roundValue(t, column)
	if number, err := strconv.Atoi(value); err == nil && column != "v" {
		if d.keepsApart() {
			return strconv.Itoa(number + 1 + d.session)
		}
		return strconv.Itoa(number + oneOf(d, -5, -5, 0, 5, 1, -2))
	}
	return value
}

// rejects reports whether a unique key refuses the row.
func (t *table) rejects(r row) bool {
	for _, key := range t.indexes {
		for _, other := range t.rows {
			differs := func(c string) bool { return r[c] == "NULL" || !strings.EqualFold(r[c], other[c]) }
			if key.unique && !slices.ContainsFunc(key.columns, differs) {
				return true
			}
		}
	}
	return false
}

func (t *table) tuple(r row) string { return "(" + t.list(r) + ")" }

func (t *table) list(r row) string {
	values := make([]string, len(t.columns))
	for i, column := range t.columns {
		values[i] = r[column]
	}
	return strings.Join(values, ", ")
}

func (t *table) setup() []string {
	var parts, tuples []string
	for _, column := range t.columns {
		parts = append(parts, t.columnDefinition(column))
	}
	for _, key := range t.indexes {
		parts = append(parts, key.definition())
	}
	if t.parent != nil {
		parts = append(parts, fmt.Sprintf("FOREIGN KEY (a) REFERENCES %s (id) %s", t.parent.name, t.actions))
	}
	for _, r := range t.rows {
		tuples = append(tuples, t.tuple(r))
	}
	return []string{
		fmt.Sprintf("CREATE TABLE %s (%s);", t.name, strings.Join(parts, ", ")),
		fmt.Sprintf("INSERT INTO %s VALUES %s;", t.name, strings.Join(tuples, ", ")),
	}
}

func (t *table) columnDefinition(column string) string {
	switch {
	case column == "s":
		return "s VARCHAR(8) NOT NULL"
	case column == "id" && t.autoIncrement:
		return "id INT NOT NULL AUTO_INCREMENT"
	case slices.Contains(t.nullable, column):
		return column + " INT"
	}
	return column + " INT NOT NULL"
}

func (k index) definition() string {
	columns := strings.Join(k.columns, ", ")
	if k.descending {
		columns += " DESC"
	}
	switch {
	case k.name == "PRIMARY":
		return "PRIMARY KEY (" + columns + ")"
	case k.unique:
		return "UNIQUE KEY " + k.name + " (" + columns + ")"
	}
	return "KEY " + k.name + " (" + columns + ")"
}
