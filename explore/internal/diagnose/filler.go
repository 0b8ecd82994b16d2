package diagnose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// filler gives a statement values from some rows. Any of them may be nil.
type filler struct {
	sought, written *row // what it searches for, and what it writes
	first           *row // for the first item of a list, whose last has the others' values
	cost            int

	logged   []*row // for the other tables
	inventor *inventor
	made     map[madeKey]value.Value
}

type madeKey struct {
	series
	item int
}

// fillers lists the ways in which a statement's values could make it wait where the log says.
func (s *search) fillers(who int) []*filler {
	p := s.parties[who]
	awaited, held := p.waits.row(), s.heldBy(who)
	var fillers []*filler
	switch ix := p.waits.index; {
	case ix == nil:
		fillers = []*filler{{}}
	case p.waits.isInsertIntention():
		for rank, gap := range s.gapRows(who) {
			cost := min(rank, 1)
			fillers = append(fillers, &filler{sought: held, written: gap, cost: cost}, &filler{written: gap, cost: cost + 1})
		}
	case awaited == nil:
		own, shared := s.madeUpKey(ix, who), s.madeUpKey(ix, 0)
		fillers = []*filler{{sought: own, written: own}, {sought: shared, written: shared}}
	default:
		key := awaited.only(declared(ix))
		fillers = []*filler{{sought: awaited, written: key}, {sought: awaited, written: key, first: held}, {sought: held, written: key, cost: 1}}
	}
	for _, f := range fillers {
		f.logged, f.inventor, f.made = s.loggedRows(), s.inventor, s.made[who]
	}
	return fillers
}

// heldBy returns a row that a party is likely to have locked: one that it holds, or that another waits for.
func (s *search) heldBy(who int) *row {
	claims := slices.Clone(s.parties[who].holds)
	for other, p := range s.parties {
		if other != who {
			claims = append(claims, p.waits)
		}
	}
	for _, c := range claims {
		if r := c.row(); r != nil && c.OnRecord() {
			return r
		}
	}
	return nil
}

// gapRows returns keys in the gap that a party waits to insert into: one of its own, and one that all parties share.
func (s *search) gapRows(who int) []*row {
	c := s.parties[who].waits
	if after := c.row(); after != nil {
		own := cmp.Or(after.beside(c.index, who-len(s.parties)), after.beside(c.index, -1))
		rows := []*row{own, after.beside(c.index, -1), after.only(declared(c.index))}
		if group := after.apart(c.index, -1); group != nil { // for a statement that sets the later columns itself
			rows = slices.Insert(rows, 1, group)
		}
		return rows
	}
	last := s.madeUpKey(c.index, len(s.parties))
	for _, r := range s.loggedRows() {
		if r.table == c.table && r.orderIn(c.index, last) > 0 {
			last = r
		}
	}
	return []*row{last.beside(c.index, 1+who), last.beside(c.index, 1)}
}

// fill puts values in all of a statement's holes.
func (f *filler) fill(o *outline) text {
	var edits []edit
	for _, op := range o.operands {
		hole, missing := o.missing(op)
		if !missing || !o.plain(op) {
			continue
		}
		switch v, wrapper := f.valueOf(op), o.at(hole.from-2); {
		case hole == op.span, o.at(hole.from - 1).Is("_binary"):
			edits = append(edits, edit{op.span, v.Literal()})
		case wrapper.Is("UNHEX", "UUID_TO_BIN"):
			edits = append(edits, edit{hole, fmt.Sprintf("'%x'", v.String())})
		case hole.from-2 == op.from && o.at(hole.from-1).Is("("):
			edits = append(edits, edit{hole, v.Literal()})
		}
	}
	for i := range o.text {
		if n := o.holeAt(i); n > 0 {
			edits = append(edits, edit{span{i, i + n}, o.neutral(i)})
		}
	}
	return o.edited(append(edits, o.strayNames()...))
}

// neutral returns a value for a hole that belongs to no column.
func (o *outline) neutral(i int) string {
	switch {
	case o.at(i - 1).Is("OFFSET"), o.at(i-1).Is("LIMIT") && o.at(i+1).Is(","):
		return "0"
	case o.at(i - 1).Is("LIMIT"), o.at(i - 3).Is("LIMIT"):
		return "10"
	case o.at(i+1).Is("=", "<=", ">=") && (o.at(i+2).Kind == parse.String || o.at(i+2).Kind == parse.Number):
		return o.spelling(span{i + 2, i + 3})
	case o.at(i+2).Kind == parse.String:
		return "'1'" // a strict server refuses to compare a number with a word
	}
	return "1"
}

// strayNames replaces a stored program's variables inside the sums that a statement assigns.
func (o *outline) strayNames() (edits []edit) {
	for _, op := range o.operands {
		for i := op.from + 1; op.role == assigned && i < op.to && !o.subquery(op); i++ {
			_, isColumn := o.fieldAt(i)
			if !isColumn && o.at(i).IsName() && o.at(i-1).Is("+", "-", "*") && !o.at(i+1).Is("(", ".") {
				edits = append(edits, edit{span{i, i + 1}, "1"})
			}
		}
	}
	return edits
}

func (f *filler) valueOf(op *operand) value.Value {
	source := f.written
	switch {
	case op.item < op.items-1 && op.item == 0 && f.first != nil:
		source = f.first
		if op.role == inserted {
			source = f.first.only(keyColumns(f.first.table))
		}
	case op.item < op.items-1 && (op.role == inserted || inUniqueKey(op.table, op.column.ID)):
		return f.madeUp(op)
	case op.role == tested:
		source = f.sought
	case op.role == assigned && f.sought != nil && f.written != nil && f.sought.shares(f.written, []int{op.column.ID}):
		source = nil // an UPDATE changes what it sets
	}
	sources := []*row{source}
	if op.role == tested && (source == nil && f.written == nil || source != nil && source.table != op.table) {
		sources = append(sources, f.logged...)
	}
	for _, r := range sources {
		if r == nil || r.seenFrom(op.table) == nil {
			continue
		}
		if v, known := r.seenFrom(op.table).values[op.column.ID]; known && (!v.IsNull() || op.role != tested) {
			return satisfying(&op.column.Type, v, reversed[op.op])
		}
	}
	return f.madeUp(op)
}

func (f *filler) madeUp(op *operand) value.Value {
	key := madeKey{series{field{nil, op.column}, op.role, op.op}, op.item}
	if _, known := f.made[key]; !known {
		f.made[key] = f.inventor.invent(op.table, op.column)
	}
	return f.made[key]
}

var reversed = map[string]string{"<": ">", ">": "<", "<>": "<>", "!=": "<>"}

// satisfying returns a value that stands in a relation to a bound.
func satisfying(t *value.Type, bound value.Value, op string) value.Value {
	v := bound
	switch op {
	case ">":
		v, _ = stepped(t, bound, 1)
	case "<":
		v, _ = stepped(t, bound, -1)
	case "<>", "!=":
		v = satisfying(t, bound, ">")
		if v == bound {
			v = satisfying(t, bound, "<")
		}
	case "LIKE":
		v, _ = stored(t, value.Str(strings.ReplaceAll(bound.String(), "%", ""), t.Collation))
	}
	return v
}

func (s *search) loggedRows() (rows []*row) {
	for _, p := range s.parties {
		for _, c := range p.claims() {
			for _, e := range ends(c.entries, maxHeldRows) {
				if e.row != nil {
					rows = append(rows, e.row)
				}
			}
		}
	}
	return rows
}

type madeUpKey struct {
	index *schema.Index
	n     int
}

// madeUpKey returns one of a series of keys for an index whose records the log leaves out.
func (s *search) madeUpKey(ix *schema.Index, n int) *row {
	key := madeUpKey{ix, n}
	if s.keys[key] == nil {
		s.keys[key] = newRow(ix.Table)
		for _, column := range declared(ix) {
			s.keys[key].values[column] = s.inventor.invent(ix.Table, ix.Table.Columns[column])
		}
	}
	return s.keys[key]
}
