package diagnose

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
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

	found []*finding
}

// finding is the likeliest trial of its kind.
type finding struct {
	*trial
	alternatives [][]*guess // for each party, the other guesses that take the same locks
}

const (
	// maxChoices is how far a setting may be from the likeliest one.
	maxChoices = 4
	// patience is how many states may go into a better explanation, once there is one.
	patience = 150_000
	// maxPairings bounds the combinations of guesses in one setting, and maxRaces those in which statements are paused.
	maxPairings = 80
	maxRaces    = 6
)

// run tries settings in the order of their cost.
func (s *search) run(readings [][]*reading) {
	casts := map[string]*choices{}
	costs := costsOf(readings, func(r *reading) int { return r.cost })
	for total := 0; total <= maxChoices; total++ {
		for spent := range total + 1 {
			for picks := range combinations(costs, spent) {
				key := fmt.Sprint(picks)
				if casts[key] == nil && !s.over() {
					casts[key] = s.choicesFor(pick(readings, picks))
				}
				if s.over() {
					return
				}
				s.explore(casts[key], spent, total-spent)
			}
		}
		if len(s.found) > 0 && total > 0 && (s.found[0].fit.cost == 0 || s.found[0].fit.locks == 0 && total >= s.found[0].setting.cost+1) {
			return
		}
	}
}

// choices is all that can be chosen once the statements have been read.
type choices struct {
	cast      []*reading
	servers   []server
	outsiders []outsider
	plans     [][]access
	versions  [][]version
	guesses   [][]*guess
}

func (s *search) choicesFor(cast []*reading) *choices {
	p := s.populate(cast)
	c := &choices{cast: cast, servers: s.servers(cast), outsiders: p.outsiders()}
	for who, r := range cast {
		c.plans, c.guesses = append(c.plans, s.plans(r)), append(c.guesses, p.guessesFor(who))
	}
	p.complete()
	for _, slot := range p.slots {
		c.versions = append(c.versions, slot.versions())
	}
	return c
}

// explore tries each setting of a cast that has a cost.
func (s *search) explore(c *choices, castCost, cost int) {
	costs := slices.Concat(
		costsOf([][]server{c.servers}, func(s server) int { return s.cost }),
		costsOf([][]outsider{c.outsiders}, func(o outsider) int { return o.cost }),
		costsOf(c.plans, func(a access) int { return a.cost }),
		costsOf(c.versions, func(v version) int { return v.cost }),
	)
	for picks := range combinations(costs, cost) {
		if s.over() {
			return
		}
		set := &setting{cast: c.cast, server: c.servers[picks[0]], outsider: c.outsiders[picks[1]], cost: castCost + cost}
		for _, a := range pick(c.plans, picks[2:]) {
			set.logged = append(set.logged, a.query)
		}
		for _, v := range pick(c.versions, picks[2+len(c.plans):]) {
			if v.row != nil {
				set.rows = append(set.rows, v.row)
			}
			if v.deleted {
				set.deleted = append(set.deleted, v.row)
			}
		}
		if st := s.stageFor(set); st != nil {
			st.explore(c.guesses)
		}
	}
}

// explore pairs the guesses that stand in someone's way, and then betters the best pairing one party at a time.
func (st *stage) explore(all [][]*guess) {
	guesses, ranks := make([][]*guess, len(all)), make([][]int, len(all))
	for who := range all {
		guesses[who] = st.blocking(who, all[who])
		for rank := range guesses[who] {
			ranks[who] = append(ranks[who], rank)
		}
	}
	var best *trial
	pairings, races := 0, 0
	for picks := range ascending(ranks) {
		pairing := pick(guesses, picks)
		race := races < maxRaces && st.outsider.sql == "" && slices.ContainsFunc(pairing, func(g *guess) bool { return len(g.queries) == 0 })
		if best = better(best, st.try(pairing, race)); race {
			races++
		}
		if pairings++; pairings == maxPairings || st.over() {
			break
		}
	}
	if best == nil { // in a long cycle, the pairings above are mostly those where some party does nothing
		best = st.try(pick(guesses, firstStatements(guesses)), false)
	}
	if best != nil {
		st.record(st.improve(best, guesses))
	}
}

func firstStatements(guesses [][]*guess) (picks []int) {
	for _, options := range guesses {
		picks = append(picks, max(slices.IndexFunc(options, func(g *guess) bool { return len(g.queries) > 0 }), 0))
	}
	return picks
}

func (st *stage) improve(best *trial, guesses [][]*guess) *finding {
	f := &finding{best, make([][]*guess, len(guesses))}
	for who := range guesses {
		var tried []*trial
		for _, g := range guesses[who] {
			pairing := slices.Clone(f.guesses)
			pairing[who] = g
			if t := st.try(pairing, f.pause > 0); t != nil && !st.over() {
				tried, f.trial = append(tried, t), better(f.trial, t)
			}
		}
		for _, t := range tried {
			g := t.guesses[who]
			known := slices.ContainsFunc(f.alternatives[who], func(other *guess) bool { return other.kind == g.kind })
			if !known && g.kind != f.guesses[who].kind && len(g.queries) > 0 && t.fit.locks <= f.fit.locks {
				f.alternatives[who] = append(f.alternatives[who], g)
			}
		}
	}
	return f
}

// record keeps the findings in the order of their cost, one of each kind.
func (s *search) record(f *finding) {
	if len(s.found) == 0 || f.cost() < s.found[0].cost() {
		if s.max = s.limit; f.fit.locks == 0 {
			s.max = min(s.limit, s.states+patience)
		}
	}
	if twin := slices.IndexFunc(s.found, func(other *finding) bool { return other.kind() == f.kind() }); twin < 0 {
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

func (s *search) noteRefusal(err error) {
	if _, refused := errors.AsType[*sqlerr.Refusal](err); refused {
		s.refusal = cmp.Or(s.refusal, err)
	}
}

// ordersOf lists the orders of the logged statements. MySQL prints the one that closed the cycle last, MariaDB first.
func ordersOf(parties int, closerFirst bool) (orders [][]int) {
	for shift := range parties {
		order := make([]int, parties)
		for i := range order {
			order[i] = (i + shift) % parties
		}
		backward := slices.Clone(order)
		if slices.Reverse(backward); closerFirst {
			order, backward = backward, order
		}
		if orders = append(orders, order); parties > 2 {
			orders = append(orders, backward)
		}
	}
	return orders
}

// server is an isolation level, with the settings that the log calls for.
type server struct {
	level   spec.Isolation
	set     []scenario.Variable
	profile *spec.Profile
	cost    int
}

func (s *search) servers(cast []*reading) (servers []server) {
	levels := []server{{level: spec.RepeatableRead}, {level: spec.ReadCommitted, cost: 1}, {level: spec.Serializable, cost: 2}}
	if slices.ContainsFunc(cast, func(r *reading) bool { return r.at(0).Is("SELECT") && !r.has("FOR", "LOCK") }) { // nothing else makes it wait
		levels = []server{{level: spec.Serializable}, {level: spec.RepeatableRead, cost: 1}}
	}
	if s.settings.Isolation != 0 {
		levels = []server{{level: s.settings.Isolation}}
	}
	const lockMode = "innodb_autoinc_lock_mode"
	autoInc := slices.ContainsFunc(s.parties, func(p *party) bool { return p.waits.Mode == spec.AutoInc }) &&
		!slices.ContainsFunc(s.settings.Set, func(v scenario.Variable) bool { return v.Name == lockMode })
	for _, level := range levels {
		level.profile = s.base.Profile
		servers = append(servers, level)
		for cost, mode := range []string{"1", "0"} {
			profile := *s.base.Profile
			if autoInc && profile.Set(lockMode, mode) == nil {
				servers = append(servers, server{level.level, []scenario.Variable{{Name: lockMode, Value: mode}}, &profile, level.cost + cost})
			}
		}
	}
	return servers
}

// access is a logged statement with a plan.
type access struct {
	query
	cost int
}

// plans lists the planner's own choice, and then each other index for one of the tables; a logged one is likelier.
func (s *search) plans(r *reading) []access {
	plans := []access{{query: query{sql: r.String()}}}
	scans := s.prepare(plans[0].query, s.base.Data).Plan.Scans
	for _, scan := range scans {
		for _, index := range s.indexesFor(scan) {
			a := access{query{r.String(), index}, 2}
			if s.shows(scan.Index.Table, index) {
				a.cost = 1
			}
			if len(scans) > 1 {
				a.index = scan.Alias + "." + index
			}
			if !slices.Contains(plans, a) && s.prepare(a.query, s.base.Data).err == nil {
				plans = append(plans, a)
			}
		}
	}
	return plans
}

const tableScan = "none"

func (s *search) indexesFor(scan *plan.Scan) []string {
	names := slices.Clone(scan.Others)
	for _, ix := range scan.Index.Table.Indexes {
		if len(declared(ix)) > 0 && (ix == scan.Index && scan.Pin != "" || ix != scan.Index && s.shows(ix.Table, ix.Name)) {
			names = appendNew(names, ix.Name)
		}
	}
	return names
}

// shows reports whether the log has a lock on an index of a table. A table scan is one of the clustered index.
func (s *search) shows(t *schema.Table, index string) bool {
	return slices.ContainsFunc(s.parties, func(p *party) bool {
		return slices.ContainsFunc(p.claims(), func(c *claim) bool {
			return c.table == t && c.index != nil && (c.index.Name == index || index == tableScan && c.index.ID == 0 && c.OnGap())
		})
	})
}

// constant returns the value of an operand that is one.
func (s *search) constant(o *outline, op *operand) (value.Value, bool) {
	t := &op.column.Type
	switch first := o.at(op.from); {
	case op.to-op.from == 1 && first.Kind == parse.String:
		return stored(t, value.Str(first.Text, lexingCollation))
	case op.to-op.from == 1 && first.Kind == parse.Number && strings.Trim(first.Text, "0123456789.") == "":
		return stored(t, value.ParseDecimal(first.Text))
	case !o.plain(op) || s.over():
		return value.Null, false
	}
	return s.evaluate(o.spelling(op.span), t)
}

func (s *search) loggedRows() (rows []*row) {
	for _, p := range s.parties {
		for _, c := range p.claims() {
			for _, e := range ends(c.entries, maxHeldRows) {
				if e.row != nil {
					rows = append(rows, e.row)
				}
			}
		}
	}
	return rows
}

type madeUpKey struct {
	index *schema.Index
	n     int
}

// madeUpKey returns one of a series of keys for an index whose records the log leaves out.
func (s *search) madeUpKey(ix *schema.Index, n int) *row {
	key := madeUpKey{ix, n}
	if s.keys[key] == nil {
		s.keys[key] = newRow(ix.Table)
		for _, column := range declared(ix) {
			s.keys[key].values[column] = s.inventor.invent(ix.Table, ix.Table.Columns[column])
		}
	}
	return s.keys[key]
}

func costsOf[T any](options [][]T, cost func(T) int) [][]int {
	costs := make([][]int, len(options))
	for i := range options {
		for _, option := range options[i] {
			costs[i] = append(costs[i], cost(option))
		}
	}
	return costs
}

func pick[T any](options [][]T, picks []int) []T {
	picked := make([]T, len(options))
	for i := range options {
		picked[i] = options[i][picks[i]]
	}
	return picked
}

// combinations yields each way to pick one option of each choice so that their costs add up to a total. The slice is
// valid only until the next.
func combinations(costs [][]int, total int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		picks := make([]int, len(costs))
		var from func(choice, left int) bool
		from = func(choice, left int) bool {
			if choice == len(costs) {
				return left > 0 || yield(picks)
			}
			for option, cost := range costs[choice] {
				if picks[choice] = option; cost <= left && !from(choice+1, left-cost) {
					return false
				}
			}
			return true
		}
		from(0, total)
	}
}

// ascending yields all combinations, the cheapest first.
func ascending(costs [][]int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		most := 0
		for _, options := range costs {
			most += slices.Max(options)
		}
		for total := range most + 1 {
			for picks := range combinations(costs, total) {
				if !yield(picks) {
					return
				}
			}
		}
	}
}
