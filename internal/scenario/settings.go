package scenario

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/suggest"
	"github.com/nextkey-go/nextkey/props"
	"github.com/nextkey-go/nextkey/spec"
)

const maxRetries = 100

var (
	settingNames = []string{
		"engine", "isolation", "check", "grain", "purge", "without", "set", "on-error", "lock-timeouts", "plans",
	}
	propertyNames = namesOf(props.BuiltIn())
)

// Apply takes one directive or flag, by its directive's name. The lists of check, without and set add up over calls.
func (s *Settings) Apply(name, value string) (err error) {
	value = strings.Join(strings.FieldsFunc(value, isBlank), " ")
	switch name {
	case "engine":
		s.Engine, err = engineNamed(value)
	case "isolation":
		s.Isolation, err = isolationNamed(value)
	case "check":
		err = s.addProperties(value)
	case "grain":
		s.Grain, err = pick("grain", value, LockGrain, StatementGrain)
	case "purge":
		s.Purge, err = pick("purge mode", value, PurgeAny, PurgeNever)
	case "without":
		err = s.addRules(value)
	case "set":
		err = s.addVariables(value)
	case "on-error":
		s.OnError, err = onErrorNamed(value)
	case "lock-timeouts":
		value, err = pick("lock-timeouts value", value, "on", "off", "true", "false")
		s.LockTimeouts = value == "on" || value == "true"
		s.NoLockTimeouts = !s.LockTimeouts
	case "plans":
		value, err = pick("plans value", value, "chosen", "all")
		s.AllPlans, s.ChosenPlans = value == "all", value != "all"
	default:
		_, err = pick("setting", name, settingNames...)
	}
	return err
}

// Over returns base with what s gives in place of its own. Server settings are overridden one by one.
func (s Settings) Over(base Settings) Settings {
	base.Engine = cmp.Or(s.Engine, base.Engine)
	base.Isolation = cmp.Or(s.Isolation, base.Isolation)
	base.Grain = cmp.Or(s.Grain, base.Grain)
	base.Purge = cmp.Or(s.Purge, base.Purge)
	base.OnError = cmp.Or(s.OnError, base.OnError)
	base.LockTimeouts = s.LockTimeouts || base.LockTimeouts && !s.NoLockTimeouts
	base.AllPlans = s.AllPlans || base.AllPlans && !s.ChosenPlans
	if s.Properties != nil {
		base.Properties = s.Properties
	}
	if s.Without != nil {
		base.Without = s.Without
	}
	for _, v := range s.Set {
		base.Set = withVariable(base.Set, v)
	}
	return base
}

// directives returns the given settings as the `name: value` that Apply reads.
func (s Settings) directives() (lines []string) {
	add := func(given bool, name, value string) {
		if given {
			lines = append(lines, name+": "+value)
		}
	}
	add(s.Engine != "", "engine", s.Engine)
	add(s.Isolation != 0, "isolation", s.Isolation.Short())
	builtIn := slices.DeleteFunc(slices.Clone(s.Properties), func(name string) bool { return !slices.Contains(propertyNames, name) })
	add(len(builtIn) > 0, "check", strings.Join(builtIn, ", "))
	add(s.Grain != "", "grain", string(s.Grain))
	add(s.Purge != "", "purge", string(s.Purge))
	add(len(s.Without) > 0, "without", strings.Join(namesOf(s.Without), ", "))
	for _, v := range s.Set {
		add(true, "set", v.Name+"="+v.Value)
	}
	add(s.OnError.Action == Retry, "on-error", fmt.Sprint(Retry, " ", s.OnError.Retries))
	add(s.OnError.Action != Retry && s.OnError.Action != "", "on-error", string(s.OnError.Action))
	add(s.LockTimeouts, "lock-timeouts", "on")
	add(s.AllPlans, "plans", "all")
	return lines
}

// pick finds a value among the choices, in any letter case.
func pick[T ~string](what, value string, choices ...T) (T, error) {
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
		if strings.EqualFold(names[i], strings.ReplaceAll(value, "_", "-")) {
			return choice, nil
		}
	}
	hint := ""
	if closest, ok := suggest.Closest(value, names); ok {
		hint = fmt.Sprintf(" (did you mean %s?)", closest)
	}
	return "", fmt.Errorf("unknown %s %.60q%s: the choices are %s", what, value, hint, strings.Join(names, ", "))
}

func engineNamed(name string) (string, error) {
	var names []string
	for _, profile := range spec.Profiles() {
		names = append(names, profile.Name)
	}
	return pick("engine", name, names...)
}

func isolationNamed(name string) (spec.Isolation, error) {
	if level, ok := spec.ParseIsolation(name); ok {
		return level, nil
	}
	return 0, fmt.Errorf("unknown isolation level %.60q: the choices are rr, rc, ru, serializable, or their SQL names", name)
}

func onErrorNamed(value string) (OnError, error) {
	word, count, _ := strings.Cut(strings.Replace(value, "=", " ", 1), " ")
	action, err := pick("on-error action", word, RollBack, Continue, Retry)
	switch {
	case err != nil:
		return OnError{}, err
	case action != Retry && count != "":
		return OnError{}, fmt.Errorf("nothing may follow %q", word)
	case action != Retry:
		return OnError{Action: action}, nil
	}
	retries, err := strconv.Atoi(count)
	if err != nil || retries < 0 || retries > maxRetries {
		return OnError{}, fmt.Errorf(`retry takes a count of at most %d, as in "retry 2"`, maxRetries)
	}
	return OnError{Retry, retries}, nil
}

// listed splits a list at commas and spaces. An empty list has one empty member, which no choice matches.
func listed(list string) []string {
	if members := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' }); len(members) > 0 {
		return members
	}
	return []string{""}
}

func (s *Settings) addProperties(list string) error {
	for _, member := range listed(list) {
		switch name, err := pick("property", member, append(slices.Clip(propertyNames), "all")...); {
		case err != nil:
			return err
		case name == "all":
			s.Properties = lists.AppendNew(slices.Clip(s.Properties), namesOf(props.All())...)
		default:
			s.Properties = lists.AppendNew(slices.Clip(s.Properties), name)
		}
	}
	return nil
}

func namesOf[T fmt.Stringer](things []T) []string {
	names := make([]string, len(things))
	for i, thing := range things {
		names[i] = thing.String()
	}
	return names
}

// addRules also takes "none", with which a flag undoes a file's directive.
func (s *Settings) addRules(list string) error {
	rules := spec.FiveRules()
	names := namesOf(rules)
	for _, member := range listed(list) {
		switch name, err := pick("rule", member, append(slices.Clip(names), "none")...); {
		case err != nil:
			return err
		case name == "none":
			s.Without = []spec.Rule{}
		default:
			s.Without = lists.AppendNew(slices.Clip(s.Without), rules[slices.Index(names, name)])
		}
	}
	return nil
}

var equalsSign = regexp.MustCompile(` ?= ?`)

func (s *Settings) addVariables(list string) error {
	for _, member := range listed(equalsSign.ReplaceAllString(list, "=")) {
		name, value, ok := strings.Cut(member, "=")
		if !ok {
			return fmt.Errorf("a server setting is written name=value, not %.60q", member)
		}
		v := Variable{strings.ReplaceAll(strings.ToLower(name), "-", "_"), strings.Trim(value, `'"`)}
		if err := new(spec.Profile).Set(v.Name, v.Value); err != nil {
			return err
		}
		s.Set = withVariable(s.Set, v)
	}
	return nil
}

func withVariable(set []Variable, v Variable) []Variable {
	return append(slices.DeleteFunc(slices.Clone(set), func(old Variable) bool { return old.Name == v.Name }), v)
}
