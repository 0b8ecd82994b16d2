package footprint

import "testing"

const (
	row Object = 100 + iota
	otherRow
	thirdRow
)

// pair is two clients of different classes, each with two stages in a row.
type pair struct {
	*Scout
	ids [2][2]StageID
}

func newPair() *pair {
	p := &pair{Scout: NewFutures([]int{0, 1}).NewScout()}
	for client := range p.ids {
		p.ids[client] = [2]StageID{NewStageID(client, 1), NewStageID(client, 2)}
		p.Follow(p.Stage(p.ids[client][0]), p.ids[client][1])
	}
	p.learn()
	return p
}

func (p *pair) learn() News { return p.Learn(p.Scout) }

// step has a client take a step while the two stand at the given stages.
func (p *pair) step(client int, at [2]int, guards Guards, accesses ...Access) Rivals {
	return p.RivalsOf(p.judge(client, at, guards, accesses...))
}

func (p *pair) judge(client int, at [2]int, guards Guards, accesses ...Access) *Exposure {
	for i, stage := range at {
		p.Place(i, p.Stage(p.ids[i][stage]))
	}
	return p.Judge(&Step{Client: client, Stage: p.Stage(p.ids[client][at[client]]), Guards: guards, Accesses: accesses})
}

func access(o Object, m Mode) Access { return Access{Object: o, Mode: m, Columns: AllColumns} }

func TestRivals(t *testing.T) {
	for name, c := range map[string]struct {
		theirs, mine Access
		rival        bool
	}{
		"two reads":                     {access(row, Read), access(row, Read), false},
		"a read and a write":            {access(row, Write), access(row, Read), true},
		"writes of two rows":            {access(row, Write), access(otherRow, Write), false},
		"two inserts into a gap":        {access(row, Enter), access(row, Enter), false},
		"an insert and a gap lock":      {access(row, Fence), access(row, Enter), true},
		"two locks on a gap":            {access(row, Fence), access(row, Fence), false},
		"an insert that no one meets":   {access(row, Write), access(row, Own), false},
		"the commit of that insert":     {access(row, Write), access(row, Settle), true},
		"an insert that someone meets":  {access(row, Intrude), access(row, Own), true},
		"a commit of an unread column":  {Access{Object: row, Mode: See, Columns: Column(1)}, Access{Object: row, Mode: Publish, Columns: Column(2)}, false},
		"a commit of a column that is":  {Access{Object: row, Mode: See, Columns: Column(1)}, Access{Object: row, Mode: Publish, Columns: Column(1)}, true},
		"passing a record that is dead": {access(row, Pass), access(row, Pass), false},
	} {
		p := newPair()
		p.step(1, [2]int{0, 1}, Guards{}, c.theirs)
		p.learn()
		if got := p.step(0, [2]int{0, 0}, Guards{}, c.mine).Other != 0; got != c.rival {
			t.Errorf("%s: rival is %v", name, got)
		}
	}
}

func TestAFutureShrinksAsItsClientGoesOn(t *testing.T) {
	p := newPair()
	p.step(1, [2]int{0, 0}, Guards{}, access(row, Write))
	p.learn()
	if p.step(0, [2]int{0, 1}, Guards{}, access(row, Write)).Other != 0 {
		t.Error("a write that lies behind the client still counts")
	}
}

func TestAGuardCountsOnlyWhileItIsAlwaysHeld(t *testing.T) {
	p, guards := newPair(), Guards{otherRow}
	p.step(1, [2]int{0, 0}, guards, access(row, Write))
	p.learn()
	if p.step(0, [2]int{0, 0}, guards, access(row, Write)).Other != 0 {
		t.Error("both write under one lock, and yet are rivals")
	}
	p.learn()
	p.step(1, [2]int{0, 0}, Guards{}, access(row, Write))
	if p.learn() == NoNews || p.step(0, [2]int{0, 0}, guards, access(row, Write)).Other == 0 {
		t.Error("a write without the lock goes unnoticed")
	}
}

func TestAReadThroughAViewCountsForItsOpening(t *testing.T) {
	p := newPair()
	open, read := access(1, Open), access(row, SeeLater)
	read.Opener = p.ids[0][0]
	p.step(0, [2]int{0, 0}, Guards{}, open)
	p.step(0, [2]int{1, 0}, Guards{}, read)
	p.step(1, [2]int{0, 1}, Guards{}, access(row, Publish))
	p.learn()
	got := [4]uint64{
		p.step(0, [2]int{0, 0}, Guards{}, open).Other, p.step(0, [2]int{1, 0}, Guards{}, read).Other,
		p.step(1, [2]int{0, 1}, Guards{}, access(row, Publish)).Other, p.step(1, [2]int{1, 1}, Guards{}, access(row, Publish)).Other,
	}
	if want := [4]uint64{2, 0, 1, 0}; got != want {
		t.Errorf("the rivals of the opening, the read, and the commit before and after the opening are %v, want %v", got, want)
	}
}

func TestNewsOutdatesOnlyTheChoicesThatItBearsOn(t *testing.T) {
	p := newPair()
	write := func(theirStage int, o Object) []*Exposure {
		return []*Exposure{p.judge(0, [2]int{0, theirStage}, Guards{}, access(o, Write))}
	}
	basis := func(premises *Premises, movers uint64) *Basis {
		b, _ := p.Basis(premises, movers)
		return b
	}
	cases := map[string]struct {
		*Basis
		outdated bool
	}{
		"before the read":                 {basis(&Premises{Final: write(0, row)}, 1), true},
		"after it":                        {basis(&Premises{Final: write(1, row)}, 1), false},
		"on another row":                  {basis(&Premises{Fixed: write(0, otherRow)}, 1), false},
		"with the reader moving too":      {basis(&Premises{Final: write(0, row)}, 3), false},
		"the same, in the stride's midst": {basis(&Premises{Fixed: write(0, row)}, 3), true},
	}
	p.learn()
	p.step(1, [2]int{1, 0}, Guards{}, access(row, Read))
	if !p.Surprised || p.learn() != Conflicts {
		t.Error("a new conflict is no news")
	}
	for name, c := range cases {
		if p.Outdated(c.Basis) != c.outdated {
			t.Errorf("a write %s: outdated is %v", name, !c.outdated)
		}
	}
	p.step(1, [2]int{1, 0}, Guards{}, access(row, Read))
	if p.Surprised || p.learn() != NoNews {
		t.Error("the same read is news again")
	}
}

func TestAClientThatHasEndedStandsAtNoStage(t *testing.T) {
	if NewStageID(0, 0) == (Stage{}).ID {
		t.Error("the first client's first stage is the zero one")
	}
}

func TestTheEndOfAMutexIsSweeping(t *testing.T) {
	p := newPair()
	p.Mutexes = true
	p.step(0, [2]int{0, 0}, Guards{}, access(row, Acquire))
	p.step(1, [2]int{0, 0}, Guards{}, access(row, Acquire))
	if p.learn() == Sweeping || !p.IsMutex(row) {
		t.Fatal("a row that is only acquired is no mutex")
	}
	p.step(1, [2]int{0, 1}, Guards{}, access(row, Read))
	if p.learn() != Sweeping || p.IsMutex(row) {
		t.Error("a row with a shared lock is still a mutex")
	}
}

func TestOnlyRowsOnACycleAreOutOfOrder(t *testing.T) {
	const first, last Object = 1, 2
	p := newPair()
	p.Nest(first, row)
	p.Nest(row, otherRow)
	p.Nest(otherRow, thirdRow)
	p.Nest(thirdRow, last)
	if p.learn() != NoNews {
		t.Error("a chain of nestings is news")
	}
	p.Nest(thirdRow, row)
	if p.learn() != Sweeping {
		t.Error("a cycle is not sweeping")
	}
	for o, want := range map[Object]bool{first: true, row: false, otherRow: false, thirdRow: false, last: true} {
		if p.IsOrdered(o) != want {
			t.Errorf("row %d: ordered is %v", o, !want)
		}
	}
}
