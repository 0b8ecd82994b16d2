// This is the test of another module, which scripts/try-install makes.
package exploretest_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

func TestAStepPointsAtTheUsersLine(t *testing.T) {
	insert := func(ctx context.Context, db *sql.DB) error {
		_, err := db.ExecContext(ctx, "INSERT INTO t VALUES (?)", 1)
		return err
	}
	found, err := exploretest.Explore(t.Context(), exploretest.Program{
		Schema:   "CREATE TABLE t (id INT PRIMARY KEY);",
		Sessions: exploretest.Sessions{"A": insert, "B": insert},
	}, exploretest.With("check", "error-free"))
	if err != nil {
		t.Fatal(err)
	}
	if step := found.Properties[0].Run.Steps[0]; step.File != "example.com/user/user_test.go" || step.Line != 14 {
		t.Errorf("the first step is at %s:%d", step.File, step.Line)
	}
}
