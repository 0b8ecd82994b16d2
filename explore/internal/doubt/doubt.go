// Package doubt finds the slips that make a "holds" say less than it seems to, such as a misspelt variable or a
// forgotten BEGIN. A violation speaks for itself, but a scenario that does nothing holds in silence.
package doubt

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/suggest"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Warnings returns at most one warning of each kind, for a scenario whose properties hold.
func Warnings(m *world.Model) (warnings []string) {
	turns := takeTurns(m)
	for _, doubt := range []*source.Error{
		loneSession(m), unchecked(m), unsetVariable(m), turns.steadyFailure(), turns.noRows(), turns.splitUpdate(),
	} {
		if doubt != nil {
			warnings = append(warnings, doubt.Error())
		}
	}
	return warnings
}

func loneSession(m *world.Model) *source.Error {
	if len(m.Scenario.Sessions) > 1 {
		return nil
	}
	return source.Errorf(source.Pos{File: m.Scenario.Name},
		"there is only one session, so nothing interleaves; `-- session %s x2` runs two copies", m.Scenario.Sessions[0])
}

// unchecked finds what the file asks for but its own check directive leaves out. A flag that does so means it.
func unchecked(m *world.Model) *source.Error {
	if !slices.Equal(m.Scenario.Own.Properties, m.Scenario.Settings.Properties) {
		return nil
	}
	const leftOut = "this is not checked, since the `-- check:` line leaves out %s"
	if conditions := slices.Concat(m.Scenario.Invariants, m.Scenario.Finally); len(conditions) > 0 && !m.Properties.Has(monitor.Invariant) {
		return source.Errorf(conditions[0].Pos, leftOut, monitor.Invariant.Name())
	}
	if conditions := m.Scenario.Sometimes; len(conditions) > 0 && !m.Properties.Has(monitor.Reachable) {
		return source.Errorf(conditions[0].Pos, leftOut, monitor.Reachable.Name())
	}
	for _, e := range m.Scenario.Expect {
		if m.Applies(e) && !m.Properties.Has(m.Named(e.Property)) {
			return source.Errorf(e.Pos, leftOut, e.Property)
		}
	}
	return nil
}

func unsetVariable(m *world.Model) *source.Error {
	set := map[string][]string{} // by session
	for at, e := range m.Scenario.Timeline {
		set[e.Session] = append(set[e.Session], assigned(m, at)...)
	}
	for at, e := range m.Scenario.Timeline {
		if m.Statements[at] == nil {
			continue
		}
		for _, name := range m.Statements[at][0].Plan.ReadsVariables {
			if !slices.Contains(set[e.Session], name) {
				return source.Errorf(e.Text.Pos, "session %s never sets @%s, so it is NULL%s", e.Session, name, meant(name, set[e.Session]))
			}
		}
	}
	return nil
}

func meant(name string, known []string) string {
	if closest, ok := suggest.Closest(name, known); ok {
		return fmt.Sprintf(" (did you mean @%s?)", closest)
	}
	return ""
}

// assigned lists the variables that an entry of the timeline sets.
func assigned(m *world.Model, at int) []string {
	switch e := m.Scenario.Timeline[at]; e.Kind {
	case scenario.Choose:
		return e.Variables
	case scenario.Statement, scenario.If:
		return parse.Assigned(e.Text, m.Profile)
	}
	return nil
}

// MissesSplitUpdates reports whether a model looks for anomalies, but has no condition that would notice an update
// lost between two transactions of one session.
func MissesSplitUpdates(m *world.Model) bool {
	return m.Properties.Has(monitor.Serializable) && !m.Asserts()
}

// Overwrites reports whether a statement writes to a table that an earlier one has read.
func Overwrites(later, read *plan.Statement) bool {
	return slices.ContainsFunc(later.Writes, func(w *plan.Write) bool {
		return slices.ContainsFunc(read.Tables, func(use plan.TableUse) bool { return use.Table.Name == w.Table.Name })
	})
}

// SplitUpdate says why a read outside a transaction, and a write that rests on it, cannot violate serializable.
const SplitUpdate = "this read is a transaction of its own, so serializable cannot see a race between it and the write"
