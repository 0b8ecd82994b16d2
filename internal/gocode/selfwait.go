package gocode

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/props"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// explainSelfWait explains a cycle that runs through a function: one of its connections waits, and so another
// never gets to commit. The server sees no cycle there, and neither does a player of the trace.
// It reports false for any other deadlock.
func explainSelfWait(p *result.Property, traced *world.Model) (bool, error) {
	run, err := explain.Run(traced, props.DeadlockFree, false)
	if err != nil || len(run.Violations) > 0 {
		return false, err
	}
	finding := result.Finding{Property: p.Name, Anomaly: "wait between a function's own connections"}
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
	finding.Summary = "A function waits on one connection while another of its connections holds the lock in the way. " +
		"The server sees no deadlock, so it waits for ever, or until innodb_lock_wait_timeout."
	finding.Notes = []string{"The usual cause is a call on the *sql.DB inside a transaction, where the *sql.Tx was meant."}
	run.File, run.Violations, run.Findings = traced.Scenario.Name, []string{p.Name}, []result.Finding{finding}
	p.Run, p.Finding, p.Anomaly = run, &run.Findings[0], finding.Anomaly
	file := *traced.Scenario
	file.Comment = "A session and its _conn sessions are one Go function, which sends nothing more while any of them waits.\n" +
		"This file shows the wait but cannot judge it."
	p.Trace, p.Counterexample = file.String(), file.String()
	return true, nil
}

func someoneWaits(p *world.Player, traced *scenario.Scenario) bool {
	for who := range traced.Sessions {
		if p.Machine.Status(who) == engine.Waiting {
			return true
		}
	}
	return false
}
