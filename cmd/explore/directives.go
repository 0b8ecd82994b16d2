package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/props"
	"github.com/nextkey-go/nextkey/spec"
)

// directiveFlag is a flag that outranks a file's directive.
type directiveFlag struct {
	name, directive, usage string
	choices                []string // for completion
	list                   bool     // its values add up, and are separated by commas
	boolean                bool
	withheld               bool // the command applies the values itself

	values []string
}

func directiveFlags() []*directiveFlag {
	var engines, rules, properties []string
	for _, p := range props.BuiltIn() {
		properties = append(properties, p.String())
	}
	for _, profile := range spec.Profiles() {
		engines = append(engines, profile.Name)
	}
	for _, rule := range spec.FiveRules() {
		rules = append(rules, rule.String())
	}
	return []*directiveFlag{
		{name: "engine", directive: "engine", choices: engines,
			usage: "the server's `name`: mysql-8.0 (default), mysql-5.7 or mariadb-10.11"},
		{name: "isolation", directive: "isolation", choices: []string{"rr", "rc", "ru", "serializable"},
			usage: "the sessions' `level`: rr (default), rc, ru or serializable"},
		{name: "props", directive: "check", list: true,
			choices: append(slices.Clip(properties), "all"),
			usage:   "a `list` of " + strings.Join(properties, ", ") + "; or all, for the first seven. The default is the first three and what the file declares"},
		{name: "grain", directive: "grain", choices: []string{"lock", "statement"},
			usage: "the `unit` between which sessions switch: lock (default) or statement"},
		{name: "purge", directive: "purge", choices: []string{"any", "never"},
			usage: "`when` deleted records are purged: any (default) or never"},
		{name: "without", directive: "without", list: true, choices: append(slices.Clip(rules), "none"),
			usage: "a `list` of locking rules to switch off: " + strings.Join(rules, ", ")},
		{name: "set", directive: "set", list: true,
			choices: []string{"innodb_autoinc_lock_mode=0", "innodb_autoinc_lock_mode=1", "innodb_autoinc_lock_mode=2",
				"innodb_locks_unsafe_for_binlog=on", "innodb_snapshot_isolation=on", "log_bin=on", "log_bin=off"},
			usage: "a server setting as `name=value`: innodb_autoinc_lock_mode, innodb_locks_unsafe_for_binlog, " +
				"innodb_snapshot_isolation, log_bin or timestamp"},
		{name: "on-error", directive: "on-error", choices: []string{"rollback", "continue", "retry=1"},
			usage: "a session's `action` when a statement fails: rollback (default), continue or 'retry N'"},
		{name: "plans", directive: "plans", choices: []string{"chosen", "all"},
			usage: "`which` access paths to explore: chosen (default) or all"},
		{name: "lock-timeouts", directive: "lock-timeouts", boolean: true,
			usage: "let any wait also end in error 1205"},
	}
}

func flagNamed(flags []*directiveFlag, name string) *directiveFlag {
	return flags[slices.IndexFunc(flags, func(f *directiveFlag) bool { return f.name == name })]
}

// directed is what takes directives: a scenario or a log.
type directed[T any] interface {
	With(directive, value string) (T, error)
}

// applyFlags returns the subject with the directive of each flag that was given.
func applyFlags[T directed[T]](subject T, flags []*directiveFlag) (T, error) {
	for _, f := range flags {
		if f.values == nil || f.withheld {
			continue
		}
		changed, err := subject.With(f.directive, f.String())
		if err != nil {
			return subject, fmt.Errorf("--%s: %w", f.name, err)
		}
		subject = changed
	}
	return subject, nil
}

func (f *directiveFlag) String() string { return strings.Join(f.values, ",") }

func (f *directiveFlag) Type() string {
	if f.boolean {
		return "bool"
	}
	return "string"
}

// Set checks a value at once, so that a bad flag is reported once and before any file is read.
func (f *directiveFlag) Set(value string) error {
	values := []string{value}
	if f.list {
		values = strings.Split(value, ",")
	} else {
		f.values = nil
	}
	for _, value := range values {
		if err := new(scenario.Settings).Apply(f.directive, value); err != nil {
			return err
		}
		f.values = append(f.values, strings.TrimSpace(value))
	}
	return nil
}
