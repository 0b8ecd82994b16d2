package compare

import (
	"context"
	"regexp"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// locksAlone matches the statements that lock even when they are a transaction of their own.
var locksAlone = regexp.MustCompile(`(?i)^(?:INSERT|REPLACE|UPDATE|DELETE)\b|^WITH\b.*\b(?:UPDATE|DELETE)\b|` +
	`\b(?:FOR UPDATE|FOR SHARE|LOCK IN SHARE MODE)\b`)

// statementLocks plays each session alone on each side. Of a session's copies it plays the first.
func statementLocks(ctx context.Context, sides []*side) ([]result.StatementLocks, error) {
	all := []result.StatementLocks{}
	seen := map[source.Pos]bool{}
	for _, session := range sides[0].file.Sessions {
		program := programOf(sides[0].file, session)
		first := slices.IndexFunc(program, func(e scenario.Entry) bool { return e.Kind == scenario.Statement })
		if first < 0 || seen[program[first].Text.Pos] {
			continue
		}
		seen[program[first].Text.Pos] = true
		taken := make([][][]result.Lock, len(sides))
		for i, s := range sides {
			var err error
			if taken[i], err = locksOf(ctx, s.file, program); err != nil {
				return nil, err
			}
		}
		for at, entry := range program {
			statement := result.StatementLocks{Session: session, Line: entry.Text.Pos.Line, SQL: entry.Text.SQL}
			for i := range sides {
				statement.Locks = append(statement.Locks, append([]result.Lock{}, taken[i][at]...))
			}
			if slices.ContainsFunc(statement.Locks, func(locks []result.Lock) bool { return len(locks) > 0 }) {
				all = append(all, statement)
			}
		}
	}
	return all, nil
}

// programOf returns a session's entries, without those that steer a run.
func programOf(file *scenario.Scenario, session string) []scenario.Entry {
	return slices.DeleteFunc(slices.Clone(file.Timeline), func(e scenario.Entry) bool {
		return e.Session != session || !e.Kind.InProgram()
	})
}

// locksOf returns the record locks that each entry of a program takes when it runs alone.
func locksOf(ctx context.Context, file *scenario.Scenario, program []scenario.Entry) ([][]result.Lock, error) {
	played, err := playAlone(ctx, file, program)
	if err != nil {
		return nil, err
	}
	taken := make([][]result.Lock, len(program))
	for at, step := range played {
		// An autocommitted statement has let go of its locks by its end, so it is played again with them kept.
		if step != nil && !step.holdsAny && locksAlone.MatchString(scenario.OneLine(program[at].Text.SQL)) {
			begin := scenario.Entry{Session: program[at].Session, Text: source.Text{SQL: "BEGIN", Pos: program[at].Text.Pos}}
			again, err := playAlone(ctx, file, slices.Insert(slices.Clone(program), at, begin))
			if err != nil {
				return nil, err
			}
			step = again[at+1]
		}
		if step != nil {
			taken[at] = step.took
		}
	}
	return taken, nil
}

// playedStep is a session's locks just after one of its statements.
type playedStep struct {
	took     []result.Lock
	holdsAny bool
}

// playAlone returns a step for each entry of a program, nil for one that was not sent.
func playAlone(ctx context.Context, file *scenario.Scenario, program []scenario.Entry) ([]*playedStep, error) {
	alone := *file
	alone.Sessions, alone.Timeline = []string{program[0].Session}, program
	alone.Invariants = nil
	alone.Finally = nil
	alone.Settings.Properties = []string{"deadlock-free"}
	run, err := explain.Scenario(ctx, &alone, false)
	if err != nil {
		return nil, err
	}
	played, next := make([]*playedStep, len(program)), 0
	for i, step := range run.Steps {
		skipped := slices.IndexFunc(program[next:], func(e scenario.Entry) bool {
			return e.Kind == scenario.Statement && e.Text.Pos.Line == step.Line && scenario.OneLine(e.Text.SQL) == scenario.OneLine(step.SQL)
		})
		if skipped < 0 {
			continue
		}
		took := slices.DeleteFunc(slices.Clone(step.Locks), func(l result.Lock) bool { return l.Step != i || l.Index == "" })
		played[next+skipped] = &playedStep{took, len(step.Locks) > 0}
		next += skipped + 1
	}
	return played, nil
}
