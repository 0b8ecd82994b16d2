package expr_test

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"testing"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// readTable returns the tab-separated fields of each line that is no comment.
func readTable(tb testing.TB, path string) (rows [][]string) {
	tb.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "#") {
			rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
		}
	}
	return rows
}

// recording is a table of real servers' answers. A line has so many inputs, then an answer for each of
// recordedEngines. An empty or missing answer is the same as the first.
type recording struct {
	path   string
	inputs int
}

var (
	recordedEngines = []string{"mysql-5.7", "mariadb-10.11", "mysql-8.0"}

	expressions = recording{"testdata/expressions.tsv", 1}
	stores      = recording{"testdata/stores.tsv", 2}
	aggregates  = recording{"testdata/aggregates.tsv", 3}
)

// refusedMark starts an answer that the model declines to give.
const refusedMark = "refused, is "

func (r recording) answer(row []string, engine string) (answer string, refused bool) {
	answers := slices.Concat(row[r.inputs:], make([]string, len(recordedEngines)))
	return strings.CutPrefix(cmp.Or(answers[slices.Index(recordedEngines, engine)], answers[0]), refusedMark)
}

func (r recording) checkModel(t *testing.T, play func(f *fixture, input []string) string) {
	rows := readTable(t, r.path)
	for _, engine := range recordedEngines {
		t.Run(engine, func(t *testing.T) {
			f := newFixture(t, engine)
			for _, row := range rows {
				got := play(f, row[:r.inputs])
				want, refused := r.answer(row, engine)
				if refused && !strings.HasPrefix(got, "refused") || !refused && got != want {
					t.Errorf("%s\tgot %s\twant %s (refused: %t)", strings.Join(row[:r.inputs], " <- "), got, want, refused)
				}
			}
		})
	}
}

// both joins the answers with and without strict mode, if they differ.
func both(first, second string) string {
	if first == second {
		return first
	}
	return first + " or " + second
}

func TestExpressionsAsRecorded(t *testing.T) {
	expressions.checkModel(t, func(f *fixture, input []string) string {
		read := show(f.eval(input[0], false))
		if _, err := f.eval(input[0], true); err != nil {
			return both(show(value.Null, err), read)
		}
		return read
	})
}

func TestStoresAsRecorded(t *testing.T) {
	stores.checkModel(t, func(f *fixture, input []string) string {
		_, strict, strictErr := f.store(input[0], input[1], false)
		_, nearest, err := f.store(input[0], input[1], true)
		return both(show(strict, strictErr), show(nearest, err))
	})
}

func TestAggregatesAsRecorded(t *testing.T) {
	aggregates.checkModel(t, func(f *fixture, input []string) string {
		return show(f.aggregate(input[0], input[1], strings.Fields(input[2])))
	})
}

// aggregate runs a call over a table of one column, x.
func (f *fixture) aggregate(sql, typeSQL string, rows []string) (value.Value, error) {
	node, err := parser.ParseExpr(sql)
	if err != nil {
		return value.Null, err
	}
	t, err := f.columnType(typeSQL)
	if err != nil {
		return value.Null, err
	}
	f.columns["x"] = &expr.Column{Of: t}
	aggregate, err := f.compiler.Aggregate(node.(sqlparser.AggrFunc))
	if err != nil {
		return value.Null, err
	}
	var acc expr.Accumulator
	for _, row := range rows {
		_, v, err := f.store(typeSQL, row, false)
		if err == nil {
			err = aggregate.Add(&acc, &expr.Env{Rows: []*value.Row{value.NewRow([]value.Value{v})}})
		}
		if err != nil {
			return value.Null, err
		}
	}
	return aggregate.Result(acc), nil
}
