package spec

// QueueRules are the ways in which the engines' lock queues differ.
type QueueRules struct {
	// SplitsNextKey: who holds a record and wants its next-key lock asks only for the gap.
	SplitsNextKey bool
	// UpgradePassesWaiters: who holds a record passes the exclusive requests that wait for it there.
	UpgradePassesWaiters bool
	// ByWeight is contention-aware scheduling (lock_rec_grant_by_heap_no): granted locks stand in front, the newest
	// struct first, and a release serves first the waiter that holds up the most others. Otherwise it is first come,
	// first served.
	ByWeight bool
	// SharesStructPastWaiter: a lock granted on a record with a waiter may still join an older lock struct.
	SharesStructPastWaiter bool
	// OwnImplicitStaysImplicit: a writer's own request does not list its implicit lock, which covers a
	// record-only request as it is.
	OwnImplicitStaysImplicit bool
	// OwnRowCoversEntries: so it is with every secondary entry of a row that it has written, changed or not, once
	// an open transaction has written in that index (row_vers_impl_x_locked_low).
	OwnRowCoversEntries bool
	// UnlocksAnyKind: an early unlock drops the first lock of its mode on the record, even one on the gap.
	UnlocksAnyKind bool
	// TableLockCoversRecords: a table lock in S or X makes record locks of that mode needless.
	TableLockCoversRecords bool
	// NoWaitError is the error of NOWAIT.
	NoWaitError int
}

var (
	mysql57Queues = QueueRules{UnlocksAnyKind: true}
	mysql80Queues = QueueRules{
		SplitsNextKey: true, UpgradePassesWaiters: true, ByWeight: true, SharesStructPastWaiter: true, NoWaitError: 3572,
	}
	mariadbQueues = QueueRules{
		SplitsNextKey: true, OwnImplicitStaysImplicit: true, OwnRowCoversEntries: true, UnlocksAnyKind: true,
		TableLockCoversRecords: true, NoWaitError: 1205,
	}
)

// BeyondRecord returns what a session asks for in place of want, if it holds the record in that mode already.
func (r *QueueRules) BeyondRecord(want Lock) Lock {
	if r.SplitsNextKey && want.Kind == NextKey {
		want.Kind = Gap
	}
	return want
}

// Passes reports whether a session that holds a record may take want ahead of a request that waits for it there.
func (r *QueueRules) Passes(want, waiting Lock) bool {
	return r.UpgradePassesWaiters && want.Mode == X && want.OnRecord() && waiting.Mode == X && waiting.OnRecord()
}
