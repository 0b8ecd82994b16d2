package corpus

import (
	"slices"
	"strings"
	"testing"
)

func TestEveryScenarioOpensWithATitle(t *testing.T) {
	if !slices.Contains(Names(), "binlog") {
		t.Fatalf("Names() = %q, which lacks binlog", Names())
	}
	for _, name := range Names() {
		data, err := Read(name)
		if err != nil {
			t.Fatal(err)
		}
		if title := Title(name); !strings.HasPrefix(string(data), "-- "+title+"\n") || !strings.HasSuffix(title, ".") {
			t.Errorf("%s: the first line should be a comment of one whole sentence, not %q", name, title)
		}
	}
}

func TestUnknownNames(t *testing.T) {
	for name, want := range map[string]string{
		"lost-updte":   `there is no built-in scenario "lost-updte" (did you mean lost-update?)`,
		"../corpus.go": `there is no built-in scenario "../corpus.go"`,
		"":             `there is no built-in scenario ""`,
	} {
		if _, err := Read(name); err == nil || err.Error() != want {
			t.Errorf("Read(%q) fails with %v, want %s", name, err, want)
		}
	}
}
