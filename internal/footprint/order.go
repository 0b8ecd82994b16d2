package footprint

import (
	"maps"
	"slices"
)

// nesting says that a transaction asked for one row after it had acquired another.
type nesting struct{ held, wanted Object }

// lockOrder is the graph of all nestings.
type lockOrder struct {
	nestings map[nesting]bool
	cyclic   map[Object]bool // the rows on its cycles, and between them
}

// add reports whether the nestings have put more rows on cycles.
func (l *lockOrder) add(nestings map[nesting]bool) bool {
	if len(nestings) == 0 {
		return false
	}
	if l.nestings == nil {
		l.nestings = map[nesting]bool{}
	}
	maps.Copy(l.nestings, nestings)
	before := len(l.cyclic)
	l.cyclic = map[Object]bool{}
	for _, n := range behindCycles(reversed(behindCycles(slices.Collect(maps.Keys(l.nestings))))) {
		l.cyclic[n.held] = true
	}
	return len(l.cyclic) > before
}

// behindCycles takes away the rows that follow no other, again and again, and returns the nestings that are left.
func behindCycles(nestings []nesting) []nesting {
	after, before := map[Object][]Object{}, map[Object]int{}
	for _, n := range nestings {
		after[n.held] = append(after[n.held], n.wanted)
		before[n.wanted]++
	}
	var first []Object
	for row := range after {
		if before[row] == 0 {
			first = append(first, row)
		}
	}
	for at := 0; at < len(first); at++ {
		for _, row := range after[first[at]] {
			before[row]--
			if before[row] == 0 {
				first = append(first, row)
			}
		}
	}
	return slices.DeleteFunc(nestings, func(n nesting) bool { return before[n.held] == 0 })
}

func reversed(nestings []nesting) []nesting {
	for i, n := range nestings {
		nestings[i] = nesting{n.wanted, n.held}
	}
	return nestings
}
