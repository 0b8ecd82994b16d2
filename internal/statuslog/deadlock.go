package statuslog

import (
	"slices"
	"strings"
)

// Deadlock is one deadlock as a server reports it.
type Deadlock struct {
	Line         int    // where it starts in the text
	Time         string // empty if the text has none
	Engine       string // the name of the profile whose servers print this format
	Transactions []*Transaction
	Victim       int // from 1; 0 if the text doesn't say
}

// Transaction is a member of a deadlock.
type Transaction struct {
	Line  int    // of its statement
	ID    string // as its locks have it
	State string // such as "starting index read"
	SQL   string
	// AtLimit says that the statement is as long as the server prints any, and so was probably cut.
	AtLimit bool

	Counted                            bool // the text has the three counts
	LockStructs, RowLocks, UndoEntries int

	Waits *Lock
	// Holds may have a request that is itself waiting, and blocks another by its place in the queue.
	Holds []*Lock

	locks       []*Lock // in the order printed
	saysWaiting bool
	mariaDB     bool
	threadLine  int // its length, which counts towards the limit of some servers
}

// Whole reports whether the deadlock has two transactions or more, each with the lock that it waits for.
func (d *Deadlock) Whole() bool {
	return len(d.Transactions) > 1 && !slices.ContainsFunc(d.Transactions, func(t *Transaction) bool { return t.Waits == nil })
}

// The formats, by the profile that predicts their servers.
const (
	mysql80 = "mysql-8.0"
	mysql57 = "mysql-5.7"
	mariaDB = "mariadb-10.11"
)

// settle fills in what can be known only once all of a deadlock has been read.
func (d *Deadlock) settle(conflicting []*Lock) {
	for _, t := range d.Transactions {
		t.sortLocks()
	}
	d.Engine = d.format(len(conflicting) > 0)
	for _, lock := range conflicting {
		d.attribute(lock)
	}
	for _, t := range d.Transactions {
		t.AtLimit = t.atLimit(d.Engine)
	}
	if d.Victim > len(d.Transactions) {
		d.Victim = 0
	}
}

// sortLocks takes the last lock for the awaited one, as each server prints it, unless a heading has named it.
func (t *Transaction) sortLocks() {
	if n := len(t.locks); t.Waits == nil && n > 0 && t.locks[n-1].Waiting {
		t.Waits = t.locks[n-1]
	}
	for _, lock := range t.locks {
		if lock != t.Waits {
			t.Holds = append(t.Holds, lock)
		}
	}
	if t.Waits != nil && t.Waits.Owner == "0" { // MariaDB's read-only transactions
		t.ID = "0"
	}
}

func (d *Deadlock) format(conflicting bool) string {
	first, last := d.Transactions[0], d.Transactions[len(d.Transactions)-1]
	switch {
	case conflicting, first.mariaDB && (last.saysWaiting || len(last.Holds) == 0):
		return mariaDB
	case len(first.Holds) > 0, len(d.Transactions) > 2, last.saysWaiting:
		return mysql80
	}
	return mysql57
}

// attribute gives a lock that MariaDB lists under a wait to its owner, if that is one of the deadlock's members.
func (d *Deadlock) attribute(lock *Lock) {
	var owners []*Transaction
	for _, t := range d.Transactions {
		if t.ID == lock.Owner {
			owners = append(owners, t)
		}
	}
	same := func(held *Lock) bool {
		return held.Table == lock.Table && held.Index == lock.Index && held.Page == lock.Page && held.Lock == lock.Lock
	}
	if len(owners) == 1 && !slices.ContainsFunc(owners[0].Holds, same) {
		owners[0].Holds = append(owners[0].Holds, lock)
	}
}

// The bytes at which each server cuts a statement.
const (
	mysql80Limit = 3000
	mysql57Limit = 1023 // with the line about its thread
	mariaDBLimit = 3071 // likewise
)

func (t *Transaction) atLimit(engine string) bool {
	const slack = 8 // for line ends and a cut character
	if len(t.SQL) == maxStatement {
		return true
	}
	near := func(length, limit int) bool { return limit-slack <= length && length <= limit+slack }
	switch engine {
	case mysql57:
		return near(t.threadLine+len(t.SQL), mysql57Limit)
	case mariaDB:
		return t.threadLine+len(t.SQL) >= mariaDBLimit-slack
	}
	return near(len(t.SQL), mysql80Limit)
}

// closed reports whether the last transaction waits where the first holds a lock. Only that ends a deadlock in an
// error log that has lost its headings.
func (d *Deadlock) closed() bool {
	first, last := d.Transactions[0], d.Transactions[len(d.Transactions)-1]
	return first != last && len(first.locks) > 1 && len(last.locks) > 0 && overlap(first.locks[0], last.locks[len(last.locks)-1])
}

func overlap(a, b *Lock) bool {
	shared := func(r Record) bool {
		return slices.ContainsFunc(b.Records, func(other Record) bool { return other.Heap == r.Heap })
	}
	return a.Page == b.Page && strings.EqualFold(a.Table, b.Table) && (len(b.Records) == 0 || slices.ContainsFunc(a.Records, shared))
}
