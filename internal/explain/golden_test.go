package explain_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

var update = flag.Bool("update", false, "rewrite the expected transcripts")

func play(t testing.TB, text string, scenes bool) *result.Run {
	t.Helper()
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	m, err := world.Compile(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	run, err := explain.Run(m, m.Properties, scenes)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// Each section of an archive is a scenario, and then its transcript after a line "====".
// The archive's comment is a set-up for them all.
func TestTranscripts(t *testing.T) {
	const divider = "====\n"
	files, _ := filepath.Glob("testdata/*.txtar")
	for _, file := range files {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, section := range archive.Files {
			t.Run(section.Name, func(t *testing.T) {
				text, want, _ := strings.Cut(string(section.Data), divider)
				got := transcript(play(t, string(archive.Comment)+text, false))
				archive.Files[i].Data = []byte(text + divider + got)
				if diff := cmp.Diff(want, got); diff != "" && !*update {
					t.Errorf("(-want +got):\n%s", diff)
				}
			})
		}
		if *update {
			if err := os.WriteFile(file, txtar.Format(archive), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

// transcript has every sentence of a run.
func transcript(run *result.Run) string {
	var b strings.Builder
	for _, e := range run.Events {
		if e.Text != "" {
			fmt.Fprintf(&b, "%s %d: %s\n", e.Session, e.Step+1, e.Text)
		}
	}
	for _, f := range run.Findings {
		fmt.Fprintf(&b, "%s\n  %s\n", strings.TrimSpace(f.Property+": "+f.Anomaly+" "+f.Adya), f.Summary)
		for _, e := range f.Edges {
			fmt.Fprintf(&b, "  %s %d %s %s %d: %s\n", e.From, e.FromStep+1, e.Kind, e.To, e.ToStep+1, e.Why)
		}
		for _, c := range f.Contrasts {
			for _, side := range c.Sides {
				fmt.Fprintf(&b, "  %s, %s: %s\n", c.Title, side.Label, printed(side.Rows))
			}
		}
		for _, note := range f.Notes {
			fmt.Fprintf(&b, "  %s\n", note)
		}
	}
	return b.String()
}

func printed(rows []result.Row) string {
	var all []string
	for _, row := range rows {
		var values []string
		for _, v := range row {
			if v == nil {
				v = new("NULL")
			}
			values = append(values, *v)
		}
		all = append(all, "("+strings.Join(values, ",")+")")
	}
	return strings.Join(all, " ")
}
