package innodb_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/live"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata")

// eachFile runs a subtest for each scenario in testdata.
func eachFile(t *testing.T, test func(t *testing.T, name string, s *scenario.Scenario)) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".sql")
		t.Run(name, func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			s, err := scenario.Parse(name, text)
			if err != nil {
				t.Fatal(err)
			}
			test(t, name, s)
		})
	}
}

// TestTranscripts plays each scenario on every engine. Engines that agree share a section of the transcript.
func TestTranscripts(t *testing.T) {
	eachFile(t, func(t *testing.T, name string, s *scenario.Scenario) {
		var transcripts []string
		engines := map[string][]string{}
		for _, profile := range spec.Profiles() {
			s.Settings.Engine = profile.Name
			text := transcript(s)
			engines[text] = append(engines[text], profile.Name)
			if len(engines[text]) == 1 {
				transcripts = append(transcripts, text)
			}
		}
		got, path := "", filepath.Join("testdata", name+".out")
		for _, text := range transcripts {
			got += "== " + strings.Join(engines[text], ", ") + "\n" + text
		}
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(string(want), got); diff != "" {
			t.Errorf("the transcript has changed (-want +got); if that is right, run with -update:\n%s", diff)
		}
	})
}

// unplayable are the scenarios that a server shared with other tests cannot confirm, by a prefix of their names.
var unplayable = map[string]string{
	"global-":       "the global read lock would stop the other tests",
	"program-named": "named locks belong to the whole server",
	"inherit-purge": "a client cannot time a purge",

	"sql-saved-settings": "replay gives each session lock timeouts of its own, which this reads",
}

// TestTranscriptsOnServers plays the same scenarios on real servers, under their own settings.
func TestTranscriptsOnServers(t *testing.T) {
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		t.Parallel()
		profile, _ := spec.ProfileNamed(engine)
		eachFile(t, func(t *testing.T, name string, s *scenario.Scenario) {
			for prefix, why := range unplayable {
				if strings.HasPrefix(name, prefix) {
					t.Skip(why)
				}
			}
			if name == "nowait" && !profile.Schema.NoWait {
				t.Skip("the server has no NOWAIT")
			}
			if name == "counter-timeout" && profile.AutoIncLockMode == 2 {
				t.Skip("the server has no AUTO_INC lock to wait for")
			}
			var report *result.Replay
			for range 3 { // on a busy machine, a slow statement can pass for a waiting one
				var err error
				if report, err = live.Replay(t.Context(), s, live.Options{DSN: dsn}); err != nil {
					t.Fatal(err)
				} else if report.Agrees {
					return
				}
			}
			t.Errorf("the server differs: %+v", *report.Difference)
		})
	})
}

func transcript(s *scenario.Scenario) string {
	model, err := world.Compile(context.Background(), s)
	if err != nil {
		return err.Error() + "\n"
	}
	run, err := explain.Run(model, 0, false)
	if err != nil {
		return err.Error() + "\n"
	}
	var out strings.Builder
	var before []string
	for i, step := range run.Steps {
		fmt.Fprintf(&out, "%d. %s: %s%s\n", i+1, step.Session, step.SQL, answer(step, i))
		now := lockLines(step.Locks)
		for _, lock := range before {
			stays := func(l string) bool { return l[0] == lock[0] }
			if !slices.Contains(now, lock) && !strings.HasSuffix(lock, " waiting") && slices.ContainsFunc(now, stays) {
				fmt.Fprintf(&out, "     - %s\n", lock)
			}
		}
		for _, lock := range now {
			if !slices.Contains(before, lock) {
				fmt.Fprintf(&out, "     + %s\n", lock)
			}
		}
		before = now
	}
	for _, table := range slices.Sorted(maps.Keys(run.Final)) {
		fmt.Fprintf(&out, "%s: %s\n", table, rowsText(run.Final[table]))
	}
	return out.String()
}

func answer(step result.Step, at int) (text string) {
	switch {
	case step.Done == nil:
		return " -> waits to the end"
	case *step.Done != at:
		text = fmt.Sprintf(" -> waits until %d", *step.Done+1)
	}
	switch {
	case step.Error != 0:
		return fmt.Sprintf("%s -> error %d", text, step.Error)
	case step.Rows != nil:
		return text + " -> " + rowsText(step.Rows)
	case *step.Affected > 0:
		return fmt.Sprintf("%s -> %d affected", text, *step.Affected)
	}
	return text
}

func rowsText(rows []result.Row) string {
	texts := []string{}
	for _, row := range rows {
		values := slices.Repeat([]string{"NULL"}, len(row))
		for i, v := range row {
			if v != nil {
				values[i] = *v
			}
		}
		texts = append(texts, strings.Join(values, ","))
	}
	return fmt.Sprint(texts)
}

func lockLines(locks []result.Lock) (lines []string) {
	for _, l := range locks {
		line := fmt.Sprintf("%s %s %s", l.Session, l.Table, l.Mode)
		if l.Index != "" {
			line = fmt.Sprintf("%s %s.%s %s (%s)", l.Session, l.Table, l.Index, l.Mode, l.Data)
		}
		if l.Waiting {
			line += " waiting"
		}
		lines = append(lines, line)
	}
	return lines
}
