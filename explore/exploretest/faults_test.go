package exploretest_test

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

func exec(query string, arg func() any) exploretest.Func {
	return func(_ context.Context, db *sql.DB) error {
		_, err := db.Exec(query, arg())
		return err
	}
}

type repository struct{}

func (repository) refuse(context.Context, *sql.DB) error { return errors.New("closed today") }

var counter atomic.Int64

var faults = map[string]struct {
	function exploretest.Func
	phrases  []string
}{
	"a counter": {
		exec("SELECT ?", func() any { return counter.Add(1) }),
		[]string{"session A (faults_test.go:", "not deterministic", ": SELECT "},
	},
	"panic": {
		func(ctx context.Context, db *sql.DB) error {
			return inTransaction(ctx, db, nil, func(*sql.Tx) error { panic("no such luck") })
		},
		[]string{"it panics: no such luck", "faults_test.go:", "START TRANSACTION -> ok"},
	},
	"exit": {
		func(context.Context, *sql.DB) error { runtime.Goexit(); return nil },
		[]string{"t.Fatal"},
	},
	"leak": {
		func(ctx context.Context, db *sql.DB) error { _, err := db.BeginTx(ctx, nil); return err },
		[]string{"transaction still open", "faults_test.go:"},
	},
	"leak of a plain BEGIN": {
		func(_ context.Context, db *sql.DB) error { _, err := db.Exec("BEGIN"); return err },
		[]string{"session A returns inside a transaction"},
	},
	"never returns": {
		func(ctx context.Context, _ *sql.DB) error { <-ctx.Done(); return nil },
		[]string{"neither returned nor sent a statement for 10s"},
	},
	"polls": {
		func(_ context.Context, db *sql.DB) error {
			for balance := 1; balance != 0; {
				if err := db.QueryRow("SELECT balance FROM account WHERE id = 2").Scan(&balance); err != nil {
					return err
				}
			}
			return nil
		},
		[]string{"still going after 1000 statements", "WHERE id = 2 -> (100)"},
	},
	"polls slowly": {
		func(_ context.Context, db *sql.DB) error {
			for {
				if _, err := db.Exec("SELECT 1"); err != nil {
					return err
				}
				time.Sleep(time.Second)
			}
		},
		[]string{"ran out"},
	},
	"goroutine": {
		func(ctx context.Context, db *sql.DB) error {
			done := make(chan error)
			go func() { done <- locked(ctx, db) }()
			return <-done
		},
		[]string{"helpers_test.go:", "from a goroutine that it started"},
	},
	"rows left open": {
		func(ctx context.Context, db *sql.DB) error {
			return inTransaction(ctx, db, nil, func(tx *sql.Tx) error {
				rows, err := tx.Query("SELECT id FROM account")
				if err != nil {
					return err
				}
				defer rows.Close()
				_, err = tx.Exec("DELETE FROM account")
				return errors.Join(err, rows.Err())
			})
		},
		[]string{"rows of the last query on its connection are still open"},
	},
	"always fails": {
		exec("INSERT INTO account VALUES (?, 0)", func() any { return 1 }),
		[]string{"returns an error in every interleaving", "Error 1062 (23000)"},
	},
	"a method value": {repository{}.refuse, []string{"session A (exploretest_test.repository.refuse) returns an error"}},
	"unknown column": {
		exec("SELECT balanse FROM account WHERE id = ?", func() any { return 1 }),
		[]string{"faults_test.go:20: ", "balanse", "in SELECT balanse FROM account WHERE id = 1"},
	},
	"not modelled": {
		exec("XA START ?", func() any { return 1 }),
		[]string{"faults_test.go:20: ", "not modelled"},
	},
}

// The bubble's clock makes the waits take no time, and it fails the test if a goroutine is left behind.
func TestFaultsOfAFunction(t *testing.T) {
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				mentions(t, failure(t, pair(fault.function, locked)), fault.phrases...)
			})
		})
	}
}

func TestFaultsOfAProgram(t *testing.T) {
	t.Parallel()
	sessions := exploretest.Sessions{"A": locked}
	for want, p := range map[string]exploretest.Program{
		"no session":                       {Schema: accounts},
		"needs both a name and a function": {Schema: accounts, Sessions: exploretest.Sessions{"A": nil}},
		"no session sends a statement":     {Schema: accounts, Sessions: exploretest.Sessions{"A": func(context.Context, *sql.DB) error { return nil }}},
		`SchemaFile("db/schema.sql")`:      {Schema: "db/schema.sql", Sessions: sessions},
		"letter case":                      {Schema: accounts, Sessions: exploretest.Sessions{"A": locked, "a": locked}},
		"Schema:1:":                        {Schema: "CREATE TABEL t (id INT)", Sessions: sessions},
		"session of its own":               {Schema: accounts + "B: BEGIN;", Sessions: sessions},
		"the DSN":                          {Schema: accounts, Sessions: sessions, DSN: "parseTime=true"},
		"timeTruncate is not modelled":     {Schema: accounts, Sessions: sessions, DSN: "/?timeTruncate=1s"},
		"can only read":                    {Schema: accounts, Sessions: sessions, Invariant: sending("DELETE FROM account")},
		"it panics: in a condition":        {Schema: accounts, Sessions: sessions, Invariant: func(context.Context, *sql.DB) error { panic("in a condition") }},
	} {
		mentions(t, failure(t, p), want)
	}
}

func TestAKeptDB(t *testing.T) {
	t.Parallel()
	var kept *sql.DB
	mentions(t, failure(t, alone(func(ctx context.Context, db *sql.DB) error {
		kept = cmp.Or(kept, db)
		return locked(ctx, kept)
	})), "the *sql.DB of an earlier call")
}

func TestDoubtsAboutAPass(t *testing.T) {
	t.Parallel()
	bare := func(_ context.Context, db *sql.DB) error {
		var balance int
		if err := db.QueryRow("SELECT balance FROM account WHERE id = 1").Scan(&balance); err != nil {
			return err
		}
		_, err := db.Exec("UPDATE account SET balance = ? WHERE id = 1", balance+1)
		return err
	}
	guarded := pair(bare, bare)
	guarded.Invariant = noOverdraft
	for _, test := range []struct {
		program exploretest.Program
		want    string
	}{
		{alone(locked), "only one session"},
		{pair(bare, bare), "this read is a transaction of its own"},
		{guarded, ""},
		{pair(locked, locked), ""},
	} {
		found, err := exploretest.Explore(t.Context(), test.program)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(found.Warnings, "\n"); !strings.Contains(got, test.want) || test.want == "" && got != "" {
			t.Errorf("got the warnings %q, want %q", got, test.want)
		}
	}
}
