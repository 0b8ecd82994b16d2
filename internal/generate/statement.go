package generate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// statement draws a read or a write of t. If it needs a second table, that is from.
func (d drawer) statement(t, from *table) string {
	kinds := []func(*table) string{d.update, d.update, d.read, d.read}
	add := func(f Feature, kind ...func(*table) string) {
		if d.has(f) {
			kinds = append(kinds, kind...)
		}
	}
	add(Inserts, d.insert, d.insert, d.insert)
	add(Deletes, d.delete)
	add(Upserts, d.upsert)
	switch {
	case d.may(InsertSelects, 16):
		return d.insertSelect(t, from)
	case d.may(Joins, 3):
		return d.join(t, from)
	case d.may(Subqueries, 3):
		return d.subquery(t, from)
	case d.may(NoOps, 3):
		return d.noOp(t)
	case d.may(Failures, 3):
		return d.failure(t)
	}
	return oneOf(d, kinds...)(t)
}

// search is how a statement finds its rows.
type search struct {
	source string // the table and its hint
	rest   string // WHERE, ORDER BY and LIMIT
	key    index
}

func (s search) String() string { return s.source + s.rest }

func (d drawer) search(t *table, ordered bool) search {
	if len(t.indexes) == 0 || d.has(Ranges) && d.oneIn(12) {
		return d.scan(t)
	}
	key := oneOf(d, t.indexes...)
	if d.has(GeneratedIDs) && !d.oneIn(4) {
		key = t.indexes[len(t.indexes)-1]
	}
	s := search{source: fmt.Sprintf("%s FORCE INDEX (%s)", t.name, key.name), key: key}
	var terms []string
	sample, last := d.someRow(t), ""
	for i, column := range key.columns {
		last = column
		if d.has(Ranges) && (i == len(key.columns)-1 || d.oneIn(3)) {
			terms = append(terms, d.condition(t, column))
			break
		}
		terms = append(terms, equality(column, sample[column]))
	}
	if d.may(Ranges, 5) {
		terms = append(terms, d.filter())
	}
	s.rest = " WHERE " + strings.Join(terms, " AND ")
	if ordered && d.may(Ordering, 5) {
		s.rest += " ORDER BY " + last + oneOf(d, "", " DESC", " DESC")
	}
	if ordered && d.may(Ordering, 7) {
		s.rest += " LIMIT " + strconv.Itoa(1+d.below(2))
	}
	return s
}

func (d drawer) scan(t *table) search {
	s := search{source: t.name, rest: " WHERE " + d.filter()}
	if !t.hidden {
		s.source += " FORCE INDEX (" + t.indexes[0].name + ")"
	}
	return s
}

func (d drawer) filter() string {
	return fmt.Sprintf("v %s %d", oneOf(d, "=", "<>", ">="), d.below(4))
}

func equality(column, value string) string {
	if value == "NULL" {
		return column + " IS NULL"
	}
	return column + " = " + value
}

func (d drawer) condition(t *table, column string) string {
	low, high := d.value(t, column), d.value(t, column)
	if low == "NULL" || high == "NULL" || !d.oneIn(2) {
		return equality(column, low)
	}
	reversed := strings.ToLower(low) > strings.ToLower(high)
	if column != "s" && len(low) != len(high) { // the longer number is the greater
		reversed = len(low) > len(high)
	}
	if reversed {
		low, high = high, low
	}
	return fmt.Sprintf(oneOf(d,
		"%[1]s BETWEEN %[2]s AND %[3]s", "%[1]s IN (%[2]s, %[3]s)", "%[1]s >= %[3]s", "%[1]s > %[3]s", "%[1]s <= %[2]s", "%[1]s < %[2]s",
		"%[1]s >= %[2]s AND %[1]s < %[3]s", "%[1]s > %[2]s AND %[1]s <= %[3]s", "%[1]s > %[2]s AND %[1]s < %[3]s",
	), column, low, high)
}

func (d drawer) lockingClause() string {
	if d.has(PlainReads) && !d.oneIn(16) {
		return ""
	}
	clause := oneOf(d, "", " FOR UPDATE", " FOR UPDATE", " LOCK IN SHARE MODE")
	if clause == " FOR UPDATE" && d.Engine != "" && d.Engine != "mysql-5.7" && (d.eager && d.may(NoWaits, 2) || d.may(NoWaits, 6)) {
		clause += oneOf(d, " NOWAIT", " SKIP LOCKED")
	}
	return clause
}

func (d drawer) read(t *table) string {
	s, columns := d.search(t, true), "*"
	if d.has(GeneratedIDs) {
		columns = "v"
	}
	if s.key.name != "" && d.may(SecondaryKeys, 4) { // the index covers it
		columns = strings.Join(s.key.columns, ", ")
	}
	return fmt.Sprintf("SELECT %s FROM %s%s", columns, s, d.lockingClause())
}

func (d drawer) update(t *table) string {
	s := d.search(t, true)
	return fmt.Sprintf("UPDATE %s SET %s%s", s.source, d.assignment(t), s.rest)
}

func (d drawer) assignment(t *table) string {
	if !d.may(KeyUpdates, 2) {
		return "v = " + oneOf(d, "v + 1", "v + 1", "v - 1", "v * 2", "1")
	}
	column := oneOf(d, slices.DeleteFunc(slices.Clone(t.columns), func(c string) bool { return c == "v" })...)
	if column == "s" || d.oneIn(2) {
		return column + " = " + d.value(t, column)
	}
	return fmt.Sprintf("%[1]s = %[1]s %s", column, oneOf(d, "+ 1", "- 1", "+ 10"))
}

// delete can carry no hint in its one-table form.
func (d drawer) delete(t *table) string {
	return "DELETE FROM " + t.name + d.search(t, true).rest
}

func (d drawer) newRows(t *table) string {
	tuples := make([]string, oneOf(d, 1, 1, 1, 2))
	for i := range tuples {
		tuples[i] = t.tuple(d.newRow(t))
	}
	return "INTO " + t.name + " VALUES " + strings.Join(tuples, ", ")
}

func (d drawer) newRow(t *table) row {
	r := row{}
	for _, column := range t.columns {
		r[column] = d.freshValue(t, column)
		if d.oneIn(5) {
			r[column] = d.someRow(t)[column]
		}
	}
	if t.parent != nil && !d.oneIn(5) {
		r["a"] = d.someRow(t.parent)["id"]
	}
	if t.autoIncrement && (d.has(GeneratedIDs) || d.oneIn(2)) {
		r["id"] = "NULL"
	}
	return r
}

func (d drawer) insert(t *table) string {
	return oneOf(d, "INSERT ", "INSERT ", "INSERT ", "INSERT IGNORE ") + d.newRows(t)
}

func (d drawer) upsert(t *table) string {
	if d.oneIn(2) {
		return "REPLACE " + d.newRows(t)
	}
	return "INSERT " + d.newRows(t) + " ON DUPLICATE KEY UPDATE " + oneOf(d, d.assignment(t), "v = VALUES(v)")
}

func (d drawer) insertSelect(t, from *table) string {
	columns := []string{"id + " + oneOf(d, "1", "5", "0"), "a", "b + " + oneOf(d, "1", "0"), "v"}
	if t.autoIncrement && d.oneIn(2) {
		columns[0] = "NULL"
	}
	if slices.Contains(t.columns, "s") {
		columns = append(columns, d.value(t, "s"))
	}
	return fmt.Sprintf("%s INTO %s SELECT %s FROM %s",
		oneOf(d, "INSERT", "INSERT", "INSERT IGNORE"), t.name, strings.Join(columns, ", "), d.search(from, true))
}
