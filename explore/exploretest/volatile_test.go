package exploretest_test

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

const leases = `
CREATE TABLE job (id INT PRIMARY KEY, claims INT NOT NULL, token VARCHAR(60), lease DATETIME(6), seconds BIGINT);
INSERT INTO job VALUES (1, 0, NULL, '1999-01-01', 0);
-- invariant: SELECT claims <= 1 FROM job
`

// claiming takes the job if its lease is over by the function's own clock. It is slow, so that its runs are far apart.
func claiming(lock string, claim func(tx *sql.Tx, token string) error) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error {
		time.Sleep(3456 * time.Millisecond)
		return inTransaction(ctx, db, nil, func(tx *sql.Tx) error {
			var lease time.Time
			err := tx.QueryRow("SELECT lease FROM job WHERE id = 1 AND seconds < ? "+lock, time.Now().Unix()+999_999).Scan(&lease)
			if err != nil || lease.After(time.Now()) {
				return err
			}
			token, stored := rand.Text(), ""
			if err := claim(tx, token); err != nil {
				return err
			}
			if err := tx.QueryRow("SELECT CONCAT('<', token, '>') FROM job WHERE token = ?", token).Scan(&stored); stored != "<"+token+">" {
				panic(fmt.Sprintf("the token %s comes back as %s, with %v", token, stored, err))
			}
			return nil
		})
	}
}

func TestLeasesAndTokens(t *testing.T) {
	const update = "UPDATE job SET claims = claims + 1, token = ?, "
	for name, claim := range map[string]func(*sql.Tx, string) error{
		"computed in Go": func(tx *sql.Tx, token string) error {
			_, err := tx.Exec(update+"lease = ?, seconds = ?", token, time.Now().Add(10*time.Second), time.Now().Add(time.Hour).Unix())
			return err
		},
		"computed in SQL": func(tx *sql.Tx, token string) error {
			_, err := tx.Exec(update+"lease = NOW() + INTERVAL 10 SECOND", token)
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				check := func(lock string, options ...exploretest.Option) {
					f := claiming(lock, claim)
					options = append(options, exploretest.With("check", "invariant"), exploretest.Timeout(time.Hour))
					exploretest.Check(t, exploretest.Program{Schema: leases, Sessions: exploretest.Sessions{"A": f, "B": f}}, options...)
				}
				check("", exploretest.Violates("invariant"))
				check("FOR UPDATE")
			})
		})
	}
}

func TestAChoiceAmongRowsIsNoToken(t *testing.T) {
	for _, choices := range [][]any{{1, 2}, {"ann", "bob"}, {1001, 1002}} {
		calls := 0
		p := alone(func(_ context.Context, db *sql.DB) error {
			calls++
			_, err := db.Exec("DELETE FROM customer WHERE name = CONCAT(?)", choices[calls%2])
			return err
		})
		p.Schema = "CREATE TABLE customer (name VARCHAR(9)); INSERT INTO customer VALUES ('ann'), ('bob'), (1001), (1002);"
		mentions(t, failure(t, p), "not deterministic", fmt.Sprint(choices[0]), fmt.Sprint(choices[1]))
	}
}

func TestAStampThatComesAndGoes(t *testing.T) {
	for first := range 2 {
		synctest.Test(t, func(t *testing.T) {
			calls := first
			p := alone(func(_ context.Context, db *sql.DB) error {
				time.Sleep(7 * time.Second)
				created, changes := time.Now().Format(time.DateTime), "n = 1"
				if _, err := db.Exec("INSERT INTO cart VALUES (1, 0, ?)", created); err != nil {
					return err
				}
				calls++
				time.Sleep(time.Duration(calls%2) * time.Second)
				if now := time.Now().Format(time.DateTime); now != created {
					changes += ", cart.updated_at = '" + now + "'"
				}
				_, err := db.Exec("UPDATE cart SET " + changes + " WHERE id = 1")
				return err
			})
			p.Schema = "CREATE TABLE cart (id INT PRIMARY KEY, n INT, updated_at DATETIME);\n-- finally: SELECT n = 1 AND updated_at = NOW() FROM cart"
			exploretest.Check(t, p, exploretest.Timeout(time.Hour))
		})
	}
}
