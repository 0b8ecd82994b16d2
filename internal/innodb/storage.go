package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// database is the part of a state that belongs to no session.
type database struct {
	catalog   *schema.Catalog
	tables    []*table
	purgeList []address      // records whose deletion was committed; some may have been reused since
	pressing  []DeleteMarked // of those, the ones whose purge matters at once
	records   digest.Sum     // of all index records and counters, without their locks
}

func (d *database) root(ix *schema.Index) *node { return d.tables[ix.Table.ID].roots[ix.ID] }

func (d *database) find(p address) *record { return d.root(p.index).find(p) }

// storage changes the database. It copies what other states may share before its first change in a move.
type storage struct {
	common
	*database

	ownedTables []*table // copied since the last freeze, so they may be changed in place
	epoch       epoch
}

// freezeTables makes the tables immutable, so that they can be shared.
func (st *storage) freezeTables() { st.ownedTables, st.epoch = st.ownedTables[:0], st.epoch.next() }

// editTable returns a table that may be changed.
func (st *storage) editTable(id int) *table {
	if shared := st.tables[id]; !slices.Contains(st.ownedTables, shared) {
		t := *shared
		t.roots = append(t.inline[:0], shared.roots...)
		st.tables[id], st.ownedTables = &t, append(st.ownedTables, &t)
	}
	return st.tables[id]
}

// seek returns the first record at or after a prefix, or only after it if open.
func (st *storage) seek(ix *schema.Index, prefix []value.Value, open bool) *record {
	r := st.root(ix).first(ix, prefix, open)
	st.note.met(ix, r)
	return r
}

// store replaces a record and keeps the fingerprints in step. Old is nil to add one, and updated to remove one.
func (st *storage) store(ix *schema.Index, old, updated *record) {
	t := st.editTable(ix.Table.ID)
	switch root := &t.roots[ix.ID]; {
	case updated == nil:
		*root = (*root).remove(ix, old.key)
	case old == nil:
		*root = (*root).put(ix, updated, st.epoch)
	default:
		*root = (*root).replace(ix, updated, st.epoch)
	}
	st.account(old, updated)
	if st.Purges {
		st.notePressure(ix, old, updated)
	}
}

// storeLocks replaces a record's queue.
func (st *storage) storeLocks(ix *schema.Index, old *record, locks []lock) *record {
	updated := *old
	updated.locks = locks
	st.store(ix, old, &updated)
	return &updated
}

func (st *storage) setCounters(id int, c counters) {
	t := st.editTable(id)
	st.records = st.records.Minus(t.counters.fingerprint(id)).Plus(c.fingerprint(id))
	t.counters = c
	st.note.usedCounters(id, footprint.Write)
}

func (st *storage) listForPurge(deleted []address) {
	if len(deleted) > 0 {
		st.purgeList = slices.Concat(st.purgeList, deleted)
	}
}
