package exploretest_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

// opening makes an account unless it is there. If it is forgiving, so may another session meanwhile.
func opening(id int, forgiving bool) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error {
		var found int
		if err := db.QueryRowContext(ctx, "SELECT COUNT(*) FROM account WHERE id = ?", id).Scan(&found); err != nil || found > 0 {
			return err
		}
		_, err := db.ExecContext(ctx, "INSERT INTO account VALUES (?, 0)", id)
		if failed, ok := errors.AsType[*mysql.MySQLError](err); ok && failed.Number == 1062 && forgiving {
			return nil
		}
		return err
	}
}

func TestRisksOfFunctions(t *testing.T) {
	t.Parallel()
	mail := pair(sending("UPDATE mail SET seen = 1 WHERE box = 1"), sending("UPDATE mail SET seen = 1 WHERE id = 2", "UPDATE mail SET seen = 1 WHERE id = 1"))
	mail.Schema = "CREATE TABLE mail (id INT PRIMARY KEY, box INT, seen INT, KEY (box)); INSERT INTO mail VALUES (1, 2, 0), (2, 2, 0);"
	overdraft := alone(racy)
	overdraft.Invariant = noOverdraft
	counted := pair(locked, locked)
	counted.Finally = func(_ context.Context, _ *sql.DB, returned map[string]error) error {
		if len(returned) != 2 {
			return fmt.Errorf("%d sessions", len(returned))
		}
		return nil
	}
	panicking := func(ctx context.Context, db *sql.DB) error {
		if err := locked(ctx, db); errors.Is(err, sql.ErrNoRows) {
			panic("no account")
		}
		return nil
	}
	for name, test := range map[string]struct {
		program exploretest.Program
		want    []string
	}{
		"another plan": {mail, []string{"deadlocks if helpers_test.go:N scans the table"}},
		"one more session": {overdraft, []string{
			"is not serializable (lost update) if two sessions run what A does", "breaks an invariant if two sessions run what A does",
		}},
		"an error":                      {pair(opening(3, false), opening(3, false)), []string{"fails with error 1062 if risks_test.go:N races with another session"}},
		"an error on another branch":    {pair(opening(1, false), opening(1, false)), []string{"fails with error 1062 if account has no row with id = 1"}},
		"an error that is got over":     {pair(opening(3, true), opening(3, true)), nil},
		"a lock":                        {pair(locked, locked), nil},
		"a condition that counts heads": {counted, nil},
		"a panic on other rows":         {pair(panicking, panicking), nil},
	} {
		t.Run(name, func(t *testing.T) {
			found, err := exploretest.Explore(t.Context(), test.program, exploretest.Risks())
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, r := range found.Risks {
				got = append(got, regexp.MustCompile(`:\d+`).ReplaceAllString(r.Summary, ":N"))
				if r.Property != "invariant" && !slices.Contains(play(t, r.Counterexample).Violations, r.Property) {
					t.Errorf("this does not break %s:\n%s", r.Property, r.Counterexample)
				}
			}
			if diff := cmp.Diff(test.want, got); diff != "" || found.RiskSearch.States == 0 {
				t.Errorf("%s\n%s", diff, found.RiskSearch.Covered)
			}
		})
	}
}

func TestOnlyStrictFailsOnARisk(t *testing.T) {
	t.Parallel()
	r := &recorder{T: t}
	exploretest.Check(r, alone(racy), exploretest.Risks())
	mentions(t, r.log, "holds as written, but is not serializable", "As a file for `explore run`")
	if r.failure != "" {
		t.Error(r.failure)
	}
	mentions(t, failure(t, alone(racy), exploretest.Strict()), "if two sessions run what A does")
	exploretest.Check(t, alone(locked), exploretest.Strict())
}
