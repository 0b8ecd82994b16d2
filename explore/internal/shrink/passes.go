package shrink

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// bisect is delta debugging: it offers all the groups for dropping, then halves of what is left, and so on down
// to chunks of the least size. It goes from the back, since what comes later depends on what comes earlier.
func bisect[T any](groups []T, least int, spent func() bool, drop func(chunk ...T) bool) {
	groups = slices.Clone(groups)
	for size := len(groups); size >= least; size = min((size+1)/2, size-1, len(groups)) {
		for end := len(groups); end > 0 && !spent(); end -= size {
			start := max(0, end-size)
			dropped := drop(groups[start:end]...)
			if dropped {
				groups = slices.Delete(groups, start, end)
			}
		}
	}
}

func (s *shrinker) dropEntries(groups ...[]entry) bool {
	return s.accept(s.best.withoutEntries(groups...))
}

func (s *shrinker) dropPieces(groups ...[]piece) bool {
	d, ok := s.best.withoutPieces(groups...)
	return ok && s.accept(d)
}

// cutsTransactions reports whether part of a transaction may go. Half of a transfer breaks an invariant by itself.
func (s *shrinker) cutsTransactions() bool { return !s.property.Has(monitor.Asserted) }

func (s *shrinker) dropAssertions() {
	other := func(text source.Text) bool { return text != s.original.evidence.assertion }
	d := s.best.draft
	d.invariants = slices.DeleteFunc(slices.Clone(d.invariants), other)
	d.finally = slices.DeleteFunc(slices.Clone(d.finally), other)
	s.accept(d)
}

// dropAftermath drops all that was sent after the failure.
func (s *shrinker) dropAftermath() {
	units := s.best.statements()
	if !s.cutsTransactions() {
		units = s.best.transactions()
	}
	s.dropEntries(slices.DeleteFunc(units, func(unit []entry) bool { return unit[0].Kind == scenario.Else || s.best.roles[unit[0].id].early })...)
}

// bulk is a number of rows below which they cost little to play with.
const bulk = 32

// dropBulk gets rid of most of a large set-up early, which makes all other passes cheap.
func (s *shrinker) dropBulk() {
	if s.best.rows() > 2*bulk {
		bisect(s.best.setupStatements(), bulk/4, s.cannotLoad, s.dropPieces)
		bisect(s.best.listedRows(), bulk, s.cannotLoad, s.dropPieces)
	}
}

func (s *shrinker) dropSessions() { bisect(s.best.scripts(), 1, s.playing.spent, s.dropEntries) }

func (s *shrinker) dropTransactions() {
	bisect(s.best.transactions(), 1, s.playing.spent, s.dropEntries)
}

func (s *shrinker) dropStatements() {
	if s.cutsTransactions() {
		bisect(s.best.statements(), 1, s.playing.spent, s.dropEntries)
	}
}

// dropFrames drops BEGIN and COMMIT together, which the gate allows around one statement.
func (s *shrinker) dropFrames() {
	for _, unit := range s.best.transactions() {
		if s.cutsTransactions() && !s.playing.spent() {
			s.dropEntries(slices.DeleteFunc(slices.Clone(unit), func(e entry) bool { return !s.original.roles[e.id].frames }))
		}
	}
}

// dropSetUp drops unused tables, and what a dump says besides its tables and rows.
func (s *shrinker) dropSetUp() { bisect(s.best.setupStatements(), 1, s.cannotLoad, s.dropPieces) }

func (s *shrinker) dropRows() { bisect(s.best.listedRows(), 1, s.cannotLoad, s.dropPieces) }

// joinTurns moves a session's turn up to its last one or down to its next, so that fewer sessions alternate.
func (s *shrinker) joinTurns() {
	turns := s.best.turns()
	for at := 0; at < len(turns) && !s.playing.spent(); at++ {
		gap := slices.IndexFunc(turns[at+1:], func(turn []entry) bool { return turn[0].Session == turns[at][0].Session })
		if gap < 0 {
			continue
		}
		next := at + 1 + gap
		before, pair, between, after := turns[:at], [][]entry{turns[at], turns[next]}, turns[at+1:next], turns[next+1:]
		joined := s.reorder(slices.Concat(before, pair, between, after))
		if !joined {
			joined = s.reorder(slices.Concat(before, between, pair, after))
		}
		if joined {
			turns = s.best.turns()
			at-- // another turn may be in this place now
		}
	}
}

func (s *shrinker) reorder(turns [][]entry) bool {
	d := s.best.draft
	d.timeline = slices.Concat(turns...)
	return s.accept(d)
}

func (d draft) listedRows() (rows [][]piece) {
	for at, p := range d.setup {
		if p.of.values.Rows != nil {
			rows = append(rows, d.setup[at:at+1])
		}
	}
	return rows
}

// statements returns each statement, choice, whole IF block and empty ELSE. A guard never goes without its body.
func (d draft) statements() (units [][]entry) {
	for _, script := range d.scripts() {
		for at, e := range script {
			end := at + 1
			for depth := e.nesting(); depth > 0; end++ {
				depth += script[end].nesting()
			}
			if e.sends() || e.Kind == scenario.Else && script[end].Kind == scenario.EndIf {
				units = append(units, script[at:end])
			}
		}
	}
	return units
}

// transactions cuts the scripts wherever neither a transaction nor an IF is open.
func (t *trial) transactions() (units [][]entry) {
	for _, script := range t.scripts() {
		start, depth, bound := 0, 0, false
		for at, e := range script {
			r := t.roles[e.id]
			if r.sent && depth == 0 && !bound && !r.continues && at > start {
				units = append(units, script[start:at])
				start = at
			}
			depth += e.nesting()
			if r.sent {
				bound = r.prepares || r.kind == plan.LockTables
			}
		}
		units = append(units, script[start:])
	}
	return units
}
