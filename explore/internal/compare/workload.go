package compare

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

// mostTemplates bounds the sets and the assignments of levels, which grow exponentially.
const mostTemplates = 12

// workload finds which of a workload's templates can run at which levels.
func workload(ctx context.Context, file *scenario.Scenario, v Variants, o check.Options) (*result.Comparison, error) {
	if templates := file.Workload.Templates; len(templates) > mostTemplates {
		return nil, source.Errorf(templates[mostTemplates].Pos, "compare takes at most %d templates", mostTemplates)
	}
	engines, levels, err := v.axes()
	if err != nil {
		return nil, err
	}
	if len(v.Isolations) == 0 {
		levels = []spec.Isolation{spec.ReadCommitted, spec.RepeatableRead, spec.Serializable}
	}
	slices.Sort(levels)
	c := &result.Comparison{Format: result.Format, File: file.Name, Differences: []result.Difference{}, Statements: []result.StatementLocks{}}
	for _, engine := range engines {
		variant := *file
		variant.Settings = scenario.Settings{Engine: engine}.Over(file.Settings)
		variant.Expect = nil
		s := &survey{castings: castings{ctx: ctx, file: &variant, options: o, safe: map[string]bool{}}, levels: levels, shown: map[int]int{}}
		if err := s.run(c); err != nil {
			return nil, err
		}
	}
	for _, t := range file.Workload.Templates {
		if i := slices.IndexFunc(t.Entries, func(e scenario.Entry) bool { return setsLevel.MatchString(scenario.OneLine(e.Text.SQL)) }); i >= 0 {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s: template %s sets its own isolation level, which outranks the levels compared", t.Entries[i].Text.Pos, t.Name))
		}
	}
	c.Conclusion = workloadConclusion(c)
	return c, nil
}

// survey is the comparison of one engine's levels.
type survey struct {
	castings
	levels []spec.Isolation
	answer result.Workload
	shown  map[int]int // a conflict's place in the answer
}

func (s *survey) run(c *result.Comparison) error {
	late, release := limit.Grace(s.ctx, limit.Last)
	defer release()
	whole, err := world.Compile(late, s.file)
	if err != nil {
		return err
	}
	w := &s.answer
	*w = result.Workload{Engine: whole.Settings.Engine, Clients: len(s.file.Workload.Clients), Conflicts: []result.Conflict{}}
	for _, t := range s.file.Workload.Templates {
		w.Templates = append(w.Templates, t.Name)
	}
	for property := range (whole.Properties &^ monitor.Reachable).Each() {
		w.Properties = append(w.Properties, whole.NameOf(property))
	}
	for _, level := range s.levels {
		before := s.states
		sets := s.setsAt(level)
		w.Levels = append(w.Levels, sets)
		subject := explain.Subject(whole)
		subject.Isolation = level.String()
		c.Variants = append(c.Variants, s.variant(sets, subject, s.states-before))
	}
	s.assign()
	if i := slices.IndexFunc(s.conflicts, func(k conflict) bool { return k.stopped != nil }); i >= 0 {
		c.Variants[len(c.Variants)-1].Stopped = s.conflicts[i].stopped
	}
	c.Workloads = append(c.Workloads, *w)
	c.Warnings = lists.AppendNew(c.Warnings, s.warnings...)
	return s.err
}

// setsAt starts from all templates, and wherever a set has a conflict goes on without each of its members.
func (s *survey) setsAt(level spec.Isolation) result.LevelSets {
	var all []scenario.Role
	for t := range s.answer.Templates {
		all = append(all, scenario.Role{Template: t, Level: level})
	}
	var safe [][]scenario.Role
	var conflicts []int
	seen := map[string]bool{}
	for queue := [][]scenario.Role{all}; len(queue) > 0; queue = queue[1:] { // the largest first
		set := queue[0]
		if len(set) == 0 || seen[fmt.Sprint(set)] || slices.ContainsFunc(safe, conflict{cast: set}.within) {
			continue
		}
		seen[fmt.Sprint(set)] = true
		found := s.conflictIn(set)
		if found < 0 {
			safe = append(safe, set)
			continue
		}
		if !slices.Contains(conflicts, found) {
			conflicts = append(conflicts, found)
		}
		for _, role := range s.conflicts[found].cast {
			queue = append(queue, slices.DeleteFunc(slices.Clone(set), func(r scenario.Role) bool { return r == role }))
		}
	}
	sets := result.LevelSets{Isolation: level.String(), SafeSets: [][]string{}, Conflicts: []int{}}
	slices.SortFunc(safe, func(a, b []scenario.Role) int {
		return cmp.Or(len(b)-len(a), slices.CompareFunc(a, b, func(a, b scenario.Role) int { return a.Template - b.Template }))
	})
	for _, set := range safe {
		var names []string
		for _, role := range set {
			names = append(names, s.answer.Templates[role.Template])
		}
		sets.SafeSets = append(sets.SafeSets, names)
	}
	for _, k := range conflicts {
		smaller := func(other int) bool {
			return s.conflicts[other].within(s.conflicts[k].cast) && !s.conflicts[k].within(s.conflicts[other].cast)
		}
		if !slices.ContainsFunc(conflicts, smaller) {
			sets.Conflicts = append(sets.Conflicts, s.show(k))
		}
	}
	return sets
}

// assign gives each template in turn the weakest level that leaves a safe one for those after it. A stronger level
// can deadlock where a weaker doesn't, so it backtracks. It leaves out as few templates as it must.
func (s *survey) assign() {
	templates := len(s.answer.Templates)
	var extend func(roles []scenario.Role, next, spare int) ([]scenario.Role, bool)
	extend = func(roles []scenario.Role, next, spare int) ([]scenario.Role, bool) {
		if next == templates {
			return roles, true
		}
		for _, level := range s.levels {
			more := append(slices.Clip(roles), scenario.Role{Template: next, Level: level})
			if s.conflictIn(more) >= 0 {
				continue
			}
			if all, ok := extend(more, next+1, spare); ok {
				return all, true
			}
		}
		if spare == 0 {
			return nil, false
		}
		return extend(roles, next+1, spare-1)
	}
	var roles []scenario.Role
	for spare, ok := 0, false; !ok; spare++ {
		roles, ok = extend(nil, 0, spare)
	}
	for t, name := range s.answer.Templates {
		weakest := result.WeakestLevel{Template: name}
		for _, level := range s.levels {
			tried := append(slices.DeleteFunc(slices.Clone(roles), func(r scenario.Role) bool { return r.Template == t }), scenario.Role{Template: t, Level: level})
			slices.SortFunc(tried, func(a, b scenario.Role) int { return a.Template - b.Template })
			found := s.conflictIn(tried)
			if found < 0 {
				weakest.Isolation = level.String()
				break
			}
			weakest.Weaker = append(weakest.Weaker, result.ForbiddenLevel{Isolation: level.String(), Conflict: s.show(found)})
		}
		s.answer.Weakest = append(s.answer.Weakest, weakest)
	}
}

// show puts a conflict into the answer, with its counterexample, and returns its place there.
func (s *survey) show(found int) int {
	if at, ok := s.shown[found]; ok {
		return at
	}
	k := s.conflicts[found]
	shown := result.Conflict{Violation: result.Property{Verdict: result.Incomplete}}
	for _, role := range k.cast {
		shown.Clients = append(shown.Clients, result.Client{Template: s.answer.Templates[role.Template], Isolation: role.Level.String()})
	}
	if k.property != "" {
		shown.Violation = result.Property{Name: k.property, Verdict: result.Violated}
		file := s.scenarioOf(k.cast)
		file.Settings.Properties = []string{k.property}
		checked, err := check.Scenario(s.ctx, file, s.options)
		s.err = cmp.Or(s.err, err)
		if err == nil && checked.Verdict == result.Violated {
			shown.Violation = checked.Properties[0]
		}
	}
	s.shown[found] = len(s.answer.Conflicts)
	s.answer.Conflicts = append(s.answer.Conflicts, shown)
	return s.shown[found]
}

// variant sums a level up as a check of the whole workload.
func (s *survey) variant(sets result.LevelSets, subject result.Subject, states int64) result.Variant {
	checked := &result.Check{Format: result.Format, Subject: subject, Verdict: result.Holds, States: states, Properties: []result.Property{}}
	if len(sets.Conflicts) > 0 {
		checked.Verdict = result.Incomplete
	}
	for _, name := range s.answer.Properties {
		at := slices.IndexFunc(sets.Conflicts, func(k int) bool { return s.answer.Conflicts[k].Violation.Name == name })
		switch {
		case at >= 0:
			checked.Verdict = result.Violated
			checked.Properties = append(checked.Properties, s.answer.Conflicts[sets.Conflicts[at]].Violation)
		case len(sets.Conflicts) == 0:
			checked.Properties = append(checked.Properties, result.Property{Name: name, Verdict: result.Holds})
		}
	}
	return result.Variant{Label: sets.Isolation + " on " + s.answer.Engine, Check: checked}
}
