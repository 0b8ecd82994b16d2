package compare

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// Variants names the levels and engines to compare. It has the fields of explore.Variants, which documents them.
type Variants struct {
	Isolations []string
	Engines    []string
}

// side is one variant of the scenario, and what has been found about it.
type side struct {
	label    string
	file     *scenario.Scenario
	check    *result.Check
	outcomes *result.Outcomes
	programs bool // some sessions are programs, whose lists of statements differ from side to side
}

// axes returns the engines and the levels to compare, each once.
func (v Variants) axes() (engines []string, levels []spec.Isolation, err error) {
	engines, err = distinct("engine", v.Engines, func(s scenario.Settings) string { return s.Engine })
	if err != nil {
		return nil, nil, err
	}
	levels, err = distinct("isolation", v.Isolations, func(s scenario.Settings) spec.Isolation { return s.Isolation })
	return engines, levels, err
}

func (v Variants) sides(file *scenario.Scenario) (sides []*side, err error) {
	engines, levels, err := v.axes()
	if err != nil {
		return nil, err
	}
	if len(engines) == 1 && len(levels) == 1 {
		if levels[0] == 0 || levels[0] == spec.RepeatableRead {
			levels[0] = spec.ReadCommitted
		}
		levels = append(levels, spec.RepeatableRead)
	}
	for _, engine := range engines {
		for _, level := range levels {
			variant := *file
			variant.Settings = scenario.Settings{Engine: engine, Isolation: level}.Over(file.Settings)
			variant.Expect = nil // it could give the sides different properties
			label := level.String() + " on " + engine
			if len(engines) == 1 {
				label = level.String()
			} else if len(levels) == 1 {
				label = engine
			}
			sides = append(sides, &side{label: label, file: &variant})
		}
	}
	return sides, nil
}

// distinct reads a directive's values. For none it returns the zero value, which overrides nothing.
func distinct[T comparable](directive string, names []string, field func(scenario.Settings) T) (values []T, err error) {
	if len(names) == 0 {
		return make([]T, 1), nil
	}
	for _, name := range names {
		var s scenario.Settings
		if err := s.Apply(directive, name); err != nil {
			return nil, err
		}
		if !slices.Contains(values, field(s)) {
			values = append(values, field(s))
		}
	}
	return values, nil
}
