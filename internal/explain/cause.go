package explain

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/spec"
)

// summary says in one sentence what the anomaly was.
func (c cycle) summary(anomaly string) string {
	out, in := c[0], c[len(c)-1]
	reader, writer := out.from.session(), out.to.session()
	switch anomaly {
	case lostUpdate:
		return fmt.Sprintf("%s reads %s and later writes it, but its read does not show %s's change to it.", reader, out.name(), writer)
	case phantom:
		return fmt.Sprintf("%s is there for one of %s's statements and not for another, because of %s.", sentenceCase(out.name()), reader, out.to)
	case nonRepeatableRead:
		return fmt.Sprintf("%s meets %s in two states: before %s and after it.", reader, out.name(), out.to)
	case missedRow:
		return fmt.Sprintf("%s finds a row under neither its old key nor its new one, because %s moves it during the search.", out.from, out.to)
	case readSkew:
		if out.to == in.from {
			return fmt.Sprintf("%s works on a mixture of old and new data: it comes after one part of %s and misses another.", reader, out.to)
		}
		return fmt.Sprintf("%s works on a mixture of old and new data: it misses %s, and yet comes after %s.", reader, out.to, in.from)
	case staleRead:
		e := c[slices.IndexFunc(c, func(e edge) bool { return e.kind == realTime })]
		return fmt.Sprintf("The results fit only serial orders that go against real time: %s committed before %s began, yet %[2]s acts as if it came first.",
			e.from.session(), e.to.session())
	case dirtyRead:
		e := c[slices.IndexFunc(c, edge.isDirty)]
		return fmt.Sprintf("%s sees %s's change to %s before it is committed, and no serial order fits what it sees.", e.to, e.from.session(), e.name())
	case skippedRow:
		e := c[slices.IndexFunc(c, edge.isSkip)]
		return fmt.Sprintf("%s skips %s because it is locked, and no serial order fits that.", e.to, e.name())
	case writeSkew:
		if len(c) == 2 {
			return listed(c.blindSessions()) + " each act on data that the other changes, and neither sees the other's change."
		}
		return listed(c.blindSessions()) + " each miss a change that another transaction makes, and no serial order lets them all miss it."
	}
	return "Each transaction builds on a write of the one before it, in a circle."
}

func sentenceCase(rowName string) string { return "R" + rowName[len("r"):] }

func (c cycle) blindSessions() (names []string) {
	for _, e := range c {
		if e.isAnti() {
			names = lists.AppendNew(names, e.from.session())
		}
	}
	slices.Sort(names)
	return names
}

// causes says which of InnoDB's ways of reading let the cycle form, and what usually prevents it.
func (c cycle) causes(anomaly string) (notes []string) {
	switch anomaly {
	case dirtyRead:
		return []string{dirtyReadNote}
	case skippedRow:
		return []string{skipLockedNote}
	}
	if c.antis() == 0 {
		return nil
	}
	out, in := c[0], c[len(c)-1]
	for _, e := range c {
		if e.isAnti() && e.from.order > out.from.order {
			out = e // the later read is the one that could have seen the other's write
		}
	}
	if note := out.blindness(); note != "" {
		notes = append(notes, note)
	}
	snapshot := out.reading == spec.SnapshotRead
	current := in.kind == writeWrite || in.read != nil && in.reading.Locks()
	if snapshot && current && c.antis() == 1 && out.by.txn.level.KeepsView() {
		notes = append(notes, fmt.Sprintf("%s does not use that snapshot: writes and locking reads work on the newest committed rows.", in.to))
	}
	switch {
	case out.reading.Locks() || anomaly == staleRead:
	case anomaly == lostUpdate:
		notes = append(notes, "The usual cure is to read the row with SELECT ... FOR UPDATE, or to put the test and the arithmetic into the UPDATE itself.")
	case anomaly == writeSkew && c.class() == "G2":
		notes = append(notes, "The decision rests on rows that were not there. The usual cure is a unique key, or first to lock one existing row that stands for the whole set, such as a parent.")
	case anomaly == writeSkew:
		notes = append(notes, "The usual cure is to read the rows that the decision rests on with SELECT ... FOR UPDATE.")
	}
	return notes
}

const (
	dirtyReadNote  = "Only READ UNCOMMITTED lets a read see changes that are not committed."
	skipLockedNote = "SKIP LOCKED gives up serializability on purpose. For a queue, check an invariant instead, such as that no job is taken twice."
)

// blindness says why the read of an rw edge neither saw the write nor kept it waiting.
func (e edge) blindness() string {
	overtaken := e.after.at < e.end // the write was there while it ran
	switch {
	case e.reading == spec.SnapshotRead && e.by.txn.level.KeepsView():
		return fmt.Sprintf("%s reads from its transaction's snapshot and locks nothing.", e.by)
	case e.reading == spec.SnapshotRead:
		return fmt.Sprintf("%s locks nothing, and at READ COMMITTED each statement has a snapshot of its own.", e.by)
	case e.reading == spec.DirtyRead:
		return fmt.Sprintf("%s locks nothing.", e.by)
	case e.hit || e.scan == nil:
		return ""
	case overtaken && e.skipsLocked():
		return fmt.Sprintf("%s passes over locked rows, as SKIP LOCKED asks.", e.by)
	case overtaken && e.scan.SemiConsistent && e.before.row != nil && e.uncommitted(e.after) && !e.by.txn.level.KeepsView():
		return fmt.Sprintf("Below REPEATABLE READ an UPDATE does not wait for a locked row whose last committed version does not match (a semi-consistent read), so %s passed it by.", e.by)
	case !e.by.txn.level.KeepsView():
		return fmt.Sprintf("Below REPEATABLE READ, %s keeps locks only on the rows that match, and none on gaps, so other rows can come to match.", e.by)
	}
	return ""
}
