package compile

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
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
	s := &plan.Statement{Kind: kind, Chain: !c.Accept("AND NO CHAIN") && c.Accept("AND CHAIN")}
	if !c.Accept("NO RELEASE") && c.Sees("RELEASE") {
		c.Refuse(c.Peek(), "RELEASE, which disconnects the session,")
	}
	return s
}

func (c *compiler) savepoint(kind plan.Kind) *plan.Statement {
	return &plan.Statement{Kind: kind, Savepoint: strings.ToLower(c.Name("a savepoint's name").Text)}
}

// tableLocks reads LOCK TABLES, UNLOCK TABLES and FLUSH.
func (c *compiler) tableLocks() *plan.Statement {
	s := &plan.Statement{}
	switch first := c.Peek(); {
	case c.Accept("LOCK TABLES", "LOCK TABLE"):
		s.Kind = plan.LockTables
		for more := true; more; more = c.Accept(",") {
			c.lockTable(s)
		}
		c.lockForTriggers(s)
		if c.Sees("NOWAIT", "WAIT") {
			c.Refuse(c.Peek(), "LOCK TABLES with NOWAIT or WAIT")
		}
	case c.Accept("UNLOCK TABLES", "UNLOCK TABLE"):
		s.Kind = plan.UnlockTables
	case c.options.Setup:
		c.Rest()
	default:
		c.Expect("FLUSH NO_WRITE_TO_BINLOG", "FLUSH LOCAL", "FLUSH")
		s.Kind = plan.FlushReadLock
		if !c.Accept("TABLES WITH READ LOCK", "TABLE WITH READ LOCK") {
			c.Refuse(first, "any FLUSH but FLUSH TABLES WITH READ LOCK")
		}
	}
	if c.options.Setup { // with nobody to keep out, all that is left is the implicit commit
		return &plan.Statement{Kind: plan.Commit}
	}
	return s
}

func (c *compiler) lockTable(s *plan.Statement) {
	database, name := c.QualifiedName()
	alias := name
	if c.Accept("AS") || c.Peek().IsName() {
		alias = c.Name("an alias")
	}
	write := !c.Sees("READ")
	if !c.Accept("READ LOCAL", "LOW_PRIORITY WRITE") {
		c.Expect("READ", "WRITE")
	}
	table, err := c.catalog.Lookup(c.catalog.Named(database, name.Text))
	c.Fail(name, err)
	if table != nil && table.Temporary {
		c.Refuse(name, "locking a temporary table")
	}
	if slices.ContainsFunc(s.Mentions, func(m plan.Mention) bool { return m.Alias == alias.Text }) {
		c.Reject(alias, 1066, "the table %s is named twice", alias.Text)
	}
	addLock(s, plan.Mention{TableUse: plan.TableUse{Table: table, Write: write}, Alias: alias.Text})
}

func addLock(s *plan.Statement, m plan.Mention) {
	s.Mentions = append(s.Mentions, m)
	if at := slices.IndexFunc(s.Tables, func(u plan.TableUse) bool { return u.Table == m.Table }); at < 0 {
		s.Tables = append(s.Tables, m.TableUse)
	} else if m.Write {
		s.Tables[at] = m.TableUse
	}
}

func (c *compiler) lockForTriggers(s *plan.Statement) {
	for _, use := range slices.Clone(s.Tables) {
		if !use.Write || c.options.Setup || c.Err() != nil {
			continue
		}
		used, err := plan.TablesOfTriggers(use.Table, c.catalog, c.Profile, c.inside)
		c.Fail(parse.Token{}, err)
		if !c.Profile.Planner.Programs.LocksForTriggers {
			s.Prelocked = append(s.Prelocked, used...)
			continue
		}
		for _, m := range used {
			addLock(s, m)
		}
	}
}
