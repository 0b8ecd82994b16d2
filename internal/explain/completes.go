package explain

import (
	"fmt"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// givenUp explains a conflict that no retry follows or, without an event, a wait that nothing ends.
func (n *narrator) givenUp(e *innodb.Event) result.Finding {
	if e == nil {
		return n.undetectedDeadlock()
	}
	s, number := &n.sessions[e.Session], innodb.ErrorNumber(e.Result.Err)
	f, cause := result.Finding{}, "gives up waiting for a lock"
	switch number {
	case sqlerr.Deadlock:
		f, cause = s.cycle, "is a deadlock's victim"
	case sqlerr.RecordChanged:
		cause = "meets a row that is newer than its snapshot"
	}
	retries := "nothing retries it"
	if count := n.model.Settings.OnError.Retries; count > 0 {
		retries = "it has no retry left after " + phrase.Counted(int64(count)+1, "attempt")
	}
	f.Anomaly = "transaction given up"
	f.Summary = fmt.Sprintf("%s %s (error %d), and %s.", s.last().placed(), cause, number, retries)
	return f
}
