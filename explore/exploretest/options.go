package exploretest

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/props"
)

// Option changes what is explored, or what is expected.
type Option func(*config)

type config struct {
	directives    [][2]string
	properties    []props.Property
	violates      []string
	schemas       []string
	timeout       time.Duration
	risks, strict bool
}

// With sets one of a scenario file's directives, as the command's flags do:
//
//	With("isolation", "rc")
//	With("engine", "mariadb-10.11")
//	With("check", "serializable, invariant")
func With(directive, value string) Option {
	return func(c *config) { c.directives = append(c.directives, [2]string{directive, value}) }
}

// Properties says what to check, in place of the default and of the schema's check directive. The properties may be
// built in or your own. They add up with those of With("check", ...) and of other such options.
func Properties(properties ...props.Property) Option {
	return func(c *config) { c.properties = append(c.properties, properties...) }
}

// Violates pins a known race: the test fails unless each of the properties, such as "serializable", is violated.
// The others must still hold.
func Violates(properties ...string) Option {
	return func(c *config) { c.violates = append(c.violates, properties...) }
}

// SchemaFile runs a file of SQL, such as a dump or a migration, before the set-up. Several run in the order given.
func SchemaFile(path string) Option {
	return func(c *config) { c.schemas = append(c.schemas, path) }
}

// Timeout bounds each search, by default to a minute. One that runs out of time is incomplete, which fails the test.
func Timeout(d time.Duration) Option { return func(c *config) { c.timeout = d } }

// Risks also looks for what breaks with another plan, other rows or one more session, and for errors that only a race
// gives. Each risk is logged with its schedule, and fails no test.
func Risks() Option { return func(c *config) { c.risks = true } }

// Strict is [Risks], and a risk fails the test.
func Strict() Option { return func(c *config) { c.risks, c.strict = true, true } }

func newConfig(options []Option) *config {
	c := &config{timeout: time.Minute}
	for _, option := range options {
		option(c)
	}
	return c
}

func (c *config) apply(s *scenario.Scenario) error {
	for _, path := range slices.Backward(c.schemas) {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := s.PrependSchema(path, data); err != nil {
			return err
		}
	}
	var given scenario.Settings
	for _, d := range c.directives {
		if err := given.Apply(d[0], d[1]); err != nil {
			return fmt.Errorf("With(%q, %q): %w", d[0], d[1], err)
		}
	}
	s.Settings = given.Over(s.Settings)
	if len(c.properties) > 0 {
		if err := s.Choose(c.properties); err != nil {
			return fmt.Errorf("Properties: %w", err)
		}
		s.Settings.Properties = append(s.Settings.Properties, given.Properties...)
	}
	return c.expect(s)
}

// expect pins the violations at the level and on the engine in force, and sees to it that they are looked for.
func (c *config) expect(s *scenario.Scenario) error {
	var pinned scenario.Settings
	for _, name := range c.violates {
		if slices.ContainsFunc(s.Predicates, func(p props.Property) bool { return p.String() == name }) {
			pinned.Properties = append(pinned.Properties, name)
		} else if err := pinned.Apply("check", name); err != nil {
			return fmt.Errorf("Violates(%q): %w", name, err)
		}
	}
	for _, name := range pinned.Properties {
		s.Expect = append(s.Expect, scenario.Expectation{Property: name, Isolation: s.Settings.Isolation, Engine: s.Settings.Engine})
		if chosen := s.Settings.Properties; chosen != nil && !slices.Contains(chosen, name) {
			s.Settings.Properties = append(slices.Clip(chosen), name)
		}
	}
	return nil
}
