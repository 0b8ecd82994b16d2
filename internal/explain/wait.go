package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// conflict is a request and one lock that stands in its way.
type conflict struct {
	waiter, holder *statement
	want, held     innodb.Lock
}

// conflicts lists what a session waits for, the granted locks first.
func (n *narrator) conflicts(who int) []conflict {
	var granted, queued []conflict
	waiter, want := n.sessions[who].acting(), n.server.Awaited(who)
	for _, o := range n.server.Obstacles(who) {
		c := conflict{waiter, n.taker(o.Lock), want, o.Lock}
		if o.Waiting {
			queued = append(queued, c)
		} else {
			granted = append(granted, c)
		}
	}
	return append(granted, queued...)
}

// taker returns the statement that a lock stems from. The engine does not keep that for metadata locks.
func (n *narrator) taker(l innodb.Lock) *statement {
	if l.Stamp != 0 {
		return n.stamped(l.Stamp).partThatTook(l)
	}
	s := &n.sessions[l.Session]
	latest := func(kind plan.Kind) *statement {
		for _, st := range slices.Backward(s.sent) {
			if st.plan.Kind == kind {
				return st
			}
		}
		return s.last()
	}
	switch mode := l.Metadata; {
	case l.Waiting:
	case l.Kind == innodb.NamedLock:
		return s.takerOf(l.Name)
	case mode == spec.GlobalShared:
		return latest(plan.FlushReadLock)
	case mode == spec.SharedReadOnly, mode == spec.SharedNoAccess, mode == spec.GlobalIntention && n.server.LocksTables(l.Session):
		return latest(plan.LockTables)
	case mode <= spec.SharedWriting:
		opens := func(use plan.TableUse) bool {
			return use.Table.Name == l.Table.Name && (use.Write || mode == spec.SharedReading)
		}
		for _, st := range s.sent[s.begun:] {
			if slices.ContainsFunc(innodb.Opened(&n.model.Profile.Metadata, st.plan), opens) {
				return st
			}
		}
	}
	return s.last()
}

// takerOf returns the statement since which a session has held a named lock.
func (s *session) takerOf(name string) *statement { return cmp.Or(s.named[name], s.last()) }

// noteNamedLocks follows a session's named locks, after each of its statements.
func (n *narrator) noteNamedLocks(who int) {
	s, held := &n.sessions[who], map[string]*statement{}
	for _, l := range n.server.ServerLocks(who) {
		if l.Kind == innodb.NamedLock {
			held[l.Name] = s.takerOf(l.Name)
		}
	}
	s.named = held
}

// waiting says what a session waits for and why, and names all the sessions in its way.
func (n *narrator) waiting(who int) (text string, holders []string) {
	conflicts := n.conflicts(who)
	for _, c := range conflicts {
		holders = lists.AppendNew(holders, c.holder.session())
	}
	text = n.waitsFor(conflicts[0])
	if len(holders) > 1 {
		text += "; it also waits for " + listed(holders[1:])
	}
	return text, holders
}

// waitsFor says "waits for A, whose ...".
func (n *narrator) waitsFor(c conflict) string {
	return fmt.Sprintf("waits for %s, whose %s %s%s", c.holder.session(), c.holder.verb(), n.holding(c), n.purpose(c))
}

// holding says what the holder's statement did, or is trying to do.
func (n *narrator) holding(c conflict) string {
	switch held := c.held; {
	case held.Kind == innodb.OpenTable:
		return "still has table " + held.Table.Name + " open, so that the flush cannot close it"
	case held.Waiting:
		return "is ahead in the queue, waiting for " + n.lockName(held)
	case held.Kind == innodb.NamedLock:
		return "took " + n.lockName(held) + ", which lasts until it is released"
	case held.Kind == innodb.PredicateLock:
		return "took a predicate lock on all that is " + regionText(held) + " in spatial " + n.indexName(held.Index)
	case held.Kind == innodb.RecordLock:
		return n.holdingRecord(c)
	case held.Kind == innodb.TableLock && held.Lock.Mode == spec.AutoInc:
		return "holds " + n.lockName(held) + " until it ends"
	case held.Kind == innodb.MetadataLock && held.Metadata <= spec.SharedWriting:
		return "took " + n.lockName(held) + ", which lasts until its transaction ends"
	case held.Metadata == spec.GlobalIntention && c.holder.plan.Kind == plan.LockTables:
		return "has locked a table for writing"
	case held.Metadata == spec.GlobalIntention:
		return "is a write that has not finished"
	}
	return "took " + n.lockName(c.held)
}

// lockName names a lock, as the object of "took" or "waiting for".
func (n *narrator) lockName(l innodb.Lock) string {
	switch {
	case l.Kind == innodb.RecordLock && l.Lock.Kind == spec.NextKey:
		return fmt.Sprintf("the next-key lock %s of %s", interval(n.server, l.Index, l.Key, spec.NextKey), n.indexName(l.Index))
	case l.Kind == innodb.RecordLock:
		return n.recordName(l.Index, l.Key)
	case l.Kind == innodb.TableLock && l.Lock.Mode == spec.AutoInc:
		return "the AUTO_INC lock of table " + l.Table.Name
	case l.Kind == innodb.TableLock:
		return fmt.Sprintf("an %s lock on table %s", l.Lock.Mode, l.Table.Name)
	case l.Kind == innodb.NamedLock:
		return "the named lock " + literal(value.Str(l.Name, value.DefaultCollation(&n.model.Profile.Values)))
	case l.Kind != innodb.MetadataLock:
		return "the global read lock"
	case l.Metadata == spec.SharedReadOnly:
		return "a READ lock on table " + l.Table.Name
	case l.Metadata == spec.SharedNoAccess:
		return "a WRITE lock on table " + l.Table.Name
	}
	return fmt.Sprintf("the metadata lock %s on table %s", l.Metadata, l.Table.Name)
}

func (n *narrator) holdingRecord(c conflict) string {
	held := c.held
	target := n.recordName(held.Index, held.Key)
	switch {
	case held.Key == nil && n.server.Before(held.Index, nil) == nil:
		target = "the one gap of the empty " + n.indexName(held.Index)
	case c.want.Lock.Kind == spec.InsertIntention:
		target = "the gap " + interval(n.server, held.Index, held.Key, spec.Gap) + " of " + n.indexName(held.Index)
	case held.Lock.Mode == spec.S:
		target += " in shared mode"
	}
	switch held.Rule {
	case spec.RuleImplicit:
		return "wrote " + target + " and has not committed"
	case spec.RuleInherited:
		return "inherited a lock on " + target + " when a record there was added or removed"
	case spec.RuleDuplicateCheck:
		return "locked " + target + " while checking for a duplicate key"
	case spec.RuleForeignKey:
		return "locked " + target + " for a foreign key"
	case spec.RuleRangeOvershoot:
		return "locked " + target + " by going one record past its range"
	case spec.RuleDescendingStart:
		return "locked " + target + " to start a descending scan"
	}
	return "locked " + target
}

// purpose says why the waiter wants the lock, where its SQL does not show that.
func (n *narrator) purpose(c conflict) string {
	switch {
	case c.want.Kind == innodb.CommitLock && c.want.Metadata == spec.GlobalIntention:
		return " (no write can commit under it)"
	case c.want.Kind == innodb.PredicateLock && !c.held.Region.Finds(c.want.Region.Rectangle):
		return " (on this engine, such a lock keeps out every new entry, even " + regionText(c.want) + ")"
	case c.want.Kind == innodb.PredicateLock:
		return " (the new entry, " + regionText(c.want) + ", falls there)"
	case c.want.Kind != innodb.RecordLock:
		return ""
	case c.want.Rule == spec.RuleDuplicateCheck:
		return " (" + c.waiter.session() + " must check it for a duplicate key)"
	case c.want.Rule == spec.RuleForeignKey:
		return " (" + c.waiter.session() + " must lock it for a foreign key)"
	case c.want.Rule == spec.RuleWrite:
		return " (" + c.waiter.session() + " must change that entry along with its row)"
	case c.want.Rule == spec.RuleRangeOvershoot:
		return " (" + c.waiter.session() + " goes one record past its range)"
	case c.want.Rule == spec.RuleInsertIntention && !c.waiter.inserts():
		return " (the changed row's new entry, " + n.newKey(c.waiter.who) + ", falls there)"
	}
	return ""
}

// newKey writes the key that a session waits to insert: "c = 8".
func (n *narrator) newKey(who int) string {
	at := n.server.Position(who)
	return equation(at.Index, at.Key.Values[:at.Index.Declared])
}

// pausing says where in its work a statement stands.
func (n *narrator) pausing(who int) string {
	at := n.server.Position(who)
	switch at.Activity {
	case innodb.Preparing:
		if at.Index != nil {
			return "pauses before the first record of its search in " + n.indexName(at.Index)
		}
		if !n.sessions[who].running().plan.Kind.Executes() {
			return "pauses before it takes effect"
		}
		return "pauses before it gets to any row"
	case innodb.Concluding:
		return "pauses with its work done, just before it ends"
	case innodb.Writing:
		return "pauses between two steps of writing a row"
	case innodb.Retiring:
		return "pauses before it changes " + n.recordName(at.Index, at.Key)
	case innodb.Checking:
		return "pauses before a foreign-key check of " + n.recordName(at.Index, at.Key)
	case innodb.Inserting:
		return "pauses before it adds " + n.recordName(at.Index, at.Key)
	}
	text := "pauses after visiting "
	if slices.ContainsFunc(n.server.Locks(who), func(l innodb.Lock) bool {
		return l.Index == at.Index && l.Key != nil && l.Key.Sum == at.Key.Sum && l.Lock.OnRecord()
	}) {
		text = "pauses after locking "
	}
	text += n.recordName(at.Index, at.Key)
	if at.Activity == innodb.Following {
		text += ", before it turns to the row"
	}
	return text
}
