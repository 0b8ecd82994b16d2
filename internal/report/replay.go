package report

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/live"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// Replay returns the report of a scenario played on a real server: each step as predicted and as observed.
func Replay(r *result.Replay, style Style) string {
	p := newPage(style)
	switch {
	case r.Agrees && r.Race != nil:
		p.text(0, raceHeadline(r.File, r.Race))
	case r.Agrees && len(r.Hints) > 0:
		p.text(0, green.of(r.File+": with hints, the server did as predicted in "+phrase.Counted(len(r.Observed.Steps), "step")))
	case r.Agrees:
		p.text(0, green.of(r.File+": the server did as predicted in "+phrase.Counted(len(r.Observed.Steps), "step")))
	case r.Behaviour == nil:
		p.text(0, red.of(r.File+": the server behaved as predicted, but lists other locks"))
	default:
		p.text(0, red.of(r.File+": the server departs from the prediction"))
	}
	p.subject(r.Subject)
	p.text(0, faint.of("Server version "+r.Server))
	for _, words := range r.Unplayed {
		p.gap()
		p.text(0, yellow.of(words))
	}
	if len(r.Unplayed) > 0 && r.Race == nil {
		p.text(0, plain.of("`--race` runs the sessions against each other, and counts how often it comes."))
	}
	p.hints(r.Hints)
	p.predictedAndObserved(r)
	if !r.Agrees {
		p.difference("First difference", r.Difference, r)
	}
	if r.Behaviour != nil && r.Difference.Aspect == live.Locks {
		p.difference("First difference in behaviour", r.Behaviour, r)
	}
	p.gap()
	p.text(0, faint.of(compared(r)))
	if violations := r.Predicted.Violations; r.Behaviour == nil && len(violations) > 0 {
		p.text(0, bold.of("This order, as the server played it, violates "+phrase.Listed(violations, "and")+"."))
	}
	if r.Race != nil {
		p.race(r.Race)
	}
	return p.String()
}

func (p *page) hints(hints []result.Hint) {
	if len(hints) == 0 {
		return
	}
	p.heading("Sent with hints")
	p.text(margin, plain.of("With the statements as written, the server departed from the prediction. These ask for the plans assumed:"))
	for _, hint := range hints {
		p.text(margin, faint.of(fmt.Sprint("line ", hint.Line)))
		p.text(2*margin, plain.of(hint.SQL))
		if hint.Statistics {
			p.text(2*margin, faint.of("For the order of the intersection, the table's statistics were taken with filler rows, which were then rolled back."))
		}
	}
}

func (p *page) race(r *result.Race) {
	failure := "the results and rows that break " + r.Property
	if r.Property == "deadlock-free" {
		failure = "the deadlock"
	}
	p.heading(fmt.Sprintf("Race for %s, %.1f s", failure, r.Seconds))
	row := func(label string, count result.Rounds) []cell {
		return []cell{faint.of(label), plain.of(fmt.Sprintf("in %d of %s", count.Failures, phrase.Counted(count.Rounds, "round")))}
	}
	rows := [][]cell{row("running freely", r.Free)}
	if r.Queued.Rounds > 0 {
		rows = append(rows, row("after a third client held the rows", r.Queued))
	}
	p.table(margin, rows)
	if r.Free.Failures+r.Queued.Failures == 0 {
		p.text(margin, plain.of("It never came, which does not show that it cannot. A longer --race-time gives it more chances."))
	}
}

func raceHeadline(file string, r *result.Race) cell {
	rounds, failures := phrase.Counted(r.Free.Rounds+r.Queued.Rounds, "round"), r.Free.Failures+r.Queued.Failures
	if failures == 0 {
		return yellow.of(file + ": the predicted failure did not come in " + rounds)
	}
	return green.of(fmt.Sprintf("%s: the server failed as predicted in %d of %s", file, failures, rounds))
}

// ReplayWarnings returns what may make a server differ though the model's rules are right.
func ReplayWarnings(r *result.Replay) []string {
	warnings := slices.Concat(r.Warnings, r.Notes)
	for _, plan := range r.OtherPlans {
		warning := fmt.Sprintf("%s:%d: EXPLAIN shows another plan for %s (%s) than the model assumed (%s)",
			r.File, plan.Line, plan.Table, plan.Explained, plan.Access)
		if slices.ContainsFunc(r.Hints, func(h result.Hint) bool { return h.Line == plan.Line }) {
			warning += "; it was sent with hints"
		}
		warnings = append(warnings, warning)
	}
	return warnings
}

// predictedAndObserved writes the steps for as long as both sides sent the same statements.
func (p *page) predictedAndObserved(r *result.Replay) {
	rows := [][]cell{cells(faint, []string{"step", "statement", "predicted", "observed"})}
	for i, predicted := range r.Predicted.Steps[:min(len(r.Predicted.Steps), len(r.Observed.Steps))] {
		observed := r.Observed.Steps[i].Step
		if observed.Session != predicted.Session || observed.Line != predicted.Line {
			break
		}
		number, ours, theirs := faint.of(stepNumber(i)), plain.of(course(predicted, i)), plain.of(course(observed, i))
		for _, d := range []*result.Departure{r.Difference, r.Behaviour} {
			if d != nil && d.Step == i && d.Aspect != live.Rows {
				number, theirs.tone = red.of(stepNumber(i)+" !"), red
			}
		}
		rows = append(rows, []cell{number, plain.of(sessionName(predicted.Session) + ": " + oneLine(predicted.SQL)), ours, theirs})
	}
	if len(rows) > 1 {
		p.gap()
		p.table(0, rows)
	}
}

// course says whether a step waited, and how it ended.
func course(step result.Step, index int) string {
	switch {
	case step.Done == nil:
		return "waits to the end"
	case *step.Done > index:
		return fmt.Sprintf("waits until step %s, then %s", stepNumber(*step.Done), brief(step.SQL, &step.Result))
	}
	return brief(step.SQL, &step.Result)
}

func (p *page) difference(title string, d *result.Departure, r *result.Replay) {
	var where string
	switch d.Aspect {
	case live.Order:
		where = "The statement sent as step " + stepNumber(d.Step)
	case live.Answer:
		where = fmt.Sprintf("%s's step %s, on line %d", d.Of, stepNumber(d.Step), r.Predicted.Steps[d.Step].Line)
		if d.After != d.Step {
			where += ", after step " + stepNumber(d.After)
		}
	case live.Locks:
		where = fmt.Sprintf("%s's locks after step %s", d.Of, stepNumber(d.After))
	case live.Rows:
		where = "The final rows of " + d.Of
	}
	labels := [2]string{"predicted", "observed"}
	if d.Aspect == live.Locks || d.Aspect == live.Rows {
		labels = [2]string{"only predicted", "only observed"}
	}
	var rows [][]cell
	for side, texts := range [2][]string{d.Predicted, d.Observed} {
		for i, text := range phrase.AtMost(maxRows, texts) {
			rows = append(rows, []cell{{}, plain.of(clip(text, maxSQLWidth))})
			if i == 0 {
				rows[len(rows)-1][0] = faint.of(labels[side])
			}
		}
	}
	p.heading(title)
	p.text(margin, plain.of(where+":"))
	p.table(2*margin, rows)
	if d.Aspect == live.Answer && r.Observed.Steps[d.Step].Message != "" {
		p.text(margin, plain.of("The server said: "+r.Observed.Steps[d.Step].Message))
	}
}

// compared says how much of the server could be seen, so that an agreement promises no more than that.
func compared(r *result.Replay) string {
	lists := len(r.Observed.Steps) * len(r.Predicted.Sessions)
	seen := lists
	for _, step := range r.Observed.Steps {
		seen -= len(step.Unlisted)
	}
	parts := []string{"waits", "results"}
	if r.Observed.Final != nil {
		parts = append(parts, "final rows")
	}
	switch {
	case seen == lists:
		parts = append(parts, "locks")
	case seen > 0:
		parts = append(parts, fmt.Sprintf("the %d of %d lock lists that the server printed in full", seen, lists))
	}
	return "Compared: " + phrase.Listed(parts, "and") + "."
}
