package bank_test

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/examples/bank"
	"github.com/nextkey-go/nextkey/explore/exploretest"
	"github.com/nextkey-go/nextkey/explore/exploretest/sqlgen"
)

//go:embed schema.sql
var schema string

const accounts = "INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);"

type transfer func(ctx context.Context, db *sql.DB, from, to, amount int) error

func (f transfer) of(from, to, amount int) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error { return f(ctx, db, from, to, amount) }
}

func moneyIsConserved(ctx context.Context, db *sql.DB) error {
	var total int
	if err := db.QueryRowContext(ctx, "SELECT SUM(balance) FROM account").Scan(&total); err != nil {
		return err
	}
	if total != 300 {
		return fmt.Errorf("the bank holds %d, not 300", total)
	}
	return nil
}

func twoPayments(f transfer) exploretest.Program {
	return exploretest.Program{
		Schema:    schema + accounts,
		Sessions:  exploretest.Sessions{"rent": f.of(1, 2, 70), "food": f.of(1, 3, 50)},
		Invariant: moneyIsConserved,
	}
}

func TestTransfer(t *testing.T) {
	exploretest.Check(t, twoPayments(bank.Transfer))
}

// Run this with -v to see the schedule, or without the option to see the test fail.
func TestRacyTransfer(t *testing.T) {
	exploretest.Check(t, twoPayments(bank.RacyTransfer), exploretest.Violates("serializable", "invariant"))
}

// Opposite transfers do deadlock, and the retry gets both through all the same.
func TestRetryAfterDeadlock(t *testing.T) {
	pay := transfer(bank.Transfer)
	exploretest.Check(t, exploretest.Program{
		Schema:    schema + accounts,
		Sessions:  exploretest.Sessions{"there": pay.of(1, 2, 70), "back": pay.of(2, 1, 50)},
		Invariant: moneyIsConserved,
		Finally: func(_ context.Context, _ *sql.DB, returned map[string]error) error {
			return errors.Join(returned["there"], returned["back"])
		},
	}, exploretest.Violates("deadlock-free"))
}

// rapid varies the balances and the transfers, and Check the schedule.
func TestAnyTransfers(t *testing.T) {
	tables, err := sqlgen.Parse(schema)
	if err != nil {
		t.Fatal(err)
	}
	rows := tables.WithValues("account.balance", rapid.Map(rapid.IntRange(0, 100), strconv.Itoa)).Rows(3, 3)
	account, amount := rapid.IntRange(1, 3), rapid.IntRange(1, 100)
	rapid.Check(t, func(t *rapid.T) {
		sessions := exploretest.Sessions{}
		for _, name := range []string{"A", "B"} {
			sessions[name] = transfer(bank.Transfer).of(account.Draw(t, "from"), account.Draw(t, "to"), amount.Draw(t, "amount"))
		}
		exploretest.Check(t, exploretest.Program{
			Schema:   schema + rows.Draw(t, "rows") + "\n-- invariant: SELECT MIN(balance) >= 0 FROM account",
			Sessions: sessions,
			Finally: func(_ context.Context, _ *sql.DB, returned map[string]error) error {
				for _, err := range returned {
					if err != nil && !errors.Is(err, bank.ErrInsufficientFunds) {
						return err
					}
				}
				return nil
			},
		}, exploretest.With("check", "serializable, invariant"))
	})
}
