package monitor

import (
	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// Config says what to judge.
type Config struct {
	Properties          Set
	Initial             *innodb.State
	Invariants, Finally []*Assertion
	// Repeats reports whether a statement has a search condition that its transaction may use again, or may have used.
	Repeats func(*innodb.Statement) bool
	// Tolerates, if set, reports whether the Finished event of a failed statement leaves ErrorFree alone.
	Tolerates func(*innodb.Event) bool
}

// History is what the properties remember of a path. Whatever it points to is immutable.
type History struct {
	sessions []sessionHistory // empty if no property remembers
	commits  *chain.List[*Transaction]
	replica  *Replica
	clock    int64
}

type sessionHistory struct {
	records   *chain.List[*innodb.Record] // of the open transaction
	began     int64
	follows   digest.Sum // the transactions that had committed by then
	committed digest.Sum // its transactions, in order
	watches   []watch
}

// NewHistory returns the history of a path that has not begun.
func NewHistory(c *Config, sessions int) History {
	if !c.Properties.Has(Remembering) {
		return History{}
	}
	return History{sessions: make([]sessionHistory, sessions), replica: &Replica{State: c.Initial}}
}

// CopyFrom makes h a copy of o, reusing h's memory.
func (h *History) CopyFrom(o *History) {
	if len(h.sessions)+len(o.sessions) == 0 { // nothing is remembered
		return
	}
	sessions := append(h.sessions[:0], o.sessions...)
	*h = *o
	h.sessions = sessions
}

// SessionSum fingerprints what is remembered of one session. It holds no session's number unless real time is judged.
func (h *History) SessionSum(who int) digest.Sum {
	if len(h.sessions) == 0 {
		return digest.Sum{}
	}
	s := &h.sessions[who]
	sum := s.records.Sum().Then(s.committed).Plus(s.follows)
	for i := range s.watches {
		sum = sum.Plus(s.watches[i].sum())
	}
	return sum
}

// SharedFingerprint fingerprints the rest.
func (h *History) SharedFingerprint() digest.Sum {
	if h.replica == nil {
		return digest.Sum{}
	}
	return h.replica.sum
}

// Observer judges the paths of one machine. It is not safe for concurrent use.
type Observer struct {
	History
	// Violated and Err gather what has been found; the caller clears them.
	Violated Set
	Err      error
	// Witness, if set, is called with the evidence of each violation.
	Witness func(Evidence)

	config   *Config
	machine  *innodb.Machine
	replayer *innodb.Replayer
	serial   digest.Cache[*innodb.State]
	replicas digest.Cache[*Replica]
	verdicts digest.Cache[bool]
	limits   limit.Pacer
}

// NewObserver returns an observer for a machine. The caller passes it the machine's events.
func NewObserver(c *Config, m *innodb.Machine) *Observer {
	return &Observer{config: c, machine: m, replayer: innodb.NewReplayer(m.Config)}
}

// NeedsRecords reports whether the machine must keep its statements' records for these properties.
func (s Set) NeedsRecords() bool { return s.Has(needRecords) }

func (o *Observer) checks(some Set) bool { return o.config.Properties.Has(some) }

// stopped reports whether the judging has to end, at a limit or at something that is not modelled.
func (o *Observer) stopped() bool {
	if o.Err == nil {
		o.Err = o.limits.Err(o.machine.Context)
	}
	return o.Err != nil
}

func (o *Observer) violate(e Evidence) {
	if !o.checks(e.Property) || o.Err != nil || o.machine.Err != nil { // what was cut short shows nothing
		return
	}
	o.Violated |= e.Property
	if o.Witness != nil {
		o.Witness(e)
	}
}

// Observe takes one event.
func (o *Observer) Observe(e *innodb.Event) {
	switch e.Kind {
	case innodb.Deadlock:
		o.violate(Evidence{Property: DeadlockFree, Event: e})
	case innodb.Finished:
		if e.Result.Err != nil {
			o.failed(e)
		} else if e.Plan.Kind == plan.Define || e.Plan.Kind == plan.Call { // which may hold DDL
			o.assert(o.config.Invariants, e)
		}
	case innodb.Committed:
		o.remember(e)
		if e.Changed {
			o.assert(o.config.Invariants, e)
		}
	case innodb.Searching, innodb.Found, innodb.Exhausted:
		if o.checks(PhantomFree) && o.config.Repeats(e.Statement) {
			o.watch(e)
		}
	case innodb.Began, innodb.Executed, innodb.RolledBack:
		o.remember(e)
	}
}

func (o *Observer) failed(e *innodb.Event) {
	if o.config.Tolerates == nil || !o.config.Tolerates(e) {
		o.violate(Evidence{Property: ErrorFree, Event: e})
	}
}

// AtStart judges the data of the set-up.
func (o *Observer) AtStart() { o.assert(o.config.Invariants, nil) }

// Ending is how a path ends.
type Ending uint8

// The endings.
const (
	AllDone    Ending = iota
	Deadlocked        // some sessions wait for ever
	CutShort          // some wait for a session that has nothing more to say
)

// JudgesEnd reports whether AtEnd has anything to do.
func (o *Observer) JudgesEnd(ending Ending) bool {
	return ending == Deadlocked || len(o.config.Finally) > 0 || o.checks(needRecords)
}

// AtEnd judges a path on which nothing more is sent.
func (o *Observer) AtEnd(ending Ending) {
	switch ending {
	case AllDone:
		o.assert(o.config.Finally, nil)
	case Deadlocked:
		o.violate(Evidence{Property: DeadlockFree})
		o.violate(Evidence{Property: Completes})
	}
	if o.checks(Serializable) && !o.judge(Serializable, o.Serializable) {
		o.violate(Evidence{Property: Serializable, Committed: o.commits.Slice()})
	}
	if o.checks(StrictSerializable) && !o.judge(StrictSerializable, func() bool { return o.Serializable() && o.Linearizable(true) }) {
		o.violate(Evidence{Property: StrictSerializable, Committed: o.commits.Slice()})
	}
	if o.checks(BinlogConsistent) && o.replica.diverges(&o.machine.State) {
		o.violate(Evidence{Property: BinlogConsistent, Committed: o.commits.Slice(), Replica: o.replica})
	}
}
