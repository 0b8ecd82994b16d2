package check

import (
	"fmt"
	"testing"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

func countStates(t *testing.T, text string, change func(*world.Options)) int64 {
	t.Helper()
	m := compile(t, parse(t, text))
	q := m.Options(m.Properties, true)
	change(&q)
	found, err := search.Exhaustive(t.Context(), search.Task{Model: m, Options: q})
	if err != nil || found.Stopped != "" {
		t.Fatal(found.Stopped, err)
	}
	return found.States
}

func TestEachReductionPays(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       [4]int64
	}{
		{"neighbours", neighbours(4), [4]int64{2970, 908, 262, 16}},
		{"queue", queue(4), [4]int64{1189, 137, 23, 5}},
	} {
		got := [4]int64{
			countStates(t, c.text, func(q *world.Options) { q.Reduce, q.Prune, q.Precision = false, false, innodb.Exact }),
			countStates(t, c.text, func(q *world.Options) { q.Prune, q.Precision = false, innodb.WithWaits }),
			countStates(t, c.text, func(q *world.Options) { q.Precision = innodb.WithWaits }),
			countStates(t, c.text, func(*world.Options) {}),
		}
		if got != c.want {
			t.Errorf("%s: unreduced, merged, pruned and with mutex rows there are %v states, want %v", c.name, got, c.want)
		}
	}
}

func TestALookUpByKeyThatIsRepeatedAddsNoStates(t *testing.T) {
	const setup = "CREATE TABLE t (id INT PRIMARY KEY, v INT);\nINSERT INTO t VALUES (1, 0), (2, 0), (3, 0);\n"
	text := setup
	for id, session := range []string{"A", "B", "C"} {
		text += fmt.Sprintf("%s: BEGIN; SELECT v INTO @v FROM t WHERE id = %d FOR UPDATE; UPDATE t SET v = @v + 1 WHERE id = %[2]d; COMMIT;\n", session, id+1)
	}
	states := func(p monitor.Set) int64 { return countStates(t, text, func(o *world.Options) { o.Properties = p }) }
	if watched, plain := states(monitor.PhantomFree), states(monitor.DeadlockFree); watched != plain {
		t.Errorf("%d states for phantoms, %d for deadlocks", watched, plain)
	}
}

func TestUntouchedRowsAddNoStates(t *testing.T) {
	asIs := func(*world.Options) {}
	if few, many := countStates(t, indexed(100), asIs), countStates(t, indexed(1000), asIs); few != many {
		t.Errorf("%d states with 100 rows, %d with 1,000", few, many)
	}
}

func TestPurgeAddsStatesByTheRowNotByTheSubset(t *testing.T) {
	states := func(deleted int) int64 {
		return countStates(t, accounts(deleted+2)+fmt.Sprintf(`A: DELETE FROM account WHERE id < %d;
B: BEGIN; UPDATE account SET balance = 0 WHERE balance > 0; COMMIT;
C: SELECT * FROM account WHERE id = %[1]d + 1 FOR UPDATE;`, deleted), func(*world.Options) {})
	}
	if few, many := states(6), states(12); many > 4*few {
		t.Errorf("%d states with 6 deleted rows, %d with 12", few, many)
	}
}
