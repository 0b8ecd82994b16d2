package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// dropped fills the place of a dropped table, so that the others keep their IDs.
var dropped = &table{def: &schema.Table{}}

// buildTables returns the tables as DDL leaves them. No transaction has locks or changes in those that it alters.
func (st *storage) buildTables(change *schema.Change) (tables []*table, err error) {
	st.freezeTables()
	for i, def := range change.Catalog.Tables {
		for len(tables) <= def.ID {
			tables = append(tables, dropped)
		}
		tables[def.ID], err = buildTable(def, change.Origins[i], st.tables)
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
}

func buildTable(def *schema.Table, origin schema.Origin, from []*table) (*table, error) {
	if origin.Table == nil {
		return newTable(def), nil
	}
	old := from[def.ID]
	b := builder{table: newTable(def), old: old, origin: origin, now: epoch(0).next()}
	var err error
	switch {
	case origin.Rebuilt:
		err = b.loadRows()
	case keepsRecords(origin):
		kept := *old
		kept.def, kept.autoInc, b.table = def, def.AutoStart, &kept
	default:
		err = b.carryIndexes(true)
	}
	if !origin.Recounts {
		b.autoInc = max(b.autoInc, old.autoInc)
	}
	if column := def.AutoColumn; column != nil && err == nil && (origin.Recounts || origin.Rebuilt) {
		for _, row := range b.committedRows() {
			b.autoInc = max(b.autoInc, row.Values[column.ID].Counter()+1)
		}
	}
	return b.table, err
}

// keepsRecords reports whether DDL leaves a table's indexes and rows as they are.
func keepsRecords(o schema.Origin) bool {
	if o.Table == nil || o.Rebuilt || o.Convert != nil {
		return false
	}
	return o.Indexes == nil || slices.Equal(o.Indexes, o.Table.Indexes)
}

// builder makes a table in its new shape from the old one.
type builder struct {
	*table
	old    *table
	origin schema.Origin
	now    epoch
}

func (b *builder) convert(row *value.Row) (*value.Row, error) {
	if row == nil || b.origin.Convert == nil {
		return row, nil
	}
	width := len(b.old.def.Columns)
	values, err := b.origin.Convert(row.Values[:width])
	return value.NewRow(append(values, row.Values[width:]...)), err
}

// loadRows makes every index anew from the committed rows.
func (b *builder) loadRows() error {
	for _, old := range b.old.committedRows() {
		row, err := b.convert(old)
		if err != nil {
			return err
		}
		values := slices.Clone(row.Values[:len(b.def.Columns)])
		if b.def.HiddenKey {
			values = append(values, value.Uint(b.rowID))
			b.rowID++
		}
		row = value.NewRow(values)
		for _, ix := range b.def.Indexes {
			if err := b.load(ix, row); err != nil {
				return err
			}
		}
		b.publish(nil, row)
	}
	return nil
}

func (b *builder) load(ix *schema.Index, row *value.Row) error {
	r := newRecord(ix, keyOf(ix, row))
	unique := r.key.Values[:ix.Declared]
	if ix.Unique && !slices.ContainsFunc(unique, value.Value.IsNull) && compareKey(ix, b.roots[ix.ID].first(ix, unique, false).key, unique) == 0 {
		return duplicateEntry(ix.Name, unique)
	}
	if ix.ID == 0 {
		r.row, r.committed = row, row
	}
	b.roots[ix.ID] = b.roots[ix.ID].put(ix, r, b.now)
	return nil
}

// carryIndexes keeps the records of the indexes that stay, marked ones too. A new index is filled from the
// committed rows, or else left nil, as it is for the read views that are older than it.
func (b *builder) carryIndexes(fill bool) error {
	b.rowID = b.old.rowID
	for _, ix := range b.def.Indexes {
		var err error
		switch former := b.origin.Indexes[ix.ID]; {
		case former != nil && b.old.roots[former.ID] != nil:
			err = b.carry(ix, b.old.roots[former.ID])
		case !fill:
			b.roots[ix.ID] = nil
		default:
			for _, row := range b.committedRows() {
				if err := b.load(ix, row); err != nil {
					return err
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) carry(ix *schema.Index, from *node) (err error) {
	for old := range from.all {
		r := *old
		fresh := newRecord(ix, old.key)
		r.id, r.short, r.locks = fresh.id, fresh.short, nil
		r.row, err = b.convert(old.row)
		if err != nil {
			return err
		}
		r.committed, err = b.convert(old.committed)
		if err != nil {
			return err
		}
		b.publish(nil, r.committed)
		b.roots[ix.ID] = b.roots[ix.ID].put(ix, &r, b.now)
	}
	return nil
}

// adopt moves to a new catalog and its tables.
func (st *storage) adopt(change *schema.Change, tables []*table) {
	same := func(id int) bool {
		return id < len(tables) && id < len(st.tables) && slices.Equal(tables[id].roots, st.tables[id].roots)
	}
	st.purgeList = without(st.purgeList, func(p address) bool { return !same(p.index.Table.ID) })
	for id := range max(len(tables), len(st.tables)) {
		if same(id) {
			st.records = st.records.Minus(st.tables[id].counters.fingerprint(id)).Plus(tables[id].counters.fingerprint(id))
			continue
		}
		if id < len(st.tables) {
			st.records = st.records.Minus(st.tables[id].fingerprint(id))
		}
		if id < len(tables) {
			st.records = st.records.Plus(tables[id].fingerprint(id))
			st.purgeList = slices.Concat(st.purgeList, tables[id].purgeList())
		}
	}
	st.catalog, st.tables = change.Catalog, tables
}

func (t *table) purgeList() (listed []address) {
	for _, ix := range t.def.Indexes {
		for r := range t.roots[ix.ID].all {
			if r.listed {
				listed = append(listed, r.addressIn(ix))
			}
		}
	}
	return listed
}

// redefine lets an older view read the changed tables in their new shape, unless the server made them anew.
func (v *View) redefine(change *schema.Change) {
	v.tables = slices.Clone(v.tables)
	for i, def := range change.Catalog.Tables {
		origin := change.Origins[i]
		if !v.covers(def.ID) || keepsRecords(origin) {
			continue
		}
		b := builder{table: newTable(def), old: v.tables[def.ID], origin: origin, now: epoch(0).next()}
		v.tables[def.ID] = nil
		if origin.Emptied || !origin.Rebuilt && b.carryIndexes(false) == nil {
			v.tables[def.ID] = b.table
		}
		v.missed = v.missed.Then(def.Sum).Plus(digest.Sum{Lo: 1})
	}
}

func (t *table) committedRows() (rows []*value.Row) {
	for r := range t.roots[0].all {
		if r.committed != nil {
			rows = append(rows, r.committed)
		}
	}
	return rows
}

// appendTable moves to a catalog that only has one more table, or one more trigger on its last.
func (st *storage) appendTable(change *schema.Change) {
	if tables := change.Catalog.Tables; len(change.Named) == 0 {
		last := tables[len(tables)-1]
		st.catalog, st.editTable(last.ID).def = change.Catalog, last
		return
	}
	def := change.Named[0]
	t := newTable(def)
	st.catalog, st.tables = change.Catalog, append(st.tables[:def.ID], t)
	st.records = st.records.Plus(t.fingerprint(def.ID))
}
