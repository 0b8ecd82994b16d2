package explore

import (
	"context"
	"fmt"

	"github.com/nextkey-go/nextkey/explore/internal/diagnose"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Log is a server's report of deadlocks, with what is known besides. It is immutable.
type Log struct{ known diagnose.Case }

// ParseLog reads the deadlocks in the output of SHOW ENGINE INNODB STATUS or in an error log, of at most 16 MiB.
// The name stands in errors and reports. Nothing in the text is ever run outside the model.
func ParseLog(name string, data []byte) (*Log, error) {
	log, err := diagnose.ReadLog(name, data)
	if err != nil {
		return nil, err
	}
	return &Log{diagnose.Case{Log: log}}, nil
}

// WithSchema returns the log with the definitions of its tables, as from a dump or SHOW CREATE TABLE.
func (l *Log) WithSchema(name string, data []byte) (*Log, error) {
	known := l.known
	if err := known.Given.PrependSchema(name, data); err != nil {
		return nil, err
	}
	return &Log{known}, nil
}

// WithApplication returns the log with the application's own transactions, which are the scenario's sessions.
// An explanation is made of those where it can be.
func (l *Log) WithApplication(s *Scenario) *Log {
	known := l.known
	known.Application = *s.file
	return &Log{known}
}

// With returns the log with a fact about its server, as a directive gives it: "engine", "isolation" or "set".
func (l *Log) With(directive, value string) (*Log, error) {
	if directive != "engine" && directive != "isolation" && directive != "set" {
		return nil, fmt.Errorf("a log takes the directives engine, isolation and set, not %q", directive)
	}
	var flag scenario.Settings
	if err := flag.Apply(directive, value); err != nil {
		return nil, err
	}
	known := l.known
	known.Given.Settings = flag.Over(known.Given.Settings)
	return &Log{known}, nil
}

// Diagnose decodes the last deadlock of a log, and searches for the fewest earlier statements that lead to it.
// Of the options, MaxStates, Scenes and Progress apply. Without MaxStates the search has a budget of its own. Only the
// context ends a logged statement that is endless, so give it a deadline. The error is for a schema that cannot be read.
func Diagnose(ctx context.Context, l *Log, o Options) (*result.Diagnosis, error) {
	return diagnose.Diagnose(ctx, l.known, diagnose.Options{MaxStates: o.MaxStates, Scenes: o.Scenes, Progress: o.Progress})
}
