package risks

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// maker makes up rows of one table. It takes their values from those that the scenario mentions, and from next to them.
type maker struct {
	*usage
	data *innodb.State
	// pools has each column's values, in order.
	pools [][]value.Value
	// patterns give the values that nothing else decides.
	patterns [][]value.Value
}

func newMaker(data *innodb.State, u *usage, asserts bool) *maker {
	k := &maker{usage: u, data: data}
	for _, col := range u.table.Columns {
		k.pools = append(k.pools, k.pool(col))
	}
	if like := slices.Concat(u.rows, u.made); len(like) > 0 {
		k.patterns = append(k.patterns, like[max(0, slices.IndexFunc(like, u.meets))].Values[:len(u.table.Columns)])
	}
	if k.patterns == nil || asserts { // a row of zeros leaves sums alone
		k.patterns = append(k.patterns, k.blank())
	}
	return k
}

func (k *maker) blank() (row []value.Value) {
	for _, col := range k.table.Columns {
		v := col.Type.Zero()
		if constant, ok := col.Default.(*expr.Constant); ok && !constant.Value.IsNull() {
			v = constant.Value
		} else if col.Type.IsTemporal() || k.parentOf(col) != nil {
			v = value.Null
			if pool := k.pools[col.ID]; len(pool) > 0 {
				v = pool[0]
			}
		}
		row = append(row, v)
	}
	return row
}

// parentOf returns the values that a foreign key allows a column, or nil if none binds it.
func (k *maker) parentOf(col *schema.Column) (values []value.Value) {
	for _, key := range k.table.ForeignKeys {
		at := slices.IndexFunc(key.Child.Parts[:key.Parts], func(p schema.Part) bool { return p.Column == col.ID })
		if at < 0 || key.Parent == nil {
			continue
		}
		rows := k.data.Rows(key.Parent.Table)
		for _, row := range rows[:min(len(rows), 2*fewRows)] {
			values = append(values, row.Values[key.Parent.Parts[at].Column])
		}
	}
	return values
}

func (k *maker) pool(col *schema.Column) (pool []value.Value) {
	if !isOrdered(col) {
		return nil
	}
	var known []value.Value
	for _, row := range slices.Concat(k.rows, k.made) {
		known = append(known, row.Values[col.ID])
	}
	known = sorted(col, known)
	if len(known) > 2*fewRows {
		known = slices.Concat(known[:fewRows], known[len(known)-fewRows:])
	}
	for _, i := range k.interests {
		for _, r := range i.sketch[col.ID] {
			known = slices.Concat(known, r.Low, r.High)
		}
	}
	if parents := k.parentOf(col); parents != nil {
		return sorted(col, append(known, parents...))
	}
	known = sorted(col, known)
	pool = slices.Clone(known)
	if len(known) == 0 {
		pool = append(pool, stored(col, sampleOf(col))...)
		known = pool
	}
	for _, v := range known {
		pool = slices.Concat(pool, stored(col, step(col, v, -1)), stored(col, step(col, v, 1)))
	}
	for _, member := range col.Type.Members {
		pool = append(pool, stored(col, member)...)
	}
	if col == k.table.AutoColumn {
		pool = slices.DeleteFunc(pool, func(v value.Value) bool { return v.Counter() == 0 })
	}
	return sorted(col, pool)
}

func sorted(col *schema.Column, values []value.Value) []value.Value {
	values = slices.DeleteFunc(values, value.Value.IsNull)
	slices.SortFunc(values, col.Type.Compare)
	return slices.CompactFunc(values, func(a, b value.Value) bool { return col.Type.Compare(a, b) == 0 })
}

// stored returns a text as a value of a column, or nothing if it doesn't fit.
func stored(col *schema.Column, text string) []value.Value {
	collation := col.Type.Collation
	if collation == nil {
		collation = value.Binary
	}
	v, err := col.Type.Store(value.Str(text, collation), value.Target{})
	if err != nil || text == "" {
		return nil
	}
	return []value.Value{v}
}

func sampleOf(col *schema.Column) string {
	switch {
	case col.Type.Kind == value.Time:
		return "12:00:00"
	case col.Type.IsTemporal():
		return "2020-01-01"
	case col.Type.IsString():
		return "m"
	}
	return "1"
}

// step returns the text of a value a little above or below another. It is empty if there is none.
func step(col *schema.Column, v value.Value, by int) string {
	text := v.String()
	switch {
	case col.Type.IsInteger():
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && n != math.MaxInt64 && n != math.MinInt64 {
			return strconv.FormatInt(n+int64(by), 10)
		}
	case col.Type.IsNumber():
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return strconv.FormatFloat(f+float64(by), 'f', -1, 64)
		}
	case col.Type.IsTemporal():
		for layout, unit := range map[string]time.Duration{time.DateOnly: 24 * time.Hour, time.DateTime: time.Second} {
			if t, err := time.Parse(layout, text); err == nil {
				return t.Add(time.Duration(by) * unit).Format(layout)
			}
		}
	case col.Type.IsString() && text != "":
		return stepText([]rune(text), by)
	}
	return ""
}

// stepText changes the last character, to a letter or a digit only, whose order all collations agree on.
func stepText(text []rune, by int) string {
	last := len(text) - 1
	switch next := text[last] + rune(by); {
	case next >= '0' && next <= '9', next >= 'a' && next <= 'z', next >= 'A' && next <= 'Z':
		return string(text[:last]) + string(next)
	case by > 0:
		return string(text) + "0"
	case last == 0:
		return "0"
	}
	return string(text[:last])
}

// outside returns the nearest values below and above those that a sketch allows a column.
func (k *maker) outside(col *schema.Column, s sketch) (values []value.Value) {
	pool := k.pools[col.ID]
	for i, v := range pool {
		borders := i > 0 && s.allows(col, pool[i-1]) || i+1 < len(pool) && s.allows(col, pool[i+1])
		if borders && !s.allows(col, v) {
			values = append(values, v)
		}
	}
	if len(values) > 2 {
		return []value.Value{values[0], values[len(values)-1]}
	}
	return values
}

// end is an end of the values that a column may have.
type end bool

const (
	low  end = false
	high end = true
)

// rowsFor returns new rows that fit all the sketches. The order of rows in an index decides who waits for whom, so
// there is one for each end of the ranges asked for, with a key at each end of the table.
func (k *maker) rowsFor(sketches []sketch) (rows [][]value.Value) {
	allowed := make([][]value.Value, len(k.pools))
	for _, col := range k.table.Columns {
		allowed[col.ID] = slices.DeleteFunc(append(slices.Clone(k.pools[col.ID]), value.Null), func(v value.Value) bool {
			return slices.ContainsFunc(sketches, func(s sketch) bool { return !s.allows(col, v) })
		})
		n := len(allowed[col.ID])
		if n == 0 {
			return nil
		}
		if n > 1 && allowed[col.ID][n-1].IsNull() {
			allowed[col.ID] = allowed[col.ID][:n-1]
		}
	}
	for _, pattern := range k.patterns {
		for _, ends := range [][2]end{{high, high}, {low, high}, {high, low}, {low, low}} {
			row := slices.Clone(pattern)
			for _, s := range sketches {
				for column := range s {
					row[column] = from(ends[0], allowed[column])[0]
				}
			}
			if k.makeUnique(row, allowed, sketches, ends[1]) {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// from returns sorted values, starting from one end.
func from(e end, values []value.Value) []value.Value {
	values = slices.Clone(values)
	if e == high {
		slices.Reverse(values)
	}
	return values
}

// makeUnique gives a row keys that no other has, as far as the sketches leave them free.
func (k *maker) makeUnique(row []value.Value, allowed [][]value.Value, sketches []sketch, e end) bool {
	for _, ix := range k.table.Indexes {
		if !ix.Unique || ix.ID == 0 && k.table.HiddenKey {
			continue
		}
		for _, part := range slices.Backward(ix.Parts[:ix.Declared]) {
			asked := slices.ContainsFunc(sketches, func(s sketch) bool { return s[part.Column] != nil })
			if !k.exists(ix, row) && (asked || !k.isMade(ix, row)) {
				continue
			}
			for _, v := range from(e, allowed[part.Column]) {
				row[part.Column] = v
				if !k.exists(ix, row) && !k.isMade(ix, row) {
					break
				}
			}
		}
	}
	return !slices.ContainsFunc(k.table.Indexes, func(ix *schema.Index) bool {
		return ix.Unique && (ix.ID > 0 || !k.table.HiddenKey) && k.exists(ix, row)
	})
}

func (k *maker) keyOf(ix *schema.Index, row []value.Value) []value.Value {
	withRowID := append(slices.Clip(row), value.Null)
	return innodb.KeyOf(ix, value.NewRow(withRowID)).Values[:ix.Declared]
}

// exists reports whether a row of the set-up has the same unique key.
func (k *maker) exists(ix *schema.Index, row []value.Value) bool {
	key := k.keyOf(ix, row)
	count, _ := k.data.CountRows(ix, plan.Range{Low: key, High: key})
	return count > 0 && !slices.ContainsFunc(key, value.Value.IsNull)
}

// isMade reports whether a session writes a row with the same unique key.
func (k *maker) isMade(ix *schema.Index, row []value.Value) bool {
	key := k.keyOf(ix, row)
	return slices.ContainsFunc(k.made, func(made *value.Row) bool { return innodb.HasKey(ix, made, key) })
}
