package diagnose

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// demand is what a statement's conditions ask of the rows of one of its tables.
type demand struct {
	*mention
	equal  map[int][]value.Value // by column: any of these
	bounds []bound
}

type bound struct {
	column int
	op     string
	value  value.Value
}

// The most items of a list that are read, and that get rows of their own.
const (
	maxItems  = 1000
	maxWanted = 3
)

func (s *search) demandOf(o *outline, m *mention) *demand {
	d := &demand{mention: m, equal: map[int][]value.Value{}}
	for _, op := range o.operands {
		if op.mention != m || op.role != tested || op.item > maxItems && op.item < op.items-1 || !o.plain(op) {
			continue
		}
		switch v, ok := s.constant(o, op); {
		case !ok:
		case op.op == "=", op.op == "IS":
			d.equal[op.column.ID] = append(d.equal[op.column.ID], v)
		default:
			d.bounds = append(d.bounds, bound{op.column.ID, op.op, v})
		}
	}
	return d
}

// admits reports whether a row passes the conditions on the columns that it knows.
func (d *demand) admits(r *row) bool {
	for column, v := range r.values {
		t := &d.table.Columns[column].Type
		if options := d.equal[column]; options != nil && !slices.ContainsFunc(options, func(o value.Value) bool { return t.Compare(o, v) == 0 }) {
			return false
		}
	}
	return !slices.ContainsFunc(d.bounds, func(b bound) bool {
		v, known := r.values[b.column]
		return known && d.equal[b.column] == nil && !b.admits(&d.table.Columns[b.column].Type, v)
	})
}

func (b bound) admits(t *value.Type, v value.Value) bool {
	order := t.Compare(v, b.value)
	switch {
	case v.IsNull():
		return false
	case b.op == "LIKE":
		return t.Collation == nil || t.Collation.Like(v.String(), b.value.String(), '\\')
	case order == 0:
		return b.op == "<=" || b.op == ">="
	case order < 0:
		return b.op[0] != '>'
	}
	return b.op != "<" && b.op != "<="
}

// keys returns the rows that the equalities ask for: for a list, its first items and its last.
func (d *demand) keys() (rows []*row) {
	longest := 1
	for _, options := range d.equal {
		longest = max(longest, len(options))
	}
	for item := range longest {
		if item >= maxWanted-1 && item < longest-1 {
			continue
		}
		r := newRow(d.table)
		for column, options := range d.equal {
			r.values[column] = options[min(item, len(options)-1)]
		}
		rows = append(rows, r)
	}
	return rows
}

// inRange returns a row with values that pass the other conditions too.
func (d *demand) inRange(key *row) *row {
	r := key.clone()
	for _, b := range d.bounds {
		if _, known := r.values[b.column]; !known {
			r.values[b.column] = satisfying(&d.table.Columns[b.column].Type, b.value, b.op)
		}
	}
	return r
}

// adapted returns a row that is changed, but for its clustered key, so that it passes; nil if it cannot.
func (d *demand) adapted(r *row) *row {
	key := r.only(declared(d.table.Indexes[0]))
	if !d.admits(key) {
		return nil
	}
	changed := r.clone()
	for column, v := range d.inRange(d.keys()[0]).values {
		if _, known := r.values[column]; !known || !d.admits(r.only([]int{column})) {
			changed.values[column] = v
		}
	}
	return changed
}

// constant returns the value of an operand that is one.
func (s *search) constant(o *outline, op *operand) (value.Value, bool) {
	t := &op.column.Type
	switch first := o.at(op.from); {
	case op.to-op.from == 1 && first.Kind == parse.String:
		return stored(t, value.Str(first.Text, lexingCollation))
	case op.to-op.from == 1 && first.Kind == parse.Number && strings.Trim(first.Text, "0123456789.") == "":
		return stored(t, value.ParseDecimal(first.Text))
	case !o.plain(op) || s.over():
		return value.Null, false
	}
	return s.evaluate(o.spelling(op.span), t)
}
