package findorcreate_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/nextkey-go/nextkey/examples/findorcreate"
	"github.com/nextkey-go/nextkey/internal/live/livetest/sidebyside"
)

// The functions see the same on a real server as on the model.
func TestOnRealServers(t *testing.T) {
	sidebyside.Compare(t, "", schema, func(ctx context.Context, db *sql.DB) (seen []any) {
		orm, err := open(db)
		if err != nil {
			return []any{err}
		}
		for _, email := range []string{"ada@example.com", "ADA@example.com", "bob@example.com"} {
			fixed, err := findorcreate.FindOrCreate(orm, email)
			racy, racyErr := findorcreate.RacyFindOrCreate(orm, "other."+email)
			seen = append(seen, fixed.ID, fixed.Email, fixed.CreatedAt.IsZero(), err, racy.ID, racy.Email, racyErr)
		}
		return append(seen, sidebyside.Rows(ctx, db, "SELECT id, email FROM users ORDER BY id"))
	})
}
