package check

import (
	"context"

	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Simplest returns a path to a violation that is as simple as a known one, or simpler. See Verdicts.Witness.
func Simplest(ctx context.Context, m *world.Model, property monitor.Set, known world.Path, o Options) (world.Path, error) {
	v := &Verdicts{Violated: property, model: m, options: o, paths: map[monitor.Set]world.Path{property: known}}
	return v.Witness(ctx, property)
}
