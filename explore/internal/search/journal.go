package search

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/world"
)

const (
	// These bound a journal, which the collector must scan. A search that has news after that starts again.
	journalStates, journalBytes = 1 << 18, 96 << 20
	// entryBytes is about what a state's entry takes with its trail, beside its basis.
	entryBytes = 64
)

// journalLimit leaves most of a small memory limit to the visited set.
func (t *Task) journalLimit() int64 {
	if t.MaxMemory > 0 {
		return min(journalBytes, t.MaxMemory/8)
	}
	return journalBytes
}

// journal notes what the choice of each state's moves rested on. When the futures grow, the next pass need only
// expand again the states whose choice that outdates.
type journal struct {
	expanded [][]entry // in pages, so that growing copies nothing
	left     []*trail  // visited, but not expanded when the pass was cut short
	full     bool
}

type entry struct {
	trail *trail
	basis *footprint.Basis
}

const pageEntries = 512

func (j *journal) note(e entry) {
	switch n := len(j.expanded); {
	case n == 0:
		j.expanded = append(j.expanded, nil) // most searches need only a part of one
	case len(j.expanded[n-1]) >= pageEntries:
		j.expanded = append(j.expanded, make([]entry, 0, pageEntries))
	}
	page := &j.expanded[len(j.expanded)-1]
	*page = append(*page, e)
}

func (j *journal) add(o *journal) {
	j.expanded, j.left, j.full = append(j.expanded, o.expanded...), append(j.left, o.left...), j.full || o.full
}

func (j *journal) leave(stack []pending) {
	for _, p := range stack {
		j.left = append(j.left, p.trail)
	}
}

// revisit takes out the states that are yet to be expanded, or to be expanded again. It fails if a fresh start is better.
func (j *journal) revisit(news footprint.News, scout *footprint.Scout) (trails []*trail, ok bool) {
	if j.full || news == footprint.Sweeping {
		return nil, false
	}
	all := 0
	for at, page := range j.expanded {
		all += len(page)
		j.expanded[at] = slices.DeleteFunc(page, func(e entry) bool {
			outdated := scout.Outdated(e.basis)
			if outdated {
				trails = append(trails, e.trail)
			}
			return outdated
		})
	}
	ok = len(trails) <= all/4*3
	slices.Reverse(trails) // the shallowest on top of the stack, since most lies beneath them
	trails, j.left = append(j.left, trails...), nil
	return trails, ok
}

// rebuilder makes states again from their trails. It keeps those along the last trail, which the next mostly shares.
type rebuilder struct {
	along []pending
	next  []*trail
}

func (r *rebuilder) build(stepper *world.Stepper, t *trail) *world.World {
	if t == nil {
		return stepper.Start()
	}
	r.next = r.next[:0]
	for at := t.back; at != nil; at = at.back {
		r.next = append(r.next, at)
	}
	slices.Reverse(r.next)
	w := stepper.Start()
	for depth, at := range r.next {
		if depth >= len(r.along) || r.along[depth].trail != at {
			r.along = append(r.along[:depth], pending{stepper.Apply(w, at.move), at})
		}
		w = r.along[depth].world
		if stepper.Err != nil { // a limit has cut the move short
			return w
		}
	}
	w = stepper.Apply(w, t.move)
	stepper.Key(w, -1)
	return w
}
