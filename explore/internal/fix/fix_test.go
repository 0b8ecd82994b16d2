package fix

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

var (
	update   = flag.Bool("update", false, "rewrite the expected fixes")
	programs = flag.Int("programs", 60, "how many generated programs to fix")
)

func parsed(t testing.TB, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return s
}

func repaired(t testing.TB, text string, o check.Options) *result.Repair {
	t.Helper()
	o.Workers = 1
	r, err := Scenario(t.Context(), parsed(t, text), o)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return r
}

// mustHold reads each fix from its text, and searches it with every reduction off.
func mustHold(t *testing.T, r *result.Repair) {
	t.Helper()
	for _, fix := range r.Fixes {
		s := parsed(t, fix.Scenario)
		if fix.Kind != "retry" {
			s.Settings.Properties = r.Properties
		}
		c, err := check.Scenario(t.Context(), s, check.Options{Unreduced: true, Workers: 1})
		if err != nil || c.Verdict != result.Holds {
			t.Errorf("this fix does not hold (%v):\n%s", err, fix.Scenario)
		}
	}
}

func cases(t testing.TB) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("testdata/*.sql") // only a malformed pattern fails
	texts := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[strings.TrimSuffix(filepath.Base(path), ".sql")] = string(data)
	}
	return texts
}

// TestBestFixes reads pairs of files: a scenario, and its best fix with the obvious edits that fail.
func TestBestFixes(t *testing.T) {
	for name, text := range cases(t) {
		t.Run(name, func(t *testing.T) {
			r := repaired(t, text, check.Options{})
			mustHold(t, r)
			got := string(r.Verdict) + "\n"
			for _, failure := range r.Failures {
				got += fmt.Sprintf("not: %s (%s)\n", failure.Summary, failure.Finding.Anomaly)
			}
			if len(r.Fixes) > 0 {
				got += fmt.Sprintf("%s: %s\n%s", r.Fixes[0].Kind, r.Fixes[0].Summary, r.Fixes[0].Diff)
			}
			path := filepath.Join("testdata", name+".fix")
			if *update {
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			want, err := os.ReadFile(path)
			if diff := cmp.Diff(string(want), got); err != nil || diff != "" {
				t.Errorf("-update rewrites %s (%v):\n%s", path, err, diff)
			}
		})
	}
}

func TestFixesOfGeneratedProgramsHoldUnreduced(t *testing.T) {
	features := generate.Ranges | generate.SecondaryKeys | generate.Inserts | generate.Upserts | generate.Deletes | generate.Branches | generate.ForeignKeys
	kinds := map[string]int{}
	for n := range *programs {
		r := repaired(t, generate.Example(generate.Options{Features: features, Rows: 3}, 1, n), check.Options{})
		mustHold(t, r)
		for _, fix := range r.Fixes {
			kinds[fix.Kind]++
		}
		kinds[string(r.Verdict)]++
	}
	t.Log(kinds)
	if len(kinds) < 6 {
		t.Errorf("the programs need too few kinds of fix: %v", kinds)
	}
}

const lostUpdate = `-- Zähler
CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 0);
-- session A x2
BEGIN;
	select n /* é */ into @n
	from t where id = 1;  # the read
UPDATE t SET n = @n + 1 WHERE id = 1;
COMMIT`

func TestTheFileKeepsItsEncodingAndLineEnds(t *testing.T) {
	utf16 := func(text string) string {
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text) // it has every character
		return wide
	}
	for name, save := range map[string]func(string) string{
		"as it is":        func(text string) string { return text },
		"CR":              strings.NewReplacer("\n", "\r").Replace,
		"BOM and CRLF":    func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
		"Latin-1 comment": strings.NewReplacer("ä", "\xe4").Replace,
		"UTF-16":          utf16,
	} {
		fixes := repaired(t, save(lostUpdate), check.Options{}).Fixes
		want := []string{
			save(strings.Replace(lostUpdate, "id = 1;  #", "id = 1 FOR UPDATE;  #", 1)),
			save(strings.Replace(lostUpdate, "\tselect", "\tSELECT id FROM t WHERE id = 1 FOR UPDATE;\n\tselect", 1)),
		}
		var got []string
		for _, fix := range fixes {
			got = append(got, string(fix.File))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestOfTwoFixesOfOneSizeThatWithLessRiskIsFirst(t *testing.T) {
	text := cases(t)["quota"]
	plain, ranked := repaired(t, text, check.Options{}).Fixes, repaired(t, text, check.Options{Risks: true}).Fixes
	at := slices.IndexFunc(ranked, func(fix result.Fix) bool { return fix.Kind == plain[0].Kind })
	if at < 1 || len(ranked[at].Risks) <= len(ranked[0].Risks) {
		t.Errorf("%s is first without risks, and with them number %d of %d", plain[0].Kind, at+1, len(ranked))
	}
}

func TestALimitGivesNoFixAndSaysSo(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := Scenario(ended, parsed(t, lostUpdate), check.Options{})
	if err != nil || r.Stopped == nil || r.Verdict != result.Unfixed {
		t.Errorf("after an interrupt: %+v, %v", r, err)
	}
	if r := repaired(t, lostUpdate, check.Options{MaxStates: 3}); r.Stopped == nil || r.Verdict != result.Unfixed {
		t.Errorf("within three states: %+v", r)
	}
}

func BenchmarkFix(b *testing.B) {
	for name, text := range cases(b) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				repaired(b, text, check.Options{Risks: true})
			}
		})
	}
}
