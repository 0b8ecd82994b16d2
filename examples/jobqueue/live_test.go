package jobqueue_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/nextkey-go/nextkey/examples/jobqueue"
	"github.com/nextkey-go/nextkey/internal/live/livetest/sidebyside"
)

// The functions see the same on a real server as on the model.
func TestOnRealServers(t *testing.T) {
	sidebyside.Compare(t, "", schema+jobs, func(ctx context.Context, db *sql.DB) (seen []any) {
		for _, worker := range []string{"w1", "w2", "w3"} {
			job, err := jobqueue.RacyClaim(ctx, sqlx.NewDb(db, "mysql"), worker) // MySQL 5.7 has no SKIP LOCKED
			seen = append(seen, job.ID, job.Payload, err)
		}
		return append(seen, sidebyside.Rows(ctx, db, "SELECT id, worker, claims, claimed_at IS NULL FROM job"))
	})
}
