// Package jobqueue hands jobs to workers, with sqlx.
package jobqueue

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"
)

// Job is a piece of work.
type Job struct {
	ID        int64     `db:"id"`
	Payload   string    `db:"payload"`
	Worker    string    `db:"worker"`
	ClaimedAt time.Time `db:"claimed_at"`
}

const nextJob = "SELECT id, payload FROM job WHERE worker IS NULL ORDER BY id LIMIT 1"

// RacyClaim picks a job without locking it, so two workers can pick the same one.
func RacyClaim(ctx context.Context, db *sqlx.DB, worker string) (Job, error) {
	return claim(ctx, db, nextJob, worker)
}

// Claim takes the oldest job that no other worker has or is taking. With none left, the error is sql.ErrNoRows.
func Claim(ctx context.Context, db *sqlx.DB, worker string) (Job, error) {
	return claim(ctx, db, nextJob+" FOR UPDATE SKIP LOCKED", worker)
}

func claim(ctx context.Context, db *sqlx.DB, pick, worker string) (Job, error) {
	tx, err := db.BeginTxx(ctx, nil)
	if err != nil {
		return Job{}, err
	}
	defer tx.Rollback() //nolint:errcheck // it fails only after a commit

	job := Job{Worker: worker, ClaimedAt: time.Now()}
	if err := tx.GetContext(ctx, &job, pick); err != nil {
		return Job{}, err
	}
	const take = "UPDATE job SET worker = :worker, claimed_at = :claimed_at, claims = claims + 1 WHERE id = :id"
	if _, err := tx.NamedExecContext(ctx, take, job); err != nil {
		return Job{}, err
	}
	return job, tx.Commit()
}
