package exploretest_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

// The README shows this test.
func TestWithdraw(t *testing.T) {
	withdraw := func(ctx context.Context, db *sql.DB) error { return Withdraw(ctx, db, 1, 70) }
	exploretest.Check(t, exploretest.Program{
		Schema: `CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
		         INSERT INTO account VALUES (1, 100);`,
		Sessions: exploretest.Sessions{"alice": withdraw, "bob": withdraw},
	})
}

func Withdraw(ctx context.Context, db *sql.DB, account, amount int) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it fails only after a commit
	var balance int
	err = tx.QueryRowContext(ctx, "SELECT balance FROM account WHERE id = ? FOR UPDATE", account).Scan(&balance)
	if err != nil || balance < amount {
		return err
	}
	if _, err := tx.ExecContext(ctx, "UPDATE account SET balance = ? WHERE id = ?", balance-amount, account); err != nil {
		return err
	}
	return tx.Commit()
}
