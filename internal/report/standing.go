package report

import (
	"fmt"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// Standing is what a check amounts to once its expect directives are counted. A greater one is worse.
type Standing int

// The standings.
const (
	Passed    Standing = iota // each verdict is the expected one, which is "holds" unless a directive says otherwise
	Undecided                 // the search stopped before some verdict was known
	Failed
)

// StandingOf returns the worst standing of a check's properties.
func StandingOf(c *result.Check) Standing {
	worst := Passed
	if c.Verdict == result.Incomplete {
		worst = Undecided
	}
	for _, p := range c.Properties {
		worst = max(worst, standingOf(p))
	}
	return worst
}

// StrictStandingOf also counts a risk as a failure, and a search for risks that a limit has ended as undecided.
func StrictStandingOf(c *result.Check) Standing {
	switch {
	case len(c.Risks) > 0:
		return Failed
	case risksCutShort(c):
		return max(StandingOf(c), Undecided)
	}
	return StandingOf(c)
}

func standingOf(p result.Property) Standing {
	switch {
	case p.Verdict == result.Incomplete:
		return Undecided
	case p.Verdict == p.Expected, p.Verdict == result.Holds && p.Expected == "":
		return Passed
	}
	return Failed
}

func (s Standing) tone() tone { return [...]tone{Passed: green, Undecided: yellow, Failed: red}[s] }

// Surprises returns a sentence for each verdict that contradicts its expect directive.
func Surprises(c *result.Check) []string { return commandWording.surprises(c) }

func (w wording) surprises(c *result.Check) (sentences []string) {
	for _, p := range c.Properties {
		if p.Expected != "" && standingOf(p) == Failed {
			sentences = append(sentences, w.surprise(p))
		}
	}
	return sentences
}

func (w wording) surprise(p result.Property) string {
	if p.Verdict == result.Holds {
		return fmt.Sprintf("%s holds, but %s expects it to be violated. If that is a fix, %s.",
			p.Name, w.expecter, fmt.Sprintf(w.afterFix, p.Name))
	}
	return fmt.Sprintf("%s is violated, but %s expects it to hold.", p.Name, w.expecter)
}

// Tally counts the files of one command by how they ended.
type Tally struct {
	Checked            [Failed + 1]int // by standing
	Refused, Unchecked int
}

// Text returns the line that closes a report on several files.
func (t Tally) Text(style Style) string {
	var parts []string
	total, worst := 0, Passed
	for _, kind := range []struct {
		count    int
		words    string
		standing Standing
	}{
		{t.Checked[Passed], "passed", Passed}, {t.Checked[Failed], "failed", Failed},
		{t.Checked[Undecided], "incomplete", Undecided}, {t.Refused, "could not be checked", Failed},
		{t.Unchecked, "not reached", Undecided},
	} {
		if kind.count > 0 {
			parts = append(parts, phrase.Grouped(kind.count)+" "+kind.words)
			total, worst = total+kind.count, max(worst, kind.standing)
		}
	}
	p := newPage(style)
	p.text(0, worst.tone().of(strings.TrimSuffix(phrase.Counted(total, "file")+": "+strings.Join(parts, ", "), ": ")))
	return p.String()
}
