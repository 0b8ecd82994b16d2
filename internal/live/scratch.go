package live

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
)

const (
	scratchPrefix  = "nextkey_replay_"
	cleanUpTimeout = time.Minute
)

// scratch is a database made for one replay, and every connection into it.
type scratch struct {
	*server
	name        string
	connections []*connection
}

type connection struct {
	*sql.Conn
	thread int
}

func newScratch(s *server) *scratch {
	return &scratch{server: s, name: scratchPrefix + strings.ToLower(rand.Text()[:12])}
}

// within runs work on a new database, and drops that however the work ends.
func (s *scratch) within(ctx context.Context, work func(context.Context) error) (err error) {
	// Cancelling the CREATE would leave it unknown whether there is a database to drop.
	creating, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTimeout)
	defer cancel()
	if _, err := s.db.ExecContext(creating, "CREATE DATABASE "+s.name+" CHARACTER SET utf8mb4"); err != nil {
		return fmt.Errorf("cannot create the scratch database %s: %w", s.name, err)
	}
	working, hangUp := context.WithCancel(ctx)
	defer func() {
		hangUp() // the driver now closes each connection that has a statement under way
		if dropErr := s.drop(context.WithoutCancel(ctx)); dropErr != nil {
			err = errors.Join(err, fmt.Errorf("cannot drop the scratch database %s, so drop it yourself: %w", s.name, dropErr))
		}
	}()
	return work(working)
}

func (s *scratch) drop(ctx context.Context) error {
	for _, c := range s.connections {
		c.Close()
	}
	ctx, cancel := context.WithTimeout(ctx, cleanUpTimeout)
	defer cancel()
	conn, err := s.db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	for {
		// A waiting statement doesn't notice that its client has gone. KILL CONNECTION would do, but now and then
		// it leaves an idle thread of MySQL 5.7 hanging. Most threads have ended by now, and so can't be killed.
		for _, c := range s.connections {
			_ = execute(ctx, conn, fmt.Sprint("KILL QUERY ", c.thread))
		}
		if err := execute(ctx, conn, "SET lock_wait_timeout = 2", "DROP DATABASE IF EXISTS "+s.name); !timedOut(err) {
			return err
		}
	}
}

func timedOut(err error) bool { return errors.Is(err, &mysql.MySQLError{Number: 1205}) }

// connect opens a connection that is set as the model's sessions are, then runs the given statements on it.
func (s *scratch) connect(ctx context.Context, statements ...string) (*connection, error) {
	conn, err := s.db.Conn(ctx)
	if err != nil {
		return nil, err
	}
	rows, err := ask(ctx, conn, "SELECT CONNECTION_ID() AS id")
	c := &connection{Conn: conn}
	if err == nil {
		c.thread, err = strconv.Atoi(rows[0]["id"])
	}
	if err != nil {
		conn.Close()
		return nil, err
	}
	s.connections = append(s.connections, c)
	settings := fmt.Sprintf("SET NAMES utf8mb4, autocommit = 1, time_zone = '+00:00', timestamp = %s, default_storage_engine = InnoDB",
		cmp.Or(s.timestamp, strconv.FormatInt(expr.Now().Unix(), 10)))
	return c, execute(ctx, conn, append([]string{"USE " + s.name, settings}, statements...)...)
}

// connectSession opens the connection of a scenario's session, which waits so many seconds for a lock.
func (s *scratch) connectSession(ctx context.Context, file scenario.Settings, timeout int) (*connection, error) {
	settings := fmt.Sprintf("SET innodb_lock_wait_timeout = %d, lock_wait_timeout = %[1]d", timeout)
	for _, v := range file.Set {
		if _, has := s.variables[v.Name]; has && v.Name == snapshotIsolation {
			settings += ", " + v.Name + " = " + v.Value
		}
	}
	level := cmp.Or(file.Isolation, spec.RepeatableRead)
	return s.connect(ctx, settings, "SET SESSION TRANSACTION ISOLATION LEVEL "+level.String())
}

// hangUp closes an idle connection.
func (s *scratch) hangUp(c *connection) {
	c.Close()
	s.connections = slices.DeleteFunc(s.connections, func(open *connection) bool { return open == c })
}

func (s *scratch) setUp(ctx context.Context, statements []source.Text) error {
	conn, err := s.connect(ctx)
	if err != nil {
		return err
	}
	for _, statement := range statements {
		if err := execute(ctx, conn.Conn, statement.SQL); err != nil {
			return source.Errorf(statement.Pos, "the server refused the set-up: %w", err)
		}
	}
	return execute(ctx, conn.Conn, "COMMIT", "UNLOCK TABLES")
}

// tableNames lists the tables of a connection's database, without its views.
func tableNames(ctx context.Context, conn *connection) (names []string, err error) {
	_, rows, err := query(ctx, conn, "SHOW FULL TABLES WHERE Table_type = 'BASE TABLE'")
	for _, row := range rows {
		names = append(names, *row[0])
	}
	return names, err
}

// committed reads every table, or returns nil if a session's table lock hides one.
func committed(ctx context.Context, conn *connection) (result.Tables, error) {
	names, err := tableNames(ctx, conn)
	if err != nil {
		return nil, err
	}
	tables := result.Tables{}
	for _, name := range names {
		_, rows, err := query(ctx, conn, "SELECT * FROM "+parse.Quote(name))
		switch {
		case timedOut(err):
			return nil, nil
		case err != nil:
			return nil, err
		}
		tables[name] = rows
	}
	return tables, nil
}
