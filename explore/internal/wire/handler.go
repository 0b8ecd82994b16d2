package wire

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"vitess.io/vitess/go/mysql"
	"vitess.io/vitess/go/mysql/replication"
	"vitess.io/vitess/go/mysql/sqlerror"
	"vitess.io/vitess/go/sqltypes"
	querypb "vitess.io/vitess/go/vt/proto/query"
	"vitess.io/vitess/go/vt/vtenv"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/param"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// handler is a Server as a mysql.Handler.
type handler struct{ *Server }

// client is what a connection has beside Vitess's part.
type client struct {
	patcher   *patcher
	session   Session // nil until it sends a statement
	templates map[string]*param.Template
}

func clientOf(c *mysql.Conn) *client { return c.ClientData.(*client) }

func (h handler) Env() *vtenv.Environment       { return h.env }
func (handler) ConnectionReady(*mysql.Conn)     {}
func (handler) WarningCount(*mysql.Conn) uint16 { return 0 }

func (handler) NewConnection(c *mysql.Conn) {
	m := c.GetRawConn().(*patcher)
	m.conn = c
	c.ClientData = &client{patcher: m, templates: map[string]*param.Template{}}
	c.StatusFlags = mysql.ServerStatusAutocommit
}

func (h handler) ConnectionClosed(c *mysql.Conn) {
	clientOf(c).leave()
	h.mutex.Lock()
	delete(h.conns, clientOf(c).patcher.Conn)
	h.mutex.Unlock()
	h.active.Done()
}

func (handler) ComResetConnection(c *mysql.Conn) {
	clientOf(c).leave()
	c.StatusFlags = mysql.ServerStatusAutocommit
	clientOf(c).patcher.endings = []ending{{status: c.StatusFlags}}
}

func (c *client) leave() {
	if c.session != nil {
		c.session.Close()
		c.session = nil
	}
}

func (h handler) ComQuery(c *mysql.Conn, query string, reply func(*sqltypes.Result) error) error {
	query = strings.TrimSpace(strings.TrimRight(query, "; \t\r\n"))
	if query == "" {
		return h.failure(sqlerr.New(1065, "Query was empty"))
	}
	return h.run(c, query, false, reply)
}

// ComPrepare never fails: what is wrong with a statement shows when it runs, with its arguments.
func (h handler) ComPrepare(c *mysql.Conn, query string) ([]*querypb.Field, uint16, error) {
	t := param.Prepare(query, h.base.Data.Catalog(), h.base.Profile)
	if t.Count() > math.MaxUint16 {
		return nil, 0, h.failure(sqlerr.New(1390, "Prepared statement contains too many placeholders"))
	}
	clientOf(c).templates[query] = t
	var fields []*querypb.Field
	if s, err := h.base.Prepare(source.Text{SQL: t.Sample()}); err == nil {
		fields = h.fields(c, s.Plan.Columns, nil)
	}
	return fields, uint16(t.Count()), nil
}

func (h handler) ComStmtExecute(c *mysql.Conn, prepared *mysql.PrepareData, reply func(*sqltypes.Result) error) error {
	query, err := clientOf(c).templates[prepared.PrepareStmt].Bind(h.arguments(prepared))
	if err != nil {
		return h.failure(err)
	}
	return h.run(c, query, true, reply)
}

func (h handler) run(c *mysql.Conn, query string, binary bool, reply func(*sqltypes.Result) error) error {
	client := clientOf(c)
	if client.session == nil {
		client.session = h.open()
	}
	answer, err := client.session.Send(printable(query, h.base.Profile))
	if err != nil {
		c.MarkForClose()
		return h.failure(err)
	}
	c.StatusFlags = 0
	if answer.Open {
		c.StatusFlags |= mysql.ServerStatusInTrans
	}
	if !answer.Manual {
		c.StatusFlags |= mysql.ServerStatusAutocommit
	}
	if answer.Err != nil {
		return h.failure(answer.Err)
	}
	if answer.Columns != nil {
		e := ending{before: 1 + len(answer.Columns) + len(answer.Rows), ofCall: answer.Of != nil}
		if c.Capabilities&mysql.CapabilityClientDeprecateEOF == 0 {
			e.before++
		}
		client.patcher.endings = append(client.patcher.endings, e)
		return reply(h.resultSet(c, answer, binary))
	}
	affected, e := answer.Affected, ending{}
	if c.Capabilities&mysql.CapabilityClientFoundRows != 0 {
		affected = max(affected, answer.Matched)
	}
	if answer.Kind == plan.Update {
		e.info = fmt.Sprintf("Rows matched: %d  Changed: %d  Warnings: 0", answer.Matched, answer.Affected)
	}
	client.patcher.endings = append(client.patcher.endings, e)
	return reply(&sqltypes.Result{RowsAffected: uint64(affected), InsertID: answer.InsertID})
}

func (h handler) failure(err error) error {
	failure, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	return sqlerror.NewSQLError(sqlerror.ErrorCode(failure.Number), failure.SQLState(&h.base.Profile.Values), failure.Message)
}

var errNotServed = sqlerror.NewSQLError(sqlerror.ERUnknownComError, sqlerror.SSNetError, "Unknown command")

// ComQueryMulti is not called, since the listener is set to split the statements itself.
func (handler) ComQueryMulti(*mysql.Conn, string, func(sqltypes.QueryResponse, bool, bool) error) error {
	return errNotServed
}

func (handler) ComRegisterReplica(*mysql.Conn, string, uint16, string, string) error {
	return errNotServed
}
func (handler) ComBinlogDump(*mysql.Conn, string, uint32) error { return errNotServed }

func (handler) ComBinlogDumpGTID(*mysql.Conn, string, uint64, replication.GTIDSet, uint16) error {
	return errNotServed
}
