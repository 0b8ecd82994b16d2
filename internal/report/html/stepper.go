package html

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

const (
	maxColumns = 8 // more sessions than this share one column
	maxBeside  = 4 // with more columns than this, the picture goes under the schedule
)

// stepper is a schedule, and the server's inside at each of its moments.
type stepper struct {
	Columns []session // empty if the sessions share one
	Layout  string    // as the style sheet names it
	Moments []moment
	Start   int // the moment shown first
	Stuck   []session
	Panels  []*panel
	Drawn   bool // some panel draws an index
}

// moment is one event, as a row of the schedule.
type moment struct {
	Anchor  string
	Number  int // its step's, from 1; 0 if it has none
	Place   string
	Session session
	Kind    result.EventKind
	Resumed bool
	Verb    string // the statement's first word
	Rest    string
	Answer  string
	Failed  bool
	Rows    *grid
	Remark  string
	// Before and After say, for each column to the left and to the right, whether its session is waiting.
	Before, After []bool
}

func (p *page) stepper(run *result.Run, anchor string) *stepper {
	if len(run.Events) == 0 {
		return nil
	}
	columns := slices.DeleteFunc(slices.Clone(run.Sessions), func(name string) bool {
		return !slices.ContainsFunc(run.Events, func(e result.Event) bool { return e.Session == name })
	})
	if len(columns) > maxColumns {
		columns = nil
	}
	s := &stepper{Start: climax(run.Events)}
	switch {
	case len(columns) > maxBeside:
		s.Layout = "wide"
	case len(columns) > 2:
		s.Layout = "crowded"
	}
	for _, name := range columns {
		s.Columns = append(s.Columns, p.session(name))
	}
	waiting := make([]bool, len(columns))
	for i, e := range run.Events {
		m := p.moment(run, e)
		m.Anchor = fmt.Sprint(anchor, "-", i)
		if column := slices.Index(columns, e.Session); column >= 0 {
			m.Before, m.After = slices.Clone(waiting[:column]), slices.Clone(waiting[column+1:])
			waiting[column] = e.Kind == result.Waits
		}
		s.Moments = append(s.Moments, m)
	}
	for _, step := range run.Steps {
		if step.Done == nil {
			s.Stuck = append(s.Stuck, p.session(step.Session))
		}
	}
	s.Panels = p.panels(run)
	s.Drawn = slices.ContainsFunc(s.Panels, func(p *panel) bool { return p.Index != nil })
	return s
}

func (p *page) moment(run *result.Run, e result.Event) moment {
	m := moment{Session: p.session(e.Session), Kind: e.Kind, Resumed: e.Resumed}
	if e.Step < 0 {
		m.Remark = report.Aside(e)
		return m
	}
	step := run.Steps[e.Step]
	sql := oneLine(step.SQL)
	m.Number, m.Place = e.Step+1, report.Place(step)
	m.Verb, _, _ = strings.Cut(sql, " ")
	m.Rest = sql[len(m.Verb):]
	switch e.Kind {
	case result.Finishes:
		m.Answer, m.Failed, m.Remark = report.Answer(step, e.Resumed), step.Error != 0, e.Text
		if len(step.Rows) > 1 && len(step.Assigned) == 0 {
			m.Rows = resultGrid(step)
		}
	case result.Waits:
		m.Answer = report.Waiting(e)
	default:
		m.Answer = report.Aside(e)
	}
	m.Answer = report.Safe(m.Answer)
	return m
}

func oneLine(sql string) string { return report.Safe(scenario.OneLine(sql)) }

// climax picks the moment that tells most: the wait with which the most sessions are waiting,
// or else the last moment before the locks and snapshots are let go.
func climax(events []result.Event) (best int) {
	var most [2]int // the sessions waiting, and then the locks and snapshots held
	waiting := map[string]bool{}
	for i, e := range events {
		var score [2]int
		delete(waiting, e.Session)
		if e.Kind == result.Waits {
			waiting[e.Session] = true
			score[0] = len(waiting)
		}
		if e.Scene != nil {
			score[1] = len(e.Scene.Locks) + len(e.Scene.Snapshots)
		}
		if slices.Compare(score[:], most[:]) >= 0 {
			best, most = i, score
		}
	}
	return best
}

// links returns a link to the moment at which a step is sent, or none if it is not on the page.
func (s *stepper) links(step int) []stepLink {
	if s != nil && step >= 0 {
		if at := slices.IndexFunc(s.Moments, func(m moment) bool { return m.Number == step+1 }); at >= 0 {
			return []stepLink{{step + 1, s.Moments[at].Anchor}}
		}
	}
	return nil
}
