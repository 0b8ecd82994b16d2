package corpus

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// unsupported names the engine that lacks a scenario's SQL.
var unsupported = map[string]string{"job-queue-fixed": "mysql-5.7"}

// load reads a scenario, with settings that outrank its own.
func load(t *testing.T, name string, over scenario.Settings) *scenario.Scenario {
	t.Helper()
	data, err := Read(name)
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(name+extension, data)
	if err != nil {
		t.Fatal(err)
	}
	s.Settings = over.Over(s.Settings)
	return s
}

func search(t *testing.T, s *scenario.Scenario) *result.Check {
	t.Helper()
	file := *s
	file.Settings.Properties = s.Own.Properties // others are given as a flag gives them, which draws no warning
	parsed, err := explore.Parse(s.Name, []byte(file.String()))
	if err == nil && s.Settings.Properties != nil {
		parsed, err = parsed.With("check", strings.Join(s.Settings.Properties, ","))
	}
	if err != nil {
		t.Fatal(err)
	}
	found, err := explore.Check(t.Context(), parsed, explore.Options{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	if len(found.Warnings) > 0 {
		t.Errorf("warnings: %q", found.Warnings)
	}
	return found
}

func play(t *testing.T, s *scenario.Scenario) *result.Run {
	t.Helper()
	run, err := explain.Scenario(t.Context(), s, false)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func eachScenario(t *testing.T, test func(t *testing.T, name string)) {
	for _, name := range Names() {
		t.Run(name, func(t *testing.T) { test(t, name) })
	}
}

func ownLevel(s *scenario.Scenario) spec.Isolation {
	return cmp.Or(s.Own.Isolation, spec.RepeatableRead)
}

// pinnedLevels lists the file's own level and those that it has a verdict for.
func pinnedLevels(s *scenario.Scenario) []spec.Isolation {
	levels := []spec.Isolation{ownLevel(s)}
	for _, e := range s.Expect {
		levels = append(levels, cmp.Or(e.Isolation, ownLevel(s)))
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// pinned returns the verdicts that a file pins for a level. One that names no engine is held to all the engines
// that have none of their own, which is more than the command asks.
func pinned(s *scenario.Scenario, level spec.Isolation, engine string) map[string]result.Verdict {
	verdicts := map[string]result.Verdict{}
	for _, named := range []string{"", engine} {
		for _, e := range s.Expect {
			if e.Engine == named && cmp.Or(e.Isolation, ownLevel(s)) == level {
				verdicts[e.Property] = result.Violated
				if e.Holds {
					verdicts[e.Property] = result.Holds
				}
			}
		}
	}
	return verdicts
}

func verdictOn(found *result.Check, property string) result.Verdict {
	for _, p := range found.Properties {
		if p.Name == property {
			return p.Verdict
		}
	}
	return "not checked"
}

func TestPinnedVerdicts(t *testing.T) {
	eachScenario(t, func(t *testing.T, name string) {
		for _, level := range pinnedLevels(load(t, name, scenario.Settings{})) {
			for _, engine := range spec.Profiles() {
				if unsupported[name] == engine.Name {
					continue
				}
				s := load(t, name, scenario.Settings{Isolation: level, Engine: engine.Name})
				found := search(t, s)
				for property, want := range pinned(s, level, engine.Name) {
					if got := verdictOn(found, property); got != want {
						t.Errorf("%s at %s on %s: %s, but the file expects %s", property, level, engine.Name, got, want)
					}
				}
			}
		}
	})
}

func TestEveryVerdictIsPinnedAndShownByTheFilesOrder(t *testing.T) {
	eachScenario(t, func(t *testing.T, name string) {
		s := load(t, name, scenario.Settings{})
		run := play(t, s)
		for _, p := range search(t, s).Properties {
			if p.Expected != p.Verdict {
				t.Errorf("the file lacks `-- expect: %s %s`", p.Name, p.Verdict)
			}
			if shown := slices.Contains(run.Violations, p.Name); s.Workload == nil && shown != (p.Verdict == result.Violated) {
				t.Errorf("%s: %s, but the file's order violates %q", p.Name, p.Verdict, run.Violations)
			}
		}
	})
}

var remarkPattern = regexp.MustCompile(`; -- (.*)$`)

// incidents says, by line, which statements of a run wait or fail.
func incidents(run *result.Run) map[int]string {
	lines := map[int]string{}
	for i, step := range run.Steps {
		var parts []string
		if slices.ContainsFunc(run.Events, func(e result.Event) bool { return e.Step == i && e.Kind == result.Waits }) {
			parts = append(parts, "waits")
		}
		if step.Error != 0 {
			parts = append(parts, fmt.Sprint("error ", step.Error))
		}
		if parts != nil {
			lines[step.Line] = strings.Join(parts, ", then ")
		}
	}
	return lines
}

func TestRemarksSayWhichStatementsWaitOrFail(t *testing.T) {
	eachScenario(t, func(t *testing.T, name string) {
		happened := incidents(play(t, load(t, name, scenario.Settings{})))
		data, _ := Read(name)
		for i, line := range strings.Split(string(data), "\n") {
			var remark string
			if match := remarkPattern.FindStringSubmatch(line); match != nil {
				remark = match[1]
			}
			if remark != happened[i+1] {
				t.Errorf("line %d has the remark %q, and should have %q", i+1, remark, happened[i+1])
			}
		}
	})
}

// The opening comments invite the reader to try these settings.
func TestSettingsChangeWhoWaits(t *testing.T) {
	for _, c := range []struct{ name, directive, value, waiting string }{
		{"rule-next-key", "without", "next-key", ""},
		{"rule-next-key", "isolation", "rc", ""},
		{"rule-visited", "without", "visited", ""},
		{"rule-visited", "isolation", "rc", ""},
		{"rule-unique-equality", "without", "unique-equality", "B INSERT"},
		{"rule-equality-end", "without", "equality-end", "B DELETE, C INSERT"},
		{"rule-range-overshoot", "without", "range-overshoot", ""},
		{"rule-range-overshoot", "engine", "mysql-8.0", ""},
		{"rule-range-overshoot", "engine", "mariadb-10.11", "B UPDATE, C INSERT"},
		{"lock-auto-increment", "set", "innodb_autoinc_lock_mode=2", "B INSERT"},
		{"lock-semi-consistent", "isolation", "rr", "B UPDATE, C DELETE"},
	} {
		var over scenario.Settings
		if err := over.Apply(c.directive, c.value); err != nil {
			t.Fatal(err)
		}
		var waiting []string
		for i, step := range play(t, load(t, c.name, over)).Steps {
			if step.Done == nil || *step.Done != i {
				waiting = append(waiting, step.Session+" "+strings.Fields(step.SQL)[0])
			}
		}
		if got := strings.Join(waiting, ", "); got != c.waiting {
			t.Errorf("%s with %s %s: %q wait, want %q", c.name, c.directive, c.value, got, c.waiting)
		}
	}
}
