package plan

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Temporary tables never reach the engine. Nobody else can see them, so they are a part of their session, like its
// variables, and an execution reads and writes them by itself.

// temporaries is a session's temporary tables. It is immutable.
type temporaries []temporary

type temporary struct {
	def           *schema.Table
	rows, kept    rowSet // now, and at the last commit
	autoID, rowID uint64
}

// rowSet is rows in the order of their clustered keys.
type rowSet struct {
	all []*value.Row
	sum digest.Sum
}

// Fingerprint implements expr.Tables.
func (ts *temporaries) Fingerprint() (sum digest.Sum) {
	for _, t := range *ts {
		sum = sum.Plus(t.def.Sum.Then(t.rows.sum).Then(t.kept.sum).Then(digest.Sum{Hi: t.autoID, Lo: t.rowID}))
	}
	return sum
}

func temporariesOf(s *expr.Session) temporaries {
	if ts, ok := s.Temporary.(*temporaries); ok {
		return *ts
	}
	return nil
}

func (ts temporaries) store(s *expr.Session) {
	s.Temporary = nil
	if len(ts) > 0 {
		s.Temporary = &ts
	}
}

func (ts temporaries) index(name string) int {
	return slices.IndexFunc(ts, func(t temporary) bool { return t.def.Name == name })
}

// CatalogOf returns a catalog as a session sees it, with its temporary tables.
func CatalogOf(s *expr.Session, shared *schema.Catalog) *schema.Catalog {
	if s.Temporary == nil {
		return shared
	}
	var defs []*schema.Table
	for _, t := range temporariesOf(s) {
		defs = append(defs, t.def)
	}
	return shared.WithTemporary(defs)
}

// EndTransaction keeps or takes back what a session's transaction has done to its temporary tables.
func EndTransaction(s *expr.Session, commits bool) {
	if s.Temporary == nil {
		return
	}
	ts := slices.Clone(temporariesOf(s))
	for i := range ts {
		t := &ts[i]
		if commits {
			t.kept = t.rows
		} else {
			t.rows = t.kept
		}
	}
	ts.store(s)
}

// ReturnTo takes back what a session has done to its temporary tables since they were as saved.
func ReturnTo(s *expr.Session, saved expr.Tables) {
	ts, before := slices.Clone(temporariesOf(s)), temporariesOf(&expr.Session{Temporary: saved})
	for i := range ts {
		t := &ts[i]
		t.rows = t.kept
		if at := before.index(t.def.Name); at >= 0 && before[at].def.Sum == t.def.Sum && before[at].kept.sum == t.kept.sum {
			t.rows = before[at].rows
		}
	}
	ts.store(s)
}

func (c *compiler) useTemporary(t *schema.Table) {
	if slices.Contains(c.temporary, t) && !c.rules.Programs.ReopensTemporary {
		c.failUnder(always, sqlerr.New(1137, "Can't reopen table: '%s'", t.Name))
	}
	c.check(t.Name, cmp.Or(t.RefuseUse, t.RefuseWrite))
	c.temporary = append(c.temporary, t)
	c.statement.Opaque, c.statement.UsesTemporary = true, true
}

func (s *Scan) isTemporary() bool { return s.Index.Table.Temporary }

// compareOn orders a row's key in an index against a prefix of a key.
func compareOn(ix *schema.Index, row *value.Row, prefix []value.Value) int {
	for i, v := range prefix {
		part := ix.Parts[i]
		order := part.Type.Compare(part.Type.Prefix(row.Values[part.Column], part.Prefix), v)
		if part.Descending {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

func keyOn(ix *schema.Index, row *value.Row) (key []value.Value) {
	for _, part := range ix.Parts {
		key = append(key, part.Type.Prefix(row.Values[part.Column], part.Prefix))
	}
	return key
}

func (x *Execution) openTemporary(scan *Scan, spans []Range) {
	ts, ix := temporariesOf(&x.env.Session), scan.Index
	var found []*cell
	for _, row := range ts[ts.index(ix.Table.Name)].rows.all {
		if slices.ContainsFunc(spans, func(r Range) bool {
			low, high := compareOn(ix, row, r.Low), compareOn(ix, row, r.High)
			return (low > 0 || low == 0 && (!r.LowOpen || len(r.Low) == 0)) && (high < 0 || high == 0 && (!r.HighOpen || len(r.High) == 0))
		}) {
			found = append(found, &cell{rows: []*value.Row{row}})
		}
	}
	slices.SortFunc(found, func(a, b *cell) int { return compareOn(ix, a.rows[0], keyOn(ix, b.rows[0])) })
	if scan.Backward {
		slices.Reverse(found)
	}
	x.registers[scan.temporary].list = queue(found)
}

// writeTemporary does what the engine would for a Change, and answers it.
func (in *change) writeTemporary(x *Execution) error {
	ts := slices.Clone(temporariesOf(&x.env.Session))
	t := &ts[ts.index(in.write.Table.Name)]
	defer func() { ts.store(&x.env.Session) }()
	old, row, generated := x.row(in.old), x.row(in.new), false
	if old == nil {
		var err error
		if row, generated, err = t.numbered(row); err != nil {
			return err
		}
	}
	rows := t.rows.without(t.def, old)
	if row != nil {
		switch existing, ix := rows.duplicateOf(t.def, row); {
		case existing != nil && old == nil && in.write.Upsert:
			in.duplicate(x, row, existing, ix)
			return nil
		case existing != nil:
			in.failed(x, sqlerr.New(sqlerr.DuplicateKey, "Duplicate entry for key '%s'", ix.Name))
			return nil
		}
		rows = rows.with(t.def, row)
		if t.def.AutoColumn != nil {
			t.autoID = max(t.autoID, row.Values[t.def.AutoColumn.ID].Counter()+1)
		}
	}
	t.rows = rows
	in.written(x, row, generated)
	return nil
}

// numbered gives a new row its ids.
func (t *temporary) numbered(row *value.Row) (_ *value.Row, generated bool, err error) {
	values := slices.Clone(row.Values)
	if auto := t.def.AutoColumn; auto != nil && !values[auto.ID].IsTrue() {
		values[auto.ID], generated = auto.Type.FromCounter(t.autoID)
		if !generated {
			return nil, false, sqlerr.Refuse("a temporary table that has run out of ids")
		}
		t.autoID++
	}
	if t.def.HiddenKey {
		t.rowID++
		values = append(values[:len(t.def.Columns)], value.Uint(t.rowID))
	}
	return value.NewRow(values), generated, nil
}

func (s rowSet) find(def *schema.Table, row *value.Row) (at int, found bool) {
	clustered := def.Indexes[0]
	return slices.BinarySearchFunc(s.all, keyOn(clustered, row), func(r *value.Row, key []value.Value) int { return compareOn(clustered, r, key) })
}

func (s rowSet) with(def *schema.Table, row *value.Row) rowSet {
	at, _ := s.find(def, row)
	return rowSet{slices.Insert(slices.Clip(s.all), at, row), s.sum.Plus(row.Sum)}
}

func (s rowSet) without(def *schema.Table, row *value.Row) rowSet {
	if row == nil {
		return s
	}
	at, found := s.find(def, row)
	if !found {
		return s
	}
	return rowSet{slices.Concat(s.all[:at], s.all[at+1:]), s.sum.Minus(s.all[at].Sum)}
}

func (s rowSet) duplicateOf(def *schema.Table, row *value.Row) (*value.Row, *schema.Index) {
	for _, ix := range def.Indexes {
		key := keyOn(ix, row)[:ix.Declared]
		if !ix.Unique || slices.ContainsFunc(key, value.Value.IsNull) {
			continue
		}
		if at := slices.IndexFunc(s.all, func(r *value.Row) bool { return compareOn(ix, r, key) == 0 }); at >= 0 {
			return s.all[at], ix
		}
	}
	return nil, nil
}

// redefine drops some temporary tables, and then may make one.
type redefine struct {
	drop     []string
	create   *schema.Table
	optional bool // IF EXISTS or IF NOT EXISTS
}

// Redefine returns a statement that drops some temporary tables, and then makes one unless create is nil.
func Redefine(drop []string, create *schema.Table, optional bool) *Statement {
	s := &Statement{Kind: Assign, Opaque: true}
	s.code = program{steps: []operation{&redefine{drop, create, optional}, &finish{}}, end: 2, output: none}
	s.leaves = func(before *schema.Catalog) *schema.Catalog {
		left := slices.DeleteFunc(slices.Clone(before.Temporary), func(t *schema.Table) bool { return slices.Contains(drop, t.Name) })
		if create != nil && !slices.ContainsFunc(left, func(t *schema.Table) bool { return t.Name == create.Name }) {
			left = append(left, create)
		}
		return before.WithTemporary(left)
	}
	return s
}

func (in *redefine) run(x *Execution) error {
	ts := slices.Clone(temporariesOf(&x.env.Session))
	for _, name := range in.drop {
		if at := ts.index(name); at >= 0 {
			ts = slices.Delete(ts, at, at+1)
		} else if !in.optional {
			return sqlerr.New(1051, "Unknown table '%s'", name)
		}
	}
	switch {
	case in.create == nil:
	case ts.index(in.create.Name) < 0:
		ts = append(ts, temporary{def: in.create, autoID: in.create.AutoStart})
	case !in.optional:
		return sqlerr.New(1050, "Table '%s' already exists", in.create.Name)
	}
	ts.store(&x.env.Session)
	return nil
}

// keepRows puts a temporary table's rows beyond the reach of ROLLBACK.
type keepRows struct{ table string }

func (in *keepRows) run(x *Execution) error {
	ts := slices.Clone(temporariesOf(&x.env.Session))
	t := &ts[ts.index(in.table)]
	t.kept = t.rows
	ts.store(&x.env.Session)
	return nil
}
