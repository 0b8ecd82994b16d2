package risks

import (
	"fmt"
	"path/filepath"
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
	setup  []string                  // statements that follow the set-up
	recent string                    // a DELETE after those, whose records are not yet purged

	joiner, copied string           // one more session, and the one that it is a copy of
	joins          []scenario.Entry // what it sends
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

// load returns the data of a variant, and its set-up. It fails if the tables' keys or checks rule its rows out.
func (n *neighbourhood) load(v variant) (base *world.Base, setup []source.Text, err error) {
	base, setup = n.model.Base, slices.Clip(n.model.Scenario.Setup)
	for _, c := range v {
		for _, sql := range c.setup {
			setup = append(setup, n.text(sql))
			base, err = base.Then(n.text(sql), true)
			if err != nil {
				return nil, nil, err
			}
		}
	}
	for _, sql := range v.recent() {
		base, err = base.Then(n.text(sql), false)
		if err != nil {
			return nil, nil, err
		}
	}
	return base, setup, nil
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

// place names a statement's line, with its file if that is a program's.
func (n *neighbourhood) place(pos source.Pos) string {
	if n.opaque {
		return fmt.Sprintf("%s:%d", filepath.Base(pos.File), pos.Line)
	}
	return fmt.Sprint("line ", pos.Line)
}
