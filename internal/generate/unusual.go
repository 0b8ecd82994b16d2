package generate

import "fmt"

// join draws a statement that reads or writes two tables, or one twice.
func (d drawer) join(t, other *table) string {
	from := fmt.Sprintf("%s x %s %s y ON y.%s = x.%s", t.name, oneOf(d, "JOIN", "JOIN", "LEFT JOIN"), other.name, oneOf(d, "id", "id", "a"), oneOf(d, "id", "a"))
	where := " WHERE x." + equality("id", d.value(t, "id"))
	if d.oneIn(4) {
		where = " WHERE x." + d.filter()
	}
	switch kind := d.below(5); {
	case kind < 2:
		return "SELECT x.v, y.v FROM " + from + where + d.lockingClause()
	case kind < 4 || t == other:
		return "UPDATE " + from + " SET " + oneOf(d, "x.v = COALESCE(y.v, 0) + 1", "y.v = x.v + 1") + where
	}
	return "DELETE " + oneOf(d, "x", "y") + " FROM " + from + where
}

// subquery draws a statement on t that depends on a search of another table.
func (d drawer) subquery(t, other *table) string {
	inner, outer := d.search(other, false), d.search(t, false)
	test := oneOf(d,
		fmt.Sprintf("%sEXISTS (SELECT 1 FROM %s)", oneOf(d, "", "NOT "), inner),
		fmt.Sprintf("v IN (SELECT v FROM %s)", inner),
		fmt.Sprintf("v <= (SELECT MAX(v) FROM %s)", inner),
	)
	switch kind := d.below(5); {
	case kind == 0:
		return fmt.Sprintf("INSERT INTO %s SELECT %s FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM %s)", t.name, t.list(d.newRow(t)), inner)
	case kind == 1 || t == other: // a write's subquery cannot read its table
		return fmt.Sprintf("SELECT v FROM %s AND %s%s", outer, test, d.lockingClause())
	case kind == 2:
		return fmt.Sprintf("UPDATE %s SET v = (SELECT COUNT(*) + COALESCE(SUM(v), 0) FROM %s)%s", outer.source, inner, outer.rest)
	case kind == 3:
		return fmt.Sprintf("UPDATE %s SET v = v + 1%s AND %s", outer.source, outer.rest, test)
	}
	return fmt.Sprintf("DELETE FROM %s%s AND %s", t.name, outer.rest, test)
}

// noOp draws a statement that names a row but changes nothing, and may not even lock it. No piece sets @off.
func (d drawer) noOp(t *table) string {
	s := d.search(t, false)
	never := oneOf(d, " AND @off = 1", " AND @off = 1", " AND @off = 1", " AND @x = 1", " AND 0", " AND v < 0", " LIMIT 0")
	switch {
	case d.oneIn(6):
		return fmt.Sprintf("UPDATE %s SET v = v%s", s.source, s.rest)
	case d.oneIn(2):
		return fmt.Sprintf("SELECT v FROM %s%s FOR UPDATE", s, never)
	}
	return fmt.Sprintf("UPDATE %s SET v = v + 1%s%s", s.source, s.rest, never)
}

// failure draws a statement that fails: before it locks anything, after that, after a write, or only on some data.
func (d drawer) failure(t *table) string {
	s := d.search(t, false)
	return oneOf(d,
		fmt.Sprintf("UPDATE %s SET v = NULL%s", s.source, s.rest),
		fmt.Sprintf("UPDATE %s SET v = v + 2147483646%s", s.source, s.rest),
		fmt.Sprintf("UPDATE %s SET v = v + 1%s AND 1 / 0", s.source, s.rest),
		fmt.Sprintf("INSERT INTO %s VALUES %s, %s", t.name, t.tuple(d.newRow(t)), t.tuple(oneOf(d, t.rows...))),
		fmt.Sprintf("SELECT v INTO @x FROM %s WHERE %s%s", t.name, d.filter(), d.lockingClause()),
		"ROLLBACK TO SAVEPOINT s",
	)
}
