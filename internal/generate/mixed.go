package generate

import (
	"strings"

	"pgregory.net/rapid"
)

// Mixed returns the n-th small scenario of a seed, always the same one, with settings of its own.
//
// Each has only a few features, and uses those often (swarm testing, after Groce and others). With all of them at once,
// hardly a program would be plain enough for a reduction to apply, or would use one feature twice.
func Mixed(seed, n int) string {
	return rapid.Custom(func(t *rapid.T) string {
		d := drawer{t: t}
		d.Options = d.mix()
		return d.settings() + d.scenario()
	}).Example(seed<<32 ^ n)
}

// themes are features that matter most together.
var themes = []Feature{
	0,
	PlainReads,
	NoOps | Variables,
	PlainReads | Variables | Rereads,
	Failures | Savepoints,
	Branches | Variables | Choices,
	Inserts | Ranges,
	Inserts | Deletes | Ranges | Rereads,
	Inserts | Deletes | Ranges | Transactions | Batons,
	Inserts | Upserts | SecondaryKeys,
	Inserts | Upserts | Deletes | SecondaryKeys | Apart,
	Inserts | GeneratedIDs,
	Inserts | GeneratedIDs | SecondaryKeys | Transactions | Rollbacks,
	Inserts | OtherClusters | Transactions | Rollbacks | Savepoints,
	Inserts | Upserts | GeneratedIDs | SecondaryKeys | Apart,
	Inserts | GeneratedIDs | IDReads,
	Inserts | Deletes | ForeignKeys,
	Inserts | OtherClusters | Ranges,
	KeyUpdates | SecondaryKeys | Ranges,
	NoWaits | Ordering | Ranges | Deletes | Transactions,
	Joins | Subqueries,
	Copies,
}

// mix draws a theme, a few more features, and a size that an unreduced search can finish.
func (d drawer) mix() Options {
	o := Options{Engine: oneOf(d, "mysql-8.0", "mysql-5.7", "mariadb-10.11"), Features: oneOf(d, themes...), Rows: oneOf(d, 2, 2, 3), eager: true}
	rarity := oneOf(d, 64, 24, 10, 5)
	for f := Feature(1); f <= lastFeature; f <<= 1 {
		if d.oneIn(rarity) && (f != TableLocks || d.oneIn(3)) { // table locks switch most reductions off
			o.Features |= f
		}
	}
	o.Features |= oneOf(d, 0, 0, Transactions, Transactions, Autocommits)
	o.sizes = oneOf(d, [][]int{{2, 2}, {3, 1}, {3, 2}, {3, 2}, {3, 3}, {4, 2}, {1, 1, 1}, {2, 1, 1}, {2, 1, 1}, {2, 2, 1}, {1, 1, 1, 1}}...)
	if o.Features&Copies != 0 {
		o.sizes = oneOf(d, [][]int{{}, {}, {1}, {1}, {2}}...)
	}
	o.Statements, o.Tables = 2, oneOf(d, 1, 1, 1, 2, 2, 3)
	if o.Features&(ForeignKeys|Joins|Subqueries) != 0 {
		o.Tables = max(2, o.Tables)
	}
	switch {
	case d.oneIn(6):
		return d.long(o)
	case d.oneIn(7):
		return d.littered(o)
	}
	return o
}

// long makes a mix two long sessions on two rows. Their statements are the cheapest, and a fault that takes five
// particular ones to show is far likelier among ten.
func (d drawer) long(o Options) Options {
	o.Features = PlainReads | oneOf(d, Autocommits, Autocommits, Autocommits, Transactions) | oneOf(d, NoOps, NoOps, NoOps, Failures, Variables, Branches, Savepoints|Rollbacks, Deletes|Inserts)
	o.sizes, o.Tables, o.Rows = []int{3 + d.below(3), 5 + d.below(3)}, 1, 2
	return o
}

// littered makes a mix one in which it matters when purge runs.
func (d drawer) littered(o Options) Options {
	o.Features = Litter | Ranges | Inserts | oneOf(d, Batons, Clocks, Batons|Clocks, Rereads) | oneOf(d, 0, SecondaryKeys) | oneOf(d, 0, Levels, Ordering, NoWaits)
	o.sizes, o.Tables, o.Rows = oneOf(d, [][]int{{1, 1}, {1, 1}, {2, 1}, {1, 2}}...), 1, 3
	return o
}

// settings draws the directives that apply to a whole file.
func (d drawer) settings() string {
	lines := []string{
		"isolation: " + oneOf(d, "rr", "rr", "rr", "rr", "rc", "rc", "serializable", "ru"),
		"grain: " + oneOf(d, "lock", "lock", "lock", "statement"),
		"on-error: " + oneOf(d, "rollback", "rollback", "continue", "retry 1"),
	}
	if d.oneIn(6) {
		lines = append(lines, oneOf(d,
			"lock-timeouts: on", "purge: never", "set: innodb_snapshot_isolation=1", "set: innodb_locks_unsafe_for_binlog=1",
			"set: innodb_autoinc_lock_mode="+oneOf(d, "0", "1", "2"), "plans: all",
			"without: "+oneOf(d, "next-key", "visited", "unique-equality", "equality-end", "range-overshoot"),
		))
	}
	return "-- " + strings.Join(lines, "\n-- ") + "\n"
}
