package sqldriver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
)

// conn is one of a Pool's connections.
type conn struct {
	pool   *Pool
	number int
	tx     context.Context // of its open transaction; guarded by the pool's mutex
	unread atomic.Bool     // a result set is still open

	// These tell what the connection has kept since it was taken from the pool.
	open  bool   // a transaction
	kept  string // the last statement that left something else
	fresh bool   // nothing, as it has not been used
}

var errUnreadRows = errors.New("a statement is sent while the rows of the last query on its connection are still open, " +
	"which breaks a real connection: read them all, or close them, first")

// send fills in a statement and runs it. A server's error comes back as the real driver has it.
func (c *conn) send(query string, args []driver.NamedValue, prepared bool) (*blackbox.Answer, error) {
	p := c.pool
	if err := p.server.Admit(); err != nil {
		return nil, err
	}
	if err := p.Settle(); err != nil {
		return nil, err
	}
	if c.unread.Load() {
		p.server.Refuse(errUnreadRows)
		return nil, errUnreadRows
	}
	text, err := p.config.fill(query, args, prepared)
	if err != nil {
		return nil, err
	}
	answer, err := p.server.Send(c.number, text)
	if err != nil {
		return nil, err
	}
	c.remember(text, answer)
	return answer, p.config.driverError(answer.Err)
}

// prepares reports whether the real driver would prepare a statement that its caller has not.
func (c *conn) prepares(args []driver.NamedValue) bool {
	return len(args) > 0 && !c.pool.config.dsn.InterpolateParams
}

func (c *conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	return c.exec(ctx, query, args, c.prepares(args))
}

func (c *conn) exec(ctx context.Context, query string, args []driver.NamedValue, prepared bool) (driver.Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	answer, err := c.send(query, args, prepared)
	if err != nil {
		return nil, err
	}
	r := execResult{affected: answer.Affected, insertID: int64(answer.InsertID)}
	if answer.Columns != nil {
		r.affected = 0
	} else if c.pool.config.dsn.ClientFoundRows {
		r.affected = max(answer.Affected, answer.Matched)
	}
	return r, nil
}

type execResult struct{ affected, insertID int64 }

func (r execResult) LastInsertId() (int64, error) { return r.insertID, nil }
func (r execResult) RowsAffected() (int64, error) { return r.affected, nil }

func (c *conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	return c.query(ctx, query, args, c.prepares(args))
}

func (c *conn) query(ctx context.Context, query string, args []driver.NamedValue, prepared bool) (driver.Rows, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	answer, err := c.send(query, args, prepared)
	if err != nil {
		return nil, err
	}
	r := &rows{conn: c, columns: answer.Columns, prepared: prepared}
	if answer.Columns != nil {
		r.left = answer.Rows
		c.unread.Store(true)
	}
	return r, nil
}

func (c *conn) Begin() (driver.Tx, error) { return c.BeginTx(context.Background(), driver.TxOptions{}) }

func (c *conn) BeginTx(ctx context.Context, o driver.TxOptions) (driver.Tx, error) {
	switch level := sql.IsolationLevel(o.Isolation); level {
	case sql.LevelDefault:
	case sql.LevelReadUncommitted, sql.LevelReadCommitted, sql.LevelRepeatableRead, sql.LevelSerializable:
		if _, err := c.send("SET TRANSACTION ISOLATION LEVEL "+strings.ToUpper(level.String()), nil, false); err != nil {
			return nil, err
		}
	default:
		return nil, fmt.Errorf("mysql: unsupported isolation level: %d", level)
	}
	start := "START TRANSACTION"
	if o.ReadOnly {
		start += " READ ONLY"
	}
	if _, err := c.send(start, nil, false); err != nil {
		return nil, err
	}
	c.pool.mutex.Lock()
	defer c.pool.mutex.Unlock()
	c.tx = ctx
	return transaction{c, ctx}, nil
}

type transaction struct {
	conn *conn
	ctx  context.Context
}

func (t transaction) Commit() error { return t.end("COMMIT") }

func (t transaction) Rollback() error {
	if t.ctx.Err() != nil {
		return nil // left to Pool.Settle
	}
	return t.end("ROLLBACK")
}

func (t transaction) end(statement string) error {
	t.conn.pool.mutex.Lock()
	t.conn.tx = nil
	t.conn.pool.mutex.Unlock()
	_, err := t.conn.send(statement, nil, false)
	return err
}

func (c *conn) Ping(ctx context.Context) error { return ctx.Err() }
func (c *conn) Close() error                   { return nil }

// IsValid is false once another connection has taken this one's number.
func (c *conn) IsValid() bool {
	c.pool.mutex.Lock()
	defer c.pool.mutex.Unlock()
	return c.pool.conns[c.number] == c
}

// ResetSession is called when the connection is taken from the pool again. By being there, it tells database/sql
// that a connection outlives a cancelled transaction.
func (c *conn) ResetSession(context.Context) error {
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	return c.reuse()
}

func (c *conn) Prepare(query string) (driver.Stmt, error) { return statement{c, query}, nil }

// statement is a prepared statement. Preparing takes no lock that outlasts it, so the server hears only of executions.
type statement struct {
	conn *conn
	text string
}

var errNoContext = errors.New("call this driver through database/sql")

func (s statement) NumInput() int                            { return s.conn.pool.config.template(s.text).Count() }
func (statement) Close() error                               { return nil }
func (statement) Exec([]driver.Value) (driver.Result, error) { return nil, errNoContext }
func (statement) Query([]driver.Value) (driver.Rows, error)  { return nil, errNoContext }

func (s statement) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return s.conn.exec(ctx, s.text, args, true)
}

func (s statement) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.conn.query(ctx, s.text, args, true)
}
