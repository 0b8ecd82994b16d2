package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// moment counts the engine's events, from 1.
type moment int

// history is every read and write of a run, from which the dependency graph is built.
type history struct {
	server  *innodb.State
	now     moment
	open    []*transaction        // by session
	tables  map[int]*tableHistory // by ID, since the table's last DDL
	written []*rowHistory
	reads   []*read
	running map[runningScan]*read
	ran     map[*innodb.Record]*statement
}

type runningScan struct {
	by   *statement
	scan *plan.Scan
}

type transaction struct {
	first, last *statement
	level       spec.Isolation
	committed   moment // 0 unless it did
	clock       uint32 // the engine's, at its commit
}

// tableHistory has the rows that were written, by their clustered keys.
type tableHistory struct {
	byKey map[digest.Sum]*rowHistory
	rows  []*rowHistory
}

// rowHistory is the versions written under one clustered key. The first is the one that the run found there.
type rowHistory struct {
	table    *schema.Table
	key      digest.Sum
	versions []*version
}

type version struct {
	row        *value.Row // nil for none
	by         *statement // nil for the first
	at, undone moment
}

func newHistory(server *innodb.State, sessions int) *history {
	return &history{
		server: server, open: make([]*transaction, sessions),
		tables: map[int]*tableHistory{}, running: map[runningScan]*read{}, ran: map[*innodb.Record]*statement{},
	}
}

func clusteredKey(t *schema.Table, row *value.Row) digest.Sum {
	return innodb.KeyOf(t.Indexes[0], row).Sum
}

func (h *history) observe(e *innodb.Event, st *statement) {
	h.now++
	switch e.Kind {
	case innodb.Searching:
		h.running[runningScan{st, e.Search.Scan}] = h.search(e, st)
	case innodb.Found, innodb.Exhausted:
		h.running[runningScan{st, e.Search.Scan}].follow(e, h.now)
	case innodb.Skipped:
		h.running[runningScan{st, e.Search.Scan}].skip(e, h.server)
	case innodb.Checked:
		h.check(e, st)
	case innodb.Wrote:
		h.join(st)
		row := h.row(e)
		row.versions = append(row.versions, &version{row: e.Row, by: st, at: h.now})
	case innodb.Undid:
		h.row(e).undo(h.now)
	case innodb.Executed:
		h.ran[e.Record] = st
		h.join(st)
		h.stopReads(st)
	case innodb.Committed, innodb.RolledBack:
		h.end(st, e.Kind == innodb.Committed)
	case innodb.Finished, innodb.Left:
		h.stopReads(st)
		if e.Plan.Kind == plan.Define {
			h.redefine(e.Plan)
		}
		if !st.inside && !h.server.InTransaction(st.who) {
			h.open[st.who] = nil
		}
	}
}

// join puts a statement into its session's open transaction.
func (h *history) join(st *statement) {
	if h.open[st.who] == nil {
		h.open[st.who] = &transaction{first: st}
	}
	st.txn = h.open[st.who]
	st.txn.last, st.txn.level = st, h.server.Level(st.who)
}

func (h *history) stopReads(st *statement) {
	for key, r := range h.running {
		if key.by == st {
			r.stop(h.now)
			delete(h.running, key)
		}
	}
}

func (h *history) end(st *statement, committed bool) {
	t := h.open[st.who]
	h.open[st.who] = nil
	if t == nil {
		return
	}
	t.last = st
	if committed {
		t.committed, t.clock = h.now, h.server.Clock()
	}
}

// redefine starts the history of altered tables anew, since their old rows may have other columns.
func (h *history) redefine(p *plan.Statement) {
	for _, use := range p.Tables {
		if use.Write {
			delete(h.tables, use.Table.ID)
		}
	}
}

func (h *history) table(t *schema.Table) *tableHistory {
	if h.tables[t.ID] == nil {
		h.tables[t.ID] = &tableHistory{byKey: map[digest.Sum]*rowHistory{}}
	}
	return h.tables[t.ID]
}

// row returns the history of the row that a Wrote or an Undid event is about.
func (h *history) row(e *innodb.Event) *rowHistory {
	t, key := h.table(e.Table), clusteredKey(e.Table, cmp.Or(e.Row, e.Old))
	if t.byKey[key] == nil {
		row := &rowHistory{table: e.Table, key: key, versions: []*version{{row: e.Old}}}
		t.byKey[key] = row
		t.rows = append(t.rows, row)
		h.written = append(h.written, row)
	}
	return t.byKey[key]
}

func (r *rowHistory) undo(now moment) {
	for _, v := range slices.Backward(r.versions[1:]) {
		if v.undone == 0 {
			v.undone = now
			return
		}
	}
}

// installed returns the first version, and then the one that each committed writer left.
func (r *rowHistory) installed() []*version {
	kept := []*version{r.versions[0]}
	for _, v := range r.versions[1:] {
		switch last := kept[len(kept)-1]; {
		case v.undone != 0 || v.by.txn.committed == 0:
		case last.writer() == v.by.txn:
			kept[len(kept)-1] = v
		default:
			kept = append(kept, v)
		}
	}
	return kept
}

// creation returns the last write that made a row where there was none; nil if there is no such write.
func (h *history) creation(t *schema.Table, row *value.Row) (created *version) {
	if r := h.table(t).byKey[clusteredKey(t, row)]; r != nil {
		exists := r.versions[0].row != nil
		for _, v := range r.versions[1:] {
			if v.undone != 0 {
				continue
			}
			if !exists && v.row != nil {
				created = v
			}
			exists = v.row != nil
		}
	}
	return created
}

// writer is nil for a row's first version.
func (v *version) writer() *transaction {
	if v.by == nil {
		return nil
	}
	return v.by.txn
}

func (h *history) newRead(st *statement, t *schema.Table) *read {
	h.join(st)
	r := &read{by: st, table: h.table(t), start: h.now, view: math.MaxUint32, found: map[digest.Sum]moment{}}
	h.reads = append(h.reads, r)
	return r
}

func (h *history) search(e *innodb.Event, st *statement) *read {
	if earlier := h.running[runningScan{st, e.Search.Scan}]; earlier != nil {
		earlier.stop(h.now)
	}
	r := h.newRead(st, e.Table)
	r.scan, r.reading, r.columns = e.Search.Scan, e.Search.Reading, columnsOf(e.Plan, e.Search.Scan)
	r.execution.CopyFrom(e.Search.Execution)
	if view := e.Search.View; view != nil {
		_, r.view = view.Opened()
	}
	return r
}

func (h *history) check(e *innodb.Event, st *statement) {
	if slices.ContainsFunc(e.Check.Key, value.Value.IsNull) {
		return
	}
	r := h.newRead(st, e.Table)
	r.check, r.reading, r.end = e.Check, spec.SharedRead, h.now
	if e.Row != nil {
		r.found[clusteredKey(e.Table, e.Row)], r.last = h.now, e.Row
	}
	if e.Row != nil && !e.Check.Foreign && st.upserts() { // what it does next depends on the whole row
		r.columns = columnsWhere(e.Table, func(int) bool { return true })
	}
}
