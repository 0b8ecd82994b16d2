package footprint

import "slices"

// News is what the futures have gained, as far as that can change a search.
type News uint8

// The kinds of news, the least first.
const (
	NoNews    News = iota
	Conflicts      // some steps may have more rivals
	Sweeping       // there may be other steps
)

// Learn adds what scouts have noted, and empties their notes.
func (f *Futures) Learn(scouts ...*Scout) (news News) {
	f.lessons++
	mutexes := f.takenForMutexes(scouts)
	grown, stages := false, len(f.stages)
	for _, s := range scouts {
		for e := range s.edges {
			if f.addEdge(e) {
				news, grown = max(news, Conflicts), true
			}
		}
		for key, n := range s.uses {
			news = max(news, f.addUse(key, n))
		}
		if f.order.add(s.nestings) {
			news = Sweeping
		}
		s.forget()
	}
	for _, row := range mutexes {
		if o := f.objects[row]; o.modes.has(Acquire) && !o.isMutex() {
			news = Sweeping
		}
	}
	if grown || len(f.stages) > stages {
		f.findReach()
	}
	return news
}

// takenForMutexes returns the objects in the scouts' notes that have so far passed for mutexes.
func (f *Futures) takenForMutexes(scouts []*Scout) (rows []Object) {
	for _, s := range scouts {
		for key := range s.uses {
			if s.Mutexes && f.IsMutex(key.object) {
				rows = append(rows, key.object)
			}
		}
	}
	return rows
}

func (f *Futures) addEdge(e edge) (isNew bool) {
	from, to := f.stage(e.from), f.stage(e.to)
	if slices.Contains(from.next, to) {
		return false
	}
	from.next = append(from.next, to)
	return true
}

func (f *Futures) addUse(key useKey, n note) (news News) {
	s, o := f.stage(key.stage), f.objects[key.object]
	if o == nil {
		o = &object{}
		f.objects[key.object] = o
	}
	at, found := o.find(s.index, key.mode)
	if !found {
		o.uses = slices.Insert(o.uses, at, use{stage: s.index, class: key.stage.class(), mode: key.mode, guards: n.guards})
	}
	u := &o.uses[at]
	if found && u.covers(n.columns, &n.guards) {
		return NoNews
	}
	if o.isChangedBy(key.mode) {
		news = Sweeping
	}
	u.columns |= n.columns
	u.guards.narrow(&n.guards)
	o.modes |= 1 << key.mode
	conflicts := slices.ContainsFunc(o.uses, func(other use) bool { return f.clash(o, key, &other) })
	if key.mode == Open {
		s.opening.guards = u.guards
		conflicts = conflicts || len(s.publishers) > 0
	}
	f.sightlines(key, &note{u.columns, u.guards}, func(l sightline) { conflicts = f.link(l) || conflicts })
	if conflicts {
		return max(news, Conflicts)
	}
	return news
}

// isChangedBy reports whether a mode's first use changes what the object's other uses mean.
func (o *object) isChangedBy(m Mode) bool {
	return !o.modes.has(m) && (m == Fact || m == Dead && o.modes.has(Pass))
}

// clash reports whether two uses of an object can be those of two clients, and conflict in either order.
func (f *Futures) clash(o *object, key useKey, u *use) bool {
	return (o.conflicting(u.mode).has(key.mode) || o.conflicting(key.mode).has(u.mode)) && f.differ(u.class, key.stage.class())
}

// isNews guesses from a single note whether Learn will have news.
func (f *Futures) isNews(key useKey, n *note) (news bool) {
	o := f.objects[key.object]
	if o == nil {
		return key.mode == Fact
	}
	f.sightlines(key, n, func(l sightline) { news = news || !f.linked(l) })
	return news || key.mode == Open || o.isChangedBy(key.mode) || slices.ContainsFunc(o.uses, func(u use) bool { return f.clash(o, key, &u) })
}
