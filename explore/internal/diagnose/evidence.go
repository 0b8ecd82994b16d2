package diagnose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// What it costs to differ from the log. To have less than the log counts is cheap, since a transaction may have done
// more than matters here; to have more is a contradiction.
const (
	otherKeyCost    = 40
	missingLockCost = 16
	surplusCost     = 6
	otherStateCost  = 4 // a record's delete mark or writer
	lessCost        = 1
)

// fit is how well a deadlock in the model agrees with the log.
type fit struct {
	cost int
	// locks is the part of the cost that is for other keys and missing locks.
	locks       int
	differences []string
	// began lists the parties of which the log counts more than their waiting statements can have done.
	began []int
}

func (f *fit) differ(cost int, format string, args ...any) {
	f.cost += cost
	if cost >= missingLockCost {
		f.locks += cost
	}
	f.differences = append(f.differences, fmt.Sprintf(format, args...))
}

// waitsAsLogged reports whether a party waits for a lock of the logged mode on the logged index.
func (s *search) waitsAsLogged(state *innodb.State, who int) bool {
	if state.Status(who) != innodb.Waiting {
		return false
	}
	want, l := s.parties[who].waits, state.Awaited(who)
	return want.sameKind(l) && (!want.isInsertIntention() || want.OnSupremum == (l.Key == nil))
}

// sameKind compares by name, since a state may have a catalog of its own.
func (c *claim) sameKind(l innodb.Lock) bool {
	switch {
	case l.Table == nil || l.Table.Name != c.table.Name || l.Lock.Mode != c.Mode:
		return false
	case c.index == nil:
		return l.Kind == innodb.TableLock
	case l.Kind != innodb.RecordLock || l.Index.Name != c.index.Name:
		return false
	}
	return l.Lock.Kind == c.Kind || l.Key == nil && l.Lock.OnGap() && c.OnGap()
}

// has reports whether a key is a logged record's. Ids that a server hands out are not compared.
func (e *entry) has(key *value.Row) bool {
	if e.Supremum() || key == nil {
		return e.Supremum() == (key == nil)
	}
	if e.row == nil {
		return true
	}
	for i, part := range e.index.Parts {
		t := e.index.Table
		generated := part.Column == len(t.Columns) || i >= e.index.Declared && e.index.Unique && t.Columns[part.Column] == t.AutoColumn
		if !generated && part.Type.Compare(key.Values[i], part.Type.Prefix(e.row.values[part.Column], part.Prefix)) != 0 {
			return false
		}
	}
	return true
}

// judge holds a deadlock against the log. It returns nil unless all parties are in it, waiting as logged.
func (s *search) judge(state *innodb.State, e *innodb.Event) *fit {
	for who := range s.parties {
		if !slices.Contains(e.Cycle, who) || !s.waitsAsLogged(state, who) {
			return nil
		}
	}
	f := &fit{}
	for who := range s.parties {
		s.judgeWait(f, state, who)
		s.judgeHolds(f, state, who, true)
		s.judgeCounts(f, state, who)
	}
	if s.victim > 0 && e.Session != s.victim-1 {
		f.differ(lessCost, "The server rolled back T%d, and here it is T%d. The victim is the one with fewer changes and locks.", s.victim, e.Session+1)
	}
	return f
}

func (s *search) judgeWait(f *fit, state *innodb.State, who int) {
	p, l := s.parties[who], state.Awaited(who)
	if len(p.waits.entries) == 0 || l.Kind != innodb.RecordLock {
		return
	}
	logged := p.waits.entries[0]
	if !logged.has(l.Key) {
		f.differ(otherKeyCost, "%s waits at the key (%s), and in the log for %s.", p.name, clipped(innodb.LockData(l.Index, l.Key)), p.waits.words(logged))
		return
	}
	if logged.row == nil {
		return
	}
	for record := range state.Entries(l.Index) {
		if record.Key == nil || !slices.Equal(record.Key.Values, l.Key.Values) {
			continue
		}
		if record.Marked != logged.Marked {
			f.differ(otherStateCost, "The record that %s waits at is %s in the log, and here it is %s.", p.name, liveness(logged.Marked), liveness(record.Marked))
		}
		writer := s.writerOf(logged)
		if logged.writer != "" && writer != record.Writer {
			f.differ(otherStateCost, "In the log %s has changed the row that %s waits at, and here %s has.", s.nameOf(writer), p.name, s.nameOf(record.Writer))
		}
	}
}

// writerOf returns the party that has changed a logged row, or -1.
func (s *search) writerOf(e *entry) int {
	return slices.IndexFunc(s.parties, func(p *party) bool { return p.ID == e.writer })
}

func liveness(marked bool) string {
	if marked {
		return "deleted"
	}
	return "live"
}

func (s *search) nameOf(who int) string {
	if who < 0 || who >= len(s.parties) {
		return "none of them"
	}
	return s.parties[who].name
}

// maxJudged is how many records of one lock are looked for. An explanation never has rows for those between.
const maxJudged = 2 * maxHeldRows

// judgeHolds looks for the locks that the log shows a party with; for its queued request too, or not.
func (s *search) judgeHolds(f *fit, state *innodb.State, who int, queued bool) {
	p, locks := s.parties[who], state.Locks(who)
	for _, c := range p.holds {
		if c.Waiting && !queued || c.table == nil || c.Index != "" && c.index == nil {
			continue
		}
		holds := func(e *entry) bool {
			return slices.ContainsFunc(locks, func(l innodb.Lock) bool { return c.sameKind(l) && l.Waiting == c.Waiting && (e == nil || e.has(l.Key)) })
		}
		var first *entry
		missing, entries := 0, ends(c.entries, maxJudged)
		for _, e := range entries {
			if !holds(e) {
				missing++
				first = cmp.Or(first, e)
			}
		}
		switch {
		case c.Index == "" && c.Mode <= spec.IX && !holds(nil):
			f.differ(lessCost, "In the log %s also holds %s.", p.name, c.words(nil))
		case !holds(nil), missing > 0 && missing == len(entries):
			f.differ(missingLockCost, "In the log %s holds %s, and here it does not.", p.name, c.words(first))
		case missing > 0:
			f.differ(lessCost+min(missing, 2), "In the log %s holds the same lock on %s more.", p.name, phrase.Counted(missing+len(c.entries)-len(entries), "record"))
		}
	}
}

func (s *search) judgeCounts(f *fit, state *innodb.State, who int) {
	p, here := s.parties[who], state.Counts(who)
	if !p.Counted {
		return
	}
	if p.State == "starting index read" && (p.UndoEntries > here.UndoEntries || p.RowLocks > here.RowLocks) {
		f.began = append(f.began, who)
	}
	var logged, ours []string
	cost := 0
	compare := func(noun string, inLog, inModel int) {
		switch {
		case inModel == inLog:
			return
		case inModel > inLog:
			cost += surplusCost
		case inModel == 0:
			cost += 2 * lessCost
		default:
			cost += lessCost
		}
		logged = append(logged, phrase.Counted(inLog, noun))
		ours = append(ours, phrase.Grouped(inModel))
	}
	compare("row change", p.UndoEntries, here.UndoEntries)
	compare("lock struct", p.LockStructs, here.LockStructs)
	compare("row lock", p.RowLocks, here.RowLocks)
	if logged != nil {
		f.differ(min(cost, missingLockCost-1), "The log counts %s for %s, and here it has %s.", phrase.Listed(logged, "and"), p.name, phrase.Listed(ours, "and"))
	}
}
