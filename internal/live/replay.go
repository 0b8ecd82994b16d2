// Package live plays a scenario on a real server and holds what it does against the model's prediction.
package live

import (
	"cmp"
	"context"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

const defaultPatience = 25 * time.Millisecond

// Options say where and how to replay.
type Options struct {
	DSN string // as go-sql-driver/mysql has it, or a mysql:// URL; its database is not used
	// Engine is the profile to predict with, in place of the one for the server's version.
	Engine string
	// AllowOutside lets statements reach beyond the scratch database.
	AllowOutside bool
	// AsWritten plays once and sends no hints, whatever the server's plans.
	AsWritten bool
	// Race, if positive, is how long the sessions then run freely.
	Race time.Duration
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
	for _, v := range s.Settings.Set {
		if v.Name == "timestamp" {
			server.timestamp = v.Value
		}
	}
	t := &trial{server: server, file: new(*s), playable: playable, options: o}
	t.file.Settings = playable.Settings
	if err := t.run(ctx, r); err != nil {
		return nil, err
	}
	return r, nil
}

// trial is a scenario on its way to one server.
type trial struct {
	server         *server
	file, playable *scenario.Scenario // both with the server's settings
	options        Options
	searches       []*search
	raced          bool // a play has departed where sessions ran together
}

func (t *trial) run(ctx context.Context, r *result.Replay) error {
	modelled := *t.playable
	modelled.Setup = t.file.Setup
	m, err := world.Compile(ctx, &modelled)
	if err != nil {
		return err
	}
	t.playable.Timeline = m.Scenario.Timeline // with the values of each choice from a query
	if r.Predicted, err = explain.Run(m, m.Properties, false); err != nil {
		return err
	}
	r.Subject = explain.Subject(m)
	r.Predicted.Subject = r.Subject
	if t.searches, err = searchesOf(m); err != nil {
		return err
	}
	if t.options.Race <= 0 {
		return t.replay(ctx, r)
	}
	racer, err := t.racer(ctx, m.Profile)
	if err != nil {
		return err
	}
	if err := t.replay(ctx, r); err != nil {
		return err
	}
	r.Race, err = racer.race(ctx, t.server, t.options.Race)
	return err
}

func (t *trial) replay(ctx context.Context, r *result.Replay) error {
	e := &explainer{plans: r.Plans, searches: t.searches}
	err := t.playUntilCalm(ctx, r, nil, e)
	r.OtherPlans = e.others
	if err != nil || t.options.AsWritten {
		return err
	}
	err = t.steer(ctx, r, e.singledOut)
	if t.raced {
		r.Notes = append(r.Notes, "Sessions that are woken together go on in an order that no client can set, so the file was played more than once.")
	}
	return err
}

// racer hints every search, since a plan can change with the rows that a round has written.
func (t *trial) racer(ctx context.Context, profile *spec.Profile) (*racer, error) {
	predicted, err := explain.Scenario(ctx, t.file, false)
	if err != nil {
		return nil, err
	}
	r, err := newRacer(t.file, t.playable, predicted)
	if err != nil {
		return nil, err
	}
	nearest, _ := t.server.engine()
	r.canQueue = profile.Schema.NoWait && profile.Name == nearest
	if !t.options.AsWritten {
		r.hinted = t.searches
	}
	return r, nil
}

// play plays the scenario in a scratch database of its own, and puts what came of it into the report.
func (t *trial) play(ctx context.Context, r *result.Replay, hinted []*search, e *explainer) error {
	db := newScratch(t.server)
	return db.within(ctx, func(ctx context.Context) error {
		s, hints, err := db.load(ctx, t.playable, hinted)
		if err != nil {
			return err
		}
		observed, err := db.observe(ctx, s, e, cmp.Or(t.options.Patience, defaultPatience))
		if err != nil {
			return err
		}
		r.Hints, r.Observed = hints, observed
		r.Difference = firstDifference(r.Predicted, observed, true)
		r.Behaviour = firstDifference(r.Predicted, observed, false)
		r.Agrees = r.Difference == nil
		return nil
	})
}

// observe plays a timeline on the tables that are there.
func (s *scratch) observe(ctx context.Context, file *scenario.Scenario, e *explainer, patience time.Duration) (result.Observation, error) {
	m, err := newMonitor(ctx, s)
	if err != nil {
		return result.Observation{}, err
	}
	if err := e.start(ctx, m.conn); err != nil {
		return result.Observation{}, err
	}
	p, err := newPlayer(ctx, m, e, file, patience)
	if err != nil {
		return result.Observation{}, err
	}
	return p.play(ctx)
}
