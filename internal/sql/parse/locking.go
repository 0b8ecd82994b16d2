package parse

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// lockClause is a FOR UPDATE or FOR SHARE with its options.
type lockClause struct {
	lock sqlparser.Lock
	of   []Token
}

// lockClauses respells the locking clauses of one SELECT. Those with OF are set aside, and the
// SELECT gets their number as a comment, by which applyLockClauses finds it in the tree.
func (s *speller) lockClauses() {
	at, first := s.Peek(), s.lockClause()
	if first.of == nil {
		s.writeLock(at, first.lock)
		return
	}
	clauses := []lockClause{first}
	for s.Sees("FOR UPDATE OF", "FOR SHARE OF") {
		clauses = append(clauses, s.lockClause())
	}
	owner := s.level().selectAt
	if owner < 0 || !s.out[owner].Is("SELECT") || !s.Done() && !s.Sees(")", "INTO", "ON DUPLICATE") {
		s.Fail(at, s.syntaxError(at))
		return
	}
	s.out[owner].Text += fmt.Sprintf(" /*%d*/", len(s.clauses))
	s.clauses = append(s.clauses, clauses)
}

// writeLock writes a locking clause where vitess wants it: inside its SELECT's parentheses, if a UNION
// follows or that SELECT has some.
func (s *speller) writeLock(at Token, lock sqlparser.Lock) {
	switch owner := s.level().selectAt; {
	case owner >= 0 && s.Sees("UNION"):
		s.Needs(at, dialect.BareUnionLock)
		s.out = slices.Insert(s.out, owner, Token{"(", s.out[owner].Offset, Symbol})
		s.write(at, lock.ToString()+" )")
	case owner < 0 && s.last().Is(")") && s.tokens[0].Is("("):
		s.out = s.out[:len(s.out)-1]
		s.write(at, lock.ToString()+" )")
	default:
		s.write(at, lock.ToString())
	}
}

func (s *speller) lockClause() lockClause {
	// Each list is the lock that waits, the one that fails at once, and the one that skips.
	locks := [3]sqlparser.Lock{sqlparser.ForShareLock, sqlparser.ForShareLockNoWait, sqlparser.ForShareLockSkipLocked}
	if s.Accept("FOR UPDATE") {
		locks = [3]sqlparser.Lock{sqlparser.ForUpdateLock, sqlparser.ForUpdateLockNoWait, sqlparser.ForUpdateLockSkipLocked}
	} else {
		s.Expect("FOR SHARE", "LOCK IN SHARE MODE")
	}
	rules, clause := &s.Profile.Schema, lockClause{lock: locks[0]}
	if s.acceptIf(rules.LockOf, "OF") {
		for more := true; more; more = s.Accept(",") {
			clause.of = append(clause.of, s.TableName())
		}
	}
	switch {
	case s.acceptIf(rules.NoWait, "NOWAIT"):
		clause.lock = locks[1]
	case s.acceptIf(rules.NoWait, "SKIP LOCKED"):
		clause.lock = locks[2]
	case s.acceptIf(rules.WaitSeconds, "WAIT") && s.Uint(32) == 0:
		clause.lock = locks[1]
	}
	return clause
}

// acceptIf takes a phrase of a locking clause, and fails if the engine lacks it.
func (s *speller) acceptIf(has bool, phrase string) bool {
	if !has && s.Sees(phrase) {
		s.Fail(s.Peek(), fmt.Errorf("syntax error: %s has no %s in a locking read", s.Profile.Name, phrase))
	}
	return s.Accept(phrase)
}

func (r *Reader) applyLockClauses(tree sqlparser.Statement, clauses [][]lockClause) map[*sqlparser.AliasedTableExpr]sqlparser.Lock {
	if len(clauses) == 0 {
		return nil
	}
	partial := map[*sqlparser.AliasedTableExpr]sqlparser.Lock{}
	for _, block := range Nodes[*sqlparser.Select](tree) {
		for _, comment := range block.Comments.GetComments() {
			n, _ := strconv.Atoi(strings.Trim(comment, "/*"))
			r.lockTables(block, clauses[n], partial)
		}
		block.Comments = nil
	}
	return partial
}

// lockTables gives a SELECT the one lock of all its tables, or else notes each table's own.
func (r *Reader) lockTables(block *sqlparser.Select, clauses []lockClause, locks map[*sqlparser.AliasedTableExpr]sqlparser.Lock) {
	tables := TablesOf(block.From...)
	for _, clause := range clauses {
		for _, name := range clause.of {
			i := slices.IndexFunc(tables, func(t *sqlparser.AliasedTableExpr) bool { return goesBy(t, name.Text) })
			if i < 0 {
				r.Reject(name, 3568, "the locking clause names %s, which is no table of this SELECT", Quote(name.Text))
				return
			}
			if locks[tables[i]] != sqlparser.NoLock {
				r.Reject(name, 3569, "the locking clauses name %s twice", Quote(name.Text))
			}
			locks[tables[i]] = clause.lock
		}
	}
	if !slices.ContainsFunc(tables, func(t *sqlparser.AliasedTableExpr) bool { return locks[t] != clauses[0].lock }) {
		block.Lock = clauses[0].lock
		for _, table := range tables {
			delete(locks, table)
		}
	}
}
