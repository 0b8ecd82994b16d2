package explore

import (
	"context"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/live"
)

// ReplayOptions say where and how [Replay] plays.
type ReplayOptions struct {
	// DSN names the server, as go-sql-driver/mysql does or as a mysql:// URL. Its database is not used.
	DSN string
	// Engine is the engine to predict with, in place of the one for the server's version.
	Engine string
	// AllowOutside sends the statements that are otherwise refused with [ErrOutside].
	AllowOutside bool
	// AsWritten plays the file once, with no hints. Otherwise a server that departs from the prediction gets more tries.
	AsWritten bool
	// Race, if positive, then runs the sessions against each other for so long, and counts how often the failure
	// of the file's order comes. It is an error if that order has none.
	Race time.Duration
}

// ErrOutside is the cause of the refusal to replay a statement that reaches beyond the scratch database.
var ErrOutside = live.ErrOutside

// Replay plays the scenario in the file's order, on the model and on a real server. It works in a database of its
// own, which it drops also after an error or a cancellation. No error that it returns shows the password.
func Replay(ctx context.Context, s *Scenario, o ReplayOptions) (*result.Replay, error) {
	if s.exec != nil {
		return nil, errCommands
	}
	return live.Replay(ctx, s.file, live.Options{DSN: o.DSN, Engine: o.Engine, AllowOutside: o.AllowOutside, AsWritten: o.AsWritten, Race: o.Race})
}

// WithPlansFrom returns the scenario with each statement's plan as EXPLAIN gives it on a database, in place of any
// index directive. The DSN is as for [Replay], and names the database. No statement is run there, and nothing is written.
// A plan that the model cannot follow becomes a warning. Apply it last: the engine and the schema bear on it.
func (s *Scenario) WithPlansFrom(ctx context.Context, dsn string) (*Scenario, error) {
	if s.exec != nil {
		return nil, errCommands
	}
	file, err := live.PlansFrom(ctx, s.file, dsn)
	if err != nil {
		return nil, err
	}
	return &Scenario{file: file}, nil
}
