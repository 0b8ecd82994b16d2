package compile

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

func (c *compiler) transaction() *plan.Statement {
	switch first := c.Peek(); {
	case c.Sees("BEGIN NOT ATOMIC"):
		c.Refuse(first, "a compound statement")
	case c.Accept("BEGIN WORK", "BEGIN"):
		return &plan.Statement{Kind: plan.Begin}
	case c.Accept("START TRANSACTION"):
		return c.startTransaction()
	case c.Accept("ROLLBACK WORK TO", "ROLLBACK TO"):
		if c.Ahead(1).IsName() {
			c.Expect("SAVEPOINT")
		}
		return c.savepoint(plan.RollbackTo)
	case c.Accept("COMMIT WORK", "COMMIT"):
		return c.endTransaction(plan.Commit)
	case c.Accept("ROLLBACK WORK", "ROLLBACK"):
		return c.endTransaction(plan.Rollback)
	case c.Accept("SAVEPOINT"):
		return c.savepoint(plan.Savepoint)
	case c.Accept("RELEASE"):
		c.Expect("SAVEPOINT")
		return c.savepoint(plan.ReleaseSavepoint)
	}
	return nil
}

func (c *compiler) startTransaction() *plan.Statement {
	s := &plan.Statement{Kind: plan.Begin}
	for more := c.Sees("WITH", "READ"); more; more = c.Accept(",") {
		switch {
		case c.Accept("WITH CONSISTENT SNAPSHOT"):
			s.Snapshot = true
		case s.Settings == nil && c.Sees("READ"):
			s.Settings = []plan.Setting{{Name: plan.NextReadOnly, On: c.readOnly()}}
		default:
			c.Expected("WITH CONSISTENT SNAPSHOT, READ ONLY or READ WRITE")
		}
	}
	return s
}

// readOnly takes READ ONLY or READ WRITE.
func (c *compiler) readOnly() bool {
	only := c.Sees("READ ONLY")
	c.Expect("READ ONLY", "READ WRITE")
	return only
}

func (c *compiler) endTransaction(kind plan.Kind) *plan.Statement {
	s := &plan.Statement{Kind: kind, Chain: c.Sees("AND CHAIN")}
	c.Accept("AND CHAIN", "AND NO CHAIN")
	if !c.Accept("NO RELEASE") && c.Sees("RELEASE") {
		c.Refuse(c.Peek(), "RELEASE, which disconnects the session,")
	}
	return s
}

func (c *compiler) savepoint(kind plan.Kind) *plan.Statement {
	return &plan.Statement{Kind: kind, Savepoint: strings.ToLower(c.Name("a savepoint's name").Text)}
}
