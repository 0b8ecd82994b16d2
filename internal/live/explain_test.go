package live

import (
	"testing"

	"github.com/nextkey-go/nextkey/explore/result"
)

func TestOtherPath(t *testing.T) {
	for _, c := range []struct{ access, kind, key, want string }{
		{"range on the primary key", "range", "PRIMARY", ""},
		{"unique lookup on the primary key", "range", "PRIMARY", ""}, // as EXPLAIN shows an UPDATE's
		{"unique lookup on the primary key", "eq_ref", "PRIMARY", ""},
		{"range on the primary key", "eq_ref", "PRIMARY", "lookup for each outer row on index PRIMARY"},
		{"range on the primary key", "ref", "k", "ref on index k"},
		{"intersection of indexes b and a", "index_merge", "b,a", ""},
		{"intersection of indexes b and a", "index_merge", "a,b", "intersection of indexes a and b"},
		{"range on the primary key", "ALL", "", "table scan"},
	} {
		plan := result.Plan{Table: "t", Index: "PRIMARY", Access: c.access}
		got, differs := otherPath(plan, []record{{"table": "t", "type": c.kind, "key": c.key, "extra": "Using intersect"}})
		if got != c.want || differs != (c.want != "") {
			t.Errorf("%s against %s on %q: got %q, want %q", c.access, c.kind, c.key, got, c.want)
		}
	}
}
