package ddl

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

const mysql57, mysql80, mariadb = "mysql-5.7", "mysql-8.0", "mariadb-10.11"

// play runs statements, one a line of the file f, and returns what the last one did.
func play(engine, script string) (result Result, err error) {
	profile, _ := spec.ProfileNamed(engine)
	catalog := &schema.Catalog{}
	for i, sql := range strings.Split(script, "; ") {
		text := source.Text{SQL: sql, Pos: source.Pos{File: "f", Line: i + 1, Column: 1}}
		if result, err = Read(parse.NewReader(text, &profile), catalog, Options{Setup: true}); err != nil {
			return result, err
		}
		catalog = result.Change.Catalog
	}
	return result, nil
}

func mustPlay(t *testing.T, engine, script string) *schema.Change {
	t.Helper()
	result, err := play(engine, script)
	if err != nil {
		t.Fatalf("%s: %v", script, err)
	}
	return result.Change
}

// indexes prints each index as NAME(declared parts + appended parts), with ! if it is unique.
func indexes(t *schema.Table) string {
	var out strings.Builder
	for _, index := range t.Indexes {
		out.WriteString(" " + index.Name + map[bool]string{true: "!"}[index.Unique] + "(")
		for i, part := range index.Parts {
			if i == index.Declared {
				out.WriteString("+")
			} else if i > 0 {
				out.WriteString(",")
			}
			if part.Column == len(t.Columns) {
				out.WriteString("#")
			} else {
				out.WriteString(t.Columns[part.Column].Name)
			}
			if part.Prefix > 0 {
				fmt.Fprint(&out, ":", part.Prefix)
			}
			out.WriteString(map[bool]string{true: " desc"}[part.Descending])
		}
		out.WriteString(")")
	}
	return out.String()[1:]
}

const parent = "CREATE TABLE p (id INT PRIMARY KEY, a INT, b INT, UNIQUE KEY ab (a, b)); "

func TestIndexes(t *testing.T) {
	for _, c := range []struct{ engine, script, want string }{
		{mysql57, "CREATE TABLE t (a INT, KEY (a), KEY (a))", "GEN_CLUST_INDEX!(#) a(a+#) a_2(a+#)"},
		{mysql57, "CREATE TABLE t (a INT, b INT NOT NULL, c INT, KEY (c, a), UNIQUE (c), UNIQUE (b), PRIMARY KEY (a))", "PRIMARY!(a) b!(b+a) c_2!(c+a) c(c,a)"},
		{mysql57, "CREATE TABLE t (a INT UNIQUE, s CHAR(9) NOT NULL, b INT NOT NULL, UNIQUE (s(3)), UNIQUE (b))", "b!(b) s!(s:3+b) a!(a+b)"},
		{mysql57, "CREATE TABLE t (s CHAR(9) NOT NULL, UNIQUE (s(3)))", "GEN_CLUST_INDEX!(#) s!(s:3+#)"},
		{mysql57, "CREATE TABLE t (s CHAR(9), PRIMARY KEY (s(9)), KEY (s(2)))", "PRIMARY!(s) s(s:2+s)"},
		{mysql57, "CREATE TABLE t (id SERIAL, b TEXT, FULLTEXT (b))", "id!(id)"},
		{mysql57, "CREATE TABLE t (a INT, b INT, PRIMARY KEY (a DESC), KEY (b DESC))", "PRIMARY!(a) b(b+a)"},
		{mysql80, "CREATE TABLE t (a INT, b INT, PRIMARY KEY (a DESC), KEY (b ASC))", "PRIMARY!(a desc) b(b+a desc)"},
		{mysql57, "CREATE TABLE t (id SERIAL PRIMARY KEY)", "PRIMARY!(id) id!(id)"},
		{mariadb, "CREATE TABLE t (id SERIAL PRIMARY KEY)", "PRIMARY!(id)"},
		{mariadb, "CREATE TABLE t (a INT KEY, b TEXT, KEY (b))", "PRIMARY!(a) b(b:768+a)"},

		// A new index comes last until the table is made anew.
		{mysql57, "CREATE TABLE t (a INT KEY, b INT, c INT, KEY (b)); CREATE UNIQUE INDEX c ON t (c)", "PRIMARY!(a) b(b+a) c!(c+a)"},
		{mysql57, "CREATE TABLE t (a INT KEY, b INT, c INT, KEY (b)); ALTER TABLE t ADD UNIQUE (c), FORCE", "PRIMARY!(a) c!(c+a) b(b+a)"},
		{mysql57, "CREATE TABLE t (a INT NOT NULL, b INT, KEY (b)); CREATE UNIQUE INDEX u ON t (a)", "u!(a) b(b+a)"},
		{mysql80, "CREATE TABLE t (a INT KEY, b INT, c INT, KEY (b), KEY (c)); ALTER TABLE t RENAME INDEX b TO x", "PRIMARY!(a) x(b+a) c(c+a)"},
		{mysql80, "CREATE TABLE t (a INT KEY, b INT, c INT, KEY (b), KEY k (b, c)); ALTER TABLE t DROP b, CHANGE c b INT", "PRIMARY!(a) k(b+a)"},
		{mysql57, "CREATE TABLE t (a INT KEY, b INT, c INT, KEY (b), KEY (c)); ALTER TABLE t DROP KEY b, ADD KEY (b)", "PRIMARY!(a) b(b+a) c(c+a)"},
		{mysql80, "CREATE TABLE u (a INT KEY, b INT UNIQUE); CREATE TABLE t LIKE u; DROP INDEX `PRIMARY` ON t", "GEN_CLUST_INDEX!(#) b!(b+#)"},

		// The indexes that foreign keys imply.
		{mysql57, parent + "CREATE TABLE t (id INT KEY, x INT, FOREIGN KEY (x) REFERENCES p (id))", "PRIMARY!(id) x(x+id)"},
		{mysql57, parent + "CREATE TABLE t (id INT KEY, x INT, CONSTRAINT f FOREIGN KEY i (x) REFERENCES p (id))", "PRIMARY!(id) f(x+id)"},
		{mysql57, parent + "CREATE TABLE t (id INT KEY, x INT, FOREIGN KEY (x) REFERENCES p (id)); CREATE INDEX k ON t (x, id)", "PRIMARY!(id) k(x,id)"},
		{mysql57, parent + "CREATE TABLE t (id INT KEY, x INT, y INT, KEY (x)); CREATE UNIQUE INDEX y ON t (y); ALTER TABLE t ADD FOREIGN KEY (x) REFERENCES p (id)",
			"PRIMARY!(id) y!(y+id) x(x+id)"},
		{mysql57, parent + "CREATE TABLE t (id INT KEY, x INT REFERENCES p (id))", "PRIMARY!(id)"},
		{mariadb, parent + "CREATE TABLE t (id INT KEY, x INT REFERENCES p (id))", "PRIMARY!(id) x(x+id)"},
	} {
		if got := indexes(mustPlay(t, c.engine, c.script).Catalog.Table("t")); got != c.want {
			t.Errorf("%s: %s\n got %s\nwant %s", c.engine, c.script, got, c.want)
		}
	}
}

func TestForeignKeysFollowTheirTables(t *testing.T) {
	child := "CREATE TABLE t (x INT, y INT, FOREIGN KEY (x, y) REFERENCES p (a, b) ON UPDATE SET NULL ON DELETE CASCADE, " +
		"CONSTRAINT a FOREIGN KEY (y) REFERENCES p (id))"
	if key := mustPlay(t, mysql80, child).Catalog.Table("t").ForeignKeys[0]; key.Parent != nil {
		t.Errorf("a foreign key to no table has the parent %s", key.Parent.Name)
	}
	catalog := mustPlay(t, mysql80, child+"; "+parent+"RENAME TABLE t TO u, p TO q; ALTER TABLE q RENAME COLUMN a TO z").Catalog
	var got []string
	for _, key := range catalog.Table("q").ReferencedBy {
		if key.Child.Table != catalog.Table("u") || key.Parent.Table != catalog.Table("q") {
			t.Errorf("%s points into another catalog", key.Name)
		}
		got = append(got, fmt.Sprintln(key.Name, key.Child.Name, key.Parent.Name, key.Parts, key.OnDelete, key.OnUpdate))
	}
	if want := "a a PRIMARY 1 0 0\nu_ibfk_1 x ab 2 1 2\n"; strings.Join(got, "") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestColumns(t *testing.T) {
	now := expr.Now().Format("2006-01-02 15:04:05")
	for _, c := range []struct{ engine, definition, want string }{
		{mysql80, "(c DECIMAL(4,1) DEFAULT -1.25 NOT NULL)", "not null default -1.3"},
		{mysql80, "(c BOOL DEFAULT TRUE COMMENT 'x')", "default 1"},
		{mariadb, "(c INT DEFAULT NULL, PRIMARY KEY (c))", "not null"},
		{mysql80, "(c ENUM('a', 'it''s') DEFAULT 'IT''S')", "default it's utf8mb4_0900_ai_ci"},
		{mysql80, "(c INT DEFAULT (2 * 3))", "default 6"},
		{mysql80, "(c DATE NOT NULL DEFAULT '0000-00-00')", "not null default 0000-00-00"},
		{mysql80, "(c TIMESTAMP)", ""},
		{mariadb, "(c TIMESTAMP NOT NULL)", "not null null is " + now},
		{mysql57, "(c TIMESTAMP)", "not null default " + now + " on update " + now + " null is " + now},
		{mysql57, "(c TIMESTAMP NULL)", ""},
		{mysql57, "(c CHAR(1))", "utf8mb4_general_ci"},
		{mysql80, "(c CHAR(1)) DEFAULT CHARSET=latin1", "latin1_swedish_ci"},
		{mysql80, "(c CHAR(1) BINARY) CHARSET latin1", "latin1_bin"},
		{mysql80, "(c CHAR(1) NOT NULL COLLATE utf8mb4_bin) CHARSET latin1", "not null utf8mb4_bin"},
		{mysql80, "(c CHAR(1)); ALTER TABLE t CONVERT TO CHARACTER SET latin1", "latin1_swedish_ci"},
		{mysql80, "(c INT); DROP TABLE t; CREATE DATABASE d COLLATE utf8mb4_bin; CREATE TABLE t (c TEXT)", "utf8mb4_bin"},
	} {
		column := mustPlay(t, c.engine, "CREATE TABLE t "+c.definition).Catalog.Table("t").Column("C")
		var facts []string
		if column.NotNull {
			facts = append(facts, "not null")
		}
		for i, e := range []expr.Expr{column.Default, column.OnUpdate, column.ForNull} {
			if e != nil {
				v, _ := e.Eval(&expr.Env{})
				facts = append(facts, []string{"default", "on update", "null is"}[i], v.String())
			}
		}
		if column.Type.Collation != nil {
			facts = append(facts, column.Type.Collation.Name())
		}
		if got := strings.Join(facts, " "); got != c.want {
			t.Errorf("%s: %s\n got %s\nwant %s", c.engine, c.definition, got, c.want)
		}
	}
}

func TestChecks(t *testing.T) {
	for engine, want := range map[string]string{mysql57: "", mysql80: "t_chk_1 c ", mariadb: "CONSTRAINT_1 c "} {
		change := mustPlay(t, engine, "CREATE TABLE t (a INT, CHECK (a > 0), CONSTRAINT c CHECK (a < 9), CHECK (a) NOT ENFORCED)")
		got := ""
		for _, check := range change.Catalog.Tables[0].Checks {
			got += check.Name + " "
		}
		if got != want {
			t.Errorf("%s enforces %q, want %q", engine, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		script string
		number int
		start  string
	}{
		{"CREATE TABLE t (a INT, a INT)", 1060, "f:1:24:"},
		{"CREATE TABLE t (a INT, KEY k (a), KEY K (a))", 1061, "f:1:35:"},
		{"CREATE TABLE t (name INT, KEY (nmae))", 1072, "f:1:27: the table t has no column nmae; did you mean name?"},
		{"CREATE TABLE t (a INT KEY, b INT KEY)", 1068, "f:1:28:"},
		{"CREATE TABLE t (a INT AUTO_INCREMENT)", 1075, "f:1:17:"},
		{"CREATE TABLE t (a TINYINT DEFAULT 300)", 1067, "f:1:17:"},
		{"CREATE TABLE t (a INT NOT NULL DEFAULT NULL)", 1067, "f:1:17:"},
		{"CREATE TABLE t (a TEXT, KEY (a))", 1170, "f:1:25:"},
		{"CREATE TABLE t (a VARCHAR(1000), KEY (a))", 1071, "f:1:34:"},
		{"CREATE TABLE t (a INT, KEY (a(2)))", 1089, "f:1:24:"},
		{"CREATE TABLE t (a INT, b INT AS (z))", 1054, "f:1:24:"},
		{"CREATE TABLE t (a INT); CREATE TABLE t (a INT)", 1050, "f:2:14:"},
		{"CREATE TABLE item (a INT); TRUNCATE itme", 1146, "f:2:10: there is no table itme; did you mean item?"},
		{"DROP TABLE t", 1051, "f:1:12:"},
		{"CREATE TABLE t (a INT); ALTER TABLE t DROP b", 1091, "f:2:20:"},
		{"CREATE TABLE t (a INT); ALTER TABLE t DROP a", 1090, "f:2:1:"},
		{"CREATE TABLE t (a INT AUTO_INCREMENT KEY); ALTER TABLE t DROP PRIMARY KEY", 1075, "f:2:1:"},
		{"CREATE TABLE t (a INT); ALTER TABLE t MODIFY a BIGINT, ALGORITHM=INPLACE", 1846, "f:2:42:"},
		{parent + "CREATE TABLE t (x BIGINT, FOREIGN KEY (x) REFERENCES p (id))", 1215, "f:2:27:"},
		{parent + "CREATE TABLE t (x INT, FOREIGN KEY (x) REFERENCES p (b))", 1215, "f:2:24:"},
		{parent + "CREATE TABLE t (x INT, FOREIGN KEY (x) REFERENCES p (a)); DROP INDEX ab ON p", 1553, "f:3:1:"},
		{"CREATE TABLE t (a INT,)", 0, `f:1:23: syntax error: expected a column's name, found ")"`},
		{"CREATE TABLE t (a INT b INT)", 0, `f:1:23: syntax error: expected a comma or ), found "b"`},
		{"CREATE TABLE t (a VARCHR(5))", 0, "f:1:19: syntax error: VARCHR is not a column type; did you mean varchar?"},
		{"CREATE TABLE order (a INT)", 0, "f:1:14: syntax error: expected a table's name, found the reserved word order"},
		{"CREATE TABLE t IGNORE SELECT 1", 0, "f:1:16: this form of CREATE TABLE ... SELECT is not modelled"},
	} {
		_, err := play(mysql57, c.script)
		number := 0
		if rejected, ok := errors.AsType[*sqlerr.Error](err); ok {
			number = rejected.Number
		}
		if err == nil || number != c.number || !strings.HasPrefix(err.Error(), c.start) {
			t.Errorf("%s\n got %v\nwant %s (error %d)", c.script, err, c.start, c.number)
		}
	}
}

func TestSumFollowsTheDefinitionAlone(t *testing.T) {
	sum := func(script string) string { return fmt.Sprint(mustPlay(t, mysql80, script).Catalog.Sum) }
	const table = "CREATE TABLE t (a INT KEY, b INT)"
	if sum(table) != sum("create table t (a integer primary key); ALTER TABLE t ADD b INT") {
		t.Error("two ways to one table give two sums")
	}
	for _, clause := range []string{"ADD KEY (b)", "MODIFY b BIGINT", "ALTER b SET DEFAULT 1", "RENAME u", "ADD CHECK (b)", "AUTO_INCREMENT = 5"} {
		if sum(table) == sum(table+"; ALTER TABLE t "+clause) {
			t.Errorf("%s leaves the sum as it was", clause)
		}
	}
}

func TestAlterChangesWhatATypesNameLeavesOut(t *testing.T) {
	column := func(script string) *schema.Column { return mustPlay(t, mysql80, script).Catalog.Table("t").Columns[0] }
	if c := column("CREATE TABLE t (a TINYINT); ALTER TABLE t MODIFY a BOOLEAN"); c.Type.Width != 1 {
		t.Errorf("the display width is %d, want 1", c.Type.Width)
	}
	if c := column("CREATE TABLE t (a POINT SRID 4326); ALTER TABLE t MODIFY a POINT SRID 0"); *c.Type.SRID != 0 {
		t.Errorf("the SRID is %d, want 0", *c.Type.SRID)
	}
}
