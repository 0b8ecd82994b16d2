package plan_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

func intRow(numbers ...int64) *value.Row {
	values := make([]value.Value, len(numbers))
	for i, n := range numbers {
		values[i] = value.Int(n)
	}
	return value.NewRow(values)
}

func nextOp(t *testing.T, x *plan.Execution, want plan.Op) {
	t.Helper()
	if got := x.Next().Op; got != want {
		t.Fatalf("got request %d, want %d", got, want)
	}
}

// hashAfter feeds rows to a one-table SELECT, and hashes it as it waits for the next.
func hashAfter(t *testing.T, statement *plan.Statement, numbers ...int64) digest.Sum {
	var x plan.Execution
	x.Start(statement, expr.Session{})
	nextOp(t, &x, plan.Open)
	for _, n := range numbers {
		nextOp(t, &x, plan.Fetch)
		x.Deliver(intRow(n, n))
		x.Next()
	}
	nextOp(t, &x, plan.Fetch)
	var h digest.Hasher
	x.Hash(&h)
	return h.Sum()
}

func TestHashFollowsTheFuture(t *testing.T) {
	s := shop(t, "mysql-8.0")
	for _, c := range []struct {
		sql  string
		a, b []int64
		same bool
	}{
		{"SELECT v FROM n WHERE v > 5", []int64{1, 7}, []int64{7, 2, 3}, true},
		{"SELECT v FROM n WHERE v > 5", []int64{7}, []int64{8}, false},
		{"SELECT v FROM n", []int64{7, 8}, []int64{8, 7}, false},
		{"SELECT COUNT(*) FROM n", []int64{1, 2}, []int64{3, 4}, true},
		{"SELECT COUNT(*) FROM n", []int64{1, 2}, []int64{3}, false},
	} {
		statement := s.compile(c.sql)
		if same := hashAfter(t, statement, c.a...) == hashAfter(t, statement, c.b...); same != c.same {
			t.Errorf("%s after %v and after %v: equal hashes is %t", c.sql, c.a, c.b, same)
		}
	}
}

func TestOfferedRowIsOnlyJudged(t *testing.T) {
	var x plan.Execution
	x.Start(shop(t, "mysql-8.0").compile("UPDATE n SET v = 0 WHERE v = 1"), expr.Session{})
	nextOp(t, &x, plan.Open)
	nextOp(t, &x, plan.Fetch)
	x.Offer(intRow(2, 1))
	nextOp(t, &x, plan.Reject)
	nextOp(t, &x, plan.Fetch)
	x.Offer(intRow(1, 2))
	nextOp(t, &x, plan.Accept)
	nextOp(t, &x, plan.Fetch)
	x.Deliver(intRow(1, 2))
	nextOp(t, &x, plan.Accept)
	nextOp(t, &x, plan.Change)
}

func TestMatchesAndArgumentsFollowVariables(t *testing.T) {
	statement := shop(t, "mysql-8.0").compile("SELECT * FROM n WHERE v > @low")
	scan := statement.Scans[0]
	var one, five plan.Execution
	one.Start(statement, expr.Session{Variables: expr.Variables{}.With("low", value.Int(1))})
	five.Start(statement, expr.Session{Variables: expr.Variables{}.With("low", value.Int(5))})
	if row := intRow(3, 1); !one.Matches(scan, row) || five.Matches(scan, row) {
		t.Error("3 is above 1 and not above 5")
	}
	if one.Arguments(scan) == five.Arguments(scan) {
		t.Error("different values of @low have one fingerprint")
	}
}

func BenchmarkPointUpdate(b *testing.B) {
	statement := shop(b, "mysql-8.0").compile("UPDATE o SET total = total + 1 WHERE id = 1")
	row := intRow(1, 1, 0, 3, 30)
	var x, copied plan.Execution
	b.ReportAllocs()
	for b.Loop() {
		x.Start(statement, expr.Session{})
		for r := x.Next(); r.Op != plan.Finish; r = x.Next() {
			switch r.Op {
			case plan.Fetch:
				x.Deliver(row)
			case plan.Change:
				x.Written(r.New, false)
			}
			var h digest.Hasher
			copied.CopyFrom(&x)
			copied.Hash(&h)
		}
	}
}

func BenchmarkBulkInsert(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		rows := make([]string, count)
		for i := range rows {
			rows[i] = fmt.Sprintf("(%d, 'n%d', 1, 2)", i, i)
		}
		s, sql := shop(b, "mysql-8.0"), "INSERT INTO c VALUES "+strings.Join(rows, ",")
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				var x plan.Execution
				x.Start(s.compile(sql), expr.Session{})
				for r := x.Next(); r.Op == plan.Change; r = x.Next() {
					x.Written(r.New, false)
				}
			}
		})
	}
}
