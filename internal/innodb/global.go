package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

func readLockError() *sqlerr.Error {
	return sqlerr.New(sqlerr.HoldsReadLock, "Can't execute the query because you have a conflicting read lock")
}

// lockGlobally is FLUSH TABLES WITH READ LOCK: it stops new writes, closes the tables, then stops commits.
func (c *controller) lockGlobally(r *running) outcome {
	if next := c.commitFirst(r); next != done {
		return next
	}
	if c.self().locksTables() {
		return c.fail(r, lockedTablesError())
	}
	if !c.turn(true) {
		return stopped
	}
	if next := c.acquire(ticket{kind: GlobalLock, mode: spec.GlobalShared}); next != done {
		return next
	}
	if r.stage == 1 && c.Profile.Metadata.FlushWaitsForReaders {
		for who := range c.sessions {
			c.metadata.flush(who)
		}
	}
	r.stage = 2
	if next := c.awaitFlush(nil); next != done {
		return next
	}
	if next := c.acquire(ticket{kind: CommitLock, mode: spec.GlobalShared}); next != done {
		return next
	}
	c.metadata.lengthen(untilGlobalUnlock, func(ticket) bool { return true })
	return done
}
