package shrink

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// evidence is what the player itself can tell of a violation. Equal evidence is needed for the same failure.
type evidence struct {
	assertion source.Text
	// facts fingerprints the statements involved, with the locks that they wait for or the errors that they meet.
	facts digest.Sum
}

func (f *follower) evidenceOf(e monitor.Evidence) (found evidence) {
	var h digest.Hasher
	switch e.Property {
	case monitor.DeadlockFree:
		h.Add(f.cycleSum(e))
	case monitor.PhantomFree:
		for _, stamp := range []innodb.Stamp{e.Phantom.First, e.Phantom.Again, e.Phantom.Writer} {
			h.Int(f.sentAs(stamp))
		}
		h.Word(digest.Flags(e.Phantom.Before == nil))
	case monitor.ErrorFree, monitor.Completes:
		if e.Event == nil {
			h.Add(f.cycleSum(e))
			break
		}
		h.Int(f.sessions[e.Event.Session].running)
		h.Int(innodb.ErrorNumber(e.Event.Result.Err))
	case monitor.BinlogConsistent:
		h.Int(innodb.ErrorNumber(e.Replica.Err))
	case monitor.Serializable, monitor.StrictSerializable:
	default:
		found.assertion = e.Assertion.Text
		if e.Event != nil {
			h.Int(f.sessions[e.Event.Session].running)
		}
		h.Add(f.readBy(e.Assertion))
		h.Word(digest.Flags(f.isPlainlyFalse(e.Assertion)))
		if len(f.sent) == 0 { // the set-up is to blame, and its author must recognise the rows
			h.Add(f.asserted)
		}
	}
	found.facts = h.Sum()
	return found
}

// sentAs returns the id of the entry with a stamp, and -1 for the set-up.
func (f *follower) sentAs(stamp innodb.Stamp) int {
	if stamp == 0 {
		return -1
	}
	return f.sent[stamp-1]
}

// cycleSum doesn't say who closed the cycle or who is its victim: that changes with each lock and switch dropped.
func (f *follower) cycleSum(e monitor.Evidence) (sum digest.Sum) {
	var cycle []int
	if e.Event != nil {
		cycle = e.Event.Cycle
	} else {
		cycle = f.player.Machine.Cycle()
	}
	for _, who := range cycle {
		var h digest.Hasher
		awaited := f.player.Machine.Awaited(who)
		for _, n := range []int{f.sessions[who].running, int(awaited.Kind), int(awaited.Lock.Mode), int(awaited.Lock.Kind)} {
			h.Int(n)
		}
		if awaited.Index != nil {
			h.String(awaited.Index.Name)
		}
		sum = sum.Plus(h.Sum())
	}
	return sum
}

// readBy notes the tables that an assertion reads, and fingerprints where its variables have their values from.
func (f *follower) readBy(a *monitor.Assertion) (sum digest.Sum) {
	state := &f.player.Machine.State
	for _, r := range a.Readings(f.player.Machine) {
		for _, use := range r.Query.Plan.Tables {
			if table := state.Catalog().Table(use.Table.Name); table != nil {
				f.asserted = f.asserted.Then(state.TableFingerprint(table))
			}
		}
	}
	if a.Query == nil {
		return sum
	}
	for _, name := range a.Query.Plan.ReadsVariables {
		who, own := f.ownerOf(name)
		sum = sum.Then(f.sessions[who].sources[own])
	}
	return sum
}

// ownerOf takes apart an assertion's variable, such as A.x.
func (f *follower) ownerOf(variable string) (who int, name string) {
	session, name, _ := strings.Cut(variable, ".")
	return slices.IndexFunc(f.model.Scenario.Sessions, func(s string) bool { return strings.EqualFold(s, session) }), name
}

// isPlainlyFalse tells an assertion that gives 0 from one that gives NULL or no row, as it may once its rows are cut.
func (f *follower) isPlainlyFalse(a *monitor.Assertion) bool {
	return !slices.ContainsFunc(a.Readings(f.player.Machine), func(r monitor.Reading) bool {
		return len(r.Result.Rows) == 0 || slices.ContainsFunc(r.Result.Rows, func(row *value.Row) bool { return nullsIn(row) > 0 })
	})
}

// explanation is what a report would say of a violation: its kind, and the statements that it names.
type explanation struct {
	anomaly string
	named   []statement
}

type statement struct {
	session, file, sql string
	line               int
}

func explanationOf(m *world.Model, property monitor.Set) (e explanation, ok bool) {
	run, err := explain.Run(m, property, false)
	if err != nil || len(run.Findings) == 0 {
		return e, err == nil
	}
	e.anomaly = run.Findings[0].Anomaly
	for _, edge := range run.Findings[0].Edges {
		for _, at := range []int{edge.FromStep, edge.ToStep} {
			if at >= 0 {
				step := &run.Steps[at]
				e.named = append(e.named, statement{step.Session, step.File, step.SQL, step.Line})
			}
		}
	}
	return e, true
}

// within reports whether e tells of the same anomaly as o, and blames no statement that o doesn't.
func (e explanation) within(o explanation) bool {
	return e.anomaly == o.anomaly && len(without(e.named, o.named)) == 0
}
