package diagnose

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// slot is a row that may be in a table at the start, in one of some versions.
type slot struct {
	*row
	origin origin
	absent bool     // more likely than not
	others []*row   // what it may have been before an uncommitted change
	doomed bool     // a logged statement deletes it
	marked bool     // the log shows it deleted
	writer *reading // the statement of the party that has changed it, if the log shows that
	locked []int    // the parties that hold or await the record itself, and not only a gap before it
}

// origin is why a row is thought of.
type origin uint8

const (
	logged   origin = iota
	sought          // a statement's condition asks for it
	entering        // a statement writes it
	bounding        // it ends a gap
	passed          // a scan has gone by it
	parent
	given // by the application's file
)

// version is one thing that a slot may be at the start.
type version struct {
	*row         // nil for none
	deleted bool // by a transaction that has committed, and not purged since
	cost    int
}

func (s *slot) versions() []version {
	switch {
	case s.origin == parent || s.origin == given:
		return []version{{row: s.row}}
	case s.absent:
		return []version{{}, {row: s.row, cost: 1}}
	}
	versions := []version{{row: s.row}, {cost: 1}}
	for _, other := range s.others {
		versions = append(versions, version{row: other, cost: 1})
	}
	if s.marked {
		versions = append(versions, version{row: s.row, deleted: true, cost: 1})
	}
	return versions
}

// population is the rows that go with one reading of each statement.
type population struct {
	*search
	cast     []*reading
	slots    []*slot
	inventor *inventor
	written  [][]*row // by each party's statement, and complete
}

const (
	maxHeldRows = 6 // of one lock
	maxSlots    = 60
)

func (s *search) populate(cast []*reading) *population {
	p := &population{search: s, cast: cast, inventor: newInventor()}
	p.addLogged()
	for _, r := range cast {
		for _, op := range r.operands {
			if v, ok := s.constant(r.outline, op); ok && op.item < maxItems {
				p.inventor.avoid(&row{table: op.table, values: map[int]value.Value{op.column.ID: v}})
			}
		}
	}
	for who := range cast {
		p.addSought(who)
	}
	p.addReached()
	p.unite()
	for _, s := range p.slots {
		p.addUnchanged(s)
		p.keepOutOfGaps(s)
	}
	p.complete()
	for who := range cast {
		p.addWritten(who)
	}
	for who := range cast {
		p.addBound(who)
	}
	p.addGiven()
	p.complete()
	return p
}

func (p *population) find(matches func(*slot) bool) *slot {
	if i := slices.IndexFunc(p.slots, matches); i >= 0 {
		return p.slots[i]
	}
	return nil
}

func (p *population) add(r *row, why origin) *slot {
	s := &slot{row: r, origin: why}
	p.inventor.avoid(r)
	p.slots = append(p.slots, s)
	return s
}

// slotOf returns the slot of a logged row, or nil.
func (p *population) slotOf(r *row) *slot {
	return p.find(func(s *slot) bool { return r != nil && s.is(r) })
}

// addLogged takes the deleted records first, since they have a row's older values.
func (p *population) addLogged() {
	for _, marked := range []bool{true, false} {
		for who, party := range p.parties {
			for _, c := range party.claims() {
				for _, e := range ends(c.entries, maxHeldRows) {
					if e.row != nil && e.Marked == marked {
						p.addRecord(e, who, c.OnRecord())
					}
				}
			}
		}
	}
}

func (p *population) addRecord(e *entry, who int, locked bool) {
	s := p.slotOf(e.row)
	if s == nil {
		s = p.add(e.row.clone(), logged)
	}
	for column, v := range e.row.values { // a prefix index has only the start of a value
		if isPrefix(s.values[column], v) {
			s.values[column] = v
		}
	}
	if !s.agrees(e.row) && len(s.others) == 0 {
		s.others = append(s.others, s.with(e.row))
	}
	s.learn(e.row)
	if writer := p.writerOf(e); writer >= 0 {
		s.writer = p.cast[writer]
	}
	s.marked = s.marked || e.Marked
	if locked {
		s.locked = lists.AppendNew(s.locked, who)
	}
}

// ends keeps the first and last items of a long list.
func ends[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	return slices.Concat(items[:most/2], items[len(items)-(most+1)/2:])
}

// addUnchanged lets a row start without the values that its writer's statement sets, since the log has them as set.
func (p *population) addUnchanged(s *slot) {
	if s.writer == nil {
		return
	}
	before := s.clone()
	for _, op := range s.writer.operands {
		now, known := s.values[op.column.ID]
		if op.role != assigned || op.table != s.table || !known || inUniqueKey(s.table, op.column.ID) {
			continue
		}
		if v, constant := p.constant(s.writer.outline, op); !constant && !s.writer.at(op.from).Is("CASE") || constant && op.column.Type.Compare(v, now) != 0 {
			continue
		}
		before.values[op.column.ID] = different(s.table, op.column, now)
	}
	if !before.agrees(s.row) {
		s.others = append(s.others, before)
	}
}

// undumped reports whether someone waits on a table for a record that the log leaves out.
func (p *population) undumped(t *schema.Table) bool {
	return slices.ContainsFunc(p.parties, func(party *party) bool { return party.waits.table == t && len(party.waits.entries) == 0 })
}

// unite makes one slot of those that have the same unique key, or else takes the later one for absent.
func (p *population) unite() {
	var kept []*slot
	for _, s := range p.slots {
		twin := slices.IndexFunc(kept, func(k *slot) bool { return !k.absent && k.collides(s.row) })
		if twin >= 0 && s.origin != logged && kept[twin].agrees(s.row) {
			kept[twin].learn(s.row)
			continue
		}
		s.absent = s.absent || twin >= 0
		kept = append(kept, s)
	}
	p.slots = kept
}

// complete fills in every slot, and adds the parents that they need.
func (p *population) complete() {
	for i := 0; i < len(p.slots); i++ { //nolint:intrange // the parents that it adds need the same
		p.addParents(p.slots[i].row)
	}
	for i := 0; i < len(p.slots); i++ { //nolint:intrange // the parents that it adds need the same
		s := p.slots[i]
		p.adopt(s)
		p.addParents(p.inventor.complete(s.row))
		for _, other := range s.others {
			other.learn(s.row)
			p.addParents(other)
		}
	}
}

// adopt makes a row the child of one that a statement deletes, where nothing says whose it is and the delete would cascade.
func (p *population) adopt(child *slot) {
	for _, key := range child.table.ForeignKeys {
		if key.Parent == nil || key.OnDelete == schema.Restrict || child.origin == given {
			continue
		}
		doomed := p.find(func(s *slot) bool { return s.doomed && s != child && s.table == key.Parent.Table })
		if doomed == nil || child.doomed {
			continue
		}
		if reference := doomed.across(key.Parent, key.Child, key.Parts); reference != nil {
			child.learn(reference)
		}
	}
}

func (p *population) addParents(child *row) {
	for _, wanted := range child.parents() {
		if p.find(func(s *slot) bool { return s.has(wanted) }) == nil && len(p.slots) < maxSlots {
			p.add(wanted, parent)
		}
	}
}

// addGiven adds the rows of the application's file, but for those that are at odds with the log.
func (p *population) addGiven() {
	for _, r := range p.application.rows {
		if len(p.slots) < maxSlots && p.find(func(s *slot) bool { return s.collides(r) }) == nil {
			p.add(r.clone(), given)
		}
	}
}

func (p *population) likeliest() (rows []*row) {
	for _, s := range p.slots {
		if !s.absent {
			rows = append(rows, s.row)
		}
	}
	return rows
}

// loading returns the INSERTs of some rows, parents first. Foreign keys are not checked if that cannot be.
func loading(rows []*row) (statements []string) {
	const visiting, done = 1, 2
	state, cyclic := map[*row]int{}, false
	var visit func(r *row)
	visit = func(r *row) {
		if state[r] != 0 {
			cyclic = cyclic || state[r] == visiting
			return
		}
		state[r] = visiting
		for _, wanted := range r.parents() {
			if i := slices.IndexFunc(rows, func(other *row) bool { return other.has(wanted) }); i >= 0 && rows[i] != r {
				visit(rows[i])
			}
		}
		state[r] = done
		statements = append(statements, r.insert("INSERT"))
	}
	for _, r := range rows {
		visit(r)
	}
	if cyclic {
		return slices.Insert(statements, 0, noForeignKeys.SQL)
	}
	return statements
}
