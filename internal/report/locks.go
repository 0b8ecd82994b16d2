package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
)

const maxIntervals = 40 // of one group; JSON has them all

// LockGroup is the locks that differ only in what they cover.
type LockGroup struct {
	result.Lock
	Intervals []string
}

// GroupLocks keeps the order in which the groups first appear.
func GroupLocks(locks []result.Lock) (groups []LockGroup) {
	for _, lock := range locks {
		interval := cmp.Or(lock.Interval, lock.Data)
		lock.Interval, lock.Data, lock.Step = "", "", 0
		at := slices.IndexFunc(groups, func(g LockGroup) bool { return g.Lock == lock })
		if at < 0 {
			at, groups = len(groups), append(groups, LockGroup{Lock: lock})
		}
		if interval != "" {
			groups[at].Intervals = append(groups[at].Intervals, interval)
		}
	}
	return groups
}

// Target names the table, and the index of a record lock.
func (g LockGroup) Target() string {
	if g.Index == "" {
		return g.Table
	}
	return g.Table + "." + g.Index
}

// Kind puts a mode of data_locks into the manual's words.
func (g LockGroup) Kind() string {
	mode, flags, _ := strings.Cut(g.Mode, ",")
	switch {
	case g.Index == "":
		return g.Mode + " table"
	case strings.Contains(flags, "INSERT_INTENTION"):
		return "insert intention"
	case flags == "REC_NOT_GAP":
		return mode + " record"
	case flags == "GAP":
		return mode + " gap"
	}
	return mode + " next-key"
}

func (g LockGroup) covers(limit int) string { return strings.Join(AtMost(limit, g.Intervals), " ") }

// lockTable writes every session's locks, with the rule that took each.
func (t timeline) lockTable(indent int, locks []result.Lock) {
	if len(locks) == 0 {
		t.text(indent, faint.of("| no locks"))
		return
	}
	var rows [][]cell
	for _, g := range GroupLocks(locks) {
		tone, verb, covers := faint, " holds", g.covers(maxIntervals)
		if g.Waiting {
			tone, verb = yellow, " WANTS"
		}
		if g.Rule != "" {
			covers = strings.TrimSpace(covers + " by " + g.Rule)
		}
		rows = append(rows, cells(tone, []string{"| " + g.Session + verb, g.Kind(), g.Target(), covers}))
	}
	t.table(indent, rows)
}
