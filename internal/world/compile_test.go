package world

import (
	"testing"

	"github.com/nextkey-go/nextkey/internal/scenario"
)

func TestIndexFollowsTheSetUpsRows(t *testing.T) {
	const table = "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, KEY a (a), KEY b (b));\n"
	for rows, want := range map[string]string{"(1,1,1), (2,1,2), (3,1,3)": "b", "(1,1,1), (2,2,1), (3,3,1)": "a"} {
		s, err := scenario.Parse("f.sql", []byte(table+"INSERT INTO t VALUES "+rows+";\nA: DELETE FROM t WHERE a = 1 AND b = 1;"))
		if err != nil {
			t.Fatal(err)
		}
		m, err := Compile(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		p := m.Statements[0][0].Plan
		if got := p.Scans[0].Index.Name; got != want || withCountedIndexes("", p) != want {
			t.Errorf("with %s: got index %s and directive %q, want %s", rows, got, withCountedIndexes("", p), want)
		}
	}
}

func TestStatementThatOnlyDDLDooms(t *testing.T) {
	const alter = "B: ALTER TABLE t ADD b INT;\n"
	for _, timeline := range []string{alter + "A: INSERT INTO t VALUES (1);", "A: INSERT INTO t VALUES (1, 2);\n" + alter} {
		s, err := scenario.Parse("f.sql", []byte("CREATE TABLE t (a INT);\n"+timeline))
		if err != nil {
			t.Fatal(err)
		}
		m, err := Compile(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		for _, options := range m.Statements {
			if p := options[0].Plan; p.Doomed {
				t.Errorf("%s is compiled as one that always fails", p.Text.SQL)
			}
		}
	}
}
