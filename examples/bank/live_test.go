package bank_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/nextkey-go/nextkey/examples/bank"
	"github.com/nextkey-go/nextkey/internal/live/livetest/sidebyside"
)

// The functions see the same on a real server as on the model.
func TestOnRealServers(t *testing.T) {
	sidebyside.Compare(t, "", schema+accounts, func(ctx context.Context, db *sql.DB) (seen []any) {
		return []any{
			bank.Transfer(ctx, db, 1, 2, 70), bank.Transfer(ctx, db, 1, 3, 50), bank.RacyTransfer(ctx, db, 2, 3, 170),
			bank.Transfer(ctx, db, 9, 1, 1), sidebyside.Rows(ctx, db, "SELECT * FROM account"),
		}
	})
}
