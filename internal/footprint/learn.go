package footprint

import "slices"

// Learn adds what scouts have noted, and empties their notes.
func (f *Futures) Learn(scouts ...*Scout) *News {
	news := &News{futures: f, conflicts: map[gain]uint64{}}
	mutexes := f.takenForMutexes(scouts)
	grown, stages := false, len(f.stages)
	for _, s := range scouts {
		for e := range s.edges {
			if f.addEdge(e) {
				news.conflicts[gain{f.stage(e.from), anyObject}], grown = anyStage, true
			}
		}
		for key, n := range s.uses {
			f.addUse(key, n, news)
		}
		if f.order.add(s.nestings) {
			news.Sweeping = true
		}
		s.forget()
	}
	for _, row := range mutexes {
		if o := f.objects[row]; o.modes.has(Acquire) && !o.isMutex() {
			news.Sweeping = true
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

func (f *Futures) addUse(key useKey, n note, news *News) {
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
		return
	}
	news.Sweeping = news.Sweeping || o.isChangedBy(key.mode)
	u.columns |= n.columns
	u.guards.narrow(&n.guards)
	o.modes |= 1 << key.mode
	for i := range o.uses {
		if other := &o.uses[i]; f.clash(o, key, other) {
			news.conflict(key.object, s, f.inOrder[other.stage])
		}
	}
	if key.mode == Open {
		s.opening.guards = u.guards
		for _, commit := range s.publishers {
			news.sightline(s, f.inOrder[commit.stage])
		}
	}
	f.sightlines(key, &note{u.columns, u.guards}, func(l sightline) {
		if f.link(l) {
			news.sightline(f.stage(l.opener), f.stage(l.publisher))
		}
	})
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
