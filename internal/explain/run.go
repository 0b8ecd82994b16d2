// Package explain plays one schedule and says, in data and in sentences, what happened and why it breaks a property.
package explain

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/props"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Run plays a model's timeline and judges some properties. The result's Subject is left for the caller.
func Run(m *world.Model, properties props.Set, scenes bool) (*result.Run, error) {
	_ = scenes
	run := &result.Run{Format: result.Format, Sessions: m.Scenario.Sessions, Steps: []result.Step{}, Violations: []string{}}
	open := make([]int, len(run.Sessions))
	var p *world.Player
	p = m.NewPlayer(properties, world.Listener{
		Sending: func(who, at int) {
			e := m.Scenario.Timeline[at]
			if open[who] = -1; e.Kind == scenario.Statement {
				open[who] = len(run.Steps)
				run.Steps = append(run.Steps, result.Step{Session: e.Session, SQL: scenario.OneLine(e.Text.SQL), Line: e.Text.Pos.Line})
			}
		},
		Event: func(e *engine.Event) {
			if e.Kind == engine.Finished && open[e.Session] >= 0 {
				step := &run.Steps[open[e.Session]]
				step.Done, step.Result = new(len(run.Steps)-1), Result(e.Result, e.Plan)
			}
		},
		Settled: func() {
			if len(run.Steps) > 0 {
				run.Steps[len(run.Steps)-1].Locks = locks(&p.Machine.State, run.Sessions)
			}
		},
	})
	run.Initial = Tables(m.Data)
	if err := p.Play(); err != nil {
		return nil, err
	}
	run.Final, run.Columns = Tables(&p.Machine.State), Columns(&p.Machine.State)
	for property := range p.Observer.Violated.Each() {
		run.Violations = append(run.Violations, property.Name())
	}
	return run, nil
}

func locks(s *engine.State, sessions []string) []result.Lock {
	listed := []result.Lock{}
	for who, name := range sessions {
		for _, l := range s.Locks(who) {
			lock := result.Lock{Session: name, Table: l.Table.Name, Mode: l.Lock.Mode.String(), Waiting: l.Waiting}
			if l.Kind == engine.RecordLock {
				lock.Index, lock.Mode, lock.Data, lock.Rule = l.Index.Name, l.Lock.Listed(l.Key == nil), engine.LockData(l.Index, l.Key), l.Rule.String()
			}
			if !slices.Contains(listed, lock) {
				listed = append(listed, lock)
			}
		}
	}
	return listed
}

// Result returns how a statement ended.
func Result(r *plan.Result, p *plan.Statement) result.Result {
	switch {
	case r.Err != nil:
		return result.Result{Error: engine.ErrorNumber(r.Err)}
	case p.Columns == nil:
		return result.Result{Affected: new(r.Affected)}
	}
	return result.Result{Rows: rows(r.Rows, len(p.Columns))}
}

func rows(from []*value.Row, width int) []result.Row {
	rows := make([]result.Row, len(from))
	for i, row := range from {
		rows[i] = make(result.Row, width)
		for column, v := range row.Values[:width] {
			if !v.IsNull() {
				rows[i][column] = new(v.String())
			}
		}
	}
	return rows
}

// Tables returns the committed rows.
func Tables(s *engine.State) result.Tables {
	tables := result.Tables{}
	for _, t := range s.Catalog().Tables {
		tables[t.Name] = rows(s.Rows(t), len(t.Columns))
	}
	return tables
}

// Columns returns each table's column names.
func Columns(s *engine.State) map[string][]string {
	columns := map[string][]string{}
	for _, t := range s.Catalog().Tables {
		for _, c := range t.Columns {
			columns[t.Name] = append(columns[t.Name], c.Name)
		}
	}
	return columns
}
