package blackbox

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// schedule is a path in a form that outlives a process. As a word it is the property, the mode in base 36,
// and the moves, as in "serializable.1z.s0s1s0".
type schedule struct {
	property monitor.Set
	mode
	moves []choice
}

// mode is all that decides how far a move goes.
type mode struct {
	Features                      innodb.Features
	StatementGrain, Purge, Reduce bool
	RealTime                      bool
}

// choice is a move of a client, or the purge of the delete-marked record at a place in the server's list.
type choice struct {
	kind world.MoveKind
	of   int
}

const moveLetters = "stp" // by kind

func encode(m *world.Model, path world.Path, property monitor.Set) string {
	opts := path.Options
	flags, _ := binary.Append(nil, binary.BigEndian, mode{
		m.Features, opts.Grain == scenario.StatementGrain, opts.Purge, opts.Reduce, opts.Properties.Has(monitor.StrictSerializable),
	})
	var bits uint64
	for i, flag := range flags {
		bits |= uint64(flag) << i
	}
	word := fmt.Appendf(nil, "%s.%s.", wordFor(property), strconv.FormatUint(bits, 36))
	opts.Prune, opts.Precision = false, innodb.Exact
	stepper, w := m.NewStepper(opts)
	for _, move := range path.Moves {
		of := int(move.Client)
		if move.Kind == world.Purge {
			of = slices.Index(deleteMarked(w), move.Record)
		}
		word = fmt.Appendf(word, "%c%d", moveLetters[move.Kind], of)
		w = stepper.Apply(w, move)
	}
	return string(word)
}

// wordFor gives a user's own property by its number, since its name may need quoting.
func wordFor(property monitor.Set) string {
	return cmp.Or(property.Name(), strconv.FormatUint(uint64(property/monitor.FirstOwn), 10))
}

func propertyOf(word string) monitor.Set {
	own, err := strconv.ParseUint(word, 10, 64)
	if err != nil || own&(own-1) != 0 {
		return monitor.Named(word)
	}
	return monitor.FirstOwn * monitor.Set(own)
}

func deleteMarked(w *world.World) (all []innodb.DeleteMarked) {
	for record := range w.Server.DeleteMarked() {
		all = append(all, record)
	}
	return all
}

var errSchedule = errors.New("the schedule to play again is not one that a failure printed")

func decode(word string) (s schedule, err error) {
	parts := strings.Split(word, ".")
	if len(parts) != 3 || propertyOf(parts[0]) == 0 {
		return s, errSchedule
	}
	s.property = propertyOf(parts[0])
	bits, err := strconv.ParseUint(parts[1], 36, binary.Size(s.mode))
	if err != nil {
		return s, errSchedule
	}
	flags := make([]byte, binary.Size(s.mode))
	for i := range flags {
		flags[i] = byte(bits >> i & 1)
	}
	if _, err := binary.Decode(flags, binary.BigEndian, &s.mode); err != nil {
		return s, err
	}
	for moves := parts[2]; moves != ""; {
		kind, rest := strings.IndexByte(moveLetters, moves[0]), strings.TrimLeft(moves[1:], "0123456789")
		of, err := strconv.Atoi(moves[1 : len(moves)-len(rest)])
		if kind < 0 || err != nil {
			return s, errSchedule
		}
		s.moves = append(s.moves, choice{world.MoveKind(kind), of})
		moves = rest
	}
	return s, nil
}

// follow returns the schedule as a path of a model. The functions may have changed since it was written, so it
// leaves out the moves that can no longer be made.
func (s *schedule) follow(m *world.Model) (world.Path, error) {
	path := world.Path{Options: world.Options{
		Properties: s.property, Grain: scenario.LockGrain, Purge: s.Purge, Reduce: s.Reduce, Precision: innodb.Exact,
	}}
	if s.StatementGrain {
		path.Options.Grain = scenario.StatementGrain
	}
	if s.RealTime {
		path.Options.Properties |= monitor.StrictSerializable
	}
	stepper, w := m.NewStepper(path.Options)
	for _, c := range s.moves {
		if move, ok := c.in(m, w); ok && stepper.Err == nil {
			path.Moves = append(path.Moves, move)
			w = stepper.Apply(w, move)
		}
	}
	return path, stepper.Err
}

func (c choice) in(m *world.Model, w *world.World) (move world.Move, possible bool) {
	if c.kind == world.Purge {
		if all := deleteMarked(w); c.of < len(all) {
			return world.Move{Kind: world.Purge, Record: all[c.of]}, w.Server.CanPurge(all[c.of])
		}
		return move, false
	}
	if c.of >= len(m.Clients) {
		return move, false
	}
	client := m.Clients[c.of]
	point := client.Program.Point(w.Location(c.of))
	if point == nil {
		return move, false
	}
	waits := w.Server.Status(client.Sessions[point.Connection]) == innodb.Waiting
	return world.Move{Kind: c.kind, Client: int8(c.of)}, waits == (c.kind == world.Timeout)
}
