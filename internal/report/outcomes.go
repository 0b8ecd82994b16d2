package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

const (
	maxOutcomes = 100
	maxTurns    = 30
)

// statement is a place in a session's program.
type statement struct {
	session, sql string
	index        int
}

func (s statement) resultIn(o result.Outcome) *result.Result {
	if results := o.Sessions[s.session]; s.index < len(results) {
		return results[s.index]
	}
	return nil
}

// Outcomes returns the report of a scenario's outcomes. What they all share is shown once.
func Outcomes(o *result.Outcomes, style Style) string {
	p := newPage(style)
	if found := phrase.Counted(len(o.Outcomes), "outcome"); o.Stopped != nil {
		p.title(yellow, o.File, "INCOMPLETE: "+found+" so far")
	} else {
		p.title(bold, o.File, found)
	}
	p.subject(o.Subject, phrase.Counted(o.States, "state"))
	p.stopped(o.Stopped)
	if len(o.Outcomes) > 0 {
		p.outcomes(o)
	}
	p.programs(o.Subject)
	p.plans(plansTitle, o.Plans)
	return p.String()
}

func (p *page) outcomes(o *result.Outcomes) {
	first := o.Outcomes[0]
	fixed, varying := splitStatements(o)
	varies := func(table string) bool {
		return slices.ContainsFunc(o.Outcomes, func(other result.Outcome) bool { return !sameRows(first.Final[table], other.Final[table]) })
	}
	fixedTables := tablesWhere(first.Final, func(name string) bool { return !varies(name) })
	if len(o.Outcomes) > 1 {
		p.distinctions(o, varying, fixedTables)
	}
	if len(fixed) > 0 || len(fixedTables) > 0 {
		p.section(bold.of("in every outcome"))
		p.results(fixed, first)
		p.finalRows(fixedTables, o.Columns, nil, "")
	}
	p.gap()
	p.text(0, faint.of("--format json has each outcome in full, with a schedule for `explore run`."))
}

// distinctions writes what sets each outcome apart.
func (p *page) distinctions(o *result.Outcomes, varying []statement, fixedTables result.Tables) {
	for i, outcome := range o.Outcomes[:min(len(o.Outcomes), maxOutcomes)] {
		p.section(bold.of(fmt.Sprint("outcome ", i+1)))
		changing := tablesWhere(outcome.Final, func(name string) bool { _, same := fixedTables[name]; return !same })
		p.results(varying, outcome)
		if i == 0 {
			p.finalRows(changing, o.Columns, nil, "")
		} else {
			p.finalRows(changing, o.Columns, o.Outcomes[0].Final, "in outcome 1")
		}
		if turns := turnsOf(outcome.Schedule); turns != "" {
			p.item(margin, faint.of("order of statements:"), faint.of(turns))
		}
	}
	if more := len(o.Outcomes) - maxOutcomes; more > 0 {
		p.gap()
		p.text(0, plain.of("And "+phrase.Counted(more, "more outcome")+"."))
	}
}

// splitStatements tells the statements with one result from those with several, and drops those with none to tell.
func splitStatements(o *result.Outcomes) (fixed, varying []statement) {
	for _, program := range o.Programs {
		for i, sql := range program.Statements {
			s := statement{program.Session, sql, i}
			first := s.resultIn(o.Outcomes[0])
			switch {
			case slices.ContainsFunc(o.Outcomes, func(other result.Outcome) bool { return !sameResult(first, s.resultIn(other)) }):
				varying = append(varying, s)
			case brief(sql, first) != done:
				fixed = append(fixed, s)
			}
		}
	}
	return fixed, varying
}

func sameResult(a, b *result.Result) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Error == b.Error && sameValue(a.Affected, b.Affected) && sameRows(a.Rows, b.Rows)
}

func (p *page) results(statements []statement, o result.Outcome) {
	for _, s := range statements {
		label, r, tone := bold.of(sessionName(s.session)+":"), s.resultIn(o), green
		if r != nil && r.Error != 0 {
			tone = red
		}
		p.item(margin, label, plain.of(oneLine(s.sql)))
		p.arrow(margin+width(label.text)+1, tone.of(brief(s.sql, r)))
	}
}

// turnsOf sums up a schedule as who sends how many statements in a row: "A ×2, B, A".
func turnsOf(schedule string) string {
	file, err := scenario.Parse("", []byte(schedule))
	if err != nil {
		return ""
	}
	var turns []string
	last, count, inside := "", 0, false
	for _, entry := range file.Timeline {
		inside = inside || entry.Kind == scenario.Pause
		switch {
		case entry.Kind != scenario.Statement:
		case entry.Session != last:
			turns = append(turns, entry.Session)
			last, count = entry.Session, 1
		default:
			count++
			turns[len(turns)-1] = fmt.Sprintf("%s ×%d", last, count)
		}
	}
	summary := strings.Join(phrase.AtMost(maxTurns, turns), ", ")
	if inside {
		summary += ", with a switch inside a statement"
	}
	return summary
}
