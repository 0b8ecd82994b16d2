// Package bank moves money between accounts, with plain database/sql.
package bank

import (
	"context"
	"database/sql"
	"errors"

	"github.com/go-sql-driver/mysql"
)

// ErrInsufficientFunds is the answer to a transfer of more than an account holds.
var ErrInsufficientFunds = errors.New("insufficient funds")

// RacyTransfer reads the balance from a snapshot, so two transfers can both spend the same money.
func RacyTransfer(ctx context.Context, db *sql.DB, from, to, amount int) error {
	return transfer(ctx, db, "SELECT balance FROM account WHERE id = ?", from, to, amount)
}

// Transfer locks the balance as it reads it. Two transfers in opposite directions can deadlock, so it retries.
func Transfer(ctx context.Context, db *sql.DB, from, to, amount int) (err error) {
	const attempts, deadlock = 3, 1213
	for range attempts {
		err = transfer(ctx, db, "SELECT balance FROM account WHERE id = ? FOR UPDATE", from, to, amount)
		if failure, ok := errors.AsType[*mysql.MySQLError](err); !ok || failure.Number != deadlock {
			break
		}
	}
	return err
}

func transfer(ctx context.Context, db *sql.DB, read string, from, to, amount int) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it fails only after a commit

	var balance int
	if err := tx.QueryRowContext(ctx, read, from).Scan(&balance); err != nil {
		return err
	}
	if balance < amount {
		return ErrInsufficientFunds
	}
	if _, err := tx.ExecContext(ctx, "UPDATE account SET balance = ? WHERE id = ?", balance-amount, from); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, "UPDATE account SET balance = balance + ? WHERE id = ?", amount, to); err != nil {
		return err
	}
	return tx.Commit()
}
