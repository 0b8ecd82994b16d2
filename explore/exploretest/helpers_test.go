package exploretest_test

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

const accounts = `
CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100);
`

// recorder is a test whose failure is looked at.
type recorder struct {
	*testing.T
	failure, log string
}

func (r *recorder) Errorf(format string, args ...any) { r.failure += fmt.Sprintf(format, args...) }
func (r *recorder) Logf(format string, args ...any)   { r.log += fmt.Sprintf(format, args...) }

// failure returns the message with which Check fails.
func failure(t *testing.T, p exploretest.Program, options ...exploretest.Option) string {
	t.Helper()
	r := &recorder{T: t}
	exploretest.Check(r, p, options...)
	if r.failure == "" {
		t.Fatalf("the check passed: %s", r.log)
	}
	return r.failure
}

// mentions ignores where lines are broken.
func mentions(t *testing.T, message string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(message), " "), phrase) {
			t.Errorf("no %q in:\n%s", phrase, message)
		}
	}
}

func alone(f exploretest.Func) exploretest.Program {
	return exploretest.Program{Schema: accounts, Sessions: exploretest.Sessions{"A": f}}
}

func pair(a, b exploretest.Func) exploretest.Program {
	return exploretest.Program{Schema: accounts, Sessions: exploretest.Sessions{"A": a, "B": b}}
}

func inTransaction(ctx context.Context, db *sql.DB, o *sql.TxOptions, work func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, o)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it fails only after a commit
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// sending is a transaction of fixed statements.
func sending(statements ...string) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error {
		return inTransaction(ctx, db, nil, func(tx *sql.Tx) error {
			for _, statement := range statements {
				if _, err := tx.ExecContext(ctx, statement); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// withdrawing takes 70 from account 1 if it is there.
func withdrawing(lock string, o *sql.TxOptions) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error {
		return inTransaction(ctx, db, o, func(tx *sql.Tx) error {
			var balance int
			if err := tx.QueryRow("SELECT balance FROM account WHERE id = ? "+lock, 1).Scan(&balance); err != nil || balance < 70 {
				return err
			}
			_, err := tx.Exec("UPDATE account SET balance = balance - ? WHERE id = ?", 70, 1)
			return err
		})
	}
}

var (
	racy   = withdrawing("", nil)
	locked = withdrawing("FOR UPDATE", nil)

	oneThenTwo = sending("UPDATE account SET balance = balance + 1 WHERE id = 1", "UPDATE account SET balance = balance + 1 WHERE id = 2")
	twoThenOne = sending("UPDATE account SET balance = balance + 1 WHERE id = 2", "UPDATE account SET balance = balance + 1 WHERE id = 1")
)

func noOverdraft(ctx context.Context, db *sql.DB) error {
	var lowest int
	if err := db.QueryRowContext(ctx, "SELECT MIN(balance) FROM account").Scan(&lowest); err != nil || lowest >= 0 {
		return err
	}
	return fmt.Errorf("a balance is %d", lowest)
}
