package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// A trigger, a function or a procedure runs each of its statements as a statement of its own, while the one that
// asked for it stands still. So all that the engine does for a statement works at any depth.

// frame is a statement that waits for a nested one. It is immutable.
type frame struct {
	run *running
	env expr.Session // the session's own, as that statement found it
	sum digest.Sum
}

// nesting is a running statement's place among others.
type nesting struct {
	caller *frame // nil for the one that the client sent
	// inside: it is a part of another statement, as in a trigger or a function, and shares that one's metadata locks,
	// read view and fate. A procedure's statements are not inside its CALL.
	inside bool
	part   uint32 // tells apart the statements of a procedure; no fingerprint holds it
}

// isWhole reports whether a statement commits or fails as one. A CALL does not, but each of its statements does.
func (r *running) isWhole() bool { return !r.inside && r.plan.Kind != plan.Call }

// isOpenToWrite reports whether the triggers and functions that a statement is among have a scan's table only for writing.
func (r *running) isOpenToWrite(scan *plan.Scan) bool {
	asksForLock := r.plan.Kind == plan.Select && scan.Intent == spec.ShareRead // which a table open for plain reads won't give
	for r.inside {
		r = r.caller.run
	}
	at := bestLock(r.plan.Prelocked, plan.Mention{TableUse: plan.TableUse{Table: scan.Index.Table, Write: asksForLock}, Alias: scan.Alias})
	return at >= 0 && r.plan.Prelocked[at].Write
}

// nested returns one of the statements that s may run.
func (s *Statement) nested(n *plan.Nested) *Statement {
	known, ok := s.parts.Load(n)
	if !ok {
		known, _ = s.parts.LoadOrStore(n, &Statement{
			Text: n.Text, Plan: n.Plan, Sum: n.Sum, Quiet: n.Quiet, Within: n.Within, catalog: n.Catalog, compile: n.Compile,
		})
	}
	return known.(*Statement)
}

// enter starts a nested statement.
func (e *executor) enter(r *running) outcome {
	s, inner := e.self(), e.newRunning()
	inner.nesting = nesting{inside: r.inside || r.plan.Kind != plan.Call, part: r.part}
	if inner.inside {
		inner.takeShared(r)
	} else {
		inner.part, r.mark = e.tick(), nil
	}
	inner.caller = suspend(r, s.env)
	s.env = r.x.Session()
	if locals := r.x.Request().New; locals != nil {
		s.env.Locals = locals
	}
	e.start(s, inner, r.statement.nested(r.x.Request().Nested), r.stamp)
	e.emitNested(Entered, inner)
	if err := e.mayNest(inner); err != nil {
		return e.fail(inner, err)
	}
	return done
}

func suspend(r *running, env expr.Session) *frame {
	var h digest.Hasher
	r.hash(&h)
	anyones := env
	anyones.UUIDSeries = 0
	anyones.Hash(&h)
	return &frame{r, env, h.Sum()}
}

// takeShared takes over what a statement has in common with those inside it.
func (r *running) takeShared(from *running) {
	r.view, r.ids.given, r.ids.forced = from.view, from.ids.given, from.ids.forced
	from.view = nil
}

// mayNest returns the error of a statement that cannot be inside another.
func (e *executor) mayNest(r *running) error {
	switch p := r.plan; {
	case !r.inside:
		return nil
	case p.Columns != nil && !r.caller.run.x.OpensCursor():
		return sqlerr.New(1415, "Not allowed to return a result set from a trigger or a function")
	case p.Kind == plan.Begin || p.Kind == plan.Commit || p.Kind == plan.Rollback || p.Kind == plan.Define:
		return sqlerr.New(1422, "Explicit or implicit commit is not allowed in stored function or trigger")
	case !p.Kind.Executes() && (p.Kind != plan.Configure || len(p.Settings)+len(p.MaySet) > 0):
		return sqlerr.Refuse("this statement in a trigger or a stored function")
	}
	for _, write := range r.plan.Writes {
		for outer := r.caller; outer != nil; outer = outer.run.caller {
			if slices.ContainsFunc(outer.run.plan.Mentions, func(m plan.Mention) bool { return m.Table.ID == write.Table.ID }) {
				return sqlerr.New(1442, "Can't update table '%s' in a trigger or a function, because the statement that invoked it uses it", write.Table.Name)
			}
		}
	}
	return e.opener.mayUse(r.plan)
}

// leave ends a nested statement, and lets the one that asked for it go on.
func (e *executor) leave(r *running) outcome {
	s, outer := e.self(), e.copyRunning(r.caller.run)
	if r.inside {
		outer.takeShared(r)
	} else {
		e.metadata.releaseSpan(e.me, forStatement)
	}
	if !r.statement.Quiet {
		e.txns.settleSession(s, r)
	}
	e.emitNested(Left, r)
	outer.x.Returned(r.result, r.plan, s.env)
	outer.phase = asking
	s.run, s.env = outer, r.caller.env
	e.recycle(r)
	return done
}

// unwind gives up the statements inside a session's running one, and returns that.
func (t *sessionTable) unwind(s *session) *running {
	for s.run.inside {
		outer := s.run.caller
		s.env.Locals, s.env.LastInsertID, s.env.Settings.Switched = outer.env.Locals, outer.env.LastInsertID, outer.env.Settings.Switched
		s.run = t.copyRunning(outer.run)
	}
	return s.run
}

func (e *executor) emitNested(kind EventKind, r *running) {
	if e.Searches {
		e.events.emit(Event{Kind: kind, Session: e.me, Statement: r.statement, Plan: r.plan, Result: &r.result})
	}
}

// answeredPlan is a statement's plan as its client sees it: a CALL has the columns of the result set that it gives.
func (r *running) answeredPlan() *plan.Statement {
	of := r.result.Of
	if of == nil {
		return r.plan
	}
	p := *r.plan
	p.Columns, p.Ordered = of.Columns, of.Ordered
	return &p
}
