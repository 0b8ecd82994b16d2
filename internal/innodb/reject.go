package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// rejectRow notes which of this visit's locks are to go.
func (w *walk) rejectRow() outcome {
	w.newEntryLock, w.newRowLock = w.Profile.Unlocks(spec.Rejection{
		Level: w.self().txn.level, Clustered: w.index.ID == 0, NewEntryLock: w.newEntryLock, NewRowLock: w.newRowLock,
	})
	w.unlocking = w.newEntryLock || w.newRowLock
	return more
}

// unlockRejected is a step of its own, since another session can run into the locks before they go.
func (w *walk) unlockRejected() outcome {
	if !w.unlocking {
		return done
	}
	if !w.turn(true) {
		return stopped
	}
	entry, row := addressOf(w.index, w.at), addressOf(w.index.Table.Indexes[0], w.rowKey)
	if w.index.ID == 0 {
		row = entry
	}
	if r := w.storage.find(row); row.key == nil || r == nil || int(r.writer) != w.me {
		if w.newEntryLock {
			w.locks.unlockRecord(entry, w.reading.Mode())
		}
		if w.newRowLock {
			w.locks.unlockRecord(row, w.reading.Mode())
		}
	}
	w.unlocking, w.newEntryLock, w.newRowLock = false, false, false
	return done
}

func (rd *reader) accept(r *running, scan *plan.Scan) {
	c := &r.cursors[scan.ID]
	if c.offered {
		c.offered, c.insists, c.stage = false, true, redoing
		return
	}
	rd.emitSearch(Found, r, scan)
	c.row, c.newEntryLock, c.newRowLock = nil, false, false
}

func (rd *reader) reject(r *running, scan *plan.Scan) outcome {
	w := rd.walk(r, scan)
	if !w.unlocking && !w.offered && !scan.KeepsRejected {
		w.rejectRow()
	}
	w.offered, w.row = false, nil
	return w.unlockRejected()
}
