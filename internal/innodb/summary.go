package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Summary is all that a simple step had to do with the database. Such a step ends a statement without an error, and
// either commits or locks at most one row, by its primary key, which it may change in place. So it does the same
// whenever its session is alike and it finds that row free, with the same values.
type Summary struct {
	at            address    // with no key if it looked up no row
	id            digest.Sum // of that record
	read, written *value.Row
	changed       footprint.Columns // from read to written
	record        *Record           // with Config.History

	Commits bool
}

// Shape fingerprints a summary without its rows' values.
func (s *Summary) Shape() digest.Sum {
	return s.id.Tagged(digest.Sum{}, digest.Flags(s.written != nil))
}

// summariseLock notes a request for a record lock.
func (rec *recorder) summariseLock(ix *schema.Index, r *record, asMutex bool) {
	rec.intricate = rec.intricate || !asMutex || rec.summary.read != nil
	rec.summary.at, rec.summary.id, rec.summary.read = r.addressIn(ix), r.id, r.row
}

// summariseWrite notes a record's new version.
func (rec *recorder) summariseWrite(updated *record, inPlace bool) {
	rec.intricate = rec.intricate || !inPlace || updated.id != rec.summary.id
	rec.summary.written = updated.row
}

// concluded notes a statement's result, and its record if history is kept.
func (rec *recorder) concluded(r *running, record *Record) {
	switch r.plan.Kind {
	case plan.Select, plan.Assign, plan.Update, plan.Begin, plan.Commit:
		rec.intricate = rec.intricate || r.plan.Opaque || r.result.Err != nil
	default:
		rec.intricate = true
	}
	if len(r.plan.Tables) > 0 {
		rec.summary.record = record
	}
}

// Summary sums up a session's step, since the trail was cleared, if that was a simple one.
func (m *Machine) Summary(who int) (summary Summary, simple bool) {
	if !m.isSimple(m.sessions[who]) {
		return summary, false
	}
	summary = m.summary
	summary.Commits = m.Enables
	if written := summary.written; written != nil {
		summary.changed = changedColumns(summary.read, written)
		summary.written = m.note.rows.Get(written.Sum, func() *value.Row { return written })
	}
	return summary, true
}

func (m *Machine) isSimple(s *session) bool {
	switch {
	case m.intricate || m.Everything || len(m.Met) > 0 || slices.ContainsFunc(m.Accesses, isIntricate):
		return false
	case m.Enables: // its transaction has ended
		return m.summary.read == nil && s.run == nil && !s.txn.engaged
	}
	return s.run == nil || s.run.phase == closing
}

func isIntricate(a footprint.Access) bool {
	return a.Mode != footprint.Acquire && a.Mode != footprint.Release && a.Mode != footprint.Publish && a.Object != observer.object(0)
}

// Draft is a transaction of simple steps that is put together from their summaries. No one can see it before it
// commits, so it needs no locks and no undo log.
type Draft struct {
	rows    []draftRow
	records []*Record
	found   *record // by the last Input
}

type draftRow struct {
	first   *Summary // the step that locked it
	stored  *record  // nil unless Input has found it
	written *value.Row
	changed footprint.Columns
}

// Clear starts another transaction.
func (d *Draft) Clear() { d.rows, d.records, d.found = d.rows[:0], d.records[:0], nil }

func (d *Draft) row(id digest.Sum) *draftRow {
	for i := range d.rows {
		if d.rows[i].first.id == id {
			return &d.rows[i]
		}
	}
	return nil
}

// InputOf fingerprints what a step that follows the draft's has depended on, beside its session. For a commit that is
// which columns have changed, since its accesses name them.
func (d *Draft) InputOf(step *Summary) digest.Sum {
	if step.read != nil {
		return step.read.Sum
	}
	var h digest.Hasher
	for _, row := range d.rows {
		h.Word(uint64(row.changed))
	}
	return h.Sum()
}

// Input is InputOf for a step that is yet to be taken in a state, and that looks up the same key as a known one.
// It fails unless the row is there and free.
func (d *Draft) Input(s *State, like *Summary) (input digest.Sum, ok bool) {
	if like.read == nil {
		return d.InputOf(like), true
	}
	d.found = s.find(like.at)
	if r := d.found; r == nil || r.marked || r.writer != nobody || len(r.locks) > 0 {
		return input, false
	}
	if own := d.row(d.found.id); own != nil && own.written != nil {
		return own.written.Sum, true
	}
	return d.found.row.Sum, true
}

// Add adds a step.
func (d *Draft) Add(step *Summary) {
	if step.record != nil {
		d.records = append(d.records, step.record)
	}
	switch own := d.row(step.id); {
	case step.read == nil:
	case own == nil:
		d.rows = append(d.rows, draftRow{step, d.found, step.written, step.changed})
	case step.written != nil:
		own.written, own.changed = step.written, changedColumns(own.first.read, step.written)
	}
}

// IdleSession is a session between statements, with no locks. It is immutable once its state is saved.
type IdleSession struct{ session *session }

// Idle returns a session that has just committed.
func (s *State) Idle(who int) IdleSession { return IdleSession{s.sessions[who]} }

// CommitDraft does at one stroke what a draft's steps would do, if each was found by Input and no one waits.
func (m *Machine) CommitDraft(who int, d *Draft, after IdleSession) {
	m.start(who, Unlimited)
	m.sent++
	if m.History {
		m.emit(Event{Kind: Began, Session: who})
	}
	for _, record := range d.records {
		m.emit(Event{Kind: Executed, Session: who, Record: record})
	}
	p, wrote := publication{at: m.table.tick()}, false
	for _, row := range d.rows {
		if row.written != nil {
			r := *row.stored
			r.row, r.stamp, wrote = row.written, m.sent, true
			m.txns.settle(&p, row.first.at, row.stored, &r)
		}
	}
	m.sessions[who] = after.session
	m.txns.announce(&p)
	m.emit(Event{Kind: Committed, Session: who, Changed: wrote})
}
