package fix

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// draft is the user's file after some edits. What is checked is always this text, parsed anew.
type draft struct {
	file  *scenario.File
	model *world.Model
	edits []edit
	// origins has, by its offset here, the place in the user's file of each statement that came from there.
	origins map[int]source.Pos
	// failsAnew is set if a race can give it an error that the user's scenario never has.
	failsAnew bool
}

// edit is a change of the text, and the words for it.
type edit struct {
	result.Edit
	splices []splice
	size    int  // 0 for ordinary
	obvious bool // people try it first, so it is worth a word when it fails
}

func (e edit) wraps() bool {
	return slices.ContainsFunc(e.splices, func(s splice) bool { return s.joins })
}

func firstDraft(m *world.Model, senders []source.Pos) (*draft, error) {
	file, err := scenario.Open(m.Scenario.Saved)
	if err != nil {
		return nil, &source.Error{Pos: source.Pos{File: m.Scenario.Name}, Err: err}
	}
	d := &draft{file: file, model: m, origins: map[int]source.Pos{}}
	for _, e := range m.Scenario.Timeline {
		if e.Kind != scenario.Statement {
			continue
		}
		origin := e.Text.Pos
		if senders != nil {
			origin, senders = senders[0], senders[1:]
		}
		d.origins[file.Offset(e.Text.Pos)] = origin
	}
	return d, nil
}

// originOf returns the zero place for a statement that an edit has added.
func (d *draft) originOf(e scenario.Entry) source.Pos {
	if e.Kind != scenario.Statement {
		return source.Pos{}
	}
	return d.origins[d.file.Offset(e.Text.Pos)]
}

// edited returns the draft after an edit, not yet compiled. It is nil if the edit's splices overlap.
func (d *draft) edited(e edit) *draft {
	var splices []splice
	for _, s := range e.splices {
		if !slices.Contains(splices, s) {
			splices = append(splices, s)
		}
	}
	slices.SortStableFunc(splices, func(a, b splice) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	if e.wraps() && e.Kind != "transaction" && e.Kind != "named-lock" {
		e.Summary += " Wrap the statements in a transaction, which keeps the lock."
	}
	next := &draft{edits: append(slices.Clip(d.edits), e), origins: map[int]source.Pos{}}
	var texts []scenario.Splice
	shift := 0
	for i, s := range splices {
		if i > 0 && s.From < splices[i-1].To {
			return nil
		}
		if s.moves != (source.Pos{}) {
			next.origins[s.From+shift+s.within] = s.moves
		}
		texts = append(texts, s.Splice)
		shift += len(s.Text) - (s.To - s.From)
	}
	for offset, origin := range d.origins {
		if moved, kept := shifted(offset, texts); kept {
			next.origins[moved] = origin
		}
	}
	next.file = d.file.With(texts)
	return next
}

func shifted(offset int, splices []scenario.Splice) (moved int, kept bool) {
	moved = offset
	for _, s := range splices {
		switch {
		case s.To <= offset:
			moved += len(s.Text) - (s.To - s.From)
		case s.From <= offset:
			return 0, false
		}
	}
	return moved, true
}

// compile reads the draft's text with the flags, the schema and the plans that its parent was read with.
func (d *draft) compile(ctx context.Context, parent *draft) error {
	old := parent.model.Scenario
	parsed, err := scenario.Parse(old.Name, []byte(d.file.Text))
	if err != nil {
		return err
	}
	if !slices.Equal(parsed.Sessions, old.Sessions) {
		return errors.New("the edit changes the sessions")
	}
	s := *old
	s.Saved, s.Own, s.Expect = parsed.Saved, parsed.Own, parsed.Expect
	s.Timeline, s.Workload = parsed.Timeline, parsed.Workload
	s.Setup = slices.Concat(slices.DeleteFunc(slices.Clone(old.Setup), func(t source.Text) bool { return t.Pos.File == old.Name }), parsed.Setup)
	if s.Own.Isolation != old.Own.Isolation {
		s.Settings.Isolation = s.Own.Isolation
	}
	if s.Own.OnError != old.Own.OnError {
		s.Settings.OnError = s.Own.OnError
	}
	s.Settings.Properties = propertyNames(parent.model)
	if !slices.Equal(s.Own.Properties, old.Own.Properties) {
		s.Settings.Properties = s.Own.Properties
	}
	d.keepPlans(parent, s.Timeline)
	sameSetUp := slices.EqualFunc(s.Setup, old.Setup, func(a, b source.Text) bool { return a.SQL == b.SQL })
	if sameSetUp && s.Settings.Isolation == old.Settings.Isolation && s.Settings.OnError == old.Settings.OnError {
		base := *parent.model.Base
		base.Settings.Properties = s.Settings.Properties
		d.model, err = base.Compile(&s)
	} else {
		d.model, err = world.Compile(ctx, &s)
	}
	return err
}

// keepPlans gives each statement that the edit left alone the plan that it had, which may have come from a server.
func (d *draft) keepPlans(parent *draft, timeline []scenario.Entry) {
	for _, old := range parent.model.Scenario.Timeline {
		if old.Index == "" {
			continue
		}
		for i, e := range timeline {
			if e.Index == "" && e.Session == old.Session && e.Text.SQL == old.Text.SQL && d.originOf(e) == parent.originOf(old) {
				timeline[i].Index = old.Index
			}
		}
	}
}

func propertyNames(m *world.Model) (names []string) {
	for property := range m.Properties.Each() {
		names = append(names, m.NameOf(property))
	}
	return names
}

// addToSetUp returns the splices that run some statements at the end of the set-up.
func (d *draft) addToSetUp(statements ...string) (splices []splice) {
	s := d.model.Scenario
	for _, sql := range statements {
		if n := len(s.Setup); n > 0 && s.Setup[n-1].Pos.File == s.Name {
			splices = append(splices, asSplices(d.file.Site(scenario.Entry{Text: s.Setup[n-1]}).After(sql)...)...)
		} else {
			splices = append(splices, asSplices(d.file.Prepend(sql+";"))...)
		}
	}
	return splices
}

// The sizes of edits.
const (
	ordinary  = 3
	presuming = 4 // it assumes something of rows that the scenario doesn't have
	broad     = 8 // it takes a guard away, or reaches beyond the statements at fault: more than two others
)

// size is what a fix is first ranked by.
func (d *draft) size() (size int) {
	for _, e := range d.edits {
		size += cmp.Or(e.size, ordinary)
	}
	if d.failsAnew {
		size += broad
	}
	return size
}
