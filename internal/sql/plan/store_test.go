package plan_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// fataler is what testing.TB and rapid.T have in common.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

// store is the plainest storage engine: one session, no locks, no rollback, and a slice of rows for each table.
type store struct {
	t       fataler
	profile spec.Profile
	catalog *schema.Catalog
	rows    map[int][]*value.Row
	counter map[int]uint64
	session expr.Session
	index   string          // the index directive
	counts  plan.RowCounter // nil to plan by rule alone

	cursors  map[*plan.Scan]*cursor
	calls    []string // what the last statement read and wrote
	unlocked []string // the rows that it gave up again
}

type cursor struct {
	ranges []plan.Range
	last   *value.Row
}

func newStore(t fataler, engine string, setup ...string) *store {
	t.Helper()
	profile, _ := spec.ProfileNamed(engine)
	s := &store{t: t, profile: profile, catalog: &schema.Catalog{}, rows: map[int][]*value.Row{}, counter: map[int]uint64{}}
	for _, sql := range setup {
		if result := s.do(sql); strings.HasPrefix(result, "error") {
			t.Fatalf("%s: %s", sql, result)
		}
	}
	return s
}

func (s *store) tryCompile(sql string) (*plan.Statement, error) {
	text := source.Text{SQL: sql, Pos: source.Pos{File: "q.sql", Line: 1, Column: 1}}
	return compile.Statement(text, s.catalog, compile.Options{Profile: &s.profile, Index: s.index, Rows: s.counts})
}

func (s *store) compile(sql string) *plan.Statement {
	s.t.Helper()
	statement, err := s.tryCompile(sql)
	if err != nil {
		s.t.Fatalf("%s: %v", sql, err)
	}
	return statement
}

// do runs statements separated by semicolons, and prints the last one's result as "1 a; 2 b", "2 affected" or "error 1062".
func (s *store) do(script string) (printed string) {
	s.t.Helper()
	for sql := range strings.SplitSeq(script, "; ") {
		statement, err := s.tryCompile(sql)
		switch {
		case err != nil:
			printed = printError(err)
		case statement.Kind == plan.Define:
			s.catalog = statement.Change.Catalog
		case statement.Kind == plan.Configure:
			for _, setting := range statement.Settings {
				setting.Mirror(&s.session.Settings)
			}
		default:
			printed = printResult(statement, s.run(statement))
		}
	}
	return printed
}

func printError(err error) string {
	if server, ok := errors.AsType[*sqlerr.Error](err); ok {
		return fmt.Sprint("error ", server.Number)
	}
	return "error: " + err.Error()
}

func printResult(statement *plan.Statement, result plan.Result) string {
	if result.Err != nil {
		return printError(result.Err)
	}
	if statement.Columns == nil {
		return fmt.Sprint(result.Affected, " affected")
	}
	var rows []string
	for _, row := range result.Rows {
		rows = append(rows, printValues(row.Values, " "))
	}
	return strings.Join(rows, "; ")
}

func printValues(values []value.Value, separator string) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = v.String()
	}
	return strings.Join(texts, separator)
}

// run takes every step on a fresh copy of the execution, as a search does.
func (s *store) run(statement *plan.Statement) plan.Result {
	s.cursors, s.calls, s.unlocked = map[*plan.Scan]*cursor{}, nil, nil
	x, spare := new(plan.Execution), new(plan.Execution)
	x.Start(statement, s.session)
	for s.step(x) {
		spare.CopyFrom(x)
		x.Start(statement, expr.Session{})
		x, spare = spare, x
	}
	s.session = x.Session()
	return x.Result()
}

func (s *store) step(x *plan.Execution) (more bool) {
	switch r := x.Next(); r.Op {
	case plan.Open:
		s.cursors[r.Scan] = &cursor{ranges: slices.Clone(r.Ranges)}
		if r.Scan.Backward {
			slices.Reverse(s.cursors[r.Scan].ranges)
		}
	case plan.Fetch:
		x.Deliver(s.fetch(x, r.Scan))
	case plan.Reject:
		if !r.Scan.KeepsRejected {
			s.unlocked = append(s.unlocked, rowName(r.Scan.Alias, r.Scan.Index.Table, s.cursors[r.Scan].last))
		}
	case plan.Change:
		s.change(x, r)
	case plan.Finish:
		return false
	}
	return true
}

func keyOf(parts []schema.Part, row *value.Row) (key []value.Value) {
	for _, p := range parts {
		v := row.Values[p.Column]
		if p.Prefix > 0 && !v.IsNull() {
			v = p.Type.Prefix(v, p.Prefix)
		}
		key = append(key, v)
	}
	return key
}

// compareKey orders a row's entry in an index against a key or a prefix of one.
func compareKey(ix *schema.Index, row *value.Row, key []value.Value) int {
	for i, v := range keyOf(ix.Parts[:len(key)], row) {
		if order := ix.Parts[i].Type.Compare(v, key[i]); order != 0 && ix.Parts[i].Descending {
			return -order
		} else if order != 0 {
			return order
		}
	}
	return 0
}

func inRange(ix *schema.Index, row *value.Row, r plan.Range) bool {
	low, high := compareKey(ix, row, r.Low), compareKey(ix, row, r.High)
	return (low > 0 || low == 0 && !r.LowOpen) && (high < 0 || high == 0 && !r.HighOpen)
}

func (s *store) CountRows(ix *schema.Index, r plan.Range) (n int, ok bool) {
	for _, row := range s.rows[ix.Table.ID] {
		if inRange(ix, row, r) {
			n++
		}
	}
	return n, true
}

func (s *store) fetch(x *plan.Execution, scan *plan.Scan) *value.Row {
	c, ix, direction := s.cursors[scan], scan.Index, 1
	if scan.Backward {
		direction = -1
	}
	order := func(a, b *value.Row) int { return direction * compareKey(ix, a, keyOf(ix.Parts, b)) }
	for ; len(c.ranges) > 0; c.ranges, c.last = c.ranges[1:], nil {
		for _, row := range slices.SortedFunc(slices.Values(s.rows[ix.Table.ID]), order) {
			if c.last != nil && order(row, c.last) <= 0 || !inRange(ix, row, c.ranges[0]) {
				continue
			}
			c.last = row
			if scan.Pushdown && !x.Pushed(scan, entryOf(ix, row)) {
				continue
			}
			s.log(scan.Alias, ix.Table, row)
			if scan.Covering && ix.ID > 0 {
				return entryOf(ix, row)
			}
			return row
		}
	}
	return nil
}

// entryOf blanks the columns that an index lacks.
func entryOf(ix *schema.Index, row *value.Row) *value.Row {
	values := make([]value.Value, len(row.Values))
	for i, v := range keyOf(ix.Parts, row) {
		values[ix.Parts[i].Column] = v
	}
	return value.NewRow(values)
}

func (s *store) log(what string, t *schema.Table, row *value.Row) {
	s.calls = append(s.calls, rowName(what, t, row))
}

func rowName(prefix string, t *schema.Table, row *value.Row) string {
	return prefix + printValues(keyOf(t.Indexes[0].Parts, row), ".")
}

func (s *store) change(x *plan.Execution, r *plan.Request) {
	t, row, generated := r.Write.Table, r.New, false
	rest := slices.Clone(s.rows[t.ID])
	if r.Old != nil {
		rest = slices.DeleteFunc(rest, func(o *value.Row) bool { return o.Sum == r.Old.Sum })
		if len(rest) == len(s.rows[t.ID]) {
			s.t.Fatalf("a change to the row %v, which is not there", r.Old.Values)
		}
	} else {
		row, generated = s.number(t, row)
	}
	if row == nil {
		s.log("-", t, r.Old)
		s.rows[t.ID] = rest
		x.Written(nil, false)
		return
	}
	for _, ix := range t.Indexes {
		key := keyOf(ix.Parts[:ix.Declared], row)
		i := slices.IndexFunc(rest, func(o *value.Row) bool { return compareKey(ix, o, key) == 0 })
		switch {
		case !ix.Unique || i < 0 || slices.ContainsFunc(key, value.Value.IsNull):
			continue
		case r.Write.Upsert && r.Old == nil:
			x.Duplicate(row, rest[i], ix)
		default:
			x.Failed(sqlerr.New(sqlerr.DuplicateKey, "duplicate"))
		}
		return
	}
	s.log(map[plan.WriteKind]string{plan.InsertRow: "+", plan.UpdateRow: "="}[r.Write.Kind], t, row)
	s.rows[t.ID] = append(rest, row)
	x.Written(row, generated)
}

// number gives a new row its auto-increment id and its hidden one.
func (s *store) number(t *schema.Table, row *value.Row) (_ *value.Row, generated bool) {
	values := slices.Clone(row.Values)
	if auto := t.AutoColumn; auto != nil {
		generated = values[auto.ID].Counter() == 0
		if generated {
			values[auto.ID], _ = auto.Type.FromCounter(s.counter[t.ID] + 1)
		}
		s.counter[t.ID] = max(s.counter[t.ID], values[auto.ID].Counter())
	}
	if t.HiddenKey {
		s.counter[-1]++
		values = append(values, value.Uint(s.counter[-1]))
	}
	return value.NewRow(values), generated
}

// shop is the database of most tests.
func shop(t testing.TB, engine string) *store {
	t.Helper()
	return newStore(t, engine,
		"CREATE TABLE c (id INT PRIMARY KEY, name VARCHAR(8) NOT NULL, city INT, credit INT NOT NULL DEFAULT 0, UNIQUE KEY name (name), KEY city (city))",
		"CREATE TABLE o (id INT AUTO_INCREMENT PRIMARY KEY, cid INT, state INT NOT NULL, day INT NOT NULL, total INT, KEY cid (cid), KEY due (state, day))",
		"CREATE TABLE n (v INT)",
		"INSERT INTO c VALUES (1,'ann',10,5), (2,'bob',20,0), (3,'cy',10,7), (4,'di',NULL,0)",
		"INSERT INTO o VALUES (1,1,0,3,30), (2,1,1,1,10), (3,3,0,2,20), (4,NULL,0,1,NULL), (5,3,2,5,20)",
		"INSERT INTO n VALUES (3), (1), (3)",
	)
}
