package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// insertRecord adds a record below its successor, whose gap locks then guard both halves of the gap.
func (ls *lockSystem) insertRecord(ix *schema.Index, r, successor *record) {
	ls.storage.store(ix, nil, r)
	for _, l := range successor.locks {
		if l.OnGap() {
			r = ls.addLock(ix, r, l.inherited(r))
		}
	}
}

// removeRecord takes a record out. Its locks pass to the gap that it leaves, and its waiters try again.
func (ls *lockSystem) removeRecord(ix *schema.Index, r *record) {
	ls.storage.store(ix, r, nil)
	if r.awaitsPurge() {
		ls.storage.editTable(ix.Table.ID).purged++
	}
	if len(r.locks) == 0 {
		return
	}
	successor := ls.storage.seek(ix, r.key.Values, true)
	for _, l := range r.locks {
		if !ix.Spatial && ls.Profile.Inherits(l.Lock, ls.sessions[l.owner].heir()) {
			successor = ls.addLock(ix, successor, l.inherited(successor))
		}
	}
	for _, l := range r.locks {
		if l.waiting {
			ls.resume(int(l.owner))
		}
	}
}

func (l lock) inherited(heir *record) lock {
	d := spec.InheritedLock(l.Lock, heir.key == nil)
	l.Lock, l.rule, l.waiting, l.fleeting = d.Lock, d.Rule, false, false
	return l
}

func (s *session) heir() spec.Heir {
	h := spec.Heir{Level: s.txn.level}
	if s.run != nil {
		h.Upserting, h.Checking = s.run.upserts, s.run.checked
	}
	return h
}
