package exploretest_test

import (
	"context"
	"database/sql"
	"fmt"
	"runtime"
	"testing"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

func TestAFailureNamesTheLineAndTheStatementToSend(t *testing.T) {
	var line int
	deposit := func(query string) exploretest.Func {
		return func(ctx context.Context, db *sql.DB) error {
			return inTransaction(ctx, db, nil, func(tx *sql.Tx) error {
				var balance int
				_, _, line, _ = runtime.Caller(0)
				if err := tx.QueryRowContext(ctx, query).Scan(&balance); err != nil {
					return err
				}
				_, err := tx.ExecContext(ctx, "UPDATE account SET balance = ? WHERE id = 1", balance+10)
				return err
			})
		}
	}
	const read = "SELECT balance FROM account WHERE id = 1"
	message := failure(t, pair(deposit(read), deposit(read)))
	mentions(t, message, "a fix: lock-read", fmt.Sprintf("advice_test.go:%d, send instead: %s FOR UPDATE", line+1, read))
	exploretest.Check(t, pair(deposit(read+" FOR UPDATE"), deposit(read+" FOR UPDATE")))
}

func TestADeadlockOfFunctionsGetsAFix(t *testing.T) {
	const first, second = "UPDATE account SET balance = 1 WHERE id = 1", "UPDATE account SET balance = 2 WHERE id = 2"
	mentions(t, failure(t, pair(sending(first, second), sending(second, first))), "== a fix:", "helpers_test.go:")
}
