package innodb

import (
	"reflect"
	"slices"
	"testing"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// leftOut says why a field needs no place in its session's fingerprint.
var leftOut = map[string]string{
	"session.lockedAs":     "follows from lockedBy",
	"session.wokenAt":      "orders only the sessions of a run, and a search tries every order",
	"transaction.holdings": "is the recorder's",
	"heldLocks.locked":     "only finds the locks, which session.locks counts",
	"View.at":              "missed stands for it",
	"View.stamp":           "is for reports",
	"running.x":            "is hashed by package plan",
	"nesting.inside":       "follows from the callers' plans",
	"nesting.part":         "only names the statement in events",
	"progress.plan":        "follows from the statement and the catalog",
	"progress.stamp":       "is for reports",
	"progress.upserts":     "follows from the plan and the phase",
	"idSupply.first":       "is read only where history is kept, and is then among those given",
	"idSupply.forced":      "is set only by a replayer, which keeps no fingerprints",
	"cursor.reading":       "follows from the scan and the session",
	"cursor.rowKey":        "follows from at and newRowLock",
	"cursor.row":           "is in the execution too",
	"task.via":             "follows from the task before it",
}

// parts finds the structs that make up a session.
var parts = []func(*session) any{
	func(s *session) any { return s },
	func(s *session) any { return &s.settings },
	func(s *session) any { return &s.txn },
	func(s *session) any { return &s.txn.heldLocks },
	func(s *session) any { return s.txn.view },
	func(s *session) any { return s.run },
	func(s *session) any { return &s.run.progress },
	func(s *session) any { return &s.run.nesting },
	func(s *session) any { return &s.run.ids },
	func(s *session) any { return &s.run.cursors[0] },
	func(s *session) any { return &s.run.tasks[0] },
}

// TestEveryFieldIsInTheFingerprint changes each field of a busy session by itself. A new field must be hashed, or be
// given a reason in leftOut.
func TestEveryFieldIsInTheFingerprint(t *testing.T) {
	for _, part := range parts {
		of := reflect.TypeOf(part(busySession(serving))).Elem()
		for field := range of.Fields() {
			name := of.Name() + "." + field.Name
			if leftOut[name] != "" || field.Type.Kind() == reflect.Struct && isPart(field.Type) {
				continue
			}
			shows := func(p phase) bool {
				s := busySession(p)
				change(t, name, reflect.ValueOf(part(s)).Elem().FieldByIndex(field.Index))
				return fingerprintOf(s) != fingerprintOf(busySession(p))
			}
			if !shows(serving) && !shows(undoing) {
				t.Errorf("%s is not in the fingerprint", name)
			}
		}
	}
}

func isPart(of reflect.Type) bool {
	return slices.ContainsFunc(parts, func(part func(*session) any) bool { return reflect.TypeOf(part(busySession(serving))).Elem() == of })
}

func busySession(p phase) *session {
	r := &running{cursors: make([]cursor, 1), tasks: []task{{table: &schema.Table{}}}}
	r.statement, r.phase, r.ids.next, r.caller = &Statement{}, p, 1, &frame{}
	saved := (*chain.List[savepoint])(nil).Push(savepoint{}, digest.Sum{})
	return &session{txn: transaction{view: &View{}, savepoints: saved}, run: r}
}

func fingerprintOf(s *session) digest.Sum {
	m := New(Config{Profile: &spec.Profiles()[0], Precision: Exact})
	m.sessions[0] = s
	return m.SessionFingerprint(0, AllTables)
}

// change gives a field another value than busySession does.
func change(t *testing.T, name string, field reflect.Value) {
	field = reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()
	switch {
	case field.Kind() == reflect.Bool:
		field.SetBool(true)
	case field.CanInt():
		field.SetInt(field.Int() + 1)
	case field.CanUint():
		field.SetUint(field.Uint() + 1)
	default:
		others := otherValues()
		at := slices.IndexFunc(others, func(v any) bool { return reflect.TypeOf(v) == field.Type() })
		if at < 0 {
			t.Fatalf("otherValues has none for %s", name)
		}
		field.Set(reflect.ValueOf(others[at]))
	}
}

func otherValues() []any {
	sum, def := digest.Of("other"), &schema.Table{ID: 1}
	return []any{
		sum, def, value.NewRow([]value.Value{value.Uint(1)}), sqlerr.New(1, "other"), plan.Result{Affected: 1},
		expr.Session{RowCount: 1}, &expr.Session{RowCount: 1}, &Statement{Sum: sum}, &View{missed: sum}, &wait{}, &frame{sum: sum}, (*running)(nil),
		[]*table{{committed: sum}}, []ticket{{}}, []lockStruct{{index: &schema.Index{Table: def}}}, []plan.Range{{}}, []cursor{}, []task{},
		(*chain.List[undo])(nil).Push(undo{}, sum), (*chain.List[savepoint])(nil).Push(savepoint{}, sum), (*chain.List[uint64])(nil).Push(1, sum),
	}
}
