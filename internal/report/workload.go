package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

func (p *page) workloads(c *result.Comparison) {
	p.title(bold, c.File, WorkloadStatus(c))
	p.text(0, faint.of(WorkloadPromise(c)))
	for _, why := range WhyIncomplete(c) {
		p.gap()
		p.text(0, yellow.of(why))
	}
	for _, w := range c.Workloads {
		p.section(bold.of(w.Engine))
		p.safeSets(w)
		p.weakestLevels(w)
		for n, at := range forbidding(w) {
			violation := w.Conflicts[at].Violation
			p.section(red.of(fmt.Sprintf("[%d] %s", n+1, ConflictText(w.Conflicts[at], true))))
			p.text(0, plain.of(phrase.Sentence(violation.Finding.Summary)))
			p.schedule(violation.Run, true)
			p.evidence(violation.Finding)
		}
	}
	p.section(bold.of("conclusion"))
	p.text(0, bold.of(c.Conclusion))
}

// WorkloadStatus says what a workload is made of.
func WorkloadStatus(c *result.Comparison) string {
	return phrase.Counted(len(c.Workloads[0].Templates), "template") + ", " + phrase.Counted(c.Workloads[0].Clients, "client")
}

// WorkloadPromise says what "safe" means.
func WorkloadPromise(c *result.Comparison) string {
	return "Safe means " + phrase.Listed(c.Workloads[0].Properties, "and") + ", in any mix of the templates and every interleaving."
}

func (p *page) safeSets(w result.Workload) {
	for _, level := range w.Levels {
		p.heading("Largest safe sets at " + level.Isolation)
		for _, set := range level.SafeSets {
			p.text(margin, green.of(SetText(set)))
		}
		if len(level.SafeSets) == 0 {
			p.text(margin, plain.of("none"))
		}
		for _, at := range level.Conflicts {
			p.item(margin, faint.of("not"), faint.of(ConflictText(w.Conflicts[at], false)))
		}
	}
}

func (p *page) weakestLevels(w result.Workload) {
	p.heading("Weakest safe level of each template, beside the others")
	var rows [][]cell
	for _, weakest := range w.Weakest {
		var reasons []string
		for _, weaker := range weakest.Weaker {
			reason := fmt.Sprintf("%s at %s", harmOf(w.Conflicts[weaker.Conflict]), weaker.Isolation)
			if n := slices.Index(forbidding(w), weaker.Conflict); n >= 0 {
				reason += fmt.Sprintf(" [%d]", n+1)
			}
			reasons = append(reasons, reason)
		}
		rows = append(rows, []cell{bold.of(weakest.Template), plain.of(cmp.Or(weakest.Isolation, "none")), faint.of(strings.Join(reasons, "; "))})
	}
	p.table(margin, rows)
}

// forbidding returns the conflicts that are shown in full: for each template, the one that forbids the next weaker level.
func forbidding(w result.Workload) (places []int) {
	for _, weakest := range w.Weakest {
		if n := len(weakest.Weaker); n > 0 && w.Conflicts[weakest.Weaker[n-1].Conflict].Violation.Finding != nil {
			places = append(places, weakest.Weaker[n-1].Conflict)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// SetText writes a set of templates.
func SetText(set []string) string { return "{" + strings.Join(set, ", ") + "}" }

// ConflictText names a conflict's clients, perhaps with their levels, and what goes wrong.
func ConflictText(c result.Conflict, levels bool) string {
	var names []string
	for i, client := range c.Clients {
		name := client.Template
		if levels && (i+1 == len(c.Clients) || c.Clients[i+1].Isolation != client.Isolation) {
			name += " at " + client.Isolation
		}
		names = append(names, name)
	}
	return strings.Join(names, " + ") + ": " + harmOf(c)
}

func harmOf(c result.Conflict) string {
	return cmp.Or(c.Violation.Anomaly, c.Violation.Name, "undecided")
}
