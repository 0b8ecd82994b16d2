package ddl

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/sql/schema"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const altered = "CREATE TABLE t (id INT PRIMARY KEY, a INT, b VARCHAR(10), c INT NOT NULL, KEY ka (a)); ALTER TABLE t "

func TestAlgorithm(t *testing.T) {
	// For 5.7, 8.0 and MariaDB: - keeps the table, r rebuilds it, c copies it.
	for clause, want := range map[string]string{
		"ADD z INT":                                "r--",
		"ADD z INT FIRST":                          "r--",
		"ADD z INT, ADD KEY (z)":                   "rrr",
		"ADD z INT AS (a + 1)":                     "---",
		"ADD z INT AS (a + 1) STORED":              "ccc",
		"ADD z INT, ALGORITHM=COPY":                "ccc",
		"DROP b":                                   "r--",
		"ADD UNIQUE (c), LOCK=NONE":                "---",
		"DROP PRIMARY KEY":                         "ccc",
		"DROP PRIMARY KEY, ADD PRIMARY KEY (c)":    "rrr",
		"MODIFY a BIGINT":                          "ccc",
		"MODIFY a INT NOT NULL":                    "rrr",
		"MODIFY b VARCHAR(20)":                     "---",
		"MODIFY c INT NOT NULL FIRST":              "rr-",
		"MODIFY b VARCHAR(100)":                    "cc-",
		"MODIFY b VARCHAR(10) COLLATE utf8mb4_bin": "c--",
		"CHANGE a z INT":                           "---",
		"ENGINE=InnoDB":                            "rrr",
	} {
		got := ""
		for _, engine := range []string{mysql57, mysql80, mariadb} {
			switch change := mustPlay(t, engine, altered+clause); {
			case change.Method == schema.Copy:
				got += "c"
			case change.Origins[0].Rebuilt:
				got += "r"
			default:
				got += "-"
			}
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", clause, got, want)
		}
	}
}

func TestMethodsOfMySQL8(t *testing.T) {
	const (
		searched = "CREATE TABLE t (id INT PRIMARY KEY, b TEXT, FULLTEXT f (b)); ALTER TABLE t "
		counted  = "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, b VARCHAR(9) CHARSET utf8mb3, k CHAR(1), KEY (k), " +
			"p INT, CONSTRAINT f FOREIGN KEY (p) REFERENCES t (id)); ALTER TABLE t "
	)
	for script, want := range map[string]string{
		altered + "ADD z INT DEFAULT 1, DROP b":                "instant",
		altered + "RENAME COLUMN b TO z":                       "instant",
		altered + "ADD CHECK (c > 0) NOT ENFORCED":             "instant",
		altered + "MODIFY b VARCHAR(20)":                       "in place",
		altered + "RENAME INDEX ka TO z":                       "in place",
		altered + "ALTER INDEX ka INVISIBLE":                   "in place",
		altered + "AUTO_INCREMENT = 9":                         "in place",
		altered + "ADD z INT, COMMENT 'x'":                     "in place, rebuilt",
		altered + "ADD z INT, MODIFY b VARCHAR(20)":            "in place, rebuilt",
		altered + "CONVERT TO CHARACTER SET utf8mb4":           "in place, rebuilt",
		altered + "ADD FULLTEXT (b)":                           "in place, rebuilt, no writers",
		altered + "ADD z INT DEFAULT (1 + 1)":                  "copy, rebuilt",
		searched + "ADD KEY (id)":                              "in place",
		searched + "ADD z INT":                                 "copy, rebuilt",
		searched + "FORCE":                                     "copy, rebuilt",
		counted + "DROP FOREIGN KEY f":                         "in place",
		counted + "MODIFY b VARCHAR(9) CHARSET utf8mb4":        "in place",
		counted + "MODIFY k CHAR(1) COLLATE utf8mb4_bin":       "copy, rebuilt",
		counted + "DROP FOREIGN KEY f, MODIFY id INT NOT NULL": "copy, rebuilt",
	} {
		change := mustPlay(t, mysql80, script)
		got := map[schema.Method]string{schema.Instant: "instant", schema.InPlace: "in place", schema.Copy: "copy"}[change.Method]
		if change.Origins[0].Rebuilt {
			got += ", rebuilt"
		}
		if change.Excludes == schema.Writers {
			got += ", no writers"
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", script, got, want)
		}
	}
}

func TestConvert(t *testing.T) {
	for clause, want := range map[string]string{
		"ADD KEY (b)": "unchanged",
		"ADD y INT NOT NULL FIRST, ADD z CHAR(1) DEFAULT 'z' AFTER id": "[0 1 z NULL 7 300]",
		"DROP a, ADD g INT AS (c + 1) FIRST":                           "[301 1 7 300]",
		"CHANGE b c DECIMAL(3,1), CHANGE c b INT AFTER id":             "[1 300 NULL 7.0]",
		"MODIFY c TINYINT":                "(error 1264)",
		"MODIFY a INT NOT NULL":           "(error 1138)",
		"ADD CHECK (c < 10)":              "(error 3819)",
		"ADD n INT AUTO_INCREMENT UNIQUE": "is not modelled",
	} {
		origin, got := mustPlay(t, mysql80, altered+clause).Origins[0], "unchanged"
		if origin.Convert != nil {
			text := value.Str("7", origin.Table.Column("b").Type.Collation)
			row, err := origin.Convert([]value.Value{value.Int(1), value.Null, text, value.Int(300)})
			got = fmt.Sprint(row)
			if err != nil {
				got = err.Error()
			}
		}
		if !strings.HasSuffix(got, want) {
			t.Errorf("%s: got %s, want %s", clause, got, want)
		}
	}
}

func TestOrigins(t *testing.T) {
	const tables = "CREATE TABLE a (x INT); CREATE TABLE b (x INT); CREATE TABLE c (x INT); "
	for sql, want := range map[string]string{
		"DROP TABLE IF EXISTS z, a":               "b<b c<c changes a",
		"TRUNCATE b":                              "a<a b c<c changes b",
		"RENAME TABLE c TO z, a TO c, z TO a":     "c<a b<b a<c changes a changes c",
		"CREATE TABLE d LIKE b":                   "a<a b<b c<c d reads b",
		"CREATE TABLE IF NOT EXISTS a (y BIGINT)": "a<a b<b c<c",
	} {
		result, err := play(mysql80, tables+sql)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for i, table := range result.Change.Catalog.Tables {
			got = append(got, table.Name)
			if result.Change.Origins[i].Table != nil {
				got[i] += "<" + result.Change.Origins[i].Table.Name
			}
		}
		for _, table := range result.Changed {
			got = append(got, "changes", table.Name)
		}
		for _, table := range result.Read {
			got = append(got, "reads", table.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", sql, got, want)
		}
	}
}
