package shrink

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
)

// steering returns the pauses, resumptions and timeouts of each entry that has any, by its id.
func (d draft) steering() map[int][]entry {
	steering, running := map[int][]entry{}, map[string]int{}
	for at, e := range d.timeline {
		switch {
		case e.sends():
			running[e.Session] = e.id
		case e.Kind == scenario.Pause && at+1 < len(d.timeline) && d.timeline[at+1].sends() && d.timeline[at+1].Session == e.Session:
			steering[d.timeline[at+1].id] = []entry{e}
		case e.Kind == scenario.Pause || e.Kind == scenario.Resume || e.Kind == scenario.Timeout:
			steering[running[e.Session]] = append(steering[running[e.Session]], e)
		}
	}
	return steering
}

// dropSteering drops purges, timeouts and switches inside statements.
func (s *shrinker) dropSteering() {
	var units [][]entry
	steering := s.best.steering()
	for _, e := range s.best.timeline {
		if e.Kind == scenario.Purge || e.Kind == scenario.Timeout {
			units = append(units, []entry{e})
		}
		if stops := slices.DeleteFunc(steering[e.id], func(e entry) bool { return e.Kind == scenario.Timeout }); len(stops) > 0 {
			units = append(units, stops)
		}
	}
	bisect(units, 1, s.playing.spent, s.dropEntries)
	steering = s.best.steering()
	for _, e := range s.best.timeline {
		for at := 1; at < len(steering[e.id]) && !s.playing.spent(); at++ {
			joined := s.joinStretches(steering[e.id][at-1], steering[e.id][at])
			if joined {
				break
			}
		}
	}
}

// joinStretches makes a statement stop once less. What it ran after the stop it runs before it, or the reverse.
func (s *shrinker) joinStretches(first, second entry) bool {
	if first.Kind == scenario.Timeout || second.Kind != scenario.Resume {
		return false
	}
	keep := func(kept, dropped entry, steps int) bool {
		d := s.best.withoutEntries([]entry{dropped})
		return s.accept(d.withSteps(slices.IndexFunc(d.timeline, func(e entry) bool { return e.id == kept.id }), steps))
	}
	switch steps := first.Steps + second.Steps; {
	case second.Steps > 0:
		return keep(first, second, steps) || first.Kind == scenario.Resume && keep(second, first, steps)
	case first.Kind == scenario.Resume:
		return keep(first, second, 0) || keep(second, first, 0)
	}
	return s.dropEntries([]entry{first, second})
}

func (d draft) withSteps(at, steps int) draft {
	changed := *d.timeline[at].Entry
	changed.Steps = steps
	d.timeline = slices.Clone(d.timeline)
	d.timeline[at].Entry = &changed
	return d
}

// rowsLost returns by how many rows a draft's paused statements may have less far to go than the best's.
func (s *shrinker) rowsLost(d draft) (rows int) {
	if !d.sameSetUp(s.best.draft) {
		return s.best.rows() - d.rows()
	}
	writes := func(d draft) (n int) {
		for _, e := range d.timeline {
			if r := s.original.roles[e.id]; r.early && r.kind.Writes() {
				n++
			}
		}
		return n
	}
	return writes(s.best.draft) - writes(d)
}

const (
	maxStepsPerRow = 3 // its entry in an index, its clustered record, and a write
	maxRetimings   = 32
)

// retimings returns the draft, and then with its pauses coming as much earlier as some rows fewer may make them.
func (d draft) retimings(rows int) []draft {
	all := []draft{d}
	for at, e := range d.timeline {
		for _, earlier := range all {
			for each := 1; each <= maxStepsPerRow && rows > 0 && each*rows < e.Steps && len(all) < maxRetimings; each++ {
				all = append(all, earlier.withSteps(at, e.Steps-each*rows))
			}
		}
	}
	return all
}
