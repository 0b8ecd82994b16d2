package monitor

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
)

// group is some sessions' transactions, with all that they read and write in any order of theirs alone.
type group struct {
	transactions []*Transaction // each session's in its own order
	accesses     *innodb.Accesses
}

// SerializableInGroups is Serializable for many sessions, of which few have to do with each other.
//
// If no group writes where another reads, each does in any serial order just what it does in one of its own.
// So the groups can run one after another, and n bystanders cost n steps, not 2^n.
func (o *Observer) SerializableInGroups() bool {
	return o.inTurn(o.config.Initial, o.independentGroups())
}

func (o *Observer) inTurn(data *innodb.State, groups []group) bool {
	if len(groups) == 0 {
		return o.isFinal(data)
	}
	ends := map[digest.Sum]bool{}
	s := orderSearch{Observer: o, run: o.alone, budget: -1}
	return s.find(data, groups[0].transactions, func(after *innodb.State) bool {
		isNew := !ends[after.SharedFingerprint()]
		ends[after.SharedFingerprint()] = true
		return isNew && o.inTurn(after, groups[1:])
	})
}

// independentGroups starts with a group for each session, and merges those that conflict. A merged group can do
// what neither part could, so its accesses are found anew. Once one has all sessions, they no longer matter.
func (o *Observer) independentGroups() (settled []group) {
	committed := o.commits.Slice()
	var open [][]*Transaction
	for who := range o.sessions {
		if own := slices.DeleteFunc(slices.Clone(committed), func(t *Transaction) bool { return t.Session != who }); len(own) > 0 {
			open = append(open, own)
		}
	}
	for len(open) > 0 {
		if len(open[0]) == len(committed) {
			return []group{{transactions: committed}}
		}
		g, merged := o.explore(open[0]), open[0]
		settled = slices.DeleteFunc(settled, func(other group) bool {
			conflicts := g.accesses.Conflicts(other.accesses)
			if conflicts {
				merged = slices.Concat(other.transactions, merged)
			}
			return conflicts
		})
		if len(merged) == len(g.transactions) {
			settled, open = append(settled, g), open[1:]
		} else {
			open = append(open[1:], merged)
		}
	}
	return settled
}

// explore runs some transactions in all their orders, from the set-up's rows.
func (o *Observer) explore(transactions []*Transaction) group {
	g := group{transactions, new(innodb.Accesses)}
	o.replayer.Note(g.accesses)
	defer o.replayer.Note(nil)
	s := orderSearch{Observer: o, run: o.redo, budget: -1}
	s.find(o.config.Initial, transactions, func(*innodb.State) bool { return false })
	return g
}
