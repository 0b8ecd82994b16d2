package diagnose

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// stored returns a value as a column of a type would hold it, if it can.
func stored(t *value.Type, v value.Value) (value.Value, bool) {
	v, err := t.Store(v, value.Target{})
	return v, err == nil
}

// stepped returns a value of a type that is a few steps above another, or below it if they are negative.
func stepped(t *value.Type, v value.Value, steps int) (value.Value, bool) {
	if v.IsNull() {
		return v, false
	}
	for _, near := range neighbours(t, v, steps) {
		if near, ok := stored(t, near); ok && t.Compare(near, v)*steps > 0 {
			return near, true
		}
	}
	return v, false
}

func neighbours(t *value.Type, v value.Value, steps int) []value.Value {
	rules := &lexingProfile.Values
	switch {
	case t.IsNumber():
		return []value.Value{sum(v, value.Int(int64(steps)), rules), sum(v, value.Fixed(int64(steps), t.Scale), rules)}
	case t.Kind == value.Enum, t.Kind == value.Set:
		return []value.Value{value.Int(v.Int64() + int64(steps)), value.Int(v.Int64() + int64(max(min(steps, 1), -1)))}
	case t.Kind == value.Time:
		clock, _ := time.Parse(time.TimeOnly, v.String())
		return []value.Value{value.Str(clock.Add(time.Duration(steps)*time.Second).Format(time.TimeOnly), nil)}
	case t.Kind == value.Date:
		return []value.Value{v.AsMoment(rules).Moment.Add(int64(steps) * value.Day).Date()}
	case t.IsTemporal():
		return []value.Value{v.AsMoment(rules).Moment.Add(int64(steps) * value.Second).DateTime(t.Scale)}
	case !t.IsString():
		return nil
	}
	var near []value.Value
	s := v.String()
	for i := len(s) - 1; i >= max(len(s)-3, 0); i-- {
		if c := int(s[i]) + steps; t.Collation == value.Binary && c == int(byte(c)) || sameClass(rune(s[i]), rune(c)) {
			near = append(near, value.Str(s[:i]+string([]byte{byte(c)})+s[i+1:], t.Collation))
		}
	}
	return append(near, value.Str(s+strings.Repeat("z", max(steps, 0)), t.Collation), value.Str(s[:max(len(s)-max(-steps, 0), 0)], t.Collation))
}

func sum(a, b value.Value, rules *dialect.ValueRules) value.Value {
	total, err := value.Plus.Apply(a, b, rules)
	if err != nil {
		return a
	}
	return total
}

// sameClass reports whether two characters are both digits, both small letters or both capitals.
func sameClass(a, b rune) bool {
	return slices.ContainsFunc([]string{"09", "az", "AZ"}, func(ends string) bool {
		return min(a, b) >= rune(ends[0]) && max(a, b) <= rune(ends[1])
	})
}

// different returns another value of a column.
func different(t *schema.Table, c *schema.Column, v value.Value) value.Value {
	if near := satisfying(&c.Type, v, "<>"); !near.IsNull() {
		return near
	}
	return newInventor().invent(t, c)
}

// inventor makes up the values that nothing shows.
type inventor struct {
	used map[*schema.Column][]value.Value
}

func newInventor() *inventor { return &inventor{map[*schema.Column][]value.Value{}} }

// avoid keeps a row's values from being made up for another.
func (in *inventor) avoid(r *row) {
	for column, v := range r.values {
		c := r.table.Columns[column]
		in.used[c] = lists.AppendNew(in.used[c], v)
	}
}

// invent returns a value for a column: if it can, one that no other row has. NULL stands for none.
func (in *inventor) invent(t *schema.Table, c *schema.Column) value.Value {
	first, fallback := 1, value.Null
	if c.Type.IsNumber() && !indexed(t, c.ID) && len(t.Checks) == 0 {
		first = 100 // so that a statement can subtract from it
	}
	for _, from := range []int{first, 1} {
		for n := from; n <= from+len(in.used[c]); n++ {
			v, ok := stored(&c.Type, nth(c, n))
			if !ok {
				break
			}
			if !slices.ContainsFunc(in.used[c], func(used value.Value) bool { return c.Type.Compare(used, v) == 0 }) {
				in.used[c] = append(in.used[c], v)
				return v
			}
			fallback = v
		}
	}
	return fallback
}

// nth returns one of a series of plain values. Later columns get later times, as the usual CHECK wants.
func nth(c *schema.Column, n int) value.Value {
	switch t := &c.Type; {
	case t.Kind == value.Year:
		return value.Int(int64(2000 + n))
	case t.IsNumber(), t.Kind == value.Enum, t.Kind == value.Set, t.Kind == value.Time:
		return value.Int(int64(n))
	case t.IsTemporal():
		return value.Str(time.Date(2001+c.ID%30, time.January, n, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), nil)
	case t.IsString() || t.Kind == value.JSON:
		return value.Str(fmt.Sprint(n), lexingCollation)
	}
	return value.Null
}

var lexingCollation = value.DefaultCollation(&lexingProfile.Values)

// child returns a row that has a parent through each of its foreign keys.
func (in *inventor) child(t *schema.Table) *row {
	r := newRow(t)
	for _, key := range t.ForeignKeys {
		for _, part := range key.Child.Parts[:key.Parts] {
			r.values[part.Column] = in.invent(t, t.Columns[part.Column])
		}
	}
	return r
}

// complete gives a row all that an INSERT needs, and a place in each index.
func (in *inventor) complete(r *row) *row {
	t := r.table
	r.learn(r.sources())
	for _, c := range t.Columns {
		if _, known := r.values[c.ID]; known || c.Generated != nil {
			continue
		}
		refers := slices.ContainsFunc(t.ForeignKeys, func(key *schema.ForeignKey) bool {
			return slices.ContainsFunc(key.Child.Parts[:key.Parts], func(p schema.Part) bool { return p.Column == c.ID })
		})
		switch {
		case refers && !c.NotNull:
		case indexed(t, c.ID), c.NotNull && c.Default == nil, !c.NotNull && c.Type.IsNumber():
			r.values[c.ID] = in.invent(t, c)
		}
	}
	return r
}
