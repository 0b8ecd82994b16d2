package innodb_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

var (
	programs = flag.Int("programs", 300, "how many generated programs are walked")
	walks    = flag.Int("walks", 8, "how many random schedules each program gets")
	seed     = flag.Int("seed", 1, "the seed of both")
)

// TestRandomWalks switches sessions at random between any two steps, with purges and timeouts, and checks
// every state on the way.
func TestRandomWalks(t *testing.T) {
	profiles := spec.Profiles()
	for n := range *programs {
		options := generate.Options{
			Engine: profiles[n%len(profiles)].Name, Features: generate.Statements | generate.TableLocks, Sessions: 3, Statements: 4,
		}
		if n%8 == 7 {
			options.Features |= generate.Programs
		}
		s, err := scenario.Parse("generated", []byte(generate.Example(options, *seed, n)))
		if err != nil {
			t.Fatal(err)
		}
		walk(t, s, rand.New(rand.NewPCG(uint64(*seed), uint64(n))))
	}
}

// TestRandomWalksOfTranscripts does the same for the scenarios that have DDL and global locks, among others.
func TestRandomWalksOfTranscripts(t *testing.T) {
	eachFile(t, func(t *testing.T, name string, s *scenario.Scenario) {
		for n, profile := range spec.Profiles() {
			if name != "nowait" || profile.Schema.NoWait {
				s.Settings.Engine = profile.Name
				walk(t, s, rand.New(rand.NewPCG(uint64(*seed), uint64(n))))
			}
		}
	})
}

func walk(t *testing.T, s *scenario.Scenario, random *rand.Rand) {
	t.Helper()
	s.Settings.LockTimeouts, s.Settings.Without = random.IntN(2) == 0, nil
	if rules := spec.FiveRules(); random.IntN(4) == 0 {
		s.Settings.Without = []spec.Rule{rules[random.IntN(len(rules))]}
	}
	model, err := world.Compile(t.Context(), s)
	if err != nil {
		t.Fatalf("%v\n%s", err, s)
	}
	for range *walks {
		stepper, w := model.NewStepper(model.Options(0, false))
		for steps := 0; ; steps++ {
			if err := errors.Join(checkLocks(&w.Server, len(s.Sessions)), checkIndexes(&w.Server)); err != nil || steps > 10_000 {
				t.Fatalf("after %d steps: %v\n%s", steps, err, s)
			}
			next := stepper.Expand(w).Next
			if _, refused := errors.AsType[*sqlerr.Refusal](stepper.Err); stepper.Err != nil && !refused {
				t.Fatalf("%v\n%s", stepper.Err, s)
			} else if refused || len(next) == 0 {
				break
			}
			w = next[random.IntN(len(next))]
		}
	}
}

// checkLocks holds if no two granted locks conflict, implicit ones included, and every waiter has an obstacle.
func checkLocks(s *innodb.State, sessions int) error {
	var granted []innodb.Lock
	for who := range sessions {
		if s.Status(who) == innodb.Waiting && len(s.Obstacles(who)) == 0 {
			return fmt.Errorf("session %d waits for nothing", who)
		}
		granted = slices.Concat(granted, s.Locks(who), s.ServerLocks(who))
	}
	granted = slices.DeleteFunc(granted, func(l innodb.Lock) bool { return l.Waiting })
	for _, table := range s.Catalog().Tables {
		for _, ix := range table.Indexes {
			for e := range s.Entries(ix) {
				if e.Writer >= 0 {
					implicit := spec.Lock{Mode: spec.X, Kind: spec.RecordOnly}
					granted = append(granted, innodb.Lock{Session: e.Writer, Table: table, Index: ix, Key: e.Key, Lock: implicit})
				}
			}
		}
	}
	for i, a := range granted {
		for _, b := range granted[:i] {
			if a.Session != b.Session && a.Kind == b.Kind && a.Name == b.Name && conflict(a, b) {
				return fmt.Errorf("both %+v and %+v are granted", a, b)
			}
		}
	}
	return nil
}

func conflict(a, b innodb.Lock) bool {
	switch a.Kind {
	case innodb.RecordLock:
		return a.Table.ID == b.Table.ID && a.Index.ID == b.Index.ID && a.Key != nil && b.Key != nil &&
			sameKey(a.Index.Parts, a.Key, b.Key) && a.Lock.OnRecord() && b.Lock.OnRecord() && a.Lock.Mode.Conflicts(b.Lock.Mode)
	case innodb.PredicateLock:
		return false
	case innodb.TableLock:
		return a.Table.ID == b.Table.ID && a.Lock.Mode.Conflicts(b.Lock.Mode)
	}
	return (a.Table == nil || a.Table.Name == b.Table.Name) && a.Metadata.WaitsFor(b.Metadata, true)
}

func sameKey(parts []schema.Part, a, b *value.Row) bool {
	for i, part := range parts {
		if part.Type.Compare(a.Values[i], b.Values[i]) != 0 {
			return false
		}
	}
	return true
}

// checkIndexes holds if unique keys are unique, and each index has a live entry for each live row and no other.
func checkIndexes(s *innodb.State) error {
	for _, table := range s.Catalog().Tables {
		rows := liveEntries(s, table.Indexes[0])
		for _, ix := range table.Indexes {
			entries := liveEntries(s, ix)
			for i := 1; ix.Unique && i < len(entries); i++ {
				key := entries[i].Key
				if sameKey(ix.Parts[:ix.Declared], entries[i-1].Key, key) && !slices.ContainsFunc(key.Values[:ix.Declared], value.Value.IsNull) {
					return fmt.Errorf("%s.%s has %s twice", table.Name, ix.Name, innodb.LockData(ix, key))
				}
			}
			if beingWritten(s, table) {
				continue
			}
			for _, row := range rows {
				key := innodb.KeyOf(ix, row.Newest.Row)
				if !slices.ContainsFunc(entries, func(e innodb.Entry) bool { return sameKey(ix.Parts, e.Key, key) }) {
					return fmt.Errorf("%s.%s lacks %s", table.Name, ix.Name, innodb.LockData(ix, key))
				}
			}
			if len(entries) != len(rows) {
				return fmt.Errorf("%s.%s has %d entries for %d rows", table.Name, ix.Name, len(entries), len(rows))
			}
		}
	}
	return nil
}

func liveEntries(s *innodb.State, ix *schema.Index) []innodb.Entry {
	return slices.DeleteFunc(slices.Collect(s.Entries(ix)), func(e innodb.Entry) bool { return e.Key == nil || e.Marked })
}

// beingWritten reports whether a statement may be between two of a row's indexes.
func beingWritten(s *innodb.State, table *schema.Table) bool {
	for e := range s.Entries(table.Indexes[0]) {
		if e.Writer >= 0 && s.Status(e.Writer) != innodb.Idle {
			return true
		}
	}
	return false
}
