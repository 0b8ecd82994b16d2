package blackbox

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// explainSelfWait explains a cycle that runs through a function: one of its connections waits, and so another
// never gets to commit. The server sees no cycle there, and neither does a player of the trace.
// It reports false for any other deadlock.
func (e *Explorer) explainSelfWait(p *result.Property, traced *world.Model) (bool, error) {
	run, err := explain.Run(traced, monitor.DeadlockFree, false)
	if err != nil || len(run.Violations) > 0 {
		return false, err
	}
	whole := traced
	if entries := e.upToSelfWait(run, traced.Scenario); entries > 0 {
		if traced, err = e.compileTrace(opening(traced.Scenario, entries)); err != nil {
			return false, err
		}
		if run, err = explain.Run(traced, monitor.DeadlockFree, false); err != nil {
			return false, err
		}
	}
	finding := result.Finding{Property: p.Name, Anomaly: "wait between a program's own connections"}
	for i, step := range run.Steps {
		for _, event := range slices.Backward(run.Events) {
			if step.Done == nil && event.Step == i && event.Kind == result.Waits && len(event.WaitsFor) > 0 {
				finding.Edges = append(finding.Edges, result.Edge{
					From: step.Session, To: event.WaitsFor[0], FromStep: i, ToStep: i, Kind: "waits",
					Why: fmt.Sprintf("%s's statement at %s:%d %s", step.Session, step.File, step.Line, event.Text),
				})
				break
			}
		}
	}
	finding.Summary = "A program waits on one connection while another of its connections holds the lock in the way. " +
		"The server sees no deadlock, so it waits for ever, or until innodb_lock_wait_timeout."
	finding.Notes = []string{"The usual cause is a call on the *sql.DB inside a transaction, where the *sql.Tx was meant."}
	if e.Sessions[0].Command != "" {
		finding.Notes = []string{"The usual cause is a query inside a transaction that is not given the transaction, and so takes another connection."}
	}
	run.File = traced.Scenario.Name
	run.Violations = []string{p.Name}
	run.Findings = []result.Finding{finding}
	p.Run, p.Finding, p.Anomaly = run, &run.Findings[0], finding.Anomaly
	p.Trace = withSelfWaitNotice(*whole.Scenario)
	p.Counterexample = withSelfWaitNotice(*traced.Scenario)
	return true, nil
}

func withSelfWaitNotice(file scenario.Scenario) string {
	file.Comment = "A session and its _conn sessions are one program, which sends nothing more while any of them waits.\n" +
		"This file shows the wait but cannot judge it."
	return file.String()
}

// upToSelfWait counts a trace's entries up to the first statement that waits for a connection of its own function
// as soon as it is sent. Nothing that follows can help it. It returns 0 if there is none.
func (e *Explorer) upToSelfWait(run *result.Run, trace *scenario.Scenario) int {
	function := map[string]*tree{}
	for _, t := range e.trees {
		for connection := range t.connections {
			function[t.sessionName(connection)] = t
		}
	}
	first := slices.IndexFunc(run.Events, func(event result.Event) bool {
		own := func(holder string) bool { return function[holder] == function[event.Session] }
		return event.Kind == result.Waits && !event.Resumed && run.Steps[event.Step].Done == nil && slices.ContainsFunc(event.WaitsFor, own)
	})
	steps := 0
	for at, entry := range trace.Timeline {
		if entry.Kind != scenario.Statement {
			continue
		}
		if first >= 0 && steps == run.Events[first].Step {
			return at + 1
		}
		steps++
	}
	return 0
}

func someoneWaits(p *world.Player, traced *scenario.Scenario) bool {
	for who := range traced.Sessions {
		if p.Machine.Status(who) == innodb.Waiting {
			return true
		}
	}
	return false
}
