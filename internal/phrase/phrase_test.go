package phrase

import (
	"strings"
	"testing"
)

func TestPhrases(t *testing.T) {
	letters := strings.Split("abcde", "")
	for _, c := range [][2]string{
		{Grouped(999), "999"}, {Grouped(1234567), "1,234,567"}, {Grouped(-123456), "-123,456"},
		{Counted(0, "row"), "0 rows"}, {Counted(1, "row"), "1 row"},
		{Listed(nil, "or"), ""}, {Listed(letters[:1], "or"), "a"}, {Listed(letters[:3], "or"), "a, b or c"},
		{strings.Join(AtMost(4, letters), " "), "a b c d e"}, {strings.Join(AtMost(3, letters), " "), "a b c and 2 more"},
		{Sentence("No"), "No."}, {Sentence("No."), "No."},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
