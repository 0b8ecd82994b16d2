package compile

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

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
