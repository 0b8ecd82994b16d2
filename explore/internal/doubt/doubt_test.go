package doubt

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

const setUp = "CREATE TABLE t (id INT PRIMARY KEY, n INT NOT NULL); INSERT INTO t VALUES (1, 0);\n"

func TestWarnings(t *testing.T) {
	const (
		two   = "-- session A x2\n"
		read  = "SELECT n INTO @count FROM t WHERE id = 1;\n"
		write = "UPDATE t SET n = @count + 1 WHERE id = 1;\n"
	)
	for name, test := range map[string]struct{ sessions, want string }{
		"sound":                  {two + "BEGIN;\n" + read + write + "COMMIT;", ""},
		"one session":            {"A: UPDATE t SET n = 1;", "f.sql: there is only one session"},
		"invariant left out":     {"-- check: deadlock-free\n-- invariant: SELECT 0\n" + two + read, "leaves out invariant"},
		"pin left out":           {"-- check: deadlock-free\n-- expect: serializable violated\n" + two + read, "leaves out serializable"},
		"misspelt variable":      {two + "SET @count = 1;\nSELECT n + @cuont FROM t;", "f.sql:4:1: session A1 never sets @cuont, so it is NULL (did you mean @count?)"},
		"another's variable":     {"A: " + read + "B: SELECT @count;", "session B never sets @count"},
		"no BEGIN":               {two + read + write, "f.sql:3:1: this read is a transaction of its own"},
		"no BEGIN, but a check":  {"-- finally: SELECT n = 2 FROM t\n" + two + read + write, ""},
		"no BEGIN or autocommit": {two + "SET autocommit = 0;\n" + read + write + "COMMIT;", ""},
		"no BEGIN, tables held":  {two + "LOCK TABLES t WRITE;\n" + read + write + "UNLOCK TABLES;", ""},
		"always fails":           {two + "INSERT INTO t (id) VALUES (2);", "f.sql:3:1: this statement fails even when the sessions take turns: error 1364"},
		"the second copy fails":  {two + "INSERT INTO t VALUES (2, 0);", ""},
		"fails in one order":     {"A: INSERT INTO t VALUES (1, 0);\nB: DELETE FROM t;", ""},
		"no rows":                {two + "UPDATE t SET n = 1 WHERE id = 2;", "no statement finds or changes a row"},
		"rows for a later value": {two + "-- choose: @id in (2, 1)\nUPDATE t SET n = 1 WHERE id = @id;", ""},
	} {
		t.Run(name, func(t *testing.T) {
			s, err := scenario.Parse("f.sql", []byte(setUp+test.sessions))
			if err != nil {
				t.Fatal(err)
			}
			m, err := world.Compile(t.Context(), s)
			if err != nil {
				t.Fatal(err)
			}
			got := strings.Join(Warnings(m), "\n")
			if !strings.Contains(got, test.want) || strings.Contains(got, "\n") || test.want == "" && got != "" {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}
