package generate

import (
	"fmt"
	"strings"
)

// The pieces in this file stand for an application's logic. They keep a key in @k and a value in @x.

// logic draws a piece of one of the features that need several lines; nil if it is to be a plain statement.
func (d drawer) logic(t, other *table) []string {
	switch {
	case d.may(Programs, 2):
		return d.usePrograms(t)
	case d.may(Branches, 3):
		return d.branch(t)
	case d.may(Variables, 3):
		return d.useVariable(t, other)
	case d.may(Choices, 4):
		return d.choice(t)
	case t.autoIncrement && d.may(IDReads, 2):
		return d.readID(t, other)
	case d.may(Rereads, 3):
		read := d.read(t) + ";"
		return []string{read, read}
	}
	return nil
}

// useVariable lets a variable decide which row a statement takes, what it writes, or whether it runs.
func (d drawer) useVariable(t, other *table) []string {
	switch d.below(5) {
	case 0:
		return []string{"SET @k = " + d.value(t, "id") + ";", d.byVariable(t)}
	case 1:
		return []string{fmt.Sprintf("SELECT MAX(%s) INTO @k FROM %s%s;", oneOf(d, "id", "a", "10 * v + 10"), d.search(other, false), d.lockingClause()), d.byVariable(t)}
	case 2:
		return []string{d.update(t) + ";", "IF ROW_COUNT() = " + oneOf(d, "0", "1") + " THEN", oneOf(d, d.statement(other, t), "ROLLBACK", "COMMIT") + ";", "END IF;"}
	case 3:
		return []string{fmt.Sprintf("SELECT SUM(v) INTO @x FROM %s%s;", d.search(t, false), d.lockingClause())}
	}
	return []string{d.byVariable(t)} // an earlier piece may have set them
}

func (d drawer) byVariable(t *table) string {
	return fmt.Sprintf(oneOf(d,
		"UPDATE %s SET v = v + 1 WHERE id = @k;", "UPDATE %s SET v = COALESCE(@x, 2) WHERE id = @k;",
		"SELECT v FROM %s WHERE id = @k"+d.lockingClause()+";", "DELETE FROM %s WHERE id = @k;",
	), t.name)
}

const choose = "-- choose: "

func (d drawer) choice(t *table) []string {
	if d.oneIn(3) {
		return []string{choose + "@x in (0, 1)", "IF @x THEN", d.statement(t, t) + ";", "END IF;"}
	}
	return []string{fmt.Sprintf("%s@k in (%s, %s)", choose, t.rows[0]["id"], oneOf(d, "15", "20", "20")), d.byVariable(t)}
}

// readID makes a generated id matter: by its value, by its order among the others, or only as a name of its row.
func (d drawer) readID(t, other *table) []string {
	if d.oneIn(3) {
		return []string{fmt.Sprintf("SELECT v FROM %s ORDER BY id%s LIMIT 1%s;", t.name, oneOf(d, "", " DESC", " DESC"), d.lockingClause())}
	}
	return []string{d.insert(t) + ";", oneOf(d,
		"SELECT LAST_INSERT_ID();", "SET @k = LAST_INSERT_ID();",
		fmt.Sprintf("UPDATE %s SET v = v + 1 WHERE id = LAST_INSERT_ID();", t.name),
		fmt.Sprintf("UPDATE %s SET v = LAST_INSERT_ID() %% 2 WHERE id = 10;", other.name),
		fmt.Sprintf("INSERT INTO %s VALUES %s;", other.name, other.tuple(d.newRow(other).with("a", "LAST_INSERT_ID()"))),
	)}
}

// ofSession writes a line of a session's program into a timeline.
func ofSession(name, line string) string {
	if variable, ok := strings.CutPrefix(line, choose); ok {
		return choose + name + " " + variable
	}
	return name + ": " + line
}
