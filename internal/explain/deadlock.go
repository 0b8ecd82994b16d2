package explain

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/spec"
)

// waitCycle has each member's wait for the next. The first closed the cycle.
type waitCycle []conflict

// deadlock explains a Deadlock event or, without one, a cycle that no detector has seen.
func (n *narrator) deadlock(e *innodb.Event) result.Finding {
	if e == nil {
		return n.undetectedDeadlock()
	}
	c := n.waitCycle(e.Cycle)
	f := result.Finding{
		Anomaly: "deadlock", Edges: n.describeWaits(c), Notes: []string{n.victimNote(e)},
		Summary: fmt.Sprintf("%s, so the server rolls back %s.", c.summary(), n.name(e.Session)),
	}
	if n.server.Awaited(e.Session).Kind == innodb.NamedLock {
		f.Summary = fmt.Sprintf("%s, so the server fails %s's statement.", c.summary(), n.name(e.Session))
	}
	if cure := c.cure(); cure != "" {
		f.Notes = append(f.Notes, cure)
	}
	return f
}

func (n *narrator) undetectedDeadlock() result.Finding {
	members := n.server.Cycle()
	newest := slices.Index(members, slices.MaxFunc(members, func(a, b int) int { return n.sessions[a].last().order - n.sessions[b].last().order }))
	c := n.waitCycle(slices.Concat(members[newest:], members[:newest]))
	note := "InnoDB's locks and the server's metadata locks have a deadlock detector each, and neither sees a cycle that runs through both."
	switch {
	case c.some(conflict.inInnoDB) && c.some(func(w conflict) bool { return w.want.Kind == innodb.NamedLock }):
		note = "InnoDB's deadlock detector does not see a wait for a named lock. The usual cure is to call GET_LOCK before the transaction locks any row."
	case c.all(conflict.inInnoDB):
		note = "This engine's detector follows each waiter to only one of the sessions in its way, so it does not see the cycle while that session keeps its lock."
	case !c.some(conflict.inInnoDB):
		note = "The server's detector does not follow all of these waits."
	}
	return result.Finding{
		Anomaly: "undetected deadlock", Edges: n.describeWaits(c), Notes: []string{note},
		Summary: c.summary() + ". The server does not detect it, so only a timeout (error 1205) ends the wait.",
	}
}

func (n *narrator) waitCycle(members []int) (c waitCycle) {
	for i, who := range members {
		conflicts, next := n.conflicts(who), members[(i+1)%len(members)]
		c = append(c, conflicts[slices.IndexFunc(conflicts, func(c conflict) bool { return c.held.Session == next })])
	}
	return c
}

func (c waitCycle) summary() string {
	var names []string
	for _, w := range c {
		names = append(names, w.waiter.session())
	}
	slices.Sort(names)
	if len(c) == 2 {
		return listed(names) + " wait for each other"
	}
	return listed(names) + " wait for one another in a circle"
}

func (n *narrator) describeWaits(c waitCycle) (edges []result.Edge) {
	for _, w := range slices.Concat(c[1:], c[:1]) {
		subject := w.waiter.String()
		if w.want.Kind == innodb.RecordLock && w.want.Rule == spec.RuleInsertIntention && w.waiter.inserts() {
			subject += " of " + n.newKey(w.waiter.who)
		}
		edges = append(edges, link(w.waiter, w.holder, "waits", subject+" "+n.waitsFor(w)))
	}
	return edges
}

// victimNote says why the server chose its victim.
func (n *narrator) victimNote(e *innodb.Event) string {
	victim, place := n.name(e.Session), slices.Index(e.Cycle, e.Session)
	if n.server.Awaited(e.Session).Kind == innodb.NamedLock {
		return victim + "'s GET_LOCK fails, because it closed the cycle. Its transaction and its locks stay."
	}
	if n.server.Awaited(e.Session).Kind > innodb.TableLock {
		if slices.Max(e.Weights) > e.Weights[place] {
			return victim + " is the victim because, among metadata locks, an ordinary statement gives way to DDL and LOCK TABLES."
		}
		return victim + " is the victim because its request for a metadata lock closed the cycle."
	}
	var weights []string
	ties := 0
	for i, who := range e.Cycle {
		weights = append(weights, fmt.Sprintf("%s weighs %d", n.name(who), e.Weights[i]))
		if e.Weights[i] == e.Weights[place] {
			ties++
		}
	}
	reason := "it is the lightest"
	switch {
	case len(e.Cycle) > 2 && n.model.Profile.Deadlocks.FollowsEveryEdge:
		reason = fmt.Sprintf("this engine compares only %[1]s, whose request closed the cycle, with %[2]s, which waits for it, and picks %[1]s unless %[2]s is lighter",
			n.name(e.Cycle[0]), n.name(e.Cycle[len(e.Cycle)-1]))
	case ties > 1 && place == 0:
		reason = "none is lighter, and its request closed the cycle"
	case ties > 1:
		reason = "none is lighter"
	}
	return fmt.Sprintf("%s is the victim because %s. Counting changed rows and groups of locks, %s.", victim, reason, listed(weights))
}

func (c waitCycle) some(test func(conflict) bool) bool { return slices.ContainsFunc(c, test) }

func (c waitCycle) all(test func(conflict) bool) bool {
	return !c.some(func(w conflict) bool { return !test(w) })
}

func (c conflict) inInnoDB() bool { return c.want.Kind <= innodb.TableLock }

func (c conflict) entersGap() bool { return c.want.Lock.Kind == spec.InsertIntention }

// cure recognises the classic shapes of a cycle, and says what usually prevents each.
func (c waitCycle) cure() string {
	first := c[0].want
	sameRecord := c.all(func(w conflict) bool { return w.want.Index == first.Index && sameKey(w.want, first) })
	switch {
	case c.all(func(w conflict) bool { return w.want.Kind == innodb.NamedLock }):
		return "The sessions take their named locks in different orders. The usual cure is one order for all, or one name for both."
	case !c.some(conflict.inInnoDB):
		return "A transaction keeps its metadata locks until it ends, and DDL or LOCK TABLES that waits for it holds up everyone who comes later. The usual cure is to run DDL with a short lock_wait_timeout and to retry it."
	case c.all(func(w conflict) bool { return w.want.Kind == innodb.PredicateLock }):
		return "Predicate locks do not exclude each other, even with FOR UPDATE, but each keeps the others from inserting into its rectangle. The usual cure is to queue first on a row that exists, such as one for the area."
	case !c.all(func(w conflict) bool { return w.want.Kind == innodb.RecordLock }):
		return ""
	case c.some(func(w conflict) bool { return w.held.Rule == spec.RuleForeignKey && w.held.Lock.Mode == spec.S }):
		return "A foreign-key check leaves a shared lock on the row that it looks at. The usual cure is to lock or update the parent row first, before writing its children."
	case c.some(func(w conflict) bool {
		return w.held.Rule == spec.RuleDuplicateCheck && (w.entersGap() || w.held.Lock.Mode == spec.S) ||
			w.held.Rule == spec.RuleInherited && w.holder.inserts()
	}):
		return "An insert that meets its key locks it, often with the gap before it, and at any isolation level. Those locks then stand in the way of other writers of that key or its neighbours. Retry on error 1213, or let such writers queue first on a row that exists."
	case c.all(func(w conflict) bool { return w.entersGap() && !w.held.Waiting }):
		return "Gap locks do not exclude each other, even with FOR UPDATE, but each keeps the others from inserting. The usual cure is to insert first and let a unique key decide (INSERT ... ON DUPLICATE KEY UPDATE), or to lock a row that exists. READ COMMITTED takes no such gap locks, but then nothing guards the gap."
	case c.some(func(w conflict) bool { return w.entersGap() && w.held.Waiting }):
		return "A next-key lock that is still waiting for its record already keeps inserts out of the gap before it, even those of the record's holder. The usual cure is to lock the row by its primary key, which takes no gap."
	case c.some(conflict.entersGap):
		return ""
	case sameRecord:
		return "A shared lock cannot become exclusive while another session holds the row or waits for it. The usual cure is to take the exclusive lock at once, with SELECT ... FOR UPDATE."
	case c.some(func(w conflict) bool { return w.held.Waiting }):
		return "A request queues behind an earlier one that is still waiting, even if it could share the record with its holder."
	case c.some(func(w conflict) bool { return w.want.Table == first.Table && w.want.Index != first.Index }):
		return "The statements reach the same table through different indexes, and so take their locks in different orders. The usual cure is to find the primary keys with a plain SELECT, and then lock the rows by primary key, in key order."
	}
	return "The transactions lock the same rows in different orders. The usual cure is one order for all, such as ascending primary key, or to lock all the rows first with one SELECT ... FOR UPDATE."
}

func sameKey(a, b innodb.Lock) bool {
	return a.Key == b.Key || a.Key != nil && b.Key != nil && a.Key.Sum == b.Key.Sum
}
