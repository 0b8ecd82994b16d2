// Package live plays a scenario on a real server and holds what it does against the model's prediction.
package live

import (
	"cmp"
	"context"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

const defaultPatience = 25 * time.Millisecond

// Options say where and how to replay.
type Options struct {
	DSN string // as go-sql-driver/mysql has it, or a mysql:// URL; its database is not used
	// Engine is the profile to predict with, in place of the one for the server's version.
	Engine string
	// AllowOutside lets statements reach beyond the scratch database.
	AllowOutside bool
	// Patience is how long a wait must last to count as one. Zero suits a busy server.
	Patience time.Duration
}

// Replay plays a scenario in the file's order, on the model and on a server. It works in a database of its own,
// which it drops also after an error or a cancellation. No error that it returns shows the password.
func Replay(ctx context.Context, s *scenario.Scenario, o Options) (*result.Replay, error) {
	var named scenario.Settings
	if o.Engine != "" {
		if err := named.Apply("engine", o.Engine); err != nil {
			return nil, err
		}
	}
	config, err := parseDSN(o.DSN)
	if err != nil {
		return nil, err
	}
	playable, unplayed := playablePart(s)
	playable.Setup = scratchSetUp(s, o.AllowOutside)
	if !o.AllowOutside {
		if err := refuseOutside(playable); err != nil {
			return nil, err
		}
	}
	server, err := dialScratch(ctx, config)
	if err != nil {
		return nil, err
	}
	defer server.db.Close()

	r := &result.Replay{Format: result.Format, Server: server.variables["version"], Unplayed: unplayed}
	playable.Settings, r.Notes = server.fit(s.Settings, named.Engine)
	r.Notes = append(r.Notes, caveats(playable)...)
	modelled := *playable
	modelled.Setup = s.Setup
	if r.Predicted, err = explain.Scenario(ctx, &modelled, false); err != nil {
		return nil, err
	}
	r.Subject = r.Predicted.Subject
	db := newScratch(server)
	for _, v := range s.Settings.Set {
		if v.Name == "timestamp" {
			db.timestamp = v.Value
		}
	}
	work := func(ctx context.Context) error {
		return observe(ctx, r, db, playable, cmp.Or(o.Patience, defaultPatience))
	}
	if err := db.within(ctx, work); err != nil {
		return nil, err
	}
	r.Difference, r.Behaviour = firstDifference(r.Predicted, r.Observed, true), firstDifference(r.Predicted, r.Observed, false)
	r.Agrees = r.Difference == nil
	return r, nil
}

func observe(ctx context.Context, r *result.Replay, db *scratch, s *scenario.Scenario, patience time.Duration) error {
	if err := db.setUp(ctx, s.Setup); err != nil {
		return err
	}
	m, err := newMonitor(ctx, db)
	if err != nil {
		return err
	}
	e, err := newExplainer(ctx, m.conn, r.Plans)
	if err != nil {
		return err
	}
	p, err := newPlayer(ctx, m, e, s, patience)
	if err != nil {
		return err
	}
	r.Observed, err = p.play(ctx)
	r.OtherPlans = e.others
	return err
}
