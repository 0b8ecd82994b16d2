package html

import (
	"math"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore/result"
)

func TestCycle(t *testing.T) {
	for _, c := range []struct {
		edges, nodes string
		arrows       int
	}{
		{"AB BA", "AB", 2},
		{"AB BB BA", "ABB", 3}, // two transactions of B
		{"AB", "AB", 1},
		{"AB CB AB", "ABC", 2},
		{"AB BC CD DE EF FA", "ABCDEF", 6},
		{"AA", "", 0},
		{"", "", 0},
	} {
		var edges []result.Edge
		for ends := range strings.FieldsSeq(c.edges) {
			edges = append(edges, result.Edge{From: ends[:1], To: ends[1:], Kind: "rw"})
		}
		picture := new(page).cycle(edges)
		if picture == nil {
			picture = &cycle{}
		}
		nodes := ""
		for _, n := range picture.Nodes {
			nodes += n.Inside
			middle := picture.Corner.plus(picture.Size, 0.5)
			if math.Abs(n.At.X-middle.X)+n.Reach+nodeRadius > picture.Size.X/2 || math.Abs(n.At.Y-middle.Y)+nodeRadius > picture.Size.Y/2 {
				t.Errorf("%s: %s is outside the picture", c.edges, n.Inside)
			}
		}
		if nodes != c.nodes || len(picture.Arrows) != c.arrows {
			t.Errorf("%s: got the nodes %q and %d arrows, want %q and %d", c.edges, nodes, len(picture.Arrows), c.nodes, c.arrows)
		}
	}
}

func TestAbbreviatedNamesOfCopiesDiffer(t *testing.T) {
	for name, want := range map[string]string{"A": "A", "payer2": "payer2", "reconciliation2": "reconciliati…2", "每天晚上的对账任务1": "每天晚上的对…1"} {
		if got := abbreviated(name); got != want {
			t.Errorf("%s becomes %s, want %s", name, got, want)
		}
	}
}
