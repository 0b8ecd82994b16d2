package risks

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

const (
	likely   = plan.Likely
	possible = plan.Possible
	unlikely = plan.Unlikely
)

// change is one way in which production may differ from a scenario.
type change struct {
	odds plan.Odds
	// It is put into words as "if WHAT, as WHEN".
	what, when string

	plans  map[int][]world.OtherPlan // that entries of the timeline may have too
	joins  []scenario.Entry          // one more session
	setup  []string                  // statements that follow the set-up
	recent string                    // a DELETE after those, whose records are not yet purged
}

// variant is a scenario with some changes.
type variant []change

// odds takes two changes together to be less likely than either.
func (v variant) odds() (odds plan.Odds) {
	for _, c := range v {
		odds = max(odds, c.odds)
	}
	return min(odds+plan.Odds(len(v)-1), unlikely)
}

// compile returns the model of a variant. It fails if the tables' keys or checks rule its rows out.
func (n *neighbourhood) compile(v variant) (m *world.Model, err error) {
	file, base := *n.model.Scenario, n.model.Base
	plans := map[int][]world.OtherPlan{}
	for _, c := range v {
		for at, others := range c.plans {
			plans[at] = append(plans[at], others...)
		}
		if c.joins != nil {
			file.Timeline = slices.Concat(file.Timeline, c.joins)
			file.Sessions = append(slices.Clip(file.Sessions), c.joins[0].Session)
		}
		for _, sql := range c.setup {
			file.Setup = append(slices.Clip(file.Setup), n.text(sql))
			base, err = base.Then(n.text(sql), true)
			if err != nil {
				return nil, err
			}
		}
	}
	for _, sql := range v.recent() {
		base, err = base.Then(n.text(sql), false)
		if err != nil {
			return nil, err
		}
	}
	if base != n.model.Base {
		file.Timeline = n.model.Pinned() // or else a row could be blamed for a change of plan
	}
	return base.CompileWith(&file, plans)
}

func (v variant) recent() (deletes []string) {
	for _, c := range v {
		if c.recent != "" {
			deletes = append(deletes, c.recent)
		}
	}
	return deletes
}

// text is a statement that is in no line of the user's file.
func (n *neighbourhood) text(sql string) source.Text {
	return source.Text{SQL: sql, Pos: source.Pos{File: n.model.Scenario.Name}}
}
