package generate

import (
	"regexp"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/scenario"
)

const examples = 300

func TestScenariosKeepToTheirOptions(t *testing.T) {
	o := Options{Sessions: 3, Statements: 2, Tables: 2, Features: Transactions}
	pointStatement := regexp.MustCompile(`^(BEGIN|COMMIT|SET autocommit = .|(SELECT|UPDATE) .* WHERE id = \d+0\b.*)$`)
	for n := range examples {
		s, err := scenario.Parse("example", []byte(Example(o, 1, n)))
		if err != nil {
			t.Fatal(err)
		}
		searches := map[string]int{}
		for _, entry := range s.Timeline {
			searches[entry.Session] += strings.Count(entry.Text.SQL, "WHERE")
			if !pointStatement.MatchString(entry.Text.SQL) || searches[entry.Session] > o.Statements {
				t.Fatalf("%q goes beyond the options in\n%s", entry.Text.SQL, s)
			}
		}
		if len(s.Sessions) < 2 || len(s.Sessions) > o.Sessions || len(s.Setup) > 2*o.Tables {
			t.Fatalf("wrong size:\n%s", s)
		}
	}
}

func TestMixedScenariosHaveTheRest(t *testing.T) {
	var all strings.Builder
	for n := range 1000 {
		text := Mixed(1, n)
		if s, err := scenario.Parse("example", []byte(text)); err != nil || len(s.Sessions) < 2 || len(s.Sessions) > 4 {
			t.Fatalf("%s\nis not a scenario of two to four sessions: %v", text, err)
		}
		all.WriteString(text)
	}
	for _, want := range []string{
		"LEFT JOIN", "DELETE y FROM", "NOT EXISTS", "v IN (SELECT", "id = @k", "ROW_COUNT()", "-- choose: A @k", "@off", "SET v = NULL",
		"LAST_INSERT_ID()", "ORDER BY id DESC LIMIT 1", "baton", "@session", " x3", "retry 1", "lock-timeouts: on", "isolation: ru",
		"FOREIGN KEY", "SKIP LOCKED", "NOWAIT", "SAVEPOINT s", "v INT NOT NULL);", "CREATE TABLE t3", "D: ",
	} {
		if !strings.Contains(all.String(), want) {
			t.Errorf("no example has %q", want)
		}
	}
}

func TestEveryFeatureTurnsUp(t *testing.T) {
	o := Options{Engine: "mariadb-10.11", Features: Everything}
	var all strings.Builder
	for n := range examples {
		text := Example(o, 1, n)
		if s, err := scenario.Parse("example", []byte(text)); err != nil || len(s.Warnings) > 0 {
			t.Fatalf("%s\nis not read cleanly: %v", text, err)
		}
		if text != Example(o, 1, n) {
			t.Fatalf("example %d changes", n)
		}
		all.WriteString(text)
	}
	for _, want := range []string{
		"BETWEEN", " IN (", "UNIQUE KEY uab", "KEY uid", "PRIMARY KEY (id, b)", "IS NULL", "VARCHAR", "VALUES (NULL", "DELETE CASCADE",
		"DESC LIMIT", "IGNORE", "ON DUPLICATE", "REPLACE", "SELECT id + ", "DELETE FROM", "SET id = ", "SKIP LOCKED", "ROLLBACK TO",
		"SERIALIZABLE", "ROLLBACK;", "autocommit", "LOCK TABLES", "ELSE", "invariant:", "finally:", " x2",
	} {
		if !strings.Contains(all.String(), want) {
			t.Errorf("no example has %q", want)
		}
	}
}
