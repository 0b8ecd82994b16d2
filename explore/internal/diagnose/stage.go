package diagnose

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
)

// trial is a setting with what each party did before, and a schedule.
type trial struct {
	*setting
	guesses []*guess
	early   []int // the order of the parties' earlier statements
	order   []int // and of their logged ones
	pause   int   // if positive, the first of those stops after so many steps, until the others wait
	fit     *fit  // nil unless it ends in the logged waits
}

func (t *trial) cost() int {
	cost := choiceCost*t.setting.cost + t.fit.cost
	for who, g := range t.guesses {
		cost += g.cost
		if g.empty() && slices.Contains(t.fit.began, who) {
			cost += omissionCost
		}
	}
	if t.outsider.sql != "" {
		cost += outsiderCost - choiceCost*t.outsider.cost
	}
	if t.pause > 0 {
		cost += raceCost
	}
	return cost
}

// replacing returns the trial's guesses with another for one party.
func (t *trial) replacing(who int, g *guess) []*guess {
	guesses := slices.Clone(t.guesses)
	guesses[who] = g
	return guesses
}

// better returns the likelier of two trials, either of which may be nil; of equals, the first.
func better(a, b *trial) *trial {
	if a == nil || b != nil && b.cost() < a.cost() {
		return b
	}
	return a
}

// stage plays trials in one setting. The outsider's session comes after the parties'.
type stage struct {
	*search
	*setting
	actor    *actor
	start    innodb.State
	deadlock bool // there has been one
	fit      *fit // of that one
}

// stageFor returns nil if the setting's rows cannot be in the tables.
func (s *search) stageFor(set *setting) *stage {
	rows := s.filled(loading(set.rows))
	if rows == nil {
		return nil
	}
	config := innodb.Config{Profile: set.server.profile}
	config.Features.NoteLevel(config.Profile, set.server.level)
	st := &stage{search: s, setting: set, actor: s.actor(config, rows)}
	st.actor.Connect(len(s.parties)+1, set.server.level)
	st.actor.observe = func(e *innodb.Event) {
		if e.Kind == innodb.Deadlock && !st.deadlock {
			st.deadlock, st.fit = true, s.judge(&st.actor.State, e)
		}
	}
	if !st.actor.run(len(s.parties), set.prelude()...) {
		return nil
	}
	st.actor.Save(&st.start)
	return st
}

// prelude is what the outsider's session does before the parties begin.
func (s *setting) prelude() (queries []query) {
	for _, r := range s.deleted {
		queries = append(queries, query{sql: fmt.Sprintf("DELETE FROM %s WHERE %s", quoted(r.table.Name), r.identity())})
	}
	if s.outsider.sql != "" {
		queries = append(queries, begin, s.outsider.query)
	}
	return queries
}

// opening is all that a party sends before its logged statement.
func (s *setting) opening(who int, g *guess) []query {
	var settings []query
	if level, differs := s.server.own[who]; differs {
		settings = []query{{sql: "SET SESSION TRANSACTION ISOLATION LEVEL " + level.String()}}
	}
	if g.own != nil {
		settings = append(settings, g.own.settings...)
	}
	return slices.Concat(settings, []query{begin}, g.queries)
}

func (st *stage) reset(to *innodb.State) {
	st.actor.Load(to)
	st.deadlock, st.fit = false, nil
}

// open plays the parties' earlier statements, in one order or else the opposite. It returns that order, or nil.
func (st *stage) open(guesses []*guess) []int {
	order := make([]int, len(guesses))
	for who := range order {
		order[who] = who
	}
	for range 2 {
		st.reset(&st.start)
		if !slices.ContainsFunc(order, func(who int) bool { return !st.actor.run(who, st.opening(who, guesses[who])...) }) {
			return order
		}
		slices.Reverse(order)
	}
	return nil
}

// collide sends the logged statements. It reports whether the pause, if there is one, fell inside its statement.
func (st *stage) collide(order []int, pause int) (paused bool) {
	held := -1
	for i, who := range order {
		steps := innodb.Unlimited
		if i == 0 && pause > 0 {
			steps, held = innodb.Limit(pause), who
		}
		if !st.actor.send(who, st.logged[who], steps) {
			st.noteRefusal(st.actor.Err)
			return paused
		}
		paused = paused || who == held && st.actor.Status(who) == innodb.Runnable
		if st.deadlock || st.actor.Status(who) == innodb.Idle {
			return paused // a statement that has finished will not wait
		}
		st.wake(held)
	}
	if st.outsider.sql != "" {
		st.actor.run(len(st.parties), query{sql: st.outsider.end})
	}
	if held >= 0 && !st.deadlock && st.actor.Status(held) == innodb.Runnable {
		st.actor.advance(held, innodb.Unlimited)
	}
	st.wake(-1)
	return paused
}

// wake lets the sessions that can go on do so, in the order of their grants, as `run` does.
func (st *stage) wake(held int) {
	for !st.deadlock && st.actor.Err == nil {
		first := -1
		for who := range st.parties {
			if who != held && st.actor.Status(who) == innodb.Runnable && (first < 0 || st.actor.WokenAt(who) < st.actor.WokenAt(first)) {
				first = who
			}
		}
		if first < 0 {
			return
		}
		st.actor.advance(first, innodb.Unlimited)
	}
}

// try returns the likeliest schedule of some guesses that ends in the logged waits, or nil.
func (st *stage) try(guesses []*guess, races bool) (best *trial) {
	early := st.open(guesses)
	if early == nil {
		return nil
	}
	var opened innodb.State
	st.actor.Save(&opened)
	play := func(order []int, pause int) (paused bool) {
		st.reset(&opened)
		paused = st.collide(order, pause)
		if st.fit != nil {
			best = better(best, &trial{st.setting, slices.Clone(guesses), early, order, pause, st.fit})
		}
		return paused
	}
	for _, order := range st.orders {
		play(order, 0)
		if best != nil && best.fit.cost == 0 {
			return best
		}
	}
	// One statement holds what the other needs only if it is stopped between that lock and its own request.
	const everyStepUpTo = 30
	for _, order := range st.orders {
		for pause := 1; races && (best == nil || best.pause > 0) && !st.over(); pause += 1 + pause/everyStepUpTo {
			paused := play(order, pause)
			if !paused {
				break // the statement has fewer steps
			}
		}
	}
	return best
}

// again plays a trial's schedule in this setting.
func (st *stage) again(t *trial) *trial {
	if st.open(t.guesses) == nil {
		return nil
	}
	st.collide(t.order, t.pause)
	if st.fit == nil {
		return nil
	}
	return &trial{st.setting, t.guesses, t.early, t.order, t.pause, st.fit}
}

// promising keeps the guesses that can be played, or only those that are in another party's way; and always the one
// of no statement. The ones that take the logged locks come first.
func (st *stage) promising(who int, guesses []*guess, blocking bool) (kept []*guess) {
	costs := map[*guess]int{}
	for _, g := range guesses {
		if g.empty() || g.own != nil && g.cost == 0 {
			kept = append(kept, g)
			continue
		}
		st.reset(&st.start)
		if st.outsider.sql != "" || st.over() || !st.actor.run(who, st.opening(who, g)...) {
			continue
		}
		if blocked := st.blocks(who); blocked != nil {
			kept = append(kept, g)
			costs[g] = g.cost + blocked.cost
		} else if !blocking {
			kept = append(kept, g)
			costs[g] = g.cost + missingLockCost
		}
	}
	slices.SortStableFunc(kept, func(a, b *guess) int { return costs[a] - costs[b] })
	return kept
}

// blocks returns how well it fits the log if another party now waits for one as logged, or else nil.
func (st *stage) blocks(who int) *fit {
	var opened innodb.State
	st.actor.Save(&opened)
	for waiter := range st.parties {
		st.reset(&opened)
		if waiter == who || !st.actor.run(waiter, st.opening(waiter, nothing)...) {
			continue
		}
		st.actor.send(waiter, st.logged[waiter], innodb.Unlimited)
		if st.waitsAsLogged(&st.actor.State, waiter) {
			f := &fit{}
			st.judgeWait(f, &st.actor.State, waiter)
			st.judgeHolds(f, &st.actor.State, who, false)
			return f
		}
	}
	return nil
}
