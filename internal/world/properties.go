package world

import (
	"errors"
	"math/bits"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/props"
)

// Named returns the property with a name, built in or the user's own; the empty set if there is none.
func (m *Model) Named(name string) monitor.Set { return Named(m.Scenario.Predicates, name) }

// Named returns the property with a name, in a scenario with some properties of its user's own.
func Named(own []props.Property, name string) monitor.Set {
	for i, p := range own {
		if p.String() == name {
			return monitor.FirstOwn << i
		}
	}
	return monitor.Named(name)
}

// NameOf returns the name of a single property.
func (m *Model) NameOf(property monitor.Set) string {
	if property < monitor.FirstOwn {
		return property.Name()
	}
	return m.Scenario.Predicates[bits.TrailingZeros64(uint64(property/monitor.FirstOwn))].String()
}

// Unbuilt stands in for a model that a limit kept from being compiled. It has only its settings and properties.
func Unbuilt(s *scenario.Scenario) *Model {
	m := &Model{Base: &Base{Settings: withDefaults(s.Settings)}, Scenario: s}
	m.Properties = m.chosenProperties()
	return m
}

// Asserts reports whether anything must be true of the data in every schedule.
func (m *Model) Asserts() bool { return len(m.Invariants)+len(m.Finally) > len(m.Goals) }

// chooseProperties sets Properties, and adds the assertions that only some of them need.
func (m *Model) chooseProperties() error {
	m.Properties = m.chosenProperties()
	if m.Properties.Has(monitor.Completes) && len(m.Clients) > 0 {
		return errors.New("completes is for a scenario file's sessions: a program does its own retries, so judge what it returns")
	}
	if len(m.Scenario.Predicates)*2+len(m.Scenario.Sometimes) > maxOwn {
		return source.Errorf(source.Pos{File: m.Scenario.Name}, "there are too many properties: "+
			"the limit is %d, where each `-- sometimes:` counts once and each written in Go twice", maxOwn)
	}
	for i, p := range m.Scenario.Predicates {
		if property := monitor.FirstOwn << i; m.Properties.Has(property) {
			m.addPredicate(p, property)
		}
	}
	if !m.Properties.Has(monitor.Reachable) {
		return nil
	}
	for _, text := range m.Scenario.Sometimes {
		a, err := m.compileAssertion(text, true)
		if err != nil {
			return err
		}
		m.addGoal(a, monitor.Reachable)
	}
	return nil
}

// maxOwn is less than the members that a monitor.Set has to spare, so that more can be built in.
const maxOwn = 48

func (m *Model) chosenProperties() (chosen monitor.Set) {
	for _, name := range m.Settings.Properties {
		chosen |= m.Named(name)
	}
	if len(m.Settings.Properties) > 0 {
		return chosen
	}
	chosen = monitor.Default
	if len(m.Scenario.Invariants)+len(m.Scenario.Finally) == 0 {
		chosen &^= monitor.Invariant
	}
	if len(m.Scenario.Sometimes) == 0 {
		chosen &^= monitor.Reachable
	}
	for _, e := range m.Scenario.Expect {
		if m.Applies(e) {
			chosen |= m.Named(e.Property)
		}
	}
	return chosen
}

func (m *Model) addPredicate(p props.Property, property monitor.Set) {
	a := m.asserting(p, property)
	switch p.Kind() {
	case props.KindAlways:
		m.Invariants = append(m.Invariants, a)
	case props.KindAtEnd:
		m.Finally = append(m.Finally, a)
	case props.KindSometimes:
		m.addGoal(a, property)
	}
}

func (m *Model) addGoal(a *monitor.Assertion, property monitor.Set) {
	opposite := a.Not()
	opposite.Property = monitor.FirstOwn << (len(m.Scenario.Predicates) + len(m.Goals))
	m.Finally = append(m.Finally, opposite)
	m.Goals = append(m.Goals, monitor.Goal{Property: property, Opposite: opposite})
}

// tablesAsserted returns the tables that the invariants can read; see innodb.TableBit.
func (m *Model) tablesAsserted() (tables uint64) {
	for _, a := range m.Invariants {
		if a.Query == nil {
			return innodb.AllTables
		}
		for _, use := range a.Query.Plan.Tables {
			tables |= innodb.TableBit(use.Table.ID)
		}
	}
	return tables
}
