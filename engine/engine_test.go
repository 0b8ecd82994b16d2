package engine_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/engine"
	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// after sends lines such as "A: BEGIN".
func after(t *testing.T, s *engine.State, lines ...string) *engine.State {
	t.Helper()
	for _, line := range lines {
		session, sql, _ := strings.Cut(line, ": ")
		var err error
		if s, err = s.Send(session, sql); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
	}
	return s
}

func want(t *testing.T, got any, text string) {
	t.Helper()
	if fmt.Sprint(got) != text {
		t.Errorf("got %v, want %s", got, text)
	}
}

func answer(s *engine.State, session string) engine.Answer {
	a, _ := s.Answer(session)
	return a
}

func TestStatesAreImmutable(t *testing.T) {
	held := after(t, must(engine.New(accounts, engine.Options{})),
		"A: BEGIN;", "A: UPDATE account SET balance = 1", "B: UPDATE account SET balance = balance + 1 WHERE id = 2")
	locks := held.Locks()
	var branches sync.WaitGroup
	for end, balance := range map[string]string{"COMMIT": "[(2)]", "ROLLBACK": "[(101)]"} {
		branches.Go(func() {
			for range 20 {
				want(t, must(must(held.Send("A", end)).Query("SELECT balance FROM account WHERE id = 2")), balance)
			}
		})
	}
	branches.Wait()
	if diff := cmp.Diff(locks, held.Locks()); diff != "" || held.Status("B") != engine.Waiting || !held.InTransaction("A") {
		t.Errorf("the state has changed: %s", diff)
	}
}

func TestTimeoutAndPurge(t *testing.T) {
	s := after(t, must(engine.New(accounts, engine.Options{})),
		"R: START TRANSACTION WITH CONSISTENT SNAPSHOT", "A: DELETE FROM account WHERE id = 2",
		"A: BEGIN", "A: SELECT * FROM account WHERE id = 3 FOR UPDATE", "B: DELETE FROM account WHERE id = 3")
	want(t, s.Moves(), "[timeout B]")
	s = after(t, must(s.Apply(s.Moves()[0])), "R: SELECT id FROM account")
	want(t, answer(s, "B").Error, "1205")
	want(t, answer(s, "R").Rows, "[(1) (2) (3)]")

	s = after(t, s, "R: COMMIT")
	want(t, s.Moves(), "[purge account.PRIMARY (2)]")
	purged := must(s.Apply(s.Moves()[0]))
	want(t, purged.Moves(), "[]")
	if _, err := purged.Apply(s.Moves()[0]); err == nil {
		t.Error("a record is purged twice")
	}
}

func TestDDLWaitsForAMetadataLock(t *testing.T) {
	s := after(t, must(engine.New(accounts, engine.Options{})),
		"A: BEGIN", "A: SELECT * FROM account", "B: ALTER TABLE account ADD owner INT DEFAULT 7")
	waits := s.Waits()
	if len(waits) != 1 || !strings.HasPrefix(waits[0].Lock.Mode, "metadata") || !slices.Equal(waits[0].For, []string{"A"}) {
		t.Fatalf("%+v", waits)
	}
	s = after(t, s, "A: COMMIT", "A: SELECT owner FROM account WHERE id = 1",
		"B: CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY)", "B: INSERT INTO log VALUES ()")
	want(t, answer(s, "A"), "{[owner] [(7)] 0 0 0 }")
	want(t, answer(s, "B").InsertID, "1")
	want(t, must(s.Query("SELECT * FROM log")), "[(1)]")
}

func TestSendLeavesAStartedStatementAlone(t *testing.T) {
	s := after(t, must(must(engine.New(accounts, engine.Options{})).Start("A", "DELETE FROM account")), "B: SELECT COUNT(*) FROM account")
	want(t, answer(s, "B").Rows, "[(3)]")
	if _, err := s.Send("A", "COMMIT"); !errors.Is(err, engine.ErrBusy) {
		t.Errorf("got %v", err)
	}
}

func TestBadInput(t *testing.T) {
	s := must(engine.New(accounts, engine.Options{}))
	errorOf := func(_ any, err error) error { return err }
	for words, err := range map[string]error{
		"set-up:1:":        errorOf(engine.New("CREATE TABLE t (id INT PRIMARY KEY, id INT)", engine.Options{})),
		"has no sessions":  errorOf(engine.New(accounts+"\nA: BEGIN;", engine.Options{})),
		"unknown engine":   errorOf(engine.New(accounts, engine.Options{Engine: "oracle"})),
		"isolation level":  errorOf(engine.New(accounts, engine.Options{Isolation: 9})),
		"session A:1:":     errorOf(s.Send("A", "SELECT * FROM missing")),
		"session B:1:":     errorOf(s.Send("B", "BEGIN; DELETE FROM account")),
		"session C":        errorOf(s.Send("C", "")),
		"needs a name":     errorOf(s.Send("", "BEGIN")),
		"query:1:":         errorOf(s.Query("DELETE FROM account")),
		"not one of":       errorOf(s.Apply(engine.Move{Kind: engine.Step, Session: "A"})),
		"cannot read @own": errorOf(s.Query("SELECT @own")),
	} {
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}

// The engine keeps all that any statement could need, and run only what the file's do. No answer may depend on that.
func TestAgreesWithRun(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := generate.Scenario(generate.Options{Features: generate.Statements | generate.TableLocks, Sessions: 3}).Draw(t, "scenario")
		run := must(explore.Run(must(explore.Parse("test.sql", []byte(text))), explore.Options{}))
		file := must(scenario.Parse("test.sql", []byte(text)))
		file.Timeline = nil
		s := must(engine.New(file.String(), engine.Options{}))
		for at, step := range run.Steps {
			s = must(s.Send(step.Session, step.SQL))
			for _, earlier := range run.Steps[:at+1] {
				if earlier.Done == nil || *earlier.Done != at {
					continue
				}
				a, ended := s.Answer(earlier.Session)
				if !ended || a.Error != earlier.Error || !cmp.Equal(a.Rows, earlier.Rows) {
					t.Fatalf("%s gives %+v, not %+v", earlier.SQL, a, earlier.Result)
				}
			}
			locks := s.Locks()
			slices.SortStableFunc(locks, func(a, b result.Lock) int {
				return slices.Index(run.Sessions, a.Session) - slices.Index(run.Sessions, b.Session)
			})
			if diff := cmp.Diff(step.Locks, locks); diff != "" {
				t.Fatalf("after %s:\n%s", step.SQL, diff)
			}
		}
	})
}
