package risks

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// sketch is the values that some columns of a row must have, as ranges by column.
type sketch map[int][]plan.Range

// interest is a row that a session looks for, or one that it makes.
type interest struct {
	sketch
	session string
}

// usage is what the sessions do with one table.
type usage struct {
	table     *schema.Table
	rows      []*value.Row // of the set-up
	interests []interest
	made      []*value.Row        // the rows that they write
	met       map[digest.Sum]bool // the rows that they find, and the index keys that they lock or check
	reached   bool

	inserts, deletes bool // some statement does, even if no play sent it

	noted map[string]bool
}

// maxInterests bounds what is noted of one table, since a join searches once for each outer row.
const maxInterests = 16

// observe plays the sessions one after another, in the file's order and in reverse, and notes what they touch.
func observe(m *world.Model) (usages []*usage) {
	o := observer{}
	for _, t := range m.Data.Catalog().Tables {
		o[t] = &usage{table: t, rows: m.Data.Rows(t), met: map[digest.Sum]bool{}, noted: map[string]bool{}}
		usages = append(usages, o[t])
	}
	for _, s := range slices.Concat(m.Statements...) {
		writes := slices.Clone(s.Plan.Writes)
		for n := range s.Plan.AllNested() {
			writes = append(writes, n.Plan.Writes...)
		}
		for _, w := range writes {
			if u := o[w.Table]; u != nil {
				u.inserts = u.inserts || w.Kind == plan.InsertRow
				u.deletes = u.deletes || w.Kind == plan.DeleteRow
			}
		}
	}
	o.play(m, false)
	o.play(m, true)
	return slices.DeleteFunc(usages, func(u *usage) bool { return !u.reached })
}

type observer map[*schema.Table]*usage

// play takes the first value of each choice, or in reverse the last.
func (o observer) play(m *world.Model, reverse bool) {
	file, serial := *m.Scenario, *m
	file.Timeline, serial.Scenario, serial.Statements = nil, &file, nil
	order := slices.Clone(file.Sessions)
	if reverse {
		slices.Reverse(order)
	}
	for _, name := range order {
		for at, e := range m.Scenario.Timeline {
			if e.Session != name || !e.Kind.InProgram() {
				continue
			}
			options := m.Statements[at]
			if reverse && len(options) > 1 {
				options = options[len(options)-1:]
			}
			file.Timeline = append(file.Timeline, e)
			serial.Statements = append(serial.Statements, options)
		}
	}
	var player *world.Player
	player = serial.NewPlayer(monitor.DeadlockFree, world.Listener{
		Event:   func(e *innodb.Event) { o.event(e, file.Sessions[e.Session]) },
		Stopped: func(who int) { o.locks(player.Machine.Locks(who)) },
	})
	_ = player.Play() // what was seen before an order proved unplayable is as good
}

func (o observer) event(e *innodb.Event, session string) {
	u := o[e.Table]
	if u == nil {
		return
	}
	u.reached = true
	switch e.Kind {
	case innodb.Searching:
		if len(u.interests) < maxInterests {
			u.want(e.Search.Execution.Wants(e.Search.Scan), session)
		}
	case innodb.Found:
		u.met[innodb.KeyOf(u.table.Indexes[0], e.Row).Sum] = true
	case innodb.Checked:
		key := sketch{}
		for i, v := range e.Check.Key[:min(len(e.Check.Key), e.Check.Index.Declared)] {
			key.equate(e.Check.Index.Parts[i].Column, v)
		}
		delete(key, len(u.table.Columns)) // the hidden row id
		u.want(key, session)
		if e.Row != nil {
			u.met[innodb.KeyOf(e.Check.Index, e.Row).Sum] = true
		}
	case innodb.Wrote:
		u.wrote(e, session)
	}
}

func (u *usage) wrote(e *innodb.Event, session string) {
	if e.Row == nil || len(u.made) == maxInterests {
		return
	}
	u.made = append(u.made, e.Row)
	for _, ix := range u.table.Indexes {
		if e.Old != nil && innodb.CompareRows(ix, e.Old, e.Row) == 0 {
			continue
		}
		key := sketch{}
		for _, part := range ix.Parts[:ix.Declared] {
			if part.Column < len(u.table.Columns) && u.table.Columns[part.Column] != u.table.AutoColumn {
				key.equate(part.Column, e.Row.Values[part.Column])
			}
		}
		if len(key) > 0 {
			u.want(key, session)
		}
	}
}

func (o observer) locks(locks []innodb.Lock) {
	for _, l := range locks {
		if u := o[l.Table]; u != nil && l.Key != nil {
			u.met[l.Key.Sum] = true
		}
	}
}

func (u *usage) want(s sketch, session string) {
	key := session + " " + s.String()
	if len(u.interests) < maxInterests && !u.noted[key] {
		u.noted[key] = true
		u.interests = append(u.interests, interest{s, session})
	}
}

// meets reports whether the sessions have come across a row of the set-up.
func (u *usage) meets(row *value.Row) bool {
	return slices.ContainsFunc(u.table.Indexes, func(ix *schema.Index) bool { return u.met[innodb.KeyOf(ix, row).Sum] })
}

// equate gives a column one value.
func (s sketch) equate(column int, v value.Value) {
	point := []value.Value{v}
	s[column] = []plan.Range{{Low: point, High: point, Equal: true}}
}

func (s sketch) columns() []int { return slices.Sorted(maps.Keys(s)) }

func (s sketch) String() string { return fmt.Sprint(map[int][]plan.Range(s)) }

// allows reports whether a column may have a value.
func (s sketch) allows(col *schema.Column, v value.Value) bool {
	spans, limited := s[col.ID]
	return !limited || slices.ContainsFunc(spans, func(r plan.Range) bool {
		return inside(col, r.Low, v, r.LowOpen, 1) && inside(col, r.High, v, r.HighOpen, -1)
	})
}

// inside reports whether a value is on one side of a bound.
func inside(col *schema.Column, bound []value.Value, v value.Value, open bool, side int) bool {
	if len(bound) == 0 {
		return true
	}
	order := col.Type.Compare(v, bound[0]) * side
	return order > 0 || order == 0 && !open
}
