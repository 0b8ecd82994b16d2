package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// search looks for the settings, the earlier statements and the schedules that end in a log's waits.
type search struct {
	*sandbox
	parties     []*party
	victim      int // from 1; 0 if the log doesn't say
	settings    scenario.Settings
	application *application

	orders   [][]int // in which the logged statements may be sent, the likeliest first
	inventor *inventor
	made     []map[madeKey]value.Value // for each party's statement
	keys     map[madeUpKey]*row

	found []*finding // the likeliest first
}

// finding is the likeliest trial of its kind.
type finding struct {
	*trial
	pool [][]*guess // for each party, all that it may have done
}

// pass is how far one round of the search goes.
type pass struct {
	choices  int // the steps that a setting may be from the likeliest one
	pairings int // of guesses, in one setting
	// blocking keeps only the guesses that make another party wait by themselves. Nearly all right ones do.
	blocking bool
}

var passes = []pass{{choices: 4, pairings: 80, blocking: true}, {choices: 1, pairings: 2500}}

const (
	// patience is how many states may go into a better explanation, once there is one; ten times as many while that
	// has other locks than the log.
	patience = 150_000
	// maxRaces bounds the pairings of one setting in which statements are paused.
	maxRaces = 6
)

// run searches until it has an explanation with the logged locks, or nothing more to try.
func (s *search) run(readings [][]*reading) {
	casts := map[string]*choices{}
	for _, p := range passes {
		s.deepen(p, readings, casts)
		s.extend()
		if len(s.found) > 0 && s.found[0].fit.locks == 0 {
			return
		}
	}
}

// deepen tries settings in the order of their cost.
func (s *search) deepen(p pass, readings [][]*reading, casts map[string]*choices) {
	costs := costsOf(readings, func(r *reading) int { return r.cost })
	for total := 0; total <= p.choices; total++ {
		for spent := range total + 1 {
			for picks := range combinations(costs, spent) {
				if s.over() {
					return
				}
				key := fmt.Sprint(picks)
				if casts[key] == nil {
					casts[key] = s.choicesFor(pick(readings, picks))
				}
				s.explore(p, casts[key], total-spent, total)
			}
		}
		if len(s.found) > 0 && s.found[0].fit.locks == 0 && total > s.found[0].setting.cost {
			return
		}
	}
}

// explore tries each setting of a cast whose choices have a cost.
func (s *search) explore(p pass, c *choices, cost, total int) {
	for picks := range combinations(c.costs(), cost) {
		if s.over() {
			return
		}
		st := s.stageFor(c.setting(picks, total))
		if st == nil {
			continue
		}
		guesses := make([][]*guess, len(c.guesses))
		for who, all := range c.guesses {
			guesses[who] = st.promising(who, all, p.blocking)
		}
		if best := st.pair(guesses, p.pairings); best != nil {
			s.record(&finding{st.improve(best, guesses), c.guesses})
		}
	}
}

// pair returns the best of the likeliest combinations of guesses, or nil.
func (st *stage) pair(guesses [][]*guess, pairings int) (best *trial) {
	ranks := make([][]int, len(guesses))
	for who := range guesses {
		for rank := range guesses[who] {
			ranks[who] = append(ranks[who], rank)
		}
	}
	races := 0
	for picks := range ascending(ranks) {
		pairing := pick(guesses, picks)
		race := races < maxRaces && st.outsider.sql == "" && slices.ContainsFunc(pairing, (*guess).empty)
		if race {
			races++
		}
		best = better(best, st.try(pairing, race))
		pairings--
		if pairings == 0 || st.over() {
			break
		}
	}
	if best == nil { // in a long cycle, the pairings above are mostly those where some party does nothing
		return st.try(pick(guesses, firstStatements(guesses)), false)
	}
	return best
}

func firstStatements(guesses [][]*guess) (picks []int) {
	for _, options := range guesses {
		picks = append(picks, max(slices.IndexFunc(options, func(g *guess) bool { return !g.empty() }), 0))
	}
	return picks
}

// improve betters a trial, one party at a time.
func (st *stage) improve(best *trial, guesses [][]*guess) *trial {
	for who := range guesses {
		for _, g := range guesses[who] {
			if !st.over() {
				best = better(best, st.try(best.replacing(who, g), best.pause > 0))
			}
		}
	}
	return best
}

// extend gives a party of the likeliest findings one more statement, where that takes a lock that the log shows.
func (s *search) extend() {
	for _, f := range slices.Clone(s.found[:min(len(s.found), maxExplanations)]) {
		if f.fit.locks == 0 {
			continue
		}
		longer := make([][]*guess, len(f.pool))
		for who, first := range f.guesses {
			for _, g := range f.pool[who] {
				if len(first.parts()) == 1 && len(g.parts()) == 1 {
					longer[who] = append(longer[who], sequence(first, g), sequence(g, first))
				}
			}
		}
		if st := s.stageFor(f.setting); st != nil {
			s.record(&finding{st.improve(f.trial, longer), f.pool})
		}
	}
}

// record keeps the findings in the order of their cost, one of each kind.
func (s *search) record(f *finding) {
	switch {
	case len(s.found) > 0 && f.cost() >= s.found[0].cost():
	case f.fit.locks == 0:
		s.allow(patience)
	default:
		s.allow(10 * patience)
	}
	twin := slices.IndexFunc(s.found, func(other *finding) bool { return other.kind() == f.kind() })
	if twin < 0 {
		s.found = append(s.found, f)
	} else if f.cost() < s.found[twin].cost() {
		s.found[twin] = f
	}
	slices.SortStableFunc(s.found, func(a, b *finding) int { return a.cost() - b.cost() })
}

func (t *trial) kind() string {
	kinds := []string{t.outsider.end, fmt.Sprint(t.pause > 0)}
	for _, g := range t.guesses {
		kinds = append(kinds, g.kind)
	}
	return strings.Join(kinds, "\n")
}

// ordersOf lists the orders of the logged statements. MySQL prints the one that closed the cycle last, MariaDB first.
func ordersOf(parties int, closerFirst bool) (orders [][]int) {
	for shift := range parties {
		order := make([]int, parties)
		for i := range order {
			order[i] = (i + shift) % parties
		}
		backward := slices.Clone(order)
		slices.Reverse(backward)
		if closerFirst {
			order, backward = backward, order
		}
		orders = append(orders, order)
		if parties > 2 {
			orders = append(orders, backward)
		}
	}
	return orders
}
