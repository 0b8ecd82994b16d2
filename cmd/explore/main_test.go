package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/nextkey-go/nextkey/internal/collector"
)

func TestMain(m *testing.M) {
	collector.Tune()
	testscript.Main(m, map[string]func(){"explore": main, "withdraw": withdraw})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits is the script command `exits STATUS PROGRAM ARG...`.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("the exit status is %d, not %s", got, args[0])
	}
}

func execute(ctx context.Context, stdin io.Reader, args ...string) (s status, stdout, stderr string) {
	var out, errs bytes.Buffer
	s = (&app{stdin: stdin, stdout: &out, stderr: &errs}).execute(ctx, args)
	return s, out.String(), errs.String()
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAPanicIsAnInternalError(t *testing.T) {
	t.Setenv("NEXTKEY_DEBUG", "")
	broken := readerFunc(func([]byte) (int, error) { panic("out of \x1b[2Jrange") })
	for _, args := range [][]string{{"run", "-"}, {"check", "-", "corpus:binlog"}} {
		s, stdout, stderr := execute(t.Context(), broken, args...)
		if s != ourFault || !strings.Contains(stderr, `internal error: out of \x1b[2Jrange`) || strings.Contains(stderr, "goroutine") {
			t.Errorf("%s: status %d with\n%s", args, s, stderr)
		}
		if args[0] == "check" && !strings.Contains(stdout, "corpus:binlog: holds") {
			t.Errorf("the file after the panic has no result:\n%s", stdout)
		}
	}
}

func TestAnInterruptGivesAnIncompleteReport(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	file := strings.NewReader(`CREATE TABLE t (id INT PRIMARY KEY, n INT);
		INSERT INTO t VALUES (1, 0);
		A: UPDATE t SET n = n + 1;
		B: UPDATE t SET n = n * 2;`)
	stdin := readerFunc(func(p []byte) (int, error) { interrupt(); return file.Read(p) })
	s, stdout, _ := execute(ctx, stdin, "check", "-", "corpus:binlog")
	for _, want := range []string{"<stdin>: INCOMPLETE", "The search was interrupted.", "2 files: 1 incomplete, 1 not reached"} {
		if s != incomplete || !strings.Contains(stdout, want) {
			t.Errorf("status %d and no %q in\n%s", s, want, stdout)
		}
	}
}

func TestHelpFitsATerminal(t *testing.T) {
	for _, cmd := range new(app).rootCommand().Commands() {
		_, help, _ := execute(t.Context(), nil, "help", cmd.Name())
		if !strings.Contains(help, "Examples:") {
			t.Errorf("%s has no examples", cmd.Name())
		}
		for line := range strings.SplitSeq(help, "\n") {
			if len(line) > 80 {
				t.Errorf("%s: too wide: %s", cmd.Name(), line)
			}
		}
	}
}
