package report

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

const risksTitle = "Risks (no verdict: what breaks if production differs a little)"

// RiskAsViolation returns a risk as the violation that it is once its condition is true.
func RiskAsViolation(r result.Risk) result.Property {
	return result.Property{
		Name: r.Property, Verdict: result.Violated, Anomaly: r.Anomaly, Counterexample: r.Counterexample, Finding: r.Finding, Run: r.Run,
	}
}

// RiskSentence says what happens, on which condition, and when that is true.
func RiskSentence(r result.Risk) string { return "It " + riskClause(r) }

func riskClause(r result.Risk) string {
	outcome, _, _ := strings.Cut(r.Summary, " if ")
	return phrase.Sentence(outcome + " " + r.Condition)
}

// RiskCoverage says how far the search for risks went. It is empty if there was none.
func RiskCoverage(c *result.Check) string {
	switch {
	case c.RiskSearch == nil:
		return ""
	case len(c.Risks) == 0:
		return "No risk was found. " + c.RiskSearch.Covered
	}
	return c.RiskSearch.Covered
}

// risksCutShort reports whether one of the user's limits, and not its own budget, has ended the search for risks.
func risksCutShort(c *result.Check) bool {
	return c.RiskSearch != nil && c.RiskSearch.Stopped != "" && c.RiskSearch.Stopped != "budget"
}

// risks lists a check's risks, a sentence each.
func (p *page) risks(c *result.Check) {
	var rows [][]cell
	for _, r := range c.Risks {
		rows = append(rows, []cell{yellow.of(r.Likelihood), plain.of(RiskSentence(r))})
	}
	p.riskTable(rows)
}

func (p *page) riskTable(rows [][]cell) {
	if rows != nil {
		p.heading(risksTitle)
		p.table(margin, rows)
	}
}

// explainsRisks reports whether a report has room for its risks' schedules. A violation comes first.
func explainsRisks(c *result.Check) bool { return c.Verdict == result.Holds && len(c.Risks) > 0 }

// explainRisks shows one schedule for each condition.
func (p *page) explainRisks(risks []result.Risk, rerun Rerun) {
	for i, r := range risks {
		if slices.ContainsFunc(risks[:i], func(earlier result.Risk) bool { return earlier.Condition == r.Condition }) {
			continue
		}
		p.section(yellow.of("risk: " + r.Summary))
		p.explanation(RiskAsViolation(r), nil, rerun)
	}
}

// comparedRisks lists each risk once, with the variants that have it.
func (p *page) comparedRisks(c *result.Comparison) {
	var risks []result.Risk
	var summaries labelled
	for _, v := range c.Variants {
		for _, r := range v.Check.Risks {
			if !slices.Contains(summaries.texts, r.Summary) {
				risks = append(risks, r)
			}
			summaries.add(r.Summary, v.Label)
		}
	}
	var rows [][]cell
	for _, r := range risks {
		rows = append(rows, []cell{yellow.of(r.Likelihood), plain.of(sidesOf(c, summaries.labels[r.Summary]) + ", it " + riskClause(r))})
	}
	p.riskTable(rows)
}
