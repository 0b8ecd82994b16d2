package spec

import "slices"

// A write doesn't replace a row. It puts a new version in front of the old ones, and a deletion is a version too.
// A read view is a moment. It shows the versions that were committed by then, and its owner's own.

// OpensView reports whether a reading opens a read view if its session has none. So a transaction's view dates
// from its first plain read, and not from BEGIN. Under innodb_snapshot_isolation, SERIALIZABLE opens one for any read.
func (r Reading) OpensView(level Isolation, snapshotIsolation bool) bool {
	return r == SnapshotRead || snapshotIsolation && level == Serializable
}

// KeepsView reports whether a read view lasts to the transaction's end, and not just the statement's.
func (i Isolation) KeepsView() bool { return i >= RepeatableRead }

// Version places a version of a row relative to its reader.
type Version uint8

// Who wrote a version, and when.
const (
	OwnWrite Version = iota
	Uncommitted
	CommittedAfterView
	CommittedBeforeView
)

// Sees is read-view visibility (ReadView::changes_visible). A locking read has waited for any
// uncommitted writer before it looks.
func (r Reading) Sees(v Version) bool {
	return r != SnapshotRead || v == OwnWrite || v == CommittedBeforeView
}

// Picks returns which of a row's versions, listed newest first, a read returns: the first that it sees.
// With -1 it sees none, and the row does not exist for it.
//
// The engine keeps whole indexes as they were, which is faster than lists of versions. A test holds it to this function.
func (r Reading) Picks(versions []Version) int { return slices.IndexFunc(versions, r.Sees) }

// ConflictsWithView is innodb_snapshot_isolation: a transaction that locks a row whose newest version its view
// doesn't show is rolled back, with error 1020.
func ConflictsWithView(newest Version) bool { return !SnapshotRead.Sees(newest) }
