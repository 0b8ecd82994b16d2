package footprint

import "slices"

// A read through a view counts for the step that opened it. That step doesn't commute with a commit which changes
// something that is read later, so each such pair of stages is linked.

// sightline is a link from a stage that opens a view to a commit.
type sightline struct {
	opener, publisher StageID
	guards            Guards // the publisher's
}

// sightlines yields the links that a read through a view, or a commit, makes with the known uses of its object.
func (f *Futures) sightlines(key useKey, n *note, yield func(sightline)) {
	o := f.objects[key.object]
	if o == nil || key.mode != SeeLater && key.mode != Publish {
		return
	}
	for at := range o.uses {
		switch u := &o.uses[at]; {
		case u.columns&n.columns == 0 || !f.differ(u.class, key.stage.class()):
		case key.mode == SeeLater && u.mode == Publish:
			yield(sightline{key.stage, f.inOrder[u.stage].id, u.guards})
		case key.mode == Publish && u.mode == SeeLater:
			yield(sightline{f.inOrder[u.stage].id, key.stage, n.guards})
		}
	}
}

// publisher returns a stage's link to a commit, or nil.
func (s *stage) publisher(commit *stage) *use {
	if at := slices.IndexFunc(s.publishers, func(u use) bool { return u.stage == commit.index }); at >= 0 {
		return &s.publishers[at]
	}
	return nil
}

func (f *Futures) linked(l sightline) bool {
	opener, commit := f.stages[l.opener], f.stages[l.publisher]
	if opener == nil || commit == nil {
		return false
	}
	u := opener.publisher(commit)
	return u != nil && u.guards.within(&l.guards)
}

// link reports whether a sightline is news.
func (f *Futures) link(l sightline) bool {
	if f.linked(l) {
		return false
	}
	opener, commit := f.stage(l.opener), f.stage(l.publisher)
	if u := opener.publisher(commit); u != nil {
		u.guards.narrow(&l.guards)
		return true
	}
	opener.publishers = append(opener.publishers, use{stage: commit.index, class: commit.id.class(), guards: l.guards})
	commit.openers = append(commit.openers, opener)
	return true
}
