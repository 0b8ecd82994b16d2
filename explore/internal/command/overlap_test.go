package command

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// sentAtOnce returns a run that has sent each statement on a connection of its own, with none answered yet.
// It has no process, so no test depends on how soon a second statement arrives.
func sentAtOnce(t *testing.T, statements ...string) *run {
	t.Helper()
	s, err := scenario.Parse("schema", []byte("CREATE TABLE job (id INT PRIMARY KEY, claims INT);"))
	if err != nil {
		t.Fatal(err)
	}
	base, err := world.SetUp(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	r := &runner{Explorer: &Explorer{exec: Exec{Patience: defaultPatience}}, ctx: t.Context(), base: base}
	x := &run{runner: r, name: "A", requests: make(chan *request), over: make(chan struct{})}
	var senders sync.WaitGroup
	t.Cleanup(func() {
		close(x.over)
		senders.Wait()
	})
	for _, sql := range statements {
		senders.Go(func() { _, _ = x.connect().Send(sql) })
		x.pending = append(x.pending, <-x.requests)
	}
	return x
}

// answerFirst answers a run's first statement as on a known path, where the answer is not held back.
func answerFirst(t *testing.T, x *run) (blackbox.Act, error) {
	t.Helper()
	anything := func(string) bool { return true }
	if _, err := x.next(anything); err != nil {
		t.Fatal(err)
	}
	return x.Answer(new(blackbox.Answer), anything)
}

func TestOnlyReadsMayBeSentAtOnce(t *testing.T) {
	const read, write = "SELECT claims FROM job", "UPDATE job SET claims = 1"
	for name, statements := range map[string][]string{
		"two writes":         {write, "DELETE FROM job"},
		"a write and a read": {write, read},
		"a read and a write": {read, write},
		"a read and a BEGIN": {read, "BEGIN"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := answerFirst(t, sentAtOnce(t, statements...))
			for _, want := range append(statements, "two connections at once") {
				if !strings.Contains(fmt.Sprint(err), want) {
					t.Errorf("no %q in: %v", want, err)
				}
			}
		})
	}
	t.Run("two reads", func(t *testing.T) {
		const other = "SELECT id FROM job"
		x := sentAtOnce(t, read, other)
		next, err := answerFirst(t, x)
		if err != nil || next.Text.SQL != other {
			t.Fatalf("got %+v and %v", next, err)
		}
		if warnings := x.runner.warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "in one order only") {
			t.Errorf("the warnings are %q", warnings)
		}
	})
}
