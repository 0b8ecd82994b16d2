// Package sidebyside runs a Go function on real servers and on the model's driver, and compares what it sees.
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

// Compare runs a subtest for each engine. The parameters are a DSN's, such as "clientFoundRows=true".
func Compare(t *testing.T, parameters, schema string, observe Observer) {
	t.Helper()
	if parameters == "" {
		parameters = "parseTime=true"
	}
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		want := lines(observe(t.Context(), scratch(t, dsn, parameters, schema)))
		var got []string
		exploretest.Check(t, exploretest.Program{Schema: schema, DSN: "/?" + parameters, Sessions: exploretest.Sessions{
			"A": func(ctx context.Context, db *sql.DB) error {
				got = lines(observe(ctx, db))
				return nil
			},
		}}, exploretest.With("engine", engine), exploretest.With("check", "deadlock-free"), exploretest.With("purge", "never"))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("-server +model:\n%s", diff)
		}
	})
}

// scratch returns a database of the test's own, with a schema in it.
func scratch(t *testing.T, dsn, parameters, schema string) *sql.DB {
	t.Helper()
	must := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	open := func(dsn string) *sql.DB {
		db, err := sql.Open("mysql", dsn)
		must(db, err)
		t.Cleanup(func() { db.Close() })
		return db
	}
	server, name := open(dsn), "nextkey_"+strings.ToLower(rand.Text())
	must(server.Exec("CREATE DATABASE " + name + " CHARACTER SET utf8mb4"))
	t.Cleanup(func() { must(server.Exec("DROP DATABASE " + name)) })
	db := open(dsn[:strings.LastIndexByte(dsn, '/')+1] + name + "?" + parameters)
	s, err := scenario.Parse("schema", []byte(schema))
	must(s, err)
	for _, statement := range s.Setup {
		must(db.Exec(statement.SQL))
	}
	return db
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
