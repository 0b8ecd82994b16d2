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
	all, seen := []result.Lock{}, map[result.Lock]bool{}
	for who, name := range n.run.Sessions {
		for _, l := range n.server.Locks(who) {
			lock := result.Lock{Session: name, Table: l.Table.Name, Mode: l.Lock.Mode.String(), Waiting: l.Waiting}
			if l.Kind == innodb.RecordLock {
				lock.Index, lock.Mode, lock.Data = l.Index.Name, l.Lock.Listed(l.Key == nil), innodb.LockData(l.Index, l.Key)
			}
			if seen[lock] {
				continue
			}
			if seen[lock] = true; l.Kind == innodb.RecordLock {
				lock.Rule, lock.Interval = l.Rule.String(), n.interval(l.Index, l.Key, l.Lock.Kind)
			}
			lock.Step = n.taker(l).step
			all = append(all, lock)
		}
	}
	return all
}

// serverLocks lists the metadata and global locks, which data_locks does not show.
func (n *narrator) serverLocks() (all []result.Lock) {
	for who, name := range n.run.Sessions {
		for _, l := range n.server.ServerLocks(who) {
			lock := result.Lock{Session: name, Waiting: l.Waiting, Step: n.taker(l).step}
			switch {
			case l.Kind == innodb.MetadataLock:
				lock.Table, lock.Mode = l.Table.Name, "metadata "+l.Metadata.String()
			case l.Metadata == spec.GlobalShared && l.Kind == innodb.GlobalLock:
				lock.Mode = "global read lock"
			case l.Metadata == spec.GlobalShared:
				lock.Mode = "global read lock on commits"
			case l.Kind == innodb.GlobalLock:
				lock.Mode = "global intention to write"
			default:
				lock.Mode = "global intention to commit"
			}
			all = append(all, lock)
		}
	}
	return all
}

// interval writes what a kind of lock on a record covers. It shows an index's declared columns only,
// unless the two ends have the same values in them.
func (n *narrator) interval(ix *schema.Index, key *value.Row, kind spec.Kind) string {
	if key != nil && kind == spec.RecordOnly {
		return tuple(keyParts(ix, key.Values[:ix.Declared]))
	}
	below, parts := n.server.Before(ix, key), ix.Declared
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
		if high = tuple(keyParts(ix, key.Values[:parts])); kind == spec.NextKey {
			closing = "]"
		}
	}
	return "(" + low + ", " + high + closing
}
