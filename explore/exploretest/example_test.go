package exploretest_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

// In a test, Check takes the same program and fails with the whole report.
func Example() {
	like := func(ctx context.Context, db *sql.DB) error {
		var likes int
		if err := db.QueryRowContext(ctx, "SELECT likes FROM post WHERE id = ?", 1).Scan(&likes); err != nil {
			return err
		}
		_, err := db.ExecContext(ctx, "UPDATE post SET likes = ? WHERE id = ?", likes+1, 1)
		return err
	}
	found, err := exploretest.Explore(context.Background(), exploretest.Program{
		Schema:   "CREATE TABLE post (id INT PRIMARY KEY, likes INT); INSERT INTO post VALUES (1, 0);",
		Sessions: exploretest.Sessions{"alice": like, "bob": like},
		Finally: func(ctx context.Context, db *sql.DB, _ map[string]error) error {
			var likes int
			if err := db.QueryRowContext(ctx, "SELECT likes FROM post").Scan(&likes); err != nil || likes == 2 {
				return err
			}
			return fmt.Errorf("two likes counted as %d", likes)
		},
	}, exploretest.With("check", "invariant"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found.Verdict, "with likes =", *found.Properties[0].Run.Final["post"][0][1])
	// Output: violated with likes = 1
}

// Two workers each make sure that a row is there. At REPEATABLE READ their gap locks deadlock.
func ExampleWith() {
	ensure := func(id int) exploretest.Func {
		return func(ctx context.Context, db *sql.DB) error {
			tx, err := db.BeginTx(ctx, nil)
			if err != nil {
				return err
			}
			defer tx.Rollback() //nolint:errcheck // it fails only after a commit
			if _, err := tx.ExecContext(ctx, "DELETE FROM seat WHERE id = ?", id); err != nil {
				return err
			}
			if _, err := tx.ExecContext(ctx, "INSERT INTO seat VALUES (?)", id); err != nil {
				return err
			}
			return tx.Commit()
		}
	}
	p := exploretest.Program{
		Schema:   "CREATE TABLE seat (id INT PRIMARY KEY);",
		Sessions: exploretest.Sessions{"A": ensure(1), "B": ensure(2)},
	}
	for _, level := range []string{"rr", "rc"} {
		found, err := exploretest.Explore(context.Background(), p, exploretest.With("isolation", level), exploretest.With("check", "deadlock-free"))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(found.Isolation+":", found.Verdict)
	}
	// Output:
	// REPEATABLE READ: violated
	// READ COMMITTED: holds
}
