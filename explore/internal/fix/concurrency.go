package fix

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// The bounds on the sample that measures concurrency.
const (
	sampledSessions = 4
	sampledChoices  = 8
)

// concurrency stops one session after each of the user's reads and writes, and runs another to its end.
// It returns how often that one doesn't have to wait.
func (d *draft) concurrency() float64 {
	m := d.model
	rounds := 1
	if slices.ContainsFunc(m.Statements, func(options []*innodb.Statement) bool { return len(options) > 1 }) {
		rounds = sampledChoices
	}
	sessions := min(len(m.Scenario.Sessions), sampledSessions)
	random := rand.New(rand.NewPCG(1, 1))
	free, tried := 0, 0
	for range rounds {
		scripts := make([]script, sessions)
		for who := range scripts {
			scripts[who] = scriptOf(m, who, random)
		}
		for first, stopped := range scripts {
			for n, e := range stopped.entries {
				if !d.isWork(e, stopped.sends[n]) {
					continue
				}
				for second, other := range scripts {
					if second == first {
						continue
					}
					reached, waits := stopped.meet(m, n, other, second)
					if reached {
						tried++
					}
					if reached && !waits {
						free++
					}
				}
			}
		}
	}
	if tried == 0 {
		return 1
	}
	return math.Round(100*float64(free)/float64(tried)) / 100
}

// isWork leaves out the reads that an edit has added, so that all drafts are measured at the same places.
func (d *draft) isWork(e scenario.Entry, sends []*innodb.Statement) bool {
	return e.Kind == scenario.Statement && len(sends[0].Plan.Tables) > 0 && (d.originOf(e).Line > 0 || sends[0].Plan.Kind.Writes())
}

// script is one session's entries, with one value for each choice.
type script struct {
	entries []scenario.Entry
	sends   [][]*innodb.Statement
}

func scriptOf(m *world.Model, who int, random *rand.Rand) (s script) {
	for at, e := range m.Scenario.Timeline {
		if e.Session != m.Scenario.Sessions[who] || !e.Kind.InProgram() {
			continue
		}
		options := m.Statements[at]
		if e.Kind == scenario.Choose {
			options = options[random.IntN(len(options)):]
		}
		s.entries = append(s.entries, e)
		s.sends = append(s.sends, options)
	}
	return s
}

// meet plays a script through one entry, and then another whole. The entry is not reached if an IF skips it.
func (s script) meet(m *world.Model, last int, other script, who int) (reached, waits bool) {
	file, played := *m.Scenario, *m
	file.Timeline = slices.Concat(s.entries[:last+1], other.entries)
	played.Scenario = &file
	played.Statements = slices.Concat(s.sends[:last+1], other.sends)
	player := played.NewPlayer(0, world.Listener{Sending: func(_, at int) { reached = reached || at == last }})
	if err := player.Play(); err != nil {
		return false, false
	}
	return reached, player.Machine.Status(who) == innodb.Waiting
}
