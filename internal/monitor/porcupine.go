package monitor

import (
	"github.com/anishathalye/porcupine"

	"github.com/nextkey-go/nextkey/internal/innodb"
)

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
		counts[t.Session]++
		if realTime {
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
			if s.ran[op.Session] != op.place || o.stopped() {
				return false, state
			}
			s.data = o.alone(s.data, op.Transaction)
			s.ran[op.Session]++
			return s.data != nil, s
		},
		Hash: func(state any) uint64 { return state.(serialState).data.SharedFingerprint().Lo },
		Equal: func(a, b any) bool {
			return a.(serialState).data.SharedFingerprint() == b.(serialState).data.SharedFingerprint()
		},
	}, history)
}
