package explain

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// locks lists all sessions' explicit InnoDB locks, each once.
func (n *narrator) locks() []result.Lock {
	return Locks(n.server, n.run.Sessions, func(l innodb.Lock) int { return n.taker(l).step })
}

// Locks lists the explicit InnoDB locks of a server's sessions, each once, with the step that took it.
func Locks(server *innodb.State, sessions []string, stepOf func(innodb.Lock) int) []result.Lock {
	all, seen := []result.Lock{}, map[result.Lock]bool{}
	for who, name := range sessions {
		for _, l := range server.Locks(who) {
			lock := Lock(server, name, l)
			key := lock // as data_locks shows it
			key.Rule, key.Interval = "", ""
			if !seen[key] {
				seen[key] = true
				lock.Step = stepOf(l)
				all = append(all, lock)
			}
		}
	}
	return all
}

// serverLocks lists the metadata and global locks, which data_locks does not show.
func (n *narrator) serverLocks() (all []result.Lock) {
	for who, name := range n.run.Sessions {
		for _, l := range n.server.ServerLocks(who) {
			lock := Lock(n.server, name, l)
			lock.Step = n.taker(l).step
			all = append(all, lock)
		}
	}
	return all
}

// Lock describes a lock of any kind, but for its step.
func Lock(server *innodb.State, session string, l innodb.Lock) result.Lock {
	lock := result.Lock{Session: session, Waiting: l.Waiting}
	if l.Table != nil {
		lock.Table = l.Table.Name
	}
	switch {
	case l.Kind == innodb.RecordLock:
		lock.Index, lock.Mode, lock.Data = l.Index.Name, l.Lock.Listed(l.Key == nil), innodb.LockData(l.Index, l.Key)
		lock.Rule, lock.Interval = l.Rule.String(), interval(server, l.Index, l.Key, l.Lock.Kind)
	case l.Kind == innodb.PredicateLock:
		lock.Index, lock.Mode, lock.Data = l.Index.Name, l.Lock.Listed(false), regionText(l)
		lock.Rule, lock.Interval = l.Rule.String(), regionText(l)
	case l.Kind == innodb.TableLock:
		lock.Mode = l.Lock.Mode.String()
	case l.Kind == innodb.MetadataLock:
		lock.Mode = "metadata " + l.Metadata.String()
	case l.Kind == innodb.NamedLock:
		lock.Mode, lock.Data = "named lock", l.Name
	case l.Kind == innodb.OpenTable:
		lock.Mode = "table flush"
	case l.Metadata == spec.GlobalShared && l.Kind == innodb.GlobalLock:
		lock.Mode = "global read lock"
	case l.Metadata == spec.GlobalShared:
		lock.Mode = "global read lock on commits"
	case l.Kind == innodb.GlobalLock:
		lock.Mode = "global intention to write"
	default:
		lock.Mode = "global intention to commit"
	}
	return lock
}

// regionText writes what a predicate lock covers: "inside BOX(0 0,9 9)", or an insert's "POINT(1 2)".
func regionText(l innodb.Lock) string {
	if l.Rule == spec.RuleInsertIntention {
		return value.RectangleText(l.Region.Rectangle)
	}
	return l.Region.Relation.String() + " " + value.RectangleText(l.Region.Rectangle)
}

// interval writes what a kind of lock on a record covers. It shows an index's declared columns only,
// unless the two ends have the same values in them.
func interval(server *innodb.State, ix *schema.Index, key *value.Row, kind spec.Kind) string {
	if key != nil && kind == spec.RecordOnly {
		return tuple(keyParts(ix, key.Values[:ix.Declared]))
	}
	below, parts := server.Before(ix, key), ix.Declared
	if below != nil && key != nil && slices.Equal(below.Values[:parts], key.Values[:parts]) {
		parts = len(ix.Parts)
	}
	low, high, closing := "-∞", "+∞", ")"
	if ix.Parts[0].Descending {
		low, high = high, low
	}
	if below != nil {
		low = tuple(keyParts(ix, below.Values[:parts]))
	}
	if key != nil {
		high = tuple(keyParts(ix, key.Values[:parts]))
		if kind == spec.NextKey {
			closing = "]"
		}
	}
	return "(" + low + ", " + high + closing
}
