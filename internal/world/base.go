// Package world joins the engine, the sessions' programs and the properties into one state, and says which
// moves lead on from it. It also plays a file's own order, and writes a path of moves as a file.
package world

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// Base is a server after a scenario's set-up. It is immutable.
//
// It keeps the context that it was set up in. All that is compiled or played on it ends with that context, and then
// fails with a limit.Reason.
type Base struct {
	Settings scenario.Settings // with the defaults filled in, but for the properties
	Profile  *spec.Profile
	Data     *innodb.State
	// Tolerates, if set, names the failures that do not violate error-free. See monitor.Config.
	Tolerates func(*innodb.Event) bool

	ctx   context.Context
	plans *sync.Map // a planKey to its *plan.Statement; nil unless the base is Caching
}

// SetUp runs a scenario's set-up, commits it and purges.
func SetUp(ctx context.Context, s *scenario.Scenario) (*Base, error) {
	b := &Base{Settings: withDefaults(s.Settings), ctx: ctx}
	profile, err := profileOf(b.Settings)
	if err != nil {
		return nil, err
	}
	b.Profile = &profile
	// A saved schedule may lack the parent tables that none of its statements needed.
	saved := len(s.Expect) > 0 && s.Own.Engine != ""
	return b.load(s.Setup, saved)
}

// Within returns the base, bound to another context.
func (b *Base) Within(ctx context.Context) *Base {
	bound := *b
	bound.ctx = ctx
	return &bound
}

// Stopped returns a limit.Reason once the base's context has ended. It is cheap enough for any loop to ask.
func (b *Base) Stopped() error { return limit.Err(b.ctx) }

func withDefaults(s scenario.Settings) scenario.Settings {
	s.Engine = cmp.Or(s.Engine, spec.Profiles()[0].Name)
	s.Isolation = cmp.Or(s.Isolation, spec.RepeatableRead)
	s.Grain = cmp.Or(s.Grain, scenario.LockGrain)
	s.Purge = cmp.Or(s.Purge, scenario.PurgeAny)
	s.OnError.Action = cmp.Or(s.OnError.Action, scenario.RollBack)
	return s
}

func profileOf(s scenario.Settings) (spec.Profile, error) {
	profile, ok := spec.ProfileNamed(s.Engine)
	if !ok {
		return profile, fmt.Errorf("unknown engine %q", s.Engine)
	}
	for _, rule := range s.Without {
		profile.SwitchOff(rule)
	}
	var errs []error
	for _, v := range s.Set {
		errs = append(errs, profile.Set(v.Name, v.Value))
	}
	return profile, errors.Join(errs...)
}

type compiler func(source.Text, *schema.Catalog, compile.Options) (*plan.Statement, error)

func (b *Base) prepare(text source.Text, catalog *schema.Catalog, how compiler, o compile.Options) (*innodb.Statement, error) {
	if err := b.Stopped(); err != nil {
		return nil, err
	}
	o.Profile = b.Profile
	variant := o.Index
	if o.Quoting == compile.QuotesNames {
		variant += `"`
	}
	return innodb.Prepare(text, variant, catalog, func(c *schema.Catalog) (*plan.Statement, error) { return b.planOf(text, c, how, o) })
}

// Caching returns a base that compiles each statement only once, for callers that compile many like scenarios.
// The bases that WithSetUp derives from it share its cache.
func (b *Base) Caching() *Base {
	caching := *b
	caching.plans = new(sync.Map)
	return &caching
}

// planKey leaves out the compiler, since a text at one place is always a statement or always an expression.
type planKey struct {
	text    source.Text
	catalog *schema.Catalog // nil for the empty one, which each set-up makes anew
	options compile.Options
}

// longText is the size in bytes from which a statement, such as a list of rows, is not cached and may take long to compile.
const longText = 1 << 13

func (b *Base) planOf(text source.Text, catalog *schema.Catalog, how compiler, o compile.Options) (*plan.Statement, error) {
	key := planKey{text, catalog, o}
	if !o.Setup {
		o.Rows = b.Data
	}
	if len(text.SQL) > longText {
		return limit.Await(b.ctx, func() (*plan.Statement, error) { return how(text, catalog, o) })
	}
	if b.plans == nil {
		return how(text, catalog, o)
	}
	if catalog.Sum == (digest.Sum{}) {
		key.catalog = nil
	}
	if known, ok := b.plans.Load(key); ok {
		return known.(*plan.Statement), nil
	}
	p, err := how(text, catalog, o)
	if err == nil && !p.Counted { // the bases that share the cache have other rows
		b.plans.Store(key, p)
	}
	return p, err
}

// Prepare compiles a session's statement against the set-up's tables.
func (b *Base) Prepare(text source.Text) (*innodb.Statement, error) {
	return b.prepare(text, b.Data.Catalog(), compile.Statement, compile.Options{})
}
