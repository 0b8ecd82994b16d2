//go:build unix

package command_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
)

const schema = `-- check: deadlock-free, invariant
CREATE TABLE job (id INT PRIMARY KEY, claims INT NOT NULL, token VARCHAR(30), lease DATETIME(6));
INSERT INTO job VALUES (1, 0, NULL, '2024-01-01');
DELIMITER //
CREATE FUNCTION enter() RETURNS INT NO SQL RETURN GET_LOCK('job', -1)//
CREATE PROCEDURE claim() IF (SELECT claims FROM job) = 0 THEN UPDATE job SET claims = claims + 1; END IF//
CREATE PROCEDURE twice() BEGIN SELECT 1; SELECT claims FROM job; END//
DELIMITER ;
-- invariant: SELECT claims <= 1 FROM job
`

func parse(t *testing.T, text string) *explore.Scenario {
	t.Helper()
	s, err := explore.Parse("job.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func with(t *testing.T, commands ...string) *explore.Scenario {
	t.Helper()
	return parse(t, schema).WithExec(explore.Exec{Commands: commands})
}

func check(t *testing.T, s *explore.Scenario, want result.Verdict) *result.Check {
	t.Helper()
	c, err := explore.Check(t.Context(), s, explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if c.Verdict != want {
		t.Fatalf("the verdict is %s, not %s", c.Verdict, want)
	}
	return c
}

func outputs(c result.Command) (all []string) {
	for _, ending := range c.Endings {
		all = append(all, ending.Output)
	}
	return slices.Sorted(slices.Values(all))
}

func TestARaceGivesAScenarioThatPlays(t *testing.T) {
	t.Parallel()
	found := check(t, with(t, line("claim", ""), line("claim", "")), result.Violated).Properties[1]
	run, err := explore.RunContext(t.Context(), parse(t, found.Counterexample), explore.Options{})
	if err != nil || !slices.Contains(run.Violations, "invariant") {
		t.Errorf("%v in playing\n%s", err, found.Counterexample)
	}
	for _, c := range found.Run.Commands {
		if got := outputs(c); !slices.Equal(got, []string{"claimed true 5m0s"}) {
			t.Errorf("%s ends with %q", c.Session, got)
		}
	}
}

func TestVolatileValuesAreListed(t *testing.T) {
	t.Parallel()
	fixed := line("claim", "FOR UPDATE")
	c := check(t, with(t, fixed, fixed), result.Holds)
	var clocks []string
	for _, v := range c.Volatile {
		clocks = append(clocks, v.Session+":"+v.Clock)
	}
	if want := []string{"A:now", "A:", "A:now + 5m", "B:now", "B:", "B:now + 5m"}; !slices.Equal(clocks, want) {
		t.Errorf("the volatile values are %q", clocks)
	}
	if got := outputs(c.Commands[1]); !slices.Equal(got, []string{"claimed true 5m0s", "idle"}) {
		t.Errorf("B ends with %q", got)
	}
}

func TestVerdicts(t *testing.T) {
	t.Parallel()
	twice := func(statements ...string) []string { return slices.Repeat([]string{line("send", statements...)}, 2) }
	for name, c := range map[string]struct {
		commands []string
		want     result.Verdict
	}{
		"a procedure":                  {twice("CALL claim()"), result.Violated},
		"a lock that a function takes": {twice("SELECT enter()", "CALL claim()"), result.Holds},
		"an exit rolls back":           {twice("BEGIN", "UPDATE job SET claims = 5"), result.Holds},
		"a setting":                    {twice("SET autocommit = 0", "UPDATE job SET claims = 5"), result.Holds},
		"a temporary table":            {twice("CREATE TEMPORARY TABLE x (n INT)", "INSERT INTO x VALUES (1)", "UPDATE job SET claims = (SELECT COUNT(*) FROM x)"), result.Holds},
		"a wait for itself":            {[]string{line("forget")}, result.Violated},
		"two reads at once":            {[]string{line("together", "SELECT * FROM job WHERE id = 1", "SELECT * FROM job WHERE id = 2")}, result.Holds},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t, with(t, c.commands...), c.want)
		})
	}
}

func TestOutcomesBesideASessionInSQL(t *testing.T) {
	t.Parallel()
	s := parse(t, schema+"A: SELECT GET_LOCK('job', 0);\nA: UPDATE job SET claims = 1;")
	s = s.WithExec(explore.Exec{Commands: []string{line("send", "SELECT IS_FREE_LOCK('job')", "SELECT claims FROM job")}})
	all, err := explore.Outcomes(t.Context(), s, explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := outputs(all.Commands[0]); all.Commands[0].Session != "B" || !slices.Equal(got, []string{"00", "01", "10", "11"}) {
		t.Errorf("%s ends with %q", all.Commands[0].Session, got)
	}
}

func wantFault(t *testing.T, s *explore.Scenario, phrases ...string) {
	t.Helper()
	_, err := explore.Check(t.Context(), s, explore.Options{})
	for _, phrase := range phrases {
		if !strings.Contains(fmt.Sprint(err), phrase) {
			t.Errorf("no %q in: %v", phrase, err)
		}
	}
}

func TestFaults(t *testing.T) {
	t.Parallel()
	const read = "SELECT claims FROM job"
	for name, c := range map[string][]string{ // the command, and phrases of the message
		"empty":            {" ", "cannot be empty"},
		"missing":          {"./no-such-program", "cannot be run", "status 127"},
		"a wrong password": {"MYSQL_PWD=wrong " + line("send", read), "does not log in", "Access denied"},
		"always fails":     {line("send", read) + "; echo ' broken'; exit 3", "fails in every schedule", "status 3", "0 broken"},
		"uses no table":    {line("send", "SELECT VERSION()"), "uses no table"},
		"not modelled":     {line("send", read, "XA START 'x'"), "A:2: the statement XA is not modelled", read + " -> (0)"},
		"an unknown table": {line("send", "SELECT * FROM jobs"), "no table jobs"},
		"other statements": {line("send") + ` "SELECT id AS c$$ FROM job"`, "not deterministic", "\n  A:1: SELECT id AS c"},
		"several results":  {line("send", "CALL twice()"), "CALL twice() gives several result sets"},
		"a migration":      {line("send", "SHOW TABLES", "ALTER TABLE job ADD more INT"), "as a migration does"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wantFault(t, with(t, c[0]), c[1:]...)
		})
	}
}

func TestACommandThatNeverConnectsRunsOnce(t *testing.T) {
	t.Parallel()
	marks := filepath.Join(t.TempDir(), "marks")
	elsewhere := fmt.Sprintf("printf x >> '%s'", marks)
	wantFault(t, with(t, elsewhere, elsewhere), "never connected", "may have reached a real database")
	if got, err := os.ReadFile(marks); string(got) != "x" {
		t.Errorf("the runs left %q and %v", got, err)
	}
}

func TestACommandThatHangs(t *testing.T) {
	t.Parallel()
	s := parse(t, schema).WithExec(explore.Exec{Commands: []string{"sleep 600"}, Patience: 200 * time.Millisecond})
	wantFault(t, s, "has not connected in 200ms")
}

func TestNoProcessOutlivesAnInterrupt(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("elsewhere a dead orphan lingers until init collects it")
	}
	detach, err := exec.LookPath("setsid")
	if err != nil {
		t.Skip(err)
	}
	file := filepath.Join(t.TempDir(), "pids")
	command := fmt.Sprintf(`%s; sleep 600 & echo $$ $! >> '%[2]s'; %[3]s sh -c "echo \$\$ >> '%[2]s'; exec sleep 600" & wait`,
		line("send", "SELECT claims FROM job"), file, detach)
	pids := func() []string {
		text, _ := os.ReadFile(file)
		return strings.Fields(string(text))
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	s := parse(t, schema).WithExec(explore.Exec{Commands: []string{command}, Progress: func(int) {
		if len(pids()) == 3 {
			interrupt()
		}
	}})
	if c, err := explore.Check(ctx, s, explore.Options{}); err != nil || c.Verdict != result.Incomplete {
		t.Fatalf("got %+v and %v", c, err)
	}
	for _, word := range pids() {
		if pid, _ := strconv.Atoi(word); syscall.Kill(pid, 0) == nil {
			t.Errorf("process %d is still there", pid)
		}
	}
}
