package props

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// Replica is a server that replays a statement-format binary log. It is immutable.
type Replica struct {
	State *engine.State
	// Err is the error that stopped replication at the statement Failed, if one did.
	Err    error
	Failed *engine.Statement

	sum digest.Sum
}

// Logged reports whether a statement goes into the binary log, if its transaction commits.
func Logged(r *engine.Record) bool {
	kind := r.Statement.Plan.Kind
	return r.Error == 0 && kind != plan.Select && kind != plan.Assign
}

func (o *Observer) replicate(t *Transaction) {
	before := o.replica
	if before.Err != nil {
		return
	}
	o.replica = o.replicas.get(before.State.SharedSum().Then(t.sum), func() *Replica {
		o.replayer.Begin(before.State)
		for _, r := range t.Records {
			if !Logged(r) {
				continue
			}
			if result := o.replayer.Replicate(r); result.Err != nil {
				return &Replica{State: before.State, Err: result.Err, Failed: r.Statement, sum: digest.Of("stopped")}
			}
		}
		after, err := o.replayer.Commit()
		if err != nil {
			o.Err = err
			return before
		}
		if after.SharedSum() == o.config.Initial.SharedSum() {
			return &Replica{State: after}
		}
		return &Replica{State: after, sum: after.SharedSum().Tagged(digest.Sum{}, 1)}
	})
}

func (r *Replica) diverges(source *engine.State) bool {
	return r.Err != nil || r.State.Contents() != source.Contents()
}
