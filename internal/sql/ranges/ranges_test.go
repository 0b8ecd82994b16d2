package ranges

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The table's columns. Only a is NOT NULL.
const a, b, c = 0, 1, 2

var (
	integer = &value.Type{}
	table   = &schema.Table{Columns: []*schema.Column{{Name: "a", NotNull: true}, {Name: "b"}, {Name: "c"}}}
)

func keyOn(columns ...int) Key {
	k := Key{Table: table}
	for _, column := range columns {
		k.Parts = append(k.Parts, schema.Part{Column: column, Type: integer})
	}
	return k
}

func test(column int, op Op, numbers ...int64) *Predicate {
	p := &Predicate{Op: op, Column: column}
	for _, n := range numbers {
		p.Values = append(p.Values, &expr.Constant{Value: value.Int(n)})
	}
	return p
}

func printed(found []Range) string {
	var texts []string
	for _, r := range found {
		low, high := strings.Trim(fmt.Sprint(r.Low), "[]"), strings.Trim(fmt.Sprint(r.High), "[]")
		text := map[bool]string{true: "(", false: "["}[r.LowOpen] + low + ".." + high + map[bool]string{true: ")", false: "]"}[r.HighOpen]
		if r.Equal {
			text = "=" + low
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, ", ")
}

func TestRanges(t *testing.T) {
	descending := keyOn(a)
	descending.Parts[0].Descending = true
	for name, example := range map[string]struct {
		key  Key
		p    *Predicate
		want string
	}{
		"a list is sorted":               {keyOn(a), test(a, In, 3, 1, 3), "=1, =3"},
		"neighbours merge":               {keyOn(a), Any(test(a, Less, 2), test(a, Equal, 2)), "[..2]"},
		"a contradiction":                {keyOn(a), All(test(a, Less, 2), test(a, Greater, 2)), ""},
		"bounds that meet":               {keyOn(a), All(test(a, AtMost, 2), test(a, AtLeast, 2)), "=2"},
		"a comparison skips NULL":        {keyOn(b), test(b, Less, 2), "(NULL..2)"},
		"no NULL in a NOT NULL column":   {keyOn(a), test(a, IsNull), ""},
		"an equality leads on":           {keyOn(a, b), All(test(a, Equal, 1), test(b, Greater, 2)), "(1 2..1]"},
		"so does a closed end":           {keyOn(a, b), All(test(a, AtLeast, 1), test(b, Equal, 2)), "[1 2..]"},
		"an open end does not":           {keyOn(a, b), All(test(a, Greater, 1), test(b, Equal, 2)), "(1..]"},
		"a later part alone is no help":  {keyOn(a, b), test(b, Equal, 2), "[..]"},
		"nor is an OR with other fields": {keyOn(a), Any(test(a, Equal, 1), test(c, Equal, 2)), "[..]"},
		"a descending index":             {descending, test(a, NotIn, 2), "[..2), (2..]"},
	} {
		found, err := example.key.Ranges(example.p, nil)
		if got := printed(found); err != nil || got != example.want {
			t.Errorf("%s: got %q and %v, want %q", name, got, err, example.want)
		}
	}
}

// TestRangesAgainstEveryRow holds that a scan of the ranges meets each matching row once, in the index's order.
// Where the predicate is about the first part alone, it meets no other.
func TestRangesAgainstEveryRow(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(1, 1)), everyRow()
	for n := range 1500 {
		key := keyOn(random.Perm(3)[:1+random.IntN(3)]...)
		for i := range key.Parts {
			key.Parts[i].Descending = random.IntN(3) == 0
		}
		columns, exact := []int{a, b, c}, n%3 == 0
		if exact {
			columns = []int{key.Parts[0].Column}
		}
		p := randomPredicate(random, columns, 3)
		found, err := key.Ranges(p, nil)
		if err != nil {
			t.Fatal(err)
		}
		slices.SortFunc(rows, func(x, y []value.Value) int { return key.order(x, key.of(y)) })
		last := 0
		for _, row := range rows {
			in := key.holding(found, row)
			if matches := p.trueOf(row); len(in) > 1 || matches && len(in) == 0 || exact && !matches && len(in) > 0 {
				t.Fatalf("case %d: %v matches: %t, and is in ranges %v of %s", n, row, matches, in, printed(found))
			}
			if len(in) == 0 {
				continue
			}
			if in[0] < last {
				t.Fatalf("case %d: %s is out of order", n, printed(found))
			}
			last = in[0]
		}
	}
}

func everyRow() (rows [][]value.Value) {
	values := []value.Value{value.Null, value.Int(0), value.Int(1), value.Int(2), value.Int(3), value.Int(4)}
	for _, first := range values[1:] {
		for _, second := range values {
			for _, third := range values {
				rows = append(rows, []value.Value{first, second, third})
			}
		}
	}
	return rows
}

func randomPredicate(random *rand.Rand, columns []int, depth int) *Predicate {
	if depth > 0 && random.IntN(4) > 0 {
		join := []func(...*Predicate) *Predicate{All, Any}[random.IntN(2)]
		return join(randomPredicate(random, columns, depth-1), randomPredicate(random, columns, depth-1))
	}
	column, op := columns[random.IntN(len(columns))], Equal+Op(random.IntN(int(Like-Equal)))
	if op == In || op == NotIn {
		return test(column, op, random.Int64N(5), random.Int64N(5))
	}
	return test(column, op, random.Int64N(5))
}

// trueOf evaluates a predicate the plain way.
func (p *Predicate) trueOf(row []value.Value) bool {
	v := row[p.Column]
	order := func(e expr.Expr) int { return integer.Compare(v, e.(*expr.Constant).Value) }
	switch {
	case p.Op == And:
		return p.Terms[0].trueOf(row) && p.Terms[1].trueOf(row)
	case p.Op == Or:
		return p.Terms[0].trueOf(row) || p.Terms[1].trueOf(row)
	case v.IsNull() || p.Op == IsNull:
		return v.IsNull() && p.Op == IsNull
	}
	first, listed := order(p.Values[0]), slices.ContainsFunc(p.Values, func(e expr.Expr) bool { return order(e) == 0 })
	return [...]bool{
		Equal: listed, Same: listed, In: listed, NotIn: !listed, IsNotNull: true,
		Less: first < 0, AtMost: first <= 0, Greater: first > 0, AtLeast: first >= 0,
	}[p.Op]
}

func (k Key) of(row []value.Value) (key []value.Value) {
	for _, part := range k.Parts {
		key = append(key, row[part.Column])
	}
	return key
}

// order places a row relative to a bound, in the index.
func (k Key) order(row, bound []value.Value) int {
	for i, v := range bound {
		order := integer.Compare(row[k.Parts[i].Column], v)
		if k.Parts[i].Descending {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// holding lists the ranges that a row is in.
func (k Key) holding(found []Range, row []value.Value) (in []int) {
	for i, r := range found {
		low, high := k.order(row, r.Low), k.order(row, r.High)
		if (low > 0 || low == 0 && !r.LowOpen) && (high < 0 || high == 0 && !r.HighOpen) {
			in = append(in, i)
		}
	}
	return in
}

func TestTooManyRangesAreRefused(t *testing.T) {
	numbers := make([]int64, 200)
	for i := range numbers {
		numbers[i] = int64(i)
	}
	key := Key{Table: &schema.Table{}}
	var lists []*Predicate
	for column := range 12 {
		key.Table.Columns = append(key.Table.Columns, &schema.Column{})
		key.Parts = append(key.Parts, schema.Part{Column: column, Type: integer})
		lists = append(lists, test(column, In, numbers...))
	}
	if found, err := key.Ranges(All(lists[:2]...), nil); err != nil || len(found) != 200*200 {
		t.Errorf("two lists give %d ranges and %v", len(found), err)
	}
	if _, err := key.Ranges(All(lists...), nil); err == nil {
		t.Error("twelve lists are not refused")
	}
}

// A plan is chosen before a variable's value is known, by the shape that its ranges will have.
func TestForeseenShapeIsTheMeasuredOne(t *testing.T) {
	key := keyOn(a, b)
	for _, p := range []*Predicate{
		test(a, In, 1, 2), All(test(a, In, 1, 2), test(b, In, 3, 4, 5)), All(test(a, Equal, 1), test(b, IsNull)),
		All(test(a, Equal, 1), test(b, Less, 3)), All(test(a, Greater, 1), test(a, Less, 3)), test(b, Equal, 1),
	} {
		found, err := key.Ranges(p, nil)
		if foreseen, measured := key.Foresee(p), key.Measure(found); err != nil || foreseen != measured {
			t.Errorf("%s: foreseen %+v, measured %+v, %v", printed(found), foreseen, measured, err)
		}
	}
}
