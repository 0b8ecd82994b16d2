// Package live plays a scenario on a real server and holds what it does against the model's prediction.
package live

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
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

// Report is a prediction beside an observation. Encoded as JSON, it is what `explore replay` prints.
type Report struct {
	Format int `json:"format"`
	result.Subject
	Server string `json:"server"` // its version
	Agrees bool   `json:"agrees"`
	// Difference is the first one. Behaviour is the first that is not in the lock lists.
	Difference *Difference `json:"difference,omitempty"`
	Behaviour  *Difference `json:"behaviour_difference,omitempty"`
	// Unplayed has a sentence for each kind of thing in the file that no client can make a server do.
	// Both the prediction and the observation are of the schedule without them.
	Unplayed   []string    `json:"unplayed,omitempty"`
	OtherPlans []OtherPlan `json:"other_plans,omitempty"`
	Notes      []string    `json:"notes,omitempty"` // sentences on the server's version and settings
	Predicted  *result.Run `json:"predicted"`
	Observed   Observation `json:"observed"`
}

// Observation is what the server did.
type Observation struct {
	Steps []Step        `json:"steps"`
	Final result.Tables `json:"final"` // nil if a table lock hid the rows
}

// Step is a statement that the server was sent. Its locks have no rule and no interval, and -1 as their step.
type Step struct {
	result.Step
	// Unlisted names the sessions whose locks the server did not list in full. Locks has none of theirs.
	Unlisted []string `json:"unlisted,omitempty"`
}

// OutsideError is the cause of the refusal of a statement that reaches beyond the scratch database.
type OutsideError struct{ Reason string }

func (e *OutsideError) Error() string {
	return "replay keeps to a scratch database, and this statement " + e.Reason
}

// Replay plays a scenario in the file's order, on the model and on a server. It works in a database of its own,
// which it drops also after an error or a cancellation. No error that it returns shows the password.
func Replay(ctx context.Context, s *scenario.Scenario, o Options) (*Report, error) {
	config, err := parseDSN(o.DSN)
	if err != nil {
		return nil, err
	}
	playable, unplayed := playablePart(s)
	if !o.AllowOutside {
		if err := refuseOutside(playable); err != nil {
			return nil, err
		}
	}
	server, err := dial(ctx, config)
	if err != nil {
		return nil, withoutPassword(err, config.Passwd)
	}
	defer server.db.Close()

	r := &Report{Format: result.Format, Server: server.variables["version"], Unplayed: unplayed}
	playable.Settings, r.Notes = server.fit(s.Settings, o.Engine)
	r.Notes = append(r.Notes, caveats(playable)...)
	modelled := *playable
	modelled.Setup = s.Setup
	if r.Predicted, err = explain.Scenario(ctx, &modelled, false); err != nil {
		return nil, err
	}
	r.Subject = r.Predicted.Subject
	db := newScratch(server)
	observe := func(ctx context.Context) error {
		return r.observe(ctx, db, playable, cmp.Or(o.Patience, defaultPatience))
	}
	if err := db.within(ctx, observe); err != nil {
		return nil, err
	}
	r.Difference, r.Behaviour = firstDifference(r.Predicted, r.Observed, true), firstDifference(r.Predicted, r.Observed, false)
	r.Agrees = r.Difference == nil
	return r, nil
}

func (r *Report) observe(ctx context.Context, db *scratch, s *scenario.Scenario, patience time.Duration) error {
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

// withoutPassword guards against a password typed where the address or the user belongs, which errors quote.
func withoutPassword(err error, password string) error {
	if password == "" || !strings.Contains(err.Error(), password) {
		return err
	}
	return errors.New(strings.ReplaceAll(err.Error(), password, "***"))
}

// databasePattern matches what a dump says of its own database, for which the scratch one stands in.
var databasePattern = regexp.MustCompile(`(?i)^(?:/\*M?!\d*\s*)?(?:use\b|(?:create|drop|alter)\s+(?:or\s+replace\s+)?(?:database|schema)\b)`)

// playablePart returns a copy of the scenario without what a client cannot do, and says what that was.
func playablePart(s *scenario.Scenario) (playable *scenario.Scenario, unplayed []string) {
	playable = new(*s)
	playable.Setup = slices.DeleteFunc(slices.Clone(s.Setup), func(t source.Text) bool { return databasePattern.MatchString(t.SQL) })
	playable.Timeline = slices.DeleteFunc(slices.Clone(s.Timeline), func(e scenario.Entry) bool {
		return slices.Contains([]scenario.EntryKind{scenario.Remark, scenario.Pause, scenario.Resume, scenario.Purge}, e.Kind)
	})
	has := func(kind scenario.EntryKind) bool {
		return slices.ContainsFunc(s.Timeline, func(e scenario.Entry) bool { return e.Kind == kind })
	}
	if has(scenario.Pause) {
		unplayed = append(unplayed, "This trace needs a switch inside a statement, which a client cannot bring about: "+
			"a real server meets it only by chance, under load. The statements were played whole, so the trace's failure may not show.")
	}
	if has(scenario.Purge) {
		unplayed = append(unplayed, "This trace needs a purge at a set moment, which a client cannot bring about. "+
			"It was played with purge held back, so the trace's failure may not show.")
	}
	return playable, unplayed
}

// sentTexts returns all the SQL that the server would be sent.
func sentTexts(s *scenario.Scenario) []source.Text {
	texts := slices.Clone(s.Setup)
	for _, entry := range s.Timeline {
		if sql := sqlOf(entry); sql != "" {
			texts = append(texts, source.Text{SQL: sql, Pos: entry.Text.Pos})
		}
	}
	return texts
}

func refuseOutside(s *scenario.Scenario) error {
	for _, text := range sentTexts(s) {
		if reason, outside := parse.Reach(text); outside {
			return &source.Error{Pos: text.Pos, Err: &OutsideError{reason}}
		}
	}
	return nil
}

var (
	unrepeatablePattern = regexp.MustCompile(`(?i)\b(?:uuid|uuid_short|rand|sysdate|connection_id)\s*\(`)
	marksRowsPattern    = regexp.MustCompile(`(?i)^(?:update|delete|replace)\b`)
)

// caveats lists what in a scenario can make a server differ from a model that is right.
func caveats(s *scenario.Scenario) (notes []string) {
	if len(s.Settings.Without) > 0 {
		notes = append(notes, "The prediction leaves out rules that the server follows.")
	}
	if slices.ContainsFunc(sentTexts(s), func(t source.Text) bool { return unrepeatablePattern.MatchString(t.SQL) }) {
		notes = append(notes, "Functions such as UUID() give other values on the server than in the model.")
	}
	if slices.ContainsFunc(s.Setup, func(t source.Text) bool { return marksRowsPattern.MatchString(t.SQL) }) {
		notes = append(notes, "The set-up changes or deletes rows, and the server may not have purged their old records in time.")
	}
	return notes
}
