package monitor

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// Transaction is a committed transaction. It is immutable.
type Transaction struct {
	Session      int
	Records      []*innodb.Record
	Began, Ended int64 // on one clock for the whole path

	sum digest.Sum
}

// remember keeps each transaction's statements until it ends, and then those of the ones that commit.
func (o *Observer) remember(e *innodb.Event) {
	if len(o.sessions) == 0 {
		return
	}
	s := &o.sessions[e.Session]
	switch e.Kind {
	case innodb.Began:
		o.begin(s)
	case innodb.Executed:
		if !o.matters(e.Session, e.Record) {
			return
		}
		sum := e.Record.Input
		if o.checks(Serializable | StrictSerializable) {
			sum = sum.Then(e.Record.Answer)
		}
		s.records = s.records.Push(e.Record, sum)
		if e.Record.Statement.Plan.Kind == plan.Define {
			o.begin(s)
			o.commit(e.Session)
		}
	case innodb.Committed:
		o.commit(e.Session)
	default:
		*s = sessionHistory{committed: s.committed}
	}
}

func (o *Observer) begin(s *sessionHistory) {
	if s.began != 0 {
		return
	}
	o.clock++
	s.began = o.clock
	if o.checks(StrictSerializable) {
		s.follows = o.committedSum()
	}
}

func (h *History) committedSum() (sum digest.Sum) {
	for who := range h.sessions {
		sum = sum.Plus(h.sessions[who].committed.Tagged(digest.Sum{}, uint64(who)))
	}
	return sum
}

// matters reports whether running a statement again can tell anything.
func (o *Observer) matters(who int, r *innodb.Record) bool {
	switch p := r.Statement.Plan; {
	case p.Kind == plan.Define:
		return r.Error == 0
	case p.Kind == plan.Savepoint || p.Kind == plan.RollbackTo:
		return r.Error == 0 && o.machine.InTransaction(who)
	case !p.Kind.Executes() || len(p.Tables) == 0 || neverRan(r.Error):
		return false
	default:
		return o.checks(Serializable|StrictSerializable) || p.Changes() && r.Error == 0
	}
}

// neverRan reports whether an error says that a statement was kept from the data, and nothing about the data.
func neverRan(number int) bool {
	switch number {
	case sqlerr.LockWaitTimeout, sqlerr.LockNoWait, sqlerr.TableNotLocked, sqlerr.TableLockedToRead,
		sqlerr.HoldsReadLock, sqlerr.ReadOnlyTxn, sqlerr.DefinitionChanged:
		return true
	}
	return false
}

func (o *Observer) commit(who int) {
	s := &o.sessions[who]
	if s.records != nil {
		o.begin(s)
		o.clock++
		t := &Transaction{Session: who, Records: s.records.Slice(), Began: s.began, Ended: o.clock, sum: s.records.Sum()}
		o.commits = o.commits.Push(t, t.sum)
		if o.checks(Serializable | StrictSerializable) {
			s.committed = s.committed.Then(t.sum.Plus(s.follows))
		}
		if o.checks(BinlogConsistent) {
			o.replicate(t)
		}
	}
	*s = sessionHistory{committed: s.committed}
}
