package report

import (
	"fmt"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// Repair returns the report of a search for fixes. Closing is a last sentence, such as how to apply the best.
func Repair(r *result.Repair, style Style, closing string) string {
	p := newPage(style)
	p.repairHeadline(r)
	if r.Finding == nil {
		p.subject(r.Subject)
		p.stopped(r.Stopped)
		return p.String()
	}
	p.subject(r.Subject, phrase.Counted(r.Tried, "edit")+" checked")
	p.gap()
	p.text(0, plain.of(withoutSteps(r.Finding.Summary)))
	p.stopped(r.Stopped)
	for i, fix := range r.Fixes {
		p.fix(i+1, fix)
	}
	p.failures(r.Failures)
	p.gap()
	if len(r.Fixes) == 0 {
		p.text(0, plain.of(whyUnfixed(r)))
		return p.String()
	}
	p.text(0, faint.of("Each fix was checked for "+phrase.Listed(r.Properties, "and")+" in every interleaving of these statements on these rows, "+
		"and keeps what the serial runs return and store."))
	if closing != "" {
		p.gap()
		p.text(0, plain.of(closing))
	}
	return p.String()
}

// whyUnfixed ends a report that has no fix. Only a search that ran to its end can say that no edit works.
func whyUnfixed(r *result.Repair) string {
	if r.Stopped != nil {
		return "There may be a fix that the search did not reach. `explore check` explains the violation."
	}
	return "None of the edits, up to three at once, makes every property hold and keeps what the serial runs do. " +
		"`explore check` explains the violation. If it also happens when the sessions take turns, it is no race."
}

func (p *page) repairHeadline(r *result.Repair) {
	switch {
	case r.Verdict == result.NoFixNeeded:
		p.title(green, r.File, "holds, and needs no fix")
	case r.Finding == nil:
		p.title(yellow, r.File, "INCOMPLETE")
	case len(r.Fixes) == 0 && r.Stopped != nil:
		p.title(yellow, r.File, r.Finding.Anomaly+", STOPPED before a fix was found")
	case len(r.Fixes) == 0:
		p.title(red, r.File, r.Finding.Anomaly+", NO FIX FOUND")
	case r.Fixes[0].LastResort():
		p.title(yellow, r.File, r.Finding.Anomaly+", only a last resort found")
	case len(r.Fixes) == 1:
		p.title(green, r.File, r.Finding.Anomaly+", 1 fix found")
	default:
		p.title(green, r.File, fmt.Sprintf("%s, %d fixes found", r.Finding.Anomaly, len(r.Fixes)))
	}
}

func (p *page) fix(n int, fix result.Fix) {
	p.fixTitle(fmt.Sprint("fix ", n), fix)
	p.diff(fix.Diff)
	p.reasons(fix)
}

func (p *page) fixTitle(name string, fix result.Fix) {
	title := name + ": " + fix.Kind
	if fix.LastResort() {
		title += " (a last resort)"
	}
	p.section(bold.of(title))
	p.text(0, plain.of(fix.Summary))
}

// reasons says why a fix works, and what it costs.
func (p *page) reasons(fix result.Fix) {
	var why, cost []string
	for _, e := range fix.Edits {
		why = append(why, e.Why)
		cost = append(cost, e.Cost)
	}
	rows := [][]cell{{faint.of("Why"), plain.of(strings.Join(why, " "))}, {faint.of("Cost"), plain.of(strings.Join(cost, " "))}}
	if fix.Concurrency != fix.ConcurrencyBefore {
		rows = append(rows, []cell{faint.of("Waits"), plain.of(fmt.Sprintf("A session that overlaps another waits in %.0f%% of cases, against %.0f%%.",
			100*(1-fix.Concurrency), 100*(1-fix.ConcurrencyBefore)))})
	}
	for _, risk := range fix.Risks {
		rows = append(rows, []cell{faint.of("Risk"), yellow.of("The fixed file " + risk + ".")})
	}
	p.gap()
	p.table(margin, rows)
}

// Advice says what code should send otherwise, after the best fix to the statements that it has sent.
func Advice(fix result.Fix, style Style) string {
	p := newPage(style)
	p.fixTitle("a fix", fix)
	for _, change := range fix.Changes {
		place := fmt.Sprintf("%s:%d", change.File, change.Line)
		p.gap()
		p.text(0, plain.of(map[string]string{
			"before": "Before " + place + ", send:", "after": "After " + place + ", send:", "instead": "At " + place + ", send instead:",
			"drop": "At " + place + ", no longer send:", "schema": "Add to the schema:",
		}[change.Action]))
		p.verbatim(plain.of(change.SQL))
	}
	p.reasons(fix)
	p.gap()
	p.text(0, faint.of("This was checked in every interleaving of the statements that the failing schedule sent, with their values. "+
		"Make the change and run the test again, to check the functions themselves."))
	return p.String()
}

// diff writes a unified diff's changed lines, with one line around each change.
func (p *page) diff(unified string) {
	lines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(unified, "\r", ""), "\n"), "\n")
	lines = lines[min(2, len(lines)):]
	changed := func(i int) bool {
		return i >= 0 && i < len(lines) && (strings.HasPrefix(lines[i], "+") || strings.HasPrefix(lines[i], "-"))
	}
	p.gap()
	shown := -1
	for i, line := range lines {
		if strings.HasPrefix(line, "@@") || strings.HasPrefix(line, `\`) || !changed(i-1) && !changed(i) && !changed(i+1) {
			continue
		}
		if shown >= 0 && shown < i-1 && !strings.HasPrefix(lines[i-1], `\`) {
			p.verbatim(faint.of("  ..."))
		}
		shown = i
		text := strings.TrimRight(line[:1]+" "+strings.ReplaceAll(line[1:], "\t", "    "), " ")
		switch line[0] {
		case '+':
			p.verbatim(green.of(text))
		case '-':
			p.verbatim(red.of(text))
		default:
			p.verbatim(cell{clip(Safe(text), p.width-margin), faint})
		}
	}
}

func (p *page) failures(failures []result.FailedFix) {
	if len(failures) > 0 {
		p.section(bold.of("what does not work"))
	}
	for _, failure := range failures {
		p.gap()
		p.text(0, plain.of(failure.Summary))
		p.text(margin, plain.of(failure.Finding.Property+" is violated: "+withoutSteps(failure.Finding.Summary)))
		for _, edge := range failure.Finding.Edges {
			p.item(margin, faint.of("-"), plain.of(withoutSteps(edge.Why)))
		}
	}
}
