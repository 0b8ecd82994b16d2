package fix

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

const mostFailures = 2

func (f *fixer) describe(d *draft, v *check.Verdicts) proven {
	file := f.repinned(d)
	fix := result.Fix{
		Kind: d.edits[0].Kind, Diff: unified(d.model.Scenario.Name, f.original.file, file), Scenario: file.Text, File: file.Bytes(),
		Changes: d.changesFrom(f.original), States: v.States, Concurrency: d.concurrency(),
	}
	var summaries []string
	for _, e := range d.edits {
		fix.Edits = append(fix.Edits, e.Edit)
		summaries = append(summaries, e.Summary)
	}
	if last := d.edits[len(d.edits)-1]; last.Kind == "retry" {
		fix.Kind = last.Kind
	}
	fix.Summary = strings.Join(summaries, " ")
	return proven{draft: d, Fix: fix, check: v.Report()}
}

var violatedWord = regexp.MustCompile(`(?i)\bviolated\b`)

// repinned returns a fixed draft's file, in which `expect` no longer pins the violations that are gone.
func (f *fixer) repinned(d *draft) *scenario.File {
	expectations := d.model.Scenario.Expect
	return d.file.With(d.file.Rewrite("expect", func(value string) string {
		parts := strings.Split(value, ",")
		for i, part := range parts {
			if len(expectations) == 0 || !strings.Contains(strings.ToLower(part), expectations[0].Property) {
				continue
			}
			if e := expectations[0]; d.model.Applies(e) && slices.Contains(propertyNames(d.model), e.Property) {
				parts[i] = violatedWord.ReplaceAllString(part, "holds")
			}
			expectations = expectations[1:]
		}
		return strings.Join(parts, ",")
	}))
}

// noteFailures records why the edits that people try first don't work.
func (f *fixer) noteFailures(violated []*candidate) {
	for _, d := range violated {
		e := d.edits[0]
		known := slices.ContainsFunc(f.repair.Failures, func(other result.FailedFix) bool { return other.Kind == e.Kind })
		if !e.obvious || known || len(f.repair.Failures) == mostFailures {
			continue
		}
		if err := f.trace(d); err != nil {
			continue
		}
		f.repair.Failures = append(f.repair.Failures, result.FailedFix{
			Kind: e.Kind, Summary: e.Summary, Diff: unified(d.model.Scenario.Name, f.original.file, d.file),
			Finding: d.cycle.finding, Counterexample: d.cycle.trace.String(),
		})
	}
}

// unified returns the difference between two texts of a file, in the form that patch reads.
func unified(name string, before, after *scenario.File) string {
	lines := func(f *scenario.File) []byte {
		if strings.Contains(f.Text, "\n") {
			return []byte(f.Text)
		}
		return []byte(strings.ReplaceAll(f.Text, "\r", "\n"))
	}
	_, body, _ := strings.Cut(string(diff.Diff("", lines(before), "", lines(after))), "\n@@")
	return "--- " + name + "\n+++ " + name + "\n@@" + body
}
