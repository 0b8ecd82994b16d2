package sqldriver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
)

// Server answers a pool's statements.
type Server interface {
	// Admit is called before a pool does anything for the calling goroutine. An error goes back to the caller.
	Admit() error
	// Send runs a statement. Connections are numbered from 0, in the order in which they were opened.
	Send(connection int, sql string) (*blackbox.Answer, error)
	// Refuse reports a use of the pool that is not modelled, or that would break a real connection.
	Refuse(error)
	// Warn reports a use of the pool that works here, but perhaps not on one that other goroutines share.
	Warn(string)
}

// Pool is a *sql.DB on a Server.
type Pool struct {
	DB *sql.DB

	config *Config
	server Server
	mutex  sync.Mutex // database/sql has goroutines of its own, which roll back and close
	conns  []*conn    // by number
}

// Open returns a pool with no connection yet. The caller closes its DB.
func (c *Config) Open(server Server) *Pool {
	p := &Pool{config: c, server: server}
	p.DB = sql.OpenDB(connector{p})
	p.DB.SetMaxIdleConns(math.MaxInt)
	return p
}

// InTransaction reports whether a *sql.Tx is open.
func (p *Pool) InTransaction() bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return slices.ContainsFunc(p.conns, func(c *conn) bool { return c.tx != nil })
}

// Settle rolls back the transactions whose contexts have ended. That is something database/sql does on another
// goroutine, at no certain moment. Here it happens before the next statement, so that it is the same every time.
func (p *Pool) Settle() error {
	for {
		p.mutex.Lock()
		number := p.cancelled()
		if number >= 0 {
			p.conns[number].tx, p.conns[number].open = nil, false
		}
		p.mutex.Unlock()
		if number < 0 {
			return nil
		}
		if _, err := p.server.Send(number, "ROLLBACK"); err != nil {
			return err
		}
	}
}

func (p *Pool) cancelled() int {
	return slices.IndexFunc(p.conns, func(c *conn) bool { return c.tx != nil && c.tx.Err() != nil })
}

type connector struct{ *Pool }

// Connect takes the place of a connection whose transaction was cancelled, since whether that one is back in the
// pool yet is a matter of chance.
func (p connector) Connect(context.Context) (driver.Conn, error) {
	if err := p.server.Admit(); err != nil {
		return nil, err
	}
	c := &conn{pool: p.Pool}
	p.mutex.Lock()
	c.number = p.cancelled()
	replaces := c.number >= 0
	if replaces {
		c.tx = p.conns[c.number].tx
		p.conns[c.number] = c
	} else {
		c.number = len(p.conns)
		p.conns = append(p.conns, c)
	}
	p.mutex.Unlock()
	if initSQL := p.config.initSQL; initSQL != "" && !replaces {
		if _, err := c.send(initSQL, nil, false); err != nil {
			return nil, err
		}
	}
	c.kept, c.fresh = "", true
	return c, nil
}

func (p connector) Driver() driver.Driver { return p }

func (connector) Open(string) (driver.Conn, error) {
	return nil, errors.New("this driver cannot open a DSN: use the *sql.DB that the function was given")
}
