package monitor

import (
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// GaveUp takes the Finished event of a failed statement that its session will not try again.
func (o *Observer) GaveUp(e *innodb.Event) {
	switch innodb.ErrorNumber(e.Result.Err) {
	case sqlerr.Deadlock, sqlerr.LockWaitTimeout, sqlerr.LockNoWait, sqlerr.RecordChanged:
		o.violate(Evidence{Property: Completes, Event: e})
	}
}
