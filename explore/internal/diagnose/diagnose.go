// Package diagnose goes from a server's report of a deadlock to a schedule that ends in it.
//
// It first decodes the report with the schema. Then it guesses what the report leaves out, the likeliest guesses
// first, and plays each on the model until the logged statements wait for the logged locks.
//
// The steps, with the words that the code has for them:
//
//   - decode.go: a party is one of the deadlock's transactions, a claim is a logged lock, and an entry is a record under one.
//   - reading.go: a reading is a logged statement with its lost end and values filled in. A cast has one for each party.
//   - population.go: a slot is a row that may be in a table at the start.
//   - guess.go: a guess is what a party may have sent before its logged statement.
//   - setting.go: a setting is one choice of cast, rows, plans and isolation level.
//   - stage.go: a stage plays trials in one setting. A trial adds a guess for each party, and a schedule.
//   - evidence.go: a fit is how far a trial's deadlock is from the log's.
//   - explanation.go: the best trials are written as scenario files.
//
// Each choice has a cost, which is higher the less likely it is. search.go tries them in the order of their cost.
package diagnose

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/statuslog"
)

// Case is a log, and what its owner knows besides.
type Case struct {
	Log *Log
	// Given has the schema as its set-up, and the settings that are known.
	Given scenario.Scenario
	// Application has the application's own transactions as its sessions.
	Application scenario.Scenario
}

// Options bound the search.
type Options struct {
	MaxStates int64 // 0 for the usual budget
	Scenes    bool
	Progress  func(states int64)
}

// Diagnose explains the last deadlock of a log. The error is for a schema that cannot be read.
func Diagnose(ctx context.Context, c Case, o Options) (*result.Diagnosis, error) {
	deadlock := c.Log.last()
	settings := c.Given.Settings.Over(scenario.Settings{Isolation: c.Application.Settings.Isolation, Set: c.Application.Settings.Set})
	settings.Engine = cmp.Or(settings.Engine, deadlock.Engine)
	guesses := setClock(&settings, deadlock)
	d := &result.Diagnosis{
		Format: result.Format, File: c.Log.name, Engine: settings.Engine, Time: deadlock.Time, Victim: deadlock.Victim,
		Explanations: []result.Explanation{},
	}
	own := &application{transactions: transactionsOf(&c.Application)}
	decoder := &decoder{catalog: &schema.Catalog{}}
	tables, err := readTables(ctx, settings, c.Given.Setup, c.Application.Setup, deadlock)
	_, stopped := limit.Reached(err)
	switch {
	case err == nil:
		tables = tables.narrowed(ctx, tables.involved(append(own.texts(), loggedTexts(deadlock)...)))
		decoder.catalog = tables.catalog()
	case !stopped:
		return nil, err
	}
	parties := decoder.parties(deadlock)
	for _, p := range parties {
		d.Transactions = append(d.Transactions, p.described())
	}
	c.Log.describe(d)
	if stopped {
		d.Stopped = stop(ctx, "The schema was not read, so the keys are guessed from their bytes")
		return d, nil
	}
	d.Needs = decoder.needs
	d.Notes = append(d.Notes, decoder.misfits...)
	if slices.ContainsFunc(parties, (*party).unplaced) {
		return d, nil
	}
	if len(parties) > maxParties {
		d.Notes = append(d.Notes, fmt.Sprintf("A cycle of more than %d transactions is not reproduced.", maxParties))
		return d, nil
	}
	s := newSearch(ctx, tables, parties, o)
	s.victim, s.settings, s.application = deadlock.Victim, settings, own
	own.load(s.sandbox, c.Application.Setup)
	w := &writer{search: s, name: c.Log.name, tables: tables, guesses: slices.Concat(guesses, tables.guesses(), completeKeys(parties)), scenes: o.Scenes}
	w.reproduce(ctx, d)
	return d, nil
}

const maxParties = 16

var readsClock = regexp.MustCompile(`(?i)\b(now|sysdate|curdate|curtime|(current|utc|unix)_(date|time|timestamp)|localtime(stamp)?)\b`)

// setClock stops the model's clock at the log's time, if a statement reads it. It returns that guess.
func setClock(settings *scenario.Settings, d *statuslog.Deadlock) []string {
	const name = "timestamp"
	at, err := time.Parse(time.DateTime, d.Time)
	reads := slices.ContainsFunc(d.Transactions, func(t *statuslog.Transaction) bool { return readsClock.MatchString(t.SQL) })
	if err != nil || !reads || isSet(*settings, name) || at.Unix() < 1 || at.Unix() > math.MaxInt32 {
		return nil
	}
	settings.Set = append(slices.Clip(settings.Set), scenario.Variable{Name: name, Value: fmt.Sprint(at.Unix())})
	return []string{"The clock stands at the log's time, in the sessions' time zone."}
}

// unplaced reports whether the schema lacks the table or the index that a party waits on.
func (p *party) unplaced() bool {
	return p.waits.table == nil || p.waits.Index != "" && p.waits.index == nil
}

func newSearch(ctx context.Context, t *tables, parties []*party, o Options) *search {
	states := cmp.Or(o.MaxStates, defaultStates)
	b := &budget{ctx: ctx, limit: states, max: states, progress: o.Progress}
	s := &search{
		sandbox: &sandbox{budget: b, base: t.base, statements: map[query]compiled{}}, parties: parties,
		orders: ordersOf(len(parties), strings.HasPrefix(t.base.Profile.Name, "mariadb")), inventor: newInventor(), keys: map[madeUpKey]*row{},
	}
	for range parties {
		s.made = append(s.made, map[madeKey]value.Value{})
	}
	return s
}

// reproduce adds the explanations to a diagnosis, or why there are none.
func (w *writer) reproduce(ctx context.Context, d *result.Diagnosis) {
	for _, r := range w.loggedRows() {
		w.inventor.avoid(r)
	}
	var readings [][]*reading
	for who, p := range w.parties {
		found, err := w.readings(who)
		switch {
		case w.over():
		case err != nil:
			d.Notes = append(d.Notes, fmt.Sprintf("%s's statement cannot be played: %s.", p.name, cause(err)))
			d.Needs = w.needed(d.Needs, p, err)
		default:
			readings = append(readings, found)
			if w.application.transactions != nil && w.matching(found[0]) == nil {
				d.Notes = append(d.Notes, fmt.Sprintf("None of the application's transactions has %s's statement.", p.name))
			}
		}
	}
	playable := len(readings) == len(w.parties)
	if playable {
		w.run(readings)
	}
	d.States = w.states
	if limit.Err(ctx) != nil || len(w.found) == 0 && w.over() {
		d.Stopped = stop(ctx, "It tries the likeliest guesses first")
	}
	w.ctx = context.WithoutCancel(ctx) // the rest is short, and what was found should not be lost
	d.Explanations = w.explanations(w.ctx)
	switch {
	case len(d.Explanations) > 0 || !playable || d.Stopped != nil && w.refusal == nil:
	case w.refusal != nil:
		d.Notes = append(d.Notes, fmt.Sprintf("No guess leads to the logged waits, and some could not be played: %s.", cause(w.refusal)))
	default:
		d.Notes = append(d.Notes, "No guess leads to the logged waits. Check that the schema is the server's, and give the "+
			"application's own transactions with --with.")
	}
}

// needed adds the tables that a statement names and the schema lacks.
func (s *search) needed(needs []string, p *party, why error) []string {
	const noSuchTable = 1146
	if failure, ok := errors.AsType[*sqlerr.Error](why); !ok || failure.Number != noSuchTable {
		return needs
	}
	statement, _ := split(p.SQL, p.Waits.ANSIQuotes)
	for i, w := range statement {
		follows := statement.at(i-1).Is("FROM", "JOIN", "INTO", "UPDATE") && !statement.at(i-2).Is("KEY", "FOR")
		if follows && w.IsName() && !statement.at(i+1).Is(".") && s.catalog().Table(w.Text) == nil {
			needs = lists.AppendNew(needs, showCreate(p.Waits.Database, w.Text))
		}
	}
	return needs
}

// cause drops the place of an error in a statement that stands in no file.
func cause(err error) error {
	if placed, ok := errors.AsType[*source.Error](err); ok {
		return placed.Err
	}
	return err
}

func stop(ctx context.Context, covered string) *result.Stop {
	if reason, ok := limit.Reached(limit.Err(ctx)); ok {
		return &result.Stop{Reason: string(reason), Covered: covered}
	}
	return &result.Stop{Reason: "max-states", Covered: covered}
}

// describe adds what else the log has.
func (l *Log) describe(d *result.Diagnosis) {
	var alike int
	d.Others, alike = l.others()
	if alike > 1 {
		d.Notes = append(d.Notes, fmt.Sprintf("The log has this deadlock %s times, with the same statements and waits.", phrase.Grouped(alike)))
	}
	if l.broken > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("A later deadlock, at line %d, is incomplete and was passed over.", l.broken))
	}
}
