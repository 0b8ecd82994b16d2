// Package sidebyside runs a Go function on real servers and on the model, and compares what it sees.
package sidebyside

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/exploretest"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Observer uses a database, and returns what it has seen.
type Observer func(context.Context, *sql.DB) []any

// Server starts the model's protocol server for a test, and returns its DSN.
type Server func(t *testing.T, engine, schema string) string

// Compare runs a subtest for each engine. The parameters are a DSN's, such as "clientFoundRows=true".
func Compare(t *testing.T, parameters, schema string, observe Observer) {
	t.Helper()
	c := comparison{parameters, schema, observe}
	livetest.Each(t, func(t *testing.T, engine, dsn string) { agree(t, c.onServer(t, dsn), c.onDriver(t, engine)) })
}

// CompareServed is Compare for the real driver on the model's protocol server. One subtest needs no real server,
// since it takes the model's driver for one.
func CompareServed(t *testing.T, parameters, schema string, observe Observer, serve Server) {
	t.Helper()
	c := comparison{parameters, schema, observe}
	served := func(t *testing.T, engine string) []string {
		return lines(observe(t.Context(), open(t, serve(t, engine, schema)+c.query())))
	}
	t.Run("driver", func(t *testing.T) {
		agree(t, c.onDriver(t, livetest.MySQL84.Engine), served(t, livetest.MySQL84.Engine))
	})
	livetest.Each(t, func(t *testing.T, engine, dsn string) { agree(t, c.onServer(t, dsn), served(t, engine)) })
}

func agree(t *testing.T, want, got []string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-server +model:\n%s", diff)
	}
}

type comparison struct {
	parameters, schema string
	observe            Observer
}

func (c comparison) query() string {
	if c.parameters == "" {
		return "?parseTime=true"
	}
	return "?" + c.parameters
}

func (c comparison) onDriver(t *testing.T, engine string) (seen []string) {
	t.Helper()
	exploretest.Check(t, exploretest.Program{Schema: c.schema, DSN: "/" + c.query(), Sessions: exploretest.Sessions{
		"A": func(ctx context.Context, db *sql.DB) error {
			seen = lines(c.observe(ctx, db))
			return nil
		},
	}}, exploretest.With("engine", engine), exploretest.With("check", "deadlock-free"), exploretest.With("purge", "never"))
	return seen
}

func open(t *testing.T, dsn string) *sql.DB {
	t.Helper()
	db, err := sql.Open("mysql", dsn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

// onServer works in a database of the test's own.
func (c comparison) onServer(t *testing.T, dsn string) []string {
	t.Helper()
	must := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	server, name := open(t, dsn), "nextkey_"+strings.ToLower(rand.Text())
	must(server.Exec("CREATE DATABASE " + name + " CHARACTER SET utf8mb4"))
	t.Cleanup(func() { must(server.Exec("DROP DATABASE " + name)) })
	db := open(t, dsn[:strings.LastIndexByte(dsn, '/')+1]+name+c.query())
	s, err := scenario.Parse("schema", []byte(c.schema))
	must(s, err)
	for _, statement := range s.Setup {
		must(db.Exec(statement.SQL))
	}
	return lines(c.observe(t.Context(), db))
}

// lines prints what was seen. Of a server's error it keeps the number and the SQLSTATE, as the wording varies.
func lines(seen []any) (printed []string) {
	for _, item := range seen {
		err, _ := item.(error)
		if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
			printed = append(printed, fmt.Sprintf("error %d (%s)", failure.Number, failure.SQLState))
		} else if several, ok := item.([]any); ok {
			printed = append(printed, lines(several)...)
		} else {
			printed = append(printed, fmt.Sprint(item))
		}
	}
	return printed
}

// Rows returns each value that a query gives, with its column's name and its Go type, or else the error.
func Rows(ctx context.Context, db *sql.DB, query string, args ...any) (seen []any) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return []any{err}
	}
	defer rows.Close()
	names, _ := rows.Columns()
	for rows.Next() {
		values, into := make([]any, len(names)), make([]any, len(names))
		for i := range into {
			into[i] = &values[i]
		}
		if err := rows.Scan(into...); err != nil {
			return append(seen, err)
		}
		for i, v := range values {
			if bytes, ok := v.([]byte); ok {
				seen = append(seen, fmt.Sprintf("%s = []byte %q", names[i], bytes))
			} else {
				seen = append(seen, fmt.Sprintf("%s = %T %[2]v", names[i], v))
			}
		}
	}
	return append(seen, rows.Err())
}
