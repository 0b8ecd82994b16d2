package monitor

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// Replica is a server that replays a statement-format binary log. It is immutable.
type Replica struct {
	State *innodb.State
	// Err is the error that stopped replication at the statement Failed, if one did.
	Err    error
	Failed *innodb.Statement

	sum digest.Sum
}

// Log returns the statements that a transaction writes to the binary log. ROLLBACK TO SAVEPOINT cuts the log back.
func (t *Transaction) Log() (log []*innodb.Record) {
	savepoints := map[string]int{}
	for _, r := range t.Records {
		switch p := r.Statement.Plan; {
		case r.Error != 0:
		case p.Kind == plan.Savepoint:
			savepoints[p.Savepoint] = len(log)
		case p.Kind == plan.RollbackTo:
			log = log[:savepoints[p.Savepoint]]
		case p.Changes() || p.Kind == plan.Define:
			log = append(log, r)
		}
	}
	return log
}

func (o *Observer) replicate(t *Transaction) {
	before := o.replica
	if before.Err != nil {
		return
	}
	o.replica = o.replicas.Get(before.State.SharedFingerprint().Then(t.sum), func() *Replica {
		o.replayer.Begin(before.State)
		for _, r := range t.Log() {
			if result := o.replayer.Replicate(r); result.Err != nil {
				return &Replica{State: before.State, Err: result.Err, Failed: r.Statement, sum: digest.Of("stopped")}
			}
		}
		after, err := o.replayer.Commit()
		if err != nil {
			o.Err = err
			return before
		}
		if after.SharedFingerprint() == o.config.Initial.SharedFingerprint() {
			return &Replica{State: after}
		}
		return &Replica{State: after, sum: after.SharedFingerprint().Tagged(digest.Sum{}, 1)}
	})
}

func (r *Replica) diverges(source *innodb.State) bool {
	return r.Err != nil || r.State.Contents() != source.Contents()
}
