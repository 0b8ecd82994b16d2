package spec_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/engine"
	"github.com/nextkey-go/nextkey/spec"
)

// TestEngineReadsWhatTheSpecPicks holds the engine to a naive twin, which keeps a list of versions for each row
// and asks the spec at every read.
func TestEngineReadsWhatTheSpecPicks(t *testing.T) {
	hidden := map[spec.Version]int{}
	for _, profile := range spec.Profiles() {
		start := must(engine.New("CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY c (c));", engine.Options{Engine: profile.Name}))
		for seed := range uint64(40) {
			w := &twin{t: t, random: rand.New(rand.NewPCG(seed, 0)), profile: profile, server: start, rows: map[int][]version{}, hidden: hidden}
			w.play()
		}
	}
	if hidden[spec.Uncommitted] < 100 || hidden[spec.CommittedAfterView] < 100 {
		t.Errorf("too few reads pass over a version for the test to mean much: %v", hidden)
	}
}

type twin struct {
	t       *testing.T
	random  *rand.Rand
	profile spec.Profile
	server  *engine.State
	sent    []string // its length is the clock
	rows    map[int][]version
	hidden  map[spec.Version]int // how often a read has passed over each kind of version
}

type row struct{ id, c, d int }

type version struct {
	row
	deleted bool
	writer  *transaction
	at      int
}

// transaction has its times by the twin's clock, and 0 for what has not happened.
type transaction struct {
	session                    string
	level                      spec.Isolation
	view, savepoint, committed int
}

func (w *twin) play() {
	open := map[string]*transaction{}
	for range 80 {
		session := string(rune('A' + w.random.IntN(3)))
		if open[session] == nil {
			open[session] = w.begin(session)
		}
		switch txn, dice := open[session], w.random.IntN(20); {
		case dice < 7:
			w.read(txn)
		case dice < 14:
			w.write(txn)
		case dice < 15:
			w.saveOrGoBack(txn)
		case dice < 16:
			w.send(txn, "ROLLBACK")
			w.undo(txn, 0)
			delete(open, session)
		default:
			w.send(txn, "COMMIT")
			txn.committed = len(w.sent)
			delete(open, session)
		}
		if purges := w.server.Moves(); len(purges) > 0 && w.random.IntN(2) == 0 {
			w.server = must(w.server.Apply(purges[w.random.IntN(len(purges))]))
		}
	}
}

// send reports whether a statement has succeeded. One that waits or fails is taken back.
func (w *twin) send(txn *transaction, sql string) bool {
	next := must(w.server.Send(txn.session, sql))
	if answer, ended := next.Answer(txn.session); !ended || answer.Error != 0 {
		return false
	}
	w.server, w.sent = next, append(w.sent, txn.session+": "+sql)
	return true
}

func (w *twin) begin(session string) *transaction {
	levels := []spec.Isolation{spec.ReadUncommitted, spec.ReadCommitted, spec.RepeatableRead, spec.RepeatableRead, spec.Serializable}
	txn := &transaction{session: session, level: levels[w.random.IntN(len(levels))]}
	w.send(txn, "SET SESSION TRANSACTION ISOLATION LEVEL "+txn.level.String())
	w.send(txn, "BEGIN")
	return txn
}

func (w *twin) saveOrGoBack(txn *transaction) {
	if txn.savepoint > 0 {
		w.send(txn, "ROLLBACK TO s")
		w.undo(txn, txn.savepoint)
		return
	}
	w.send(txn, "SAVEPOINT s")
	txn.savepoint = len(w.sent)
}

func (w *twin) undo(txn *transaction, since int) {
	for id, versions := range w.rows {
		w.rows[id] = slices.DeleteFunc(versions, func(v version) bool { return v.writer == txn && v.at > since })
	}
}

// write changes one row. The value of d is always new, so no write leaves its row as it was.
func (w *twin) write(txn *transaction) {
	v := version{row: row{w.random.IntN(5), w.random.IntN(3), len(w.sent)}, writer: txn}
	var sql string
	switch versions := w.rows[v.id]; {
	case len(versions) == 0 || versions[0].deleted:
		sql = fmt.Sprintf("INSERT INTO t VALUES (%d, %d, %d)", v.id, v.c, v.d)
	case w.random.IntN(3) == 0:
		sql, v.deleted = fmt.Sprintf("DELETE FROM t WHERE id = %d", v.id), true
	default:
		sql = fmt.Sprintf("UPDATE t SET c = %d, d = %d WHERE id = %d", v.c, v.d, v.id)
	}
	if w.send(txn, sql) {
		v.at = len(w.sent)
		w.rows[v.id] = slices.Insert(w.rows[v.id], 0, v)
	}
}

// read asks for a range of either index, in either direction, and compares the answer.
func (w *twin) read(txn *transaction) {
	index, column, key := "PRIMARY", "id", func(r row) int { return r.id }
	if w.random.IntN(2) == 0 {
		index, column, key = "c", "c", func(r row) int { return r.c }
	}
	least, direction := w.random.IntN(2), []string{"ASC", "DESC"}[w.random.IntN(2)]
	sql := fmt.Sprintf("SELECT * FROM t FORCE INDEX (%s) WHERE %s >= %d ORDER BY %[2]s %[4]s, id %[4]s", index, column, least, direction)
	intent := spec.PlainRead
	if w.random.IntN(6) == 0 {
		sql, intent = sql+" FOR UPDATE", spec.UpdateRead
	}
	if !w.send(txn, sql) {
		return
	}
	want := slices.DeleteFunc(w.rowsFor(txn, w.profile.Reads(intent, txn.level, false)), func(r row) bool { return key(r) < least })
	slices.SortStableFunc(want, func(a, b row) int { return cmp.Compare(key(a), key(b)) })
	if direction == "DESC" {
		slices.Reverse(want)
	}
	if got, _ := w.server.Answer(txn.session); fmt.Sprint(got.Rows) != fmt.Sprint(want) {
		w.t.Fatalf("on %s, got %v, want %v, after\n%s", w.profile.Name, got.Rows, want, strings.Join(w.sent, "\n"))
	}
}

func (r row) String() string { return fmt.Sprintf("(%d, %d, %d)", r.id, r.c, r.d) }

// rowsFor returns the whole table as the spec has a transaction read it.
func (w *twin) rowsFor(txn *transaction, reading spec.Reading) (rows []row) {
	if reading.OpensView(txn.level, false) && (txn.view == 0 || !txn.level.KeepsView()) {
		txn.view = len(w.sent)
	}
	for _, id := range slices.Sorted(maps.Keys(w.rows)) {
		var ages []spec.Version
		for _, v := range w.rows[id] {
			ages = append(ages, v.ageFor(txn))
		}
		picked := reading.Picks(ages)
		if picked > 0 {
			w.hidden[ages[0]]++
		}
		if picked >= 0 && !w.rows[id][picked].deleted {
			rows = append(rows, w.rows[id][picked].row)
		}
	}
	return rows
}

func (v version) ageFor(reader *transaction) spec.Version {
	switch {
	case v.writer == reader:
		return spec.OwnWrite
	case v.writer.committed == 0:
		return spec.Uncommitted
	case v.writer.committed > reader.view:
		return spec.CommittedAfterView
	}
	return spec.CommittedBeforeView
}
