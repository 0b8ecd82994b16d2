package world

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/scenario"
)

const shopTables = `CREATE TABLE c (id INT PRIMARY KEY, city INT, name VARCHAR(9), mail VARCHAR(9), KEY city (city), UNIQUE mail (mail));
CREATE TABLE o (id INT PRIMARY KEY, cid INT, state INT, day INT, total INT, KEY cid (cid), KEY state (state), KEY day (day));
`

func compileShop(t *testing.T, sessions string) *Model {
	t.Helper()
	s, err := scenario.Parse("plans.sql", []byte(shopTables+sessions))
	if err != nil {
		t.Fatal(err)
	}
	m, err := Compile(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestOtherPlans(t *testing.T) {
	for _, c := range []struct{ sql, want string }{
		{"UPDATE o SET total = 1 WHERE id = 2 AND state = 1", ""},
		{"SELECT * FROM c WHERE mail = @m FOR UPDATE", ""},
		{"DELETE FROM o WHERE id IN (1, 2) AND state = 1", "state"},
		{"UPDATE o FORCE INDEX (cid) SET total = 1 WHERE cid = 1", ""},
		{"SELECT * FROM o WHERE cid > 0 ORDER BY id DESC LIMIT 2 FOR UPDATE", "PRIMARY | none"},
		{"SELECT * FROM o WHERE state = 0 ORDER BY day LIMIT 1 FOR UPDATE", "day | none"},
		{"SELECT cid FROM o WHERE id > 5 FOR SHARE", "cid | none"},
		{"UPDATE o SET total = 1 WHERE cid = 1 AND state = 1", "state | cid+state | state+cid | none"},
		{"SELECT * FROM o JOIN c ON c.id = o.cid WHERE o.id = 1 FOR UPDATE", ""},
		{"SELECT * FROM o JOIN c ON c.id = o.cid WHERE c.city = 1 FOR UPDATE",
			"c->o, c.none | c->o, o.none | o->c | c->o, c.none, o.none"},
		{"SELECT * FROM c LEFT JOIN o ON c.id = o.id WHERE c.city = 1 FOR UPDATE", "c->o, c.none"},
		{"DELETE FROM o WHERE id IN (SELECT id FROM (SELECT id FROM o WHERE state = 1 ORDER BY day LIMIT 1) x)",
			"o#1->o#2 | o#2->o#1, o#2.day | o#2->o#1, o#2.none | o#1->o#2, o#2.day | o#1->o#2, o#2.none"},
		{"DELETE FROM o WHERE cid IN (SELECT id FROM c WHERE city = 1)", "c->o, c.none | c->o, o.none | o->c | c->o, c.none, o.none"},
		{"DELETE FROM o WHERE state = 1 AND total IN (SELECT city FROM c)",
			"c->o | o.none | c.none | c->o, o.none | c->o, c.none | c.none, o.none | c->o, c.none, o.none"},
	} {
		m := compileShop(t, "A: "+c.sql+";")
		others, all := m.OtherPlans(0, MaxPlans)
		var directives []string
		for _, other := range others {
			directives = append(directives, other.Directive)
			entry := m.Scenario.Timeline[0]
			entry.Index = other.Directive
			if pinned := compileShop(t, entry.String()).Statements[0][0].Plan; outline(pinned) != outline(other.Plan) {
				t.Errorf("%s\nplans as\n%swant\n%s", entry, outline(pinned), outline(other.Plan))
			}
		}
		if got := strings.Join(directives, " | "); got != c.want || !all {
			t.Errorf("%s: got %q (all: %t), want %q", c.sql, got, all, c.want)
		}
	}
}

func TestPlansAreBounded(t *testing.T) {
	m := compileShop(t, `-- plans: all
A: SELECT 1 FROM o a, o b, o c, o d WHERE a.cid = 1 AND a.day > 0 AND b.cid = 1 AND b.day > 0
	AND c.cid = 1 AND c.day > 0 AND d.cid = 1 AND d.day > 0 FOR UPDATE;`)
	if got := len(m.Statements[0]); got != MaxPlans || len(m.TooManyPlans) != 1 {
		t.Errorf("got %d plans, and too many at %v", got, m.TooManyPlans)
	}
}
