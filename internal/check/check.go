// Package check runs the searches that a question needs and puts their answers into words.
package check

import (
	"context"
	"errors"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Options are explore.Options.
type Options struct {
	MaxStates  int64
	MaxMemory  int64
	Workers    int
	Unreduced  bool
	RandomRuns int64
	Seed       uint64
	Scenes     bool
	Progress   func(states int64)
}

// Scenario judges each property of a scenario.
func Scenario(context.Context, *scenario.Scenario, Options) (*result.Check, error) {
	return nil, errors.ErrUnsupported
}

// Outcomes lists a scenario's outcomes.
func Outcomes(context.Context, *scenario.Scenario, Options) (*result.Outcomes, error) {
	return nil, errors.ErrUnsupported
}

// Run plays a scenario in the file's order.
func Run(*scenario.Scenario, Options) (*result.Run, error) { return nil, errors.ErrUnsupported }
