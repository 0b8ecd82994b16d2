package world_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

func setUp(tb testing.TB, sql string) (*world.Base, error) {
	tb.Helper()
	s, err := scenario.Parse("f", []byte(sql+"\nA: DO 1;"))
	if err != nil {
		tb.Fatal(err)
	}
	return world.SetUp(tb.Context(), s)
}

// chain defines tables that each refer to the one before.
func chain(n int, each string) string {
	var sql strings.Builder
	sql.WriteString("CREATE TABLE t0 (id INT PRIMARY KEY);\nINSERT INTO t0 VALUES (1);\n")
	for i := 1; i < n; i++ {
		fmt.Fprintf(&sql, "CREATE TABLE t%d (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES t%d (id));\n", i, i-1)
		sql.WriteString(strings.ReplaceAll(each, "TABLE_NAME", fmt.Sprint("t", i)))
	}
	return sql.String()
}

func TestForeignKeyNeedsItsParent(t *testing.T) {
	const parent, child = "CREATE TABLE account (id INT PRIMARY KEY);\n", "CREATE TABLE c (a INT, FOREIGN KEY (a) REFERENCES %s (id));\n"
	for sql, want := range map[string]string{
		parent + fmt.Sprintf(child, "acount"):                         "f:2:24: the foreign key c_ibfk_1 refers to acount, and there is no such table; did you mean account? (error 1824)",
		fmt.Sprintf(child, "account") + parent:                        "<nil>",
		"SET foreign_key_checks = 0;" + fmt.Sprintf(child, "account"): "<nil>",
		chain(40, "") + fmt.Sprintf(child, "account"):                 "f:42:24: the foreign key c_ibfk_1 refers to account",
		chain(40, "") + "INSERT INTO t39 VALUES (1);":                 "f:42:1: the set-up fails: Cannot add or update a child row",
		chain(40, "INSERT INTO TABLE_NAME VALUES (1);\n"):             "<nil>",
		chain(40, "CREATE TRIGGER on_TABLE_NAME BEFORE INSERT ON TABLE_NAME FOR EACH ROW SET NEW.id = 1;\nINSERT INTO TABLE_NAME VALUES (7);\n"): "<nil>",
		chain(40, "") + "CREATE TABLE c (a BIGINT, FOREIGN KEY (a) REFERENCES t3 (id));":                                                         "f:42:27: the foreign key c_ibfk_1 cannot tie",
	} {
		if _, err := setUp(t, sql); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("...%s: %v, want %s", sql[max(len(sql)-90, 0):], err, want)
		}
	}
}

func TestDatabasesStayApart(t *testing.T) {
	const users = "DROP TABLE IF EXISTS users; CREATE TABLE users (name TEXT); INSERT INTO users VALUES "
	b, err := setUp(t, "USE shop\n"+users+"('shop');\nUSE crm\n"+users+"('crm');")
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"shop.users": "shop", "crm.users": "crm", "users": "crm"} {
		s, err := b.Prepare(source.Text{SQL: "SELECT name FROM " + name})
		if err != nil {
			t.Fatal(err)
		}
		if got := b.Data.Rows(s.Plan.Tables[0].Table)[0].Values[0].String(); got != want {
			t.Errorf("%s has %s, want %s", name, got, want)
		}
	}
	if _, err := b.Prepare(source.Text{SQL: "USE shop"}); !strings.Contains(fmt.Sprint(err), "not modelled") {
		t.Errorf("a session's USE gives %v", err)
	}
}

func BenchmarkSetUpOfManyTables(b *testing.B) {
	for _, n := range []int{1000, 3000} {
		sql := "SET foreign_key_checks = 0;\n" + chain(n, "ALTER TABLE TABLE_NAME DISABLE KEYS; INSERT INTO TABLE_NAME VALUES (1);\n"+
			"CREATE TRIGGER on_TABLE_NAME BEFORE DELETE ON TABLE_NAME FOR EACH ROW SET @gone = OLD.id;\n")
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if _, err := setUp(b, sql); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
