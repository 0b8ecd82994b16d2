package explore

import (
	"context"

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
}

// ErrOutside is the cause of the refusal to replay a statement that reaches beyond the scratch database.
var ErrOutside = live.ErrOutside

// Replay plays the scenario in the file's order, on the model and on a real server. It works in a database of its
// own, which it drops also after an error or a cancellation. No error that it returns shows the password.
func Replay(ctx context.Context, s *Scenario, o ReplayOptions) (*result.Replay, error) {
	return live.Replay(ctx, s.file, live.Options{DSN: o.DSN, Engine: o.Engine, AllowOutside: o.AllowOutside})
}
