package spec

import "testing"

// grid draws a relation, a row for each first argument.
func grid[T any](items []T, holds func(a, b T) bool) (drawn string) {
	for _, a := range items {
		drawn += " "
		for _, b := range items {
			drawn += map[bool]string{true: "x", false: "."}[holds(a, b)]
		}
	}
	return drawn[1:]
}

func TestEveryOrderedPair(t *testing.T) {
	modes := []Mode{IS, IX, S, X, AutoInc}
	locks := []Lock{{S, NextKey}, {S, RecordOnly}, {S, Gap}, {X, NextKey}, {X, RecordOnly}, {X, Gap}, {X, InsertIntention}}
	tables := []MetadataMode{SharedReading, SharedWriting, SharedUpgradable, SharedReadOnly, SharedNoWrite, SharedNoAccess, Exclusive}
	global := []MetadataMode{GlobalIntention, GlobalShared}
	granted := func(a, b MetadataMode) bool { return a.WaitsFor(b, true) }
	waiting := func(a, b MetadataMode) bool { return a.WaitsFor(b, false) }
	for _, c := range []struct{ name, got, want string }{
		{"modes conflict", grid(modes, Mode.Conflicts), "...x. ..xx. .x.xx xxxxx ..xxx"},
		{"modes cover", grid(modes, Mode.Covers), "x.... xx... x.x.. xxxxx ....x"},
		{
			"waits on a record", grid(locks, func(a, b Lock) bool { return MustWait(a, b, false) }),
			"...xx.. ...xx.. ....... xx.xx.. xx.xx.. ....... x.xx.x.",
		},
		{
			"waits on the supremum", grid(locks, func(a, b Lock) bool { return MustWait(a, b, true) }),
			"....... ....... ....... ....... ....... ....... x.xx.x.",
		},
		{"locks cover", grid(locks, Lock.Covers), "xxx.... .x..... ..x.... xxxxxx. .x..x.. ..x..x. ......."},
		{"passes a waiter", grid(locks, mysql80Queues.Passes), "....... ....... ....... ...xx.. ...xx.. ....... ......."},
		{"waits for a granted metadata lock", grid(tables, granted), ".....xx ...xxxx ..x.xxx .x...xx .xx.xxx xxxxxxx xxxxxxx"},
		{"waits for a waiting metadata lock", grid(tables, waiting), ".....xx ....xxx ......x .x...xx ......x ......x ......."},
		{"metadata locks cover", grid(tables, MetadataMode.Covers), "x...... xx..... x.x.... x..x... x.xxx.. xxxxxxx xxxxxxx"},
		{"waits for a granted global lock", grid(global, granted), ".x x."},
		{"waits for a waiting global lock", grid(global, waiting), ".x .."},
	} {
		if c.got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, c.got, c.want)
		}
	}
}

func TestVictim(t *testing.T) {
	for _, c := range []struct {
		weights                   []int
		mysql57, mysql80, mariadb int
	}{
		{[]int{3, 3}, 0, 0, 0},
		{[]int{4, 3}, 1, 1, 1},
		{[]int{4, 2, 4}, 0, 1, 1},
		{[]int{4, 2, 2, 3}, 3, 2, 1},
	} {
		got := [...]int{mysql57Deadlocks.Victim(c.weights), mysql80Deadlocks.Victim(c.weights), mariadbDeadlocks.Victim(c.weights)}
		if want := [...]int{c.mysql57, c.mysql80, c.mariadb}; got != want {
			t.Errorf("of %v: got %v, want %v", c.weights, got, want)
		}
	}
}

// Each of the five rules decides some visit, which goes otherwise without it.
func TestFiveRules(t *testing.T) {
	for rule, c := range map[Rule]struct {
		visit         Visit
		with, without Kind
	}{
		RuleNextKey:        {Visit{}, NextKey, RecordOnly},
		RuleUniqueEquality: {Visit{Clustered: true, UniqueSearch: true}, RecordOnly, NextKey},
		RuleEqualityEnd:    {Visit{Place: PastEquality}, Gap, NextKey},
		RuleRangeOvershoot: {Visit{Place: PastRange, Clustered: true, UniqueIndex: true}, NextKey, Gap},
	} {
		p, _ := ProfileNamed("mysql-5.7")
		c.visit.Mode, c.visit.Level = X, RepeatableRead
		if d := p.Decide(c.visit); d.Rule != rule || d.Lock != (Lock{X, c.with}) {
			t.Errorf("with %v: %+v", rule, d)
		}
		p.SwitchOff(rule)
		if d := p.Decide(c.visit); d.Rule == rule || d.Lock != (Lock{X, c.without}) {
			t.Errorf("without %v: %+v", rule, d)
		}
	}
	p, _ := ProfileNamed("mysql-5.7")
	rejected := Rejection{Level: RepeatableRead, Clustered: true, NewEntryLock: true}
	with, _ := p.Unlocks(rejected)
	p.SwitchOff(RuleVisited)
	if without, _ := p.Unlocks(rejected); with || !without {
		t.Errorf("a rejected row is unlocked: %v with the rule, %v without", with, without)
	}
}
