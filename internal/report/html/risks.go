package html

import (
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

// risk is a condition, and the schedule that breaks a property once it is true.
type risk struct {
	*story
	Likelihood, Sentence string
}

// risks tells the stories of a check's risks. The side is its label in a comparison.
func (p *page) risks(check *result.Check, side string) (risks []risk) {
	for _, r := range check.Risks {
		s := p.story(r.Run)
		s.Side, s.ShowsRows = side, r.Kind == "rows"
		s.Findings = []finding{p.finding(report.FindingOf(report.RiskAsViolation(r)), s)}
		s.attach("risk-"+r.Kind+"."+r.Property, r.Counterexample)
		risks = append(risks, risk{s, r.Likelihood, report.RiskSentence(r)})
	}
	return risks
}
