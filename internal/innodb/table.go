package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// table is a table's storage: one page for each index.
type table struct {
	def   *schema.Table
	roots []*node
	counters
	committed digest.Sum // of the committed rows
	contents  digest.Sum // the same without hidden row ids, which no user can see
	purged    int        // records so far
	inline    [2]*node   // holds roots for most tables, to save an allocation a step
}

// counters hold the next auto-increment id and the next hidden row id.
type counters struct{ autoInc, rowID uint64 }

// record is an index record with its lock queue. It is immutable.
type record struct {
	key   *value.Row   // nil for the supremum
	short abbreviation // of the key
	id    digest.Sum   // of the index and the key
	locks []lock
	version

	// committed is the last committed version of a clustered record; nil if there is none or it was deleted.
	committed      *value.Row
	committedStamp Stamp
	committedAt    uint32
	listed         bool // it is in the purge list

	// These are the recorder's.
	origin origin
	added  bool // the initial state may have no record with its id
}

// version is what a write changes in a record.
type version struct {
	row    *value.Row // the newest version, in the clustered index only
	stamp  Stamp
	writer int8 // the session whose open transaction holds the implicit lock
	marked bool
}

const nobody = -1

// address names a record by its key.
type address struct {
	index *schema.Index
	key   *value.Row
	short abbreviation
}

func addressOf(ix *schema.Index, key *value.Row) address {
	return address{ix, key, abbreviate(ix, key)}
}

func (r *record) addressIn(ix *schema.Index) address { return address{ix, r.key, r.short} }

func newTable(def *schema.Table) *table {
	t := &table{def: def, counters: counters{def.AutoStart, 1}}
	for _, ix := range def.Indexes {
		t.roots = append(t.roots, &node{record: newRecord(ix, nil)})
	}
	return t
}

func newRecord(ix *schema.Index, key *value.Row) *record {
	var sum digest.Sum
	if key != nil {
		sum = key.Sum
	}
	return &record{key: key, short: abbreviate(ix, key), id: sum.Tagged(digest.Sum{}, indexTag(ix)), version: version{writer: nobody}}
}

func indexTag(ix *schema.Index) uint64 { return uint64(ix.Table.ID)<<8 | uint64(ix.ID) }

func sameIndex(a, b *schema.Index) bool { return a.ID == b.ID && a.Table.ID == b.Table.ID }

// keyOf returns a row's key in an index.
func keyOf(ix *schema.Index, row *value.Row) *value.Row {
	key := value.BlankRow(len(ix.Parts))
	appendKey(key.Values[:0], ix, row)
	return key.Seal()
}

func appendKey(key []value.Value, ix *schema.Index, row *value.Row) []value.Value {
	for _, part := range ix.Parts {
		key = append(key, partOf(part, row))
	}
	return key
}

func partOf(part schema.Part, row *value.Row) value.Value {
	if part.Prefix > 0 {
		return part.Type.Prefix(row.Values[part.Column], part.Prefix)
	}
	return row.Values[part.Column]
}

// keyChanges compares as stored, so a change of letter case is a change. So is one beyond an index's prefix.
func keyChanges(parts []schema.Part, old, updated *value.Row) bool {
	return slices.ContainsFunc(parts, func(p schema.Part) bool { return old.Values[p.Column] != updated.Values[p.Column] })
}

// entryRow spreads an index entry over a row, with NULL for the columns that it lacks.
func entryRow(ix *schema.Index, key *value.Row) *value.Row {
	width := len(ix.Table.Columns)
	if ix.Table.HiddenKey {
		width++
	}
	row := value.BlankRow(width)
	for i, part := range ix.Parts {
		row.Values[part.Column] = key.Values[i]
	}
	return row.Seal()
}

// rowRecord returns the clustered record with a row's key, or nil.
func (t *table) rowRecord(row *value.Row) *record {
	var buffer [4]value.Value
	clustered := t.def.Indexes[0]
	key := appendKey(buffer[:0], clustered, row)
	if r := t.roots[0].first(clustered, key, false); compareKey(clustered, r.key, key) == 0 {
		return r
	}
	return nil
}

// recordBehind returns the clustered record that an entry of any index points to, or nil.
func (t *table) recordBehind(ix *schema.Index, entry *record) *record {
	if ix.ID == 0 {
		return t.roots[0].find(entry.addressIn(ix))
	}
	return t.rowRecord(entryRow(ix, entry.key))
}

// describes reports whether an entry is the one that a version of its row has in the index.
func describes(ix *schema.Index, key, row *value.Row) bool {
	var buffer [4]value.Value
	return compareKey(ix, key, appendKey(buffer[:0], ix, row)) == 0
}

// publish replaces a committed row; nil stands for none.
func (t *table) publish(old, updated *value.Row) {
	if old != nil {
		t.committed, t.contents = t.committed.Minus(old.Sum), t.contents.Minus(t.visibleFingerprint(old))
	}
	if updated != nil {
		t.committed, t.contents = t.committed.Plus(updated.Sum), t.contents.Plus(t.visibleFingerprint(updated))
	}
}

func (t *table) visibleFingerprint(row *value.Row) digest.Sum {
	if t.def.HiddenKey {
		return value.Digest(row.Values[:len(t.def.Columns)])
	}
	return row.Sum
}
