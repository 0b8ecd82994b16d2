package sqldriver

import (
	"errors"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

// A function has a pool to itself, so it always gets its last connection back. In production it may get any.

var errPooledTransaction = errors.New("it gives a connection back to the pool inside a transaction, as db.Exec(\"BEGIN\") does. " +
	"On a shared pool its next statement may run on another connection, and someone else's in this transaction. " +
	"Use db.BeginTx, or keep one connection with db.Conn")

// remember notes what a statement has left on its connection.
func (c *conn) remember(sql string, answer *blackbox.Answer) {
	use := c.pool.config.sessionUse(sql)
	if c.fresh && use.Recalls {
		c.warn(sql)
	}
	if use.Keeps || use.Configures {
		c.kept = sql
	}
	c.open, c.fresh = answer.Open, false
}

func (c *Config) sessionUse(sql string) parse.SessionUse {
	known, ok := c.uses.Load(sql)
	if !ok {
		known, _ = c.uses.LoadOrStore(sql, parse.UseOfSession(sql, c.profile))
	}
	return known.(parse.SessionUse)
}

// reuse judges what a connection has brought back to the pool.
func (c *conn) reuse() error {
	c.pool.mutex.Lock()
	cancelled := c.tx != nil // Pool.Settle will roll it back
	c.pool.mutex.Unlock()
	if c.open && !cancelled {
		c.pool.server.Refuse(errPooledTransaction)
		return errPooledTransaction
	}
	if c.kept != "" {
		c.warn(c.kept)
	}
	c.kept, c.fresh = "", true
	return nil
}

func (c *conn) warn(sql string) {
	c.pool.server.Warn("a shared pool may run the statements beside this one on other connections; keep one with db.Conn: " + scenario.OneLine(sql))
}
