package footprint

// nesting says that a transaction asked for one row after it had acquired another.
type nesting struct{ held, wanted Object }

// lockOrder is the graph of all nestings.
type lockOrder struct {
	nestings map[nesting]bool
	cyclic   bool
}

// add reports whether the nestings have closed the graph's first cycle.
func (l *lockOrder) add(nestings map[nesting]bool) bool {
	if l.cyclic || len(nestings) == 0 {
		return false
	}
	if l.nestings == nil {
		l.nestings = map[nesting]bool{}
	}
	for n := range nestings {
		l.nestings[n] = true
	}
	l.cyclic = l.hasCycle()
	return l.cyclic
}

// hasCycle takes away the rows that follow no other until none is left.
func (l *lockOrder) hasCycle() bool {
	after, before := map[Object][]Object{}, map[Object]int{}
	for n := range l.nestings {
		after[n.held] = append(after[n.held], n.wanted)
		before[n.wanted]++
	}
	var first []Object
	for row := range after {
		if before[row] == 0 {
			first = append(first, row)
		}
	}
	left := len(l.nestings)
	for at := 0; at < len(first); at++ {
		for _, row := range after[first[at]] {
			left--
			before[row]--
			if before[row] == 0 {
				first = append(first, row)
			}
		}
	}
	return left > 0
}
