package check

import (
	"fmt"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// searchSubject adds what only a search assumes. Left has a bit for each session that disconnects.
func searchSubject(m *world.Model, left uint64) result.Subject {
	s := explain.Subject(m)
	s.Grain, s.Purge, s.OnError = string(m.Settings.Grain), string(m.Settings.Purge), string(m.Settings.OnError.Action)
	s.AllPlans, s.LockTimeouts = m.Settings.AllPlans, m.Settings.LockTimeouts
	if m.Settings.OnError.Action == scenario.Retry {
		s.OnError += fmt.Sprintf(" %d", m.Settings.OnError.Retries)
	}
	for who, name := range m.Scenario.Sessions {
		if left&(1<<who) != 0 {
			s.Warnings = append(s.Warnings, fmt.Sprintf(
				"%s: session %s ends inside a transaction or holding table locks; it disconnects, which rolls back", m.Scenario.Name, name))
		}
	}
	return s
}
