package exploretest

import (
	"fmt"
	"hash/crc32"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

const scheduleVariable = "NEXTKEY_SCHEDULE"

var style = report.Style{Width: 110, InTest: true}

// conclude fails a test unless its check has passed. An expected violation is logged in full, for go test -v.
func conclude(t TB, c *result.Check, again report.Rerun, strict bool, advice string) {
	t.Helper()
	for _, warning := range c.Warnings {
		t.Logf("warning: %s", report.Safe(warning))
	}
	switch {
	case report.StandingOf(c) != report.Passed, strict && report.StrictStandingOf(c) != report.Passed:
		t.Errorf("\n%s%s", report.Check(c, style, again), advice)
	case c.Verdict == result.Violated, len(c.Risks) > 0:
		t.Logf("\n%s", report.Check(c, style, again))
	default:
		t.Logf("holds, in %s", phrase.Counted(c.States, "state"))
	}
}

// identity tells one call of Check from the others that see the same environment.
func (p *Program) identity(test string) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(fmt.Append(nil, test, p.Schema, slices.Sorted(maps.Keys(p.Sessions)))))
}

func scheduleFor(id, value string) (schedule string, ok bool) {
	return strings.CutPrefix(value, id+".")
}

// rerun ends each violation with the command that plays its schedule, and with its scenario file.
func rerun(t TB, id string, schedules map[string]string) report.Rerun {
	return func(p result.Property) (words, verbatim string) {
		if schedules[p.Name] == "" { // a risk, whose schedule is not one of the program as written
			return "As a file for `explore run` and `replay`:", p.Counterexample
		}
		return "This command plays just this schedule. The SQL below it is a file for `explore run` and `replay`:",
			fmt.Sprintf("%s=%s.%s go test -run %s\n\n%s", scheduleVariable, id, schedules[p.Name], runPattern(t.Name()), p.Counterexample)
	}
}

// runPattern returns the argument of -run for one test, quoted for a shell.
func runPattern(test string) string {
	levels := strings.Split(test, "/")
	for i, name := range levels {
		levels[i] = "^" + regexp.QuoteMeta(name) + "$"
	}
	return "'" + strings.ReplaceAll(strings.Join(levels, "/"), "'", `'\''`) + "'"
}
