package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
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
			at = len(groups)
			groups = append(groups, LockGroup{Lock: lock})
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
	case flags == "PREDICATE":
		return mode + " predicate"
	case flags == "REC_NOT_GAP":
		return mode + " record"
	case flags == "GAP":
		return mode + " gap"
	}
	return mode + " next-key"
}

// words is a group as "X gap on t.c: (5, 10)".
func (g LockGroup) words(limit int) string {
	if g.Index == "" {
		return g.Mode + " on table " + g.Table
	}
	separator := " " // brackets keep intervals apart, but bare keys need a comma
	if strings.HasSuffix(g.Mode, ",REC_NOT_GAP") {
		separator = ", "
	}
	return g.Kind() + " on " + g.Target() + ": " + strings.Join(phrase.AtMost(limit, g.Intervals), separator)
}

// lockTable writes every session's locks behind a bar, with the rule that took each.
// A plus takes the bar's place where a line is not in the table before.
func (p *page) lockTable(indent int, locks, before []result.Lock) {
	const bar, hang = "| ", "    "
	write := func(mark string, t tone, text string) {
		for i, line := range wrap(Safe(text), p.width-indent-len(bar+hang)) {
			p.line([]int{indent, indent + len(bar) + min(i, 1)*len(hang)}, []cell{faint.of(mark), t.of(line)})
			mark = "|"
		}
	}
	if len(locks) == 0 {
		write("|", faint, "no locks")
	}
	old := GroupLocks(before)
	for _, g := range GroupLocks(locks) {
		mark, tone, verb, rule := "|", faint, " holds ", ""
		if !slices.ContainsFunc(old, func(o LockGroup) bool { return o.Lock == g.Lock && slices.Equal(o.Intervals, g.Intervals) }) {
			mark, tone = "+", plain
		}
		if g.Waiting {
			tone, verb = yellow, " WANTS "
		}
		if g.Rule != "" {
			rule = " (rule: " + g.Rule + ")"
		}
		write(mark, tone, g.Session+verb+g.words(maxIntervals)+rule)
	}
}
