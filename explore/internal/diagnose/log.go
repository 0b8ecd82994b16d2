package diagnose

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/statuslog"
)

// Log is the deadlocks of a text. It is immutable.
type Log struct {
	name      string
	deadlocks []*statuslog.Deadlock // the whole ones; at least one
	broken    int                   // the line of an incomplete one after them, or 0
}

const whereToFind = "run SHOW ENGINE INNODB STATUS and copy its section LATEST DETECTED DEADLOCK, " +
	"or set innodb_print_all_deadlocks = ON and give the server's error log"

// ReadLog finds the deadlocks in a text.
func ReadLog(name string, data []byte) (*Log, error) {
	file := source.Pos{File: name}
	if len(data) > scenario.MaxFileSize {
		return nil, source.Errorf(file, "the log is larger than the limit of 16 MiB: give its end, as from tail -c 16000000")
	}
	text, err := scenario.Decode(name, data)
	if err != nil {
		return nil, err
	}
	log := &Log{name: name}
	for _, d := range statuslog.Deadlocks(text) {
		log.broken = d.Line
		if d.Whole() {
			log.deadlocks = append(log.deadlocks, d)
			log.broken = 0
		}
	}
	switch {
	case len(log.deadlocks) > 0:
		return log, nil
	case strings.Contains(text, "TOO DEEP OR LONG SEARCH"):
		return nil, source.Errorf(file, "the server found no cycle here: it gave up on a chain of waits that was too long to search")
	case log.broken > 0:
		return nil, source.Errorf(source.Pos{File: name, Line: log.broken, Column: 1},
			"this deadlock is incomplete: it needs two transactions, each with the lock that it waits for; copy all up to WE ROLL BACK TRANSACTION")
	case strings.Contains(text, "INNODB MONITOR OUTPUT"):
		return nil, source.Errorf(file, "this status has no section LATEST DETECTED DEADLOCK: InnoDB has seen none on this server since "+
			"it started, and does not report deadlocks on metadata locks; with innodb_print_all_deadlocks = ON the error log keeps each")
	case strings.Contains(text, "Deadlock found when trying to get lock"):
		return nil, source.Errorf(file, "this is the client's error, which does not say who waited for what: on the server, %s", whereToFind)
	}
	return nil, source.Errorf(file, "this is no deadlock log: %s", whereToFind)
}

func (l *Log) last() *statuslog.Deadlock { return l.deadlocks[len(l.deadlocks)-1] }

// others lists the kinds of deadlock besides the last one's, the latest first, and counts the deadlocks of its kind.
func (l *Log) others() (others []result.OtherDeadlock, alike int) {
	own, places := kindOf(l.last()), map[string]int{}
	for _, d := range slices.Backward(l.deadlocks) {
		kind := kindOf(d)
		at, known := places[kind]
		switch {
		case kind == own:
			alike++
		case known:
			others[at].Count++
		default:
			other := result.OtherDeadlock{Line: d.Line, Time: d.Time, Count: 1}
			for _, t := range d.Transactions {
				other.SQL = append(other.SQL, t.SQL)
			}
			places[kind] = len(others)
			others = append(others, other)
		}
	}
	return others, alike
}

// kindOf is equal for deadlocks that differ only in their values and in the order of their members.
func kindOf(d *statuslog.Deadlock) string {
	var members []string
	for _, t := range d.Transactions {
		text, _ := split(t.SQL, t.Waits.ANSIQuotes)
		members = append(members, strings.Join([]string{text.shape(), t.Waits.Table, t.Waits.Index, t.Waits.Lock.Listed(false)}, "\x00"))
	}
	slices.Sort(members)
	return strings.Join(members, "\n")
}
