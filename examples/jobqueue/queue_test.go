package jobqueue_test

import (
	"context"
	"database/sql"
	_ "embed"
	"fmt"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/nextkey-go/nextkey/examples/jobqueue"
	"github.com/nextkey-go/nextkey/explore/exploretest"
)

//go:embed schema.sql
var schema string

const jobs = "INSERT INTO job (payload) VALUES ('resize'), ('mail');"

func threeWorkers(claim func(context.Context, *sqlx.DB, string) (jobqueue.Job, error)) exploretest.Program {
	workers := exploretest.Sessions{}
	for _, name := range []string{"w1", "w2", "w3"} {
		workers[name] = func(ctx context.Context, db *sql.DB) error {
			_, err := claim(ctx, sqlx.NewDb(db, "mysql"), name)
			return err
		}
	}
	return exploretest.Program{
		Schema:    schema + jobs,
		Sessions:  workers,
		Invariant: noJobWhere("claims > 1"),
		Finally: func(ctx context.Context, db *sql.DB, _ map[string]error) error {
			return noJobWhere("worker IS NULL")(ctx, db)
		},
	}
}

func noJobWhere(condition string) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error {
		var ids []int64
		if err := sqlx.NewDb(db, "mysql").SelectContext(ctx, &ids, "SELECT id FROM job WHERE "+condition); err != nil {
			return err
		}
		if len(ids) > 0 {
			return fmt.Errorf("%s for jobs %v", condition, ids)
		}
		return nil
	}
}

// SKIP LOCKED gives up serializability by design, so the invariants say what matters here.
var properties = exploretest.With("check", "deadlock-free, invariant")

func TestClaim(t *testing.T) {
	exploretest.Check(t, threeWorkers(jobqueue.Claim), properties)
}

func TestRacyClaim(t *testing.T) {
	exploretest.Check(t, threeWorkers(jobqueue.RacyClaim), properties, exploretest.Violates("invariant"))
}
