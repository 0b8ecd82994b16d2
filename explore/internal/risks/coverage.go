package risks

import (
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// outOfBudget is why a search has stopped that no limit of the user's has ended.
const outOfBudget = "budget"

func (n *neighbourhood) coverage() *result.RiskSearch {
	c := &result.RiskSearch{States: n.states, Stopped: n.stopped, Variants: []result.RiskVariants{}}
	var parts []string
	for _, k := range n.searched {
		if k.total == 0 {
			continue
		}
		c.Variants = append(c.Variants, result.RiskVariants{Kind: k.name.String(), Total: k.total, Searched: k.searched})
		parts = append(parts, k.covered())
		if c.Stopped == "" && !k.done() {
			c.Stopped = outOfBudget
		}
	}
	if parts != nil {
		c.Covered = "The search for risks took " + phrase.Counted(n.states, "state") + ", and covered " + phrase.Listed(parts, "and") + "."
	}
	switch {
	case c.Stopped == outOfBudget:
		c.Covered += " Its budget ended there."
	case c.Stopped != "" && parts == nil:
		c.Covered = "A limit was reached before the search for risks began."
	case c.Stopped != "":
		c.Covered += " A limit ended it early."
	case parts == nil:
		c.Covered = "There was nothing to search for risks."
	}
	return c
}

func (k *kind) covered() string {
	if k.name == errorKind {
		if k.searched == 0 {
			return "some of the errors that a race can give"
		}
		return "the errors that a race can give"
	}
	count := phrase.Grouped(k.searched) + " of " + phrase.Counted(k.total, "variant")
	if k.searched == k.total {
		count = phrase.Counted(k.total, "variant")
	}
	return count + [...]string{planKind: " with other plans", rowsKind: " with other rows", sessionsKind: " with one more session"}[k.name]
}
