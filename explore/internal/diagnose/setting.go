package diagnose

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// setting is one choice of all that is fixed before the parties begin.
type setting struct {
	server   server
	cast     []*reading
	logged   []query // the cast, with plans
	rows     []*row
	deleted  []*row // of the rows, those that are deleted and not purged
	outsider outsider
	cost     int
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
		c.plans = append(c.plans, s.plans(r))
		c.guesses = append(c.guesses, p.guessesFor(who))
	}
	p.complete()
	for _, slot := range p.slots {
		c.versions = append(c.versions, slot.versions())
	}
	return c
}

// costs lists the cost of each option of each choice, in the order in which setting takes its picks.
func (c *choices) costs() [][]int {
	return slices.Concat(
		costsOf([][]server{c.servers}, func(s server) int { return s.cost }),
		costsOf([][]outsider{c.outsiders}, func(o outsider) int { return o.cost }),
		costsOf(c.plans, func(a access) int { return a.cost }),
		costsOf(c.versions, func(v version) int { return v.cost }),
	)
}

func (c *choices) setting(picks []int, cost int) *setting {
	set := &setting{cast: c.cast, server: c.servers[picks[0]], outsider: c.outsiders[picks[1]], cost: cost}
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
	return set
}

// server is an isolation level, with the settings that the log calls for.
type server struct {
	level   spec.Isolation
	own     map[int]spec.Isolation // of a party that has set another
	set     []scenario.Variable
	profile *spec.Profile
	cost    int
}

func (s *search) servers(cast []*reading) (servers []server) {
	const lockMode = "innodb_autoinc_lock_mode"
	autoInc := slices.ContainsFunc(s.parties, func(p *party) bool { return p.waits.Mode == spec.AutoInc }) && !isSet(s.settings, lockMode)
	for _, usual := range s.levels(cast) {
		usual.profile = s.base.Profile
		servers = append(servers, usual)
		if !autoInc {
			continue
		}
		for cost, mode := range []string{"1", "0"} {
			profile, locking := *s.base.Profile, usual
			err := profile.Set(lockMode, mode)
			if err == nil {
				locking.set = []scenario.Variable{{Name: lockMode, Value: mode}}
				locking.profile = &profile
				locking.cost = usual.cost + cost
				servers = append(servers, locking)
			}
		}
	}
	return servers
}

func isSet(settings scenario.Settings, name string) bool {
	return slices.ContainsFunc(settings.Set, func(v scenario.Variable) bool { return v.Name == name })
}

func (s *search) levels(cast []*reading) []server {
	if s.settings.Isolation != 0 {
		return []server{{level: s.settings.Isolation}}
	}
	levels := []server{{level: spec.RepeatableRead}, {level: spec.ReadCommitted, cost: 1}, {level: spec.Serializable, cost: 2}}
	if slices.ContainsFunc(cast, func(r *reading) bool { return r.at(0).Is("SELECT") && !r.has("FOR", "LOCK") }) { // nothing else makes it wait
		levels = []server{{level: spec.Serializable}, {level: spec.RepeatableRead, cost: 1}}
	}
	for who := range cast {
		levels = append(levels, server{level: spec.RepeatableRead, own: map[int]spec.Isolation{who: spec.ReadCommitted}, cost: 3})
	}
	return levels
}

// access is a logged statement with a plan.
type access struct {
	query
	cost int
}

// plans lists the planner's own choice, and then each that differs in one decision. A logged index is likelier.
func (s *search) plans(r *reading) []access {
	plans := []access{{query: query{sql: r.String()}}}
	offer := func(directive string, cost int) {
		q := query{r.String(), directive}
		if !slices.ContainsFunc(plans, func(a access) bool { return a.query == q }) && s.prepare(q, s.base.Data).err == nil {
			plans = append(plans, access{q, cost})
		}
	}
	usual := s.prepare(plans[0].query, s.base.Data).Plan
	for _, scan := range usual.Scans {
		for _, index := range s.indexesFor(scan) {
			cost := 2
			if s.shows(scan.Index.Table, index) {
				cost = 1
			}
			if len(usual.Scans) > 1 {
				index = scan.Alias + "." + index
			}
			offer(index, cost)
		}
	}
	for _, a := range usual.Choices.Alternatives {
		if a.Kind == plan.Intersection || a.Kind.Reorders() {
			offer(a.Entry, 1)
		}
	}
	for _, order := range usual.Choices.Orders { // with rows, the planner may take another
		offer(order, 1)
	}
	return plans
}

const tableScan = "none"

func (s *search) indexesFor(scan *plan.Scan) []string {
	names := slices.Clone(scan.Others)
	for _, ix := range scan.Index.Table.Indexes {
		if len(declared(ix)) > 0 && (ix == scan.Index && scan.Pin != "" || ix != scan.Index && s.shows(ix.Table, ix.Name)) {
			names = lists.AppendNew(names, ix.Name)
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
