package innodb

import (
	"errors"
	"math"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// Record is a statement as it ran, with all that is needed to run it again. It is immutable.
type Record struct {
	Statement *Statement
	Stamp     Stamp
	Error     int        // its error's number, or 0
	Input     digest.Sum // of the statement, the variables that it read and the ids that it was given
	Answer    digest.Sum // of its result and the variables that it left

	env      expr.Session
	settings settings
	ids      []uint64
	firstID  uint64
}

func (e *executor) record(r *running, before expr.Session) *Record {
	s := e.self()
	rec := &Record{
		Statement: r.statement, Stamp: r.stamp, Error: ErrorNumber(r.result.Err), Answer: answerFingerprint(&r.result, r.plan, s.env),
		env: before, settings: s.settings, ids: r.ids.given.Slice(), firstID: r.ids.first,
	}
	var h digest.Hasher
	if !e.Features.UUID {
		before.UUIDSeries = 0
	}
	before.Hash(&h)
	h.Add(r.statement.Sum.Tagged(r.ids.given.Sum(), digest.Flags(s.settings.foreignKeyChecks, s.settings.keepZeroID)))
	rec.Input = h.Sum()
	return rec
}

// ErrorNumber returns the number of a server's error, and 0 for nil.
func ErrorNumber(err error) int {
	if failure, ok := errors.AsType[*sqlerr.Error](err); ok {
		return failure.Number
	}
	return 0
}

// ResultFingerprint fingerprints a result's rows, affected count and error.
func ResultFingerprint(r *plan.Result, ordered bool) digest.Sum {
	var rows digest.Sum
	for _, row := range r.Rows {
		if ordered {
			rows = rows.Then(row.Sum)
		} else {
			rows = rows.Plus(row.Sum)
		}
	}
	if r.Err != nil {
		return rows.Tagged(digest.Sum{Hi: 1}, uint64(ErrorNumber(r.Err)))
	}
	return rows.Tagged(digest.Sum{}, uint64(r.Affected))
}

func answerFingerprint(r *plan.Result, p *plan.Statement, after expr.Session) digest.Sum {
	var h digest.Hasher
	h.Add(ResultFingerprint(r, p.Ordered))
	(&expr.Session{Variables: after.Variables, Locals: after.Locals, Temporary: after.Temporary}).Hash(&h)
	return h.Sum()
}

// Replayer runs recorded statements alone on a copy of the data, as a serial order or a replica does.
type Replayer struct {
	m      *Machine
	result plan.Result
	plan   *plan.Statement
	noted  *Accesses
	reader committedReader
}

// NewReplayer returns a replayer for a search's configuration.
func NewReplayer(c Config) *Replayer {
	p := &Replayer{m: New(Config{Context: c.Context, Profile: c.Profile, Features: Features{RowCount: true, LastInsertID: true}})}
	p.m.Observe = func(e *Event) {
		if e.Kind == Finished {
			p.result, p.plan = *e.Result, e.Plan
		}
		if p.noted != nil {
			p.noted.note(e)
		}
	}
	return p
}

// Begin starts a transaction on a state in which no one else has one.
func (p *Replayer) Begin(s *State) {
	p.m.Load(s)
	p.m.Connect(1, spec.ReadCommitted)
	p.m.table.edit(0).begin(false)
}

// Redo runs a statement with the variables and the generated ids that it had. It reports whether the answer is the same.
func (p *Replayer) Redo(rec *Record) (result plan.Result, same bool) {
	if p.noted != nil {
		p.noted.noteCounters(rec)
	}
	p.send(rec).ids.forced = rec.ids
	p.m.Advance(0, Unlimited)
	return p.result, p.m.Err == nil && answerFingerprint(&p.result, p.plan, p.m.sessions[0].env) == rec.Answer
}

// Replicate runs a statement from a statement-format log, which holds its variables and only its first generated id.
func (p *Replayer) Replicate(rec *Record) plan.Result {
	r := p.send(rec)
	if rec.firstID > 0 {
		r.ids.next, r.ids.end = rec.firstID, math.MaxUint64
	}
	p.m.sessions[0].env.UUIDSeries += MaxSessions // a replica makes its own
	p.m.Advance(0, Unlimited)
	return p.result
}

func (p *Replayer) send(rec *Record) *running {
	s := p.m.table.edit(0)
	s.env, s.settings.foreignKeyChecks, s.settings.keepZeroID = rec.env, rec.settings.foreignKeyChecks, rec.settings.keepZeroID
	p.m.Send(0, rec.Statement)
	return s.run
}

// Commit ends the transaction and returns the state after it. The error is for something that is not modelled.
func (p *Replayer) Commit() (*State, error) {
	if p.m.Err != nil {
		return nil, p.m.Err
	}
	p.m.start(0, Unlimited)
	p.m.handler.commit()
	p.m.PurgeAll()
	after := new(State)
	p.m.Save(after)
	return after, nil
}
