package generate

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"
)

// WithPrograms is Mixed for scenarios with one or two of the features in Programs.
func WithPrograms(seed, n int) string {
	return rapid.Custom(func(t *rapid.T) string {
		d := drawer{t: t}
		d.Options = d.mix()
		for range 2 {
			d.Features |= Triggers << d.below(6)
		}
		d.sizes = oneOf(d, []int{1, 1}, []int{2, 1}, []int{2, 2})
		d.Features &^= Copies
		return d.settings() + d.scenario()
	}).Example(seed<<32 ^ n)
}

// storedPrograms draws their part of the set-up. Triggers and functions work on the tables side and trail.
func (d drawer) storedPrograms(tables []*table) (lines []string) {
	if d.has(Triggers | Functions) {
		lines = append(lines,
			"CREATE TABLE side (id INT PRIMARY KEY, v INT NOT NULL);", "INSERT INTO side VALUES (10, 1), (20, 2), (40, 0);",
			"CREATE TABLE trail (id INT AUTO_INCREMENT PRIMARY KEY, v INT);")
	}
	if d.has(Triggers) {
		for n := range 1 + d.below(3) {
			lines = append(lines, d.trigger(n, oneOf(d, tables...)))
		}
	}
	if d.has(Functions) {
		lines = append(lines, "CREATE FUNCTION f(k INT) RETURNS INT DETERMINISTIC "+oneOf(d,
			"RETURN COALESCE((SELECT v FROM side WHERE id = k), 0);",
			"BEGIN DECLARE x INT DEFAULT 0; SELECT v INTO x FROM side WHERE id = k"+d.lockingClause()+"; RETURN x; END;",
			"BEGIN UPDATE side SET v = v + 1 WHERE id = k; RETURN ROW_COUNT(); END;",
		))
	}
	if d.has(Procedures) {
		lines = append(lines, d.procedure("p", "", tables), d.procedure("q", "p", tables))
	}
	if d.has(Shapes) {
		lines = append(lines,
			"CREATE TABLE place (id INT PRIMARY KEY, at POINT NOT NULL /*!80003 SRID 0 */, v INT NOT NULL, SPATIAL KEY near (at));",
			"INSERT INTO place VALUES (10, POINT(1, 1), 0), (20, POINT(5, 3), 0), (30, POINT(8, 8), 0);")
	}
	return lines
}

func (d drawer) trigger(n int, t *table) string {
	when, event, row := oneOf(d, "AFTER", "BEFORE"), oneOf(d, "UPDATE", "UPDATE", "INSERT", "INSERT", "DELETE"), "NEW"
	if event == "DELETE" {
		row = "OLD"
	}
	bodies := []string{
		"INSERT INTO trail (v) VALUES (%s.v)",
		"UPDATE side SET v = v + 1 WHERE id = %s.a",
		"INSERT INTO side VALUES (%s.id, 1) ON DUPLICATE KEY UPDATE v = v + 1",
		"IF %s.v > 2 THEN SIGNAL SQLSTATE '45000'; END IF",
		"IF EXISTS (SELECT 1 FROM side WHERE id = %s.a AND v > 1) THEN DELETE FROM side WHERE id = 40; END IF",
		"BEGIN DECLARE x INT; SELECT v INTO x FROM side WHERE id = %s.a" + d.lockingClause() + "; INSERT INTO trail (v) VALUES (x); END",
	}
	if when == "BEFORE" && row == "NEW" {
		bodies = append(bodies, "SET NEW.v = COALESCE((SELECT v FROM side WHERE id = %s.a), 0)")
	}
	return fmt.Sprintf("CREATE TRIGGER g%d %s %s ON %s FOR EACH ROW %s;", n, when, event, t.name, fmt.Sprintf(oneOf(d, bodies...), row))
}

// procedure draws one that takes a key and returns no rows. It may call another.
func (d drawer) procedure(name, callee string, tables []*table) string {
	declarations := "DECLARE x, i INT DEFAULT 0; " + oneOf(d, "", "",
		"DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET x = -1; ",
		"DECLARE EXIT HANDLER FOR SQLEXCEPTION ROLLBACK; ",
		"DECLARE EXIT HANDLER FOR 1062, 1213 BEGIN ROLLBACK; RESIGNAL; END; ")
	body := d.procedureStep(oneOf(d, tables...))
	switch {
	case callee != "" && d.oneIn(4):
		body += "CALL " + callee + "(k); "
	case d.oneIn(2):
		body += d.procedureStep(oneOf(d, tables...))
	}
	if d.oneIn(3) {
		body = "START TRANSACTION; " + body + "COMMIT; "
	}
	return fmt.Sprintf("CREATE PROCEDURE %s(k INT) BEGIN %s%sEND;", name, declarations, body)
}

func (d drawer) procedureStep(t *table) string {
	s := d.search(t, false)
	switch d.below(6) {
	case 0:
		return fmt.Sprintf("SELECT COALESCE(MAX(v), 0) INTO x FROM %s%s; UPDATE %s SET v = x + 1%s; ", s, d.lockingClause(), s.source, s.rest)
	case 1:
		return fmt.Sprintf("IF (SELECT COUNT(*) FROM %s) > 0 THEN %s; ELSE %s; END IF; ", s, d.write(t), d.write(t))
	case 2:
		return fmt.Sprintf("WHILE i < 2 DO UPDATE %s SET v = v + 1 WHERE id = k + 10 * i; SET i = i + 1; END WHILE; ", t.name)
	case 3:
		return fmt.Sprintf("BEGIN DECLARE c CURSOR FOR SELECT id, v FROM %s%s; DECLARE EXIT HANDLER FOR NOT FOUND SET i = 0; "+
			"OPEN c; LOOP FETCH c INTO i, x; UPDATE %s SET v = x + 1 WHERE id = i; END LOOP; END; ", s, d.lockingClause(), t.name)
	}
	return d.write(t) + "; "
}

// write draws one without IGNORE, which is refused under some handlers.
func (d drawer) write(t *table) string {
	insert := func(t *table) string { return "INSERT " + d.newRows(t) }
	return oneOf(d, d.update, d.update, insert, d.delete)(t)
}

// usePrograms draws a piece for one of the features in Programs.
func (d drawer) usePrograms(t *table) []string {
	on := slices.DeleteFunc([]Feature{Triggers, Functions, Procedures, NamedLocks, Temporaries, Shapes}, func(f Feature) bool { return !d.has(f) })
	s, key := d.search(t, false), oneOf(d, 10, 20, 30)
	switch oneOf(d, on...) {
	case Triggers:
		return []string{oneOf(d, d.write(t), d.write(t), fmt.Sprintf("UPDATE side SET v = v + 1 WHERE id = %d", key)) + ";"}
	case Functions:
		return []string{oneOf(d,
			fmt.Sprintf("SELECT f(%d);", key), fmt.Sprintf("SET @x = f(%d);", key),
			fmt.Sprintf("UPDATE %s SET v = f(a)%s;", s.source, s.rest), fmt.Sprintf("UPDATE side SET v = v + 1 WHERE id = %d;", key))}
	case Procedures:
		return []string{fmt.Sprintf("CALL %s(%d);", oneOf(d, "p", "q"), key)}
	case NamedLocks:
		name := oneOf(d, "'m'", "'m'", "'n'")
		take := fmt.Sprintf("SELECT GET_LOCK(%s, %d);", name, oneOf(d, 600, 600, 0))
		return []string{take, d.statement(t, t) + ";", "SELECT RELEASE_LOCK(" + oneOf(d, name, name, name, "'n'") + ");"}
	case Temporaries:
		return []string{
			"CREATE TEMPORARY TABLE own SELECT id, v FROM " + s.String() + ";",
			fmt.Sprintf(oneOf(d, "UPDATE %s SET v = (SELECT COUNT(*) FROM own) WHERE id = %d;", "INSERT INTO own SELECT id, v FROM %s WHERE id = %d;"), t.name, key),
			"DROP TEMPORARY TABLE own;",
		}
	}
	return []string{d.shapeStatement(key) + ";"}
}

func (d drawer) shapeStatement(key int) string {
	point, x, y := fmt.Sprintf("POINT(%d, %d)", d.below(10), d.below(10)), d.below(6), d.below(6)
	box := fmt.Sprintf("ST_GeomFromText('POLYGON((%[1]d %[2]d, %[3]d %[2]d, %[3]d %[4]d, %[1]d %[4]d, %[1]d %[2]d))')", x, y, x+5, y+5)
	search := fmt.Sprintf("place FORCE INDEX (near) WHERE %s(%s, at)", oneOf(d, "MBRContains", "MBRContains", "MBRIntersects"), box)
	return oneOf(d,
		"SELECT id FROM "+search+" ORDER BY id + 0"+oneOf(d, "", " FOR UPDATE", " LOCK IN SHARE MODE"), "SELECT COUNT(*) FROM "+search+" FOR UPDATE",
		fmt.Sprintf("INSERT INTO place VALUES (%d, %s, 0)", key+1+d.below(9), point),
		fmt.Sprintf("INSERT INTO place VALUES (%d, %s, 0)", key+1+d.below(9), point),
		fmt.Sprintf("UPDATE place SET %s WHERE id = %d", oneOf(d, "at = "+point, "v = v + 1"), key),
		fmt.Sprintf("DELETE FROM place WHERE id = %d", key))
}
