package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Status is what a session is doing.
type Status string

// The statuses.
const (
	Idle    Status = "idle"    // it can be sent a statement
	Running Status = "running" // its statement has a Step to take
	Waiting Status = "waiting" // for a lock
)

// Sessions lists the sessions in the order of their first statements.
func (s *State) Sessions() (names []string) {
	for _, session := range s.sessions {
		names = append(names, session.name)
	}
	return names
}

// Status says what a session is doing. One that has sent nothing is idle.
func (s *State) Status(session string) Status {
	who := s.find(session)
	switch {
	case who < 0 || s.server.Status(who) == innodb.Idle:
		return Idle
	case s.server.Status(who) == innodb.Waiting:
		return Waiting
	}
	return Running
}

// InTransaction reports whether a session has a transaction that outlasts its statement.
func (s *State) InTransaction(session string) bool {
	who := s.find(session)
	return who >= 0 && s.server.InTransaction(who)
}

// Answer is what a client gets for a statement.
type Answer struct {
	Columns  []string // nil if there is no result set
	Rows     []result.Row
	Affected int64
	InsertID uint64
	Error    int    // the server's number for it, such as 1213 for a deadlock; 0 for none
	Message  string // the error's text
}

// Answer returns how a session's last statement ended. It is not ok until that has ended.
func (s *State) Answer(session string) (a Answer, ok bool) {
	who := s.find(session)
	if who < 0 || s.sessions[who].plan == nil {
		return a, false
	}
	last := &s.sessions[who]
	if failure, failed := errors.AsType[*sqlerr.Error](last.result.Err); failed {
		return Answer{Error: failure.Number, Message: failure.Message}, true
	}
	a = Answer{Affected: last.result.Affected, InsertID: last.result.InsertID}
	for _, column := range last.plan.Columns {
		a.Columns = append(a.Columns, column.Name)
	}
	if a.Columns != nil {
		a.Rows = world.PrintRows(last.result.Rows, len(a.Columns))
	}
	return a, true
}

// Locks lists InnoDB's locks as performance_schema.data_locks does, by session. So it leaves out metadata locks, and the
// implicit lock on a row that was just written. A lock's Step counts the statements sent before the one that took it.
func (s *State) Locks() []result.Lock { return explain.Locks(&s.server, s.Sessions(), s.stepOf) }

func (s *State) stepOf(l innodb.Lock) int {
	if l.Stamp == 0 { // a metadata lock has none
		return s.sessions[l.Session].step
	}
	return int(l.Stamp) - 1
}

// Wait is a request for a lock that has not been granted.
type Wait struct {
	Lock result.Lock // it may be a metadata lock too
	For  []string    // the sessions in its way: those that hold a lock, or are ahead in the queue
}

// Waits lists what the sessions wait for, in their order.
func (s *State) Waits() (waits []Wait) {
	for who, session := range s.sessions {
		if s.server.Status(who) != innodb.Waiting {
			continue
		}
		w := Wait{Lock: explain.Lock(&s.server, session.name, s.server.Awaited(who))}
		w.Lock.Step = session.step
		for _, obstacle := range s.server.Obstacles(who) {
			if name := s.sessions[obstacle.Session].name; !slices.Contains(w.For, name) {
				w.For = append(w.For, name)
			}
		}
		waits = append(waits, w)
	}
	return waits
}

// Query answers a SELECT from the committed rows. It belongs to no session, takes no lock and never waits.
// It makes a state a props.Source.
func (s *State) Query(sql string) ([]result.Row, error) {
	query, err := s.planner().PrepareQuery(textOf("query", sql))
	if err != nil {
		return nil, err
	}
	rows, err := world.Answering(monitor.Data{State: &s.server, Replayer: innodb.NewReplayer(s.config())}, query)
	if err != nil {
		return nil, fmt.Errorf("the query fails: %w", err)
	}
	return rows, nil
}
