package compare

import (
	"fmt"
	"testing"

	"github.com/nextkey-go/nextkey/explore/result"
)

// reading is the outcome in which A reads one row for each value.
func reading(schedule string, values ...*string) result.Outcome {
	read := &result.Result{}
	for _, value := range values {
		read.Rows = append(read.Rows, result.Row{value})
	}
	return result.Outcome{Sessions: map[string][]*result.Result{"A": {read}}, Schedule: schedule}
}

func TestDifferences(t *testing.T) {
	const serial, switching, pausing = "A: DO 1; B: DO 1;", "A: DO 1; B: DO 1; A: DO 1;", "-- pause: A after 1\nA: DO 1;"
	one, two, empty := new("1"), new("2"), new("")
	sides := []*side{
		{label: "x", outcomes: &result.Outcomes{Outcomes: []result.Outcome{
			reading(pausing, nil), reading(serial, one, two), reading(switching, one),
		}}},
		{label: "y", outcomes: &result.Outcomes{Outcomes: []result.Outcome{reading(serial, two, one), reading(serial, empty)}}},
		{label: "stopped", outcomes: &result.Outcomes{Stopped: &result.Stop{}, Outcomes: []result.Outcome{reading(serial, one)}}},
	}
	got := ""
	for _, d := range differences(sides) {
		got += fmt.Sprintln(rowKeys(d.Sessions["A"][0].Rows), d.Possible, d.Impossible)
	}
	// The order of rows makes no difference, NULL is not '', and a stopped search rules nothing out.
	const want = `[("",)] [y] [x]
[("1",)] [x stopped] [y]
[(,)] [x] [y]
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
