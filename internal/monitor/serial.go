package monitor

import (
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
)

// judge decides a property of the committed transactions and the final tables, once for each such history.
func (o *Observer) judge(property Set, decide func() bool) bool {
	return o.verdicts.get(o.committedSum().Tagged(o.machine.Contents(), uint64(property)), decide)
}

// alone runs a transaction by itself. It returns nil if any answer differs from the recorded one.
func (o *Observer) alone(from *innodb.State, t *Transaction) *innodb.State {
	return o.serial.get(from.SharedFingerprint().Then(t.sum), func() *innodb.State {
		o.replayer.Begin(from)
		same := !slices.ContainsFunc(t.Records, func(r *innodb.Record) bool {
			_, same := o.replayer.Redo(r)
			return !same
		})
		after, err := o.replayer.Commit()
		if err != nil {
			o.Err = err
		}
		if !same {
			return nil
		}
		return after
	})
}

// serializable searches the serial orders depth first, starting with the commit order, which usually is one.
func (o *Observer) serializable() bool {
	final, failed := o.machine.Contents(), map[digest.Sum]bool{}
	var extend func(data *innodb.State, left []*Transaction, placed digest.Sum) bool
	extend = func(data *innodb.State, left []*Transaction, placed digest.Sum) bool {
		if len(left) == 0 {
			return data.Contents() == final
		}
		key := placed.Then(data.SharedFingerprint())
		if failed[key] {
			return false
		}
		var passed uint64 // the sessions whose next transaction has been tried
		for i, t := range left {
			if passed&(1<<t.Session) != 0 {
				continue
			}
			passed |= 1 << t.Session
			if after := o.alone(data, t); after != nil &&
				extend(after, slices.Concat(left[:i], left[i+1:]), placed.Plus(digest.Sum{}.Tagged(digest.Sum{}, uint64(t.Session)))) {
				return true
			}
		}
		failed[key] = true
		return false
	}
	return extend(o.config.Initial, o.commits.Slice(), digest.Sum{})
}

// serialState is Porcupine's model: the data, and how many transactions of each session have run.
type serialState struct {
	data *innodb.State
	ran  [innodb.MaxSessions]uint16
}

type operation struct {
	*Transaction // nil for the closing look at the tables
	place        uint16
}

// Linearizable asks Porcupine for a serial order of the path's committed transactions. With realTime it decides
// strict serializability. Without, all transactions overlap, which gives a second opinion on serializability.
func (o *Observer) Linearizable(realTime bool) bool {
	var history []porcupine.Operation
	var counts [innodb.MaxSessions]uint16
	for _, t := range o.commits.Slice() {
		op := porcupine.Operation{ClientId: t.Session, Input: operation{t, counts[t.Session]}, Return: o.clock}
		if counts[t.Session]++; realTime {
			op.Call, op.Return = t.Began, t.Ended
		}
		history = append(history, op)
	}
	history = append(history, porcupine.Operation{Input: operation{}, Call: o.clock + 1, Return: o.clock + 2})
	final := o.machine.Contents()
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return serialState{data: o.config.Initial} },
		Step: func(state, input, _ any) (bool, any) {
			s, op := state.(serialState), input.(operation)
			if op.Transaction == nil {
				return s.data.Contents() == final, s
			}
			if s.ran[op.Session] != op.place {
				return false, state
			}
			s.data = o.alone(s.data, op.Transaction)
			s.ran[op.Session]++
			return s.data != nil, s
		},
		Equal: func(a, b any) bool {
			return a.(serialState).data.SharedFingerprint() == b.(serialState).data.SharedFingerprint()
		},
	}, history)
}
