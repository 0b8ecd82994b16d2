package diagnose

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// addWritten notes the rows that a statement writes. One that it inserts may be there already, as a duplicate.
func (p *population) addWritten(who int) {
	r := p.cast[who]
	q := query{sql: r.String()}
	rows := p.sandbox.written(q, p.base.Data)
	if rows == nil {
		if state := p.filled(loading(p.likeliest())); state != nil {
			rows = p.sandbox.written(q, state)
		}
	}
	for _, written := range rows {
		p.addParents(written)
	}
	rows = p.nearWait(who, rows)
	for _, written := range rows {
		if auto := written.table.AutoColumn; auto != nil && r.inserts() && !p.supplies(r.outline, auto) {
			delete(written.values, auto.ID)
		}
		if r.inserts() && p.find(func(s *slot) bool { return s.collides(written) }) == nil {
			p.add(written, entering).absent = true
		}
		if wait := p.parties[who].waits; !r.inserts() && wait.checksDuplicate() && wait.row() == nil && wait.table == written.table {
			p.add(written.only(declared(wait.index)), entering)
		}
	}
	for _, written := range rows {
		p.inventor.complete(written)
	}
	p.written = append(p.written, rows)
}

// supplies reports whether an INSERT has a value of its own for an auto-increment column.
func (p *population) supplies(o *outline, auto *schema.Column) bool {
	return slices.ContainsFunc(o.operands, func(op *operand) bool {
		if op.role != inserted || op.column != auto {
			return false
		}
		v, constant := p.constant(o, op)
		return v.IsTrue() || !constant && !o.at(op.from).Is("DEFAULT")
	})
}

// nearWait keeps a few of the rows that a statement writes, the one nearest below its awaited record first.
func (p *population) nearWait(who int, rows []*row) (kept []*row) {
	if wait := p.parties[who].waits; wait.row() != nil {
		var nearest *row
		for _, r := range rows {
			if r.table == wait.table && r.orderIn(wait.index, wait.row()) <= 0 && (nearest == nil || r.orderIn(wait.index, nearest) > 0) {
				nearest = r
			}
		}
		if nearest != nil {
			kept = append(kept, nearest)
		}
	}
	for _, r := range ends(rows, maxWanted) {
		kept = lists.AppendNew(kept, r)
	}
	return kept
}

// addBound ends the gap that a party waits for, where the log has left that record out.
func (p *population) addBound(who int) {
	wait := p.parties[who].waits
	if !wait.isInsertIntention() || wait.OnSupremum || wait.row() != nil {
		return
	}
	var own, highest *row
	for writer, rows := range p.written {
		for _, r := range rows {
			if r.table == wait.table && (highest == nil || r.orderIn(wait.index, highest) > 0) {
				highest = r
			}
			if r.table == wait.table && writer == who {
				own = r
			}
		}
	}
	if own == nil {
		return
	}
	const wellAfter = 5
	likeliest := cmp.Or(highest.beside(wait.index, wellAfter), highest.beside(wait.index, 1))
	for i, after := range []*row{likeliest, own.beside(wait.index, 1), highest.apart(wait.index, 1)} {
		if after != nil && p.find(func(s *slot) bool { return s.has(after) }) == nil {
			p.add(after, bounding).absent = i > 0
		}
	}
}
