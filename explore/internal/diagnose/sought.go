package diagnose

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// addSought makes sure that each table of a statement has a row that it finds, and that those rows join.
func (p *population) addSought(who int) {
	o, found := p.cast[who].outline, map[*mention]*slot{}
	for i, m := range o.mentions {
		if i > 0 || !o.inserts() {
			d := p.demandOf(o, m)
			found[m] = p.satisfy(who, d)
			p.addPassed(who, d)
		}
	}
	for _, invents := range []bool{false, false, true} {
		for _, op := range o.operands {
			if op.link != nil && op.role == tested && op.op == "=" && found[op.mention] != nil && found[op.link.mention] != nil {
				p.join(found[op.mention].row, op.column, found[op.link.mention].row, op.link.column, invents)
			}
		}
	}
}

func (p *population) join(a *row, inA *schema.Column, b *row, inB *schema.Column, invents bool) {
	va, hasA := a.values[inA.ID]
	vb, hasB := b.values[inB.ID]
	if !hasA && !hasB && invents {
		va, hasA = p.inventor.invent(a.table, inA), true
		a.values[inA.ID] = va
	}
	if v, ok := stored(&inB.Type, va); ok && hasA && !hasB {
		b.values[inB.ID] = v
	}
	if v, ok := stored(&inA.Type, vb); ok && hasB && !hasA {
		a.values[inA.ID] = v
	}
	p.inventor.avoid(a)
	p.inventor.avoid(b)
}

// satisfy returns a slot whose row a demand admits. It prefers one that the party has locked.
func (p *population) satisfy(who int, d *demand) (first *slot) {
	keys := d.keys()
	p.lengthen(d)
	for _, key := range keys {
		fits := func(s *slot) bool { return s.table == d.table && d.admits(s.row) && s.agrees(key) }
		s := cmp.Or(
			p.find(func(s *slot) bool { return fits(s) && s.under(p.parties[who].waits) }),
			p.find(func(s *slot) bool { return fits(s) && (slices.Contains(s.locked, who) || s.collides(key)) }),
			p.find(func(s *slot) bool { return fits(s) && (s.locked != nil || s.origin == sought && p.undumped(d.table)) }),
		)
		if s == nil {
			s = p.add(key, sought)
			s.absent = p.cast[who].inserts() && p.cast[who].mentions[0].table == d.table // as in INSERT ... WHERE NOT EXISTS
		}
		s.doomed = s.doomed || p.cast[who].at(0).Is("DELETE")
		s.learn(d.inRange(key))
		p.inventor.avoid(s.row)
		first = cmp.Or(first, s)
	}
	for _, s := range p.slots {
		if s.table != d.table || s.locked == nil {
			continue
		}
		if s.under(p.parties[who].waits) && d.admits(s.row) {
			s.learn(d.inRange(keys[0]))
		}
		if adapted := d.adapted(s.row); adapted != nil && (!s.agrees(adapted) || len(adapted.values) > len(s.values)) {
			s.others = append(s.others, adapted)
		}
	}
	return first
}

// under reports whether a claim is on the slot's record.
func (s *slot) under(c *claim) bool { return c.OnRecord() && c.row() != nil && s.is(c.row()) }

// lengthen completes the values that the log has only the start of, from a prefix index or a cut field.
func (p *population) lengthen(d *demand) {
	for _, s := range p.slots {
		for column, options := range d.equal {
			for _, whole := range options {
				if s.table == d.table && s.origin == logged && isPrefix(s.values[column], whole) && mayBeCut(s.table, column, s.values[column]) {
					s.values[column] = whole
				}
			}
		}
	}
}

// keepOutOfGaps puts a row after all logged records of an index with an awaited gap, where nothing says what its key
// there is. A made-up key could split that gap.
func (p *population) keepOutOfGaps(s *slot) {
	for _, party := range p.parties {
		wait := party.waits
		if !wait.isInsertIntention() || wait.row() == nil || wait.table != s.table || len(s.only(declared(wait.index)).values) > 0 {
			continue
		}
		last := wait.row()
		for _, other := range p.slots {
			if other.table == s.table && other.orderIn(wait.index, last) > 0 {
				last = other.row
			}
		}
		if after := last.beside(wait.index, 1); after != nil {
			s.learn(after)
		}
	}
}

// addPassed allows for a row that a statement has found before the one that it waits for, and so has locked or copied.
func (p *population) addPassed(who int, d *demand) {
	party := p.parties[who]
	wait := party.waits
	if party.State != "fetching rows" || wait.table != d.table || wait.row() == nil {
		return
	}
	before := wait.row().beside(wait.index, -1)
	if before != nil && d.admits(before) && p.find(func(s *slot) bool { return s.has(before) }) == nil {
		before.learn(d.inRange(d.keys()[0]))
		p.add(before, passed).absent = true
	}
}

// addReached adds a child row that only a cascade can have reached, where the log leaves its record out.
func (p *population) addReached() {
	for _, party := range p.parties {
		t := party.waits.table
		named := slices.ContainsFunc(p.cast, func(r *reading) bool {
			return slices.ContainsFunc(r.mentions, func(m *mention) bool { return m.table == t })
		})
		if !named && len(t.ForeignKeys) > 0 && p.undumped(t) && p.find(func(s *slot) bool { return s.table == t }) == nil {
			p.add(p.inventor.child(t), sought)
		}
	}
}
