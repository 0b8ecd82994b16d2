package html

import (
	"fmt"

	"github.com/nextkey-go/nextkey/internal/report"
)

const sessionColors = 6 // as many as the style sheet has

// page holds what must agree across one page: the anchors differ, and a session keeps its colour.
type page struct {
	anchors  int
	sessions map[string]session
}

// session is a session's name as shown, and its colour's class.
type session struct{ Name, Color string }

// tone is a status, as the style sheet names it. Each has a shape as well as a colour.
type tone string

const (
	good    tone = "good"
	bad     tone = "bad"
	unknown tone = "unknown"
	pinned  tone = "pinned" // violated, as the file expects
)

var standingTones = [...]tone{report.Passed: good, report.Undecided: unknown, report.Failed: bad}

// heading opens a report.
type heading struct {
	Command, File string
	Tone          tone
	Status        string
	Facts         []string
}

func (p *page) anchor(kind string) string {
	p.anchors++
	return fmt.Sprint(kind, "-", p.anchors)
}

func (p *page) session(name string) session {
	if p.sessions == nil {
		p.sessions = map[string]session{}
	}
	s, known := p.sessions[name]
	if !known && name != "" {
		s = session{report.Safe(name), fmt.Sprint("s", len(p.sessions)%sessionColors)}
		p.sessions[name] = s
	}
	return s
}

// introduce gives colours in the scenario's order, not in the order of a schedule.
func (p *page) introduce(names []string) {
	for _, name := range names {
		p.session(name)
	}
}
