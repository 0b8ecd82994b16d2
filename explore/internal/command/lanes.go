package command

import (
	"errors"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/source"
)

// lane is a connection as the model has it. Which of its idle connections a pool hands out is a matter of chance,
// and changes nothing. So a statement outside a transaction takes the first idle lane that can be given its settings.
type lane struct {
	user *connection // the last
	settings
	open  bool
	keeps bool     // it has more state than its settings, and so belongs to its user for good
	undo  []string // what its user's leaving releases, beside the transaction
}

type lanes []*lane

var errLostLane = errors.New("it asks a connection about its last statement, as with LAST_INSERT_ID(), " +
	"after another connection has been used. That is not modelled: ask at once, or inside a transaction")

// route returns what the model must be sent for a request: the ends of connections that have closed, the settings
// that its lane lacks, and its own statement.
func (ls *lanes) route(q *request) (acts []blackbox.Act, err error) {
	send := func(number int, statements ...string) {
		for _, sql := range statements {
			acts = append(acts, blackbox.Act{Connection: number, Text: source.Text{SQL: sql}})
		}
	}
	for number, l := range *ls {
		if l.user.closed.Load() {
			send(number, l.cleanUp()...)
			l.open, l.undo = false, nil
		}
	}
	number := ls.laneFor(q)
	if number == len(*ls) {
		*ls = append(*ls, new(lane))
	}
	l := (*ls)[number]
	if q.use.Recalls && l.user != q.from && q.from.lane != nil {
		return nil, errLostLane
	}
	send(number, l.lacks(q.before)...)
	send(number, q.sql)
	l.user = q.from
	l.settings = q.after
	l.keeps = l.keeps || q.use.Keeps
	q.from.lane = l
	if q.use.Undo != "" && !slices.Contains(l.undo, q.use.Undo) {
		l.undo = append(l.undo, q.use.Undo)
	}
	return acts, nil
}

func (ls lanes) laneFor(q *request) int {
	own := slices.IndexFunc(ls, func(l *lane) bool { return l.user == q.from && (l.open || l.keeps) })
	if own < 0 && q.use.Recalls {
		own = slices.Index(ls, q.from.lane)
	}
	if own >= 0 {
		return own
	}
	idle := slices.IndexFunc(ls, func(l *lane) bool {
		return !l.open && !l.keeps && len(l.made) <= len(q.before.made) && slices.Equal(l.made, q.before.made[:len(l.made)])
	})
	if idle < 0 {
		return len(ls)
	}
	return idle
}

// lacks returns the statements that give a lane a connection's settings.
func (l *lane) lacks(wanted settings) []string {
	statements := slices.Clone(wanted.made[min(len(l.made), len(wanted.made)):])
	if l.manual != wanted.manual || slices.ContainsFunc(statements, mentionsAutocommit) {
		autocommit := "SET autocommit = 1"
		if wanted.manual {
			autocommit = "SET autocommit = 0"
		}
		statements = append(statements, autocommit)
	}
	return append(statements, wanted.next...)
}

func mentionsAutocommit(sql string) bool { return strings.Contains(strings.ToLower(sql), "autocommit") }

// cleanUp returns the statements that do what a server does when a connection closes.
func (l *lane) cleanUp() []string {
	if l.open {
		return append([]string{"ROLLBACK"}, l.undo...)
	}
	return l.undo
}

// prefaces reports whether the expected statement may be one that route would send before a request's own.
func (ls lanes) prefaces(q *request, expected blackbox.Expected) bool {
	if slices.ContainsFunc(ls, func(l *lane) bool { return l.user.closed.Load() && l.cleanUp() != nil }) {
		return true
	}
	l := new(lane)
	if number := ls.laneFor(q); number < len(ls) {
		l = ls[number]
	}
	lacking := l.lacks(q.before)
	return len(lacking) > 0 && expected(lacking[0])
}
