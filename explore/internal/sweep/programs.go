package sweep

import (
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// The table has a primary key, a plain index and a column without one, and gaps around both of its rows.
var setup = []string{
	"CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY c (c))",
	"INSERT INTO t VALUES (10, 10, 10), (20, 20, 20)",
}

// alphabet has a search that each rule applies to, and a write that each rule keeps out or lets in.
var alphabet = []string{
	"SELECT * FROM t WHERE d = 10",                     // a snapshot read of the whole table
	"SELECT * FROM t WHERE id = 10 LOCK IN SHARE MODE", // equality on a unique index
	"SELECT * FROM t WHERE c = 10 FOR UPDATE",          // equality on a plain index, which ends at c = 20
	"SELECT * FROM t WHERE id < 18 FOR UPDATE",         // a range, which ends at id = 20
	"UPDATE t SET d = d + 1 WHERE d = 10",              // a scan that visits a row that doesn't match
	"UPDATE t SET d = 10 WHERE id = 20",                // moves a row into that scan's condition
	"INSERT INTO t VALUES (5, 10, 10)",                 // before the first row, and a match for most searches
	"INSERT INTO t VALUES (15, 15, 15)",                // between the rows
	"DELETE FROM t WHERE id = 15",                      // a key that is missing, unless it was inserted
	"DELETE FROM t WHERE c = 20",                       // the row at which two of the searches end
}

// transaction is a number that spells statements: first come those of one statement, then those of two, and so on.
type transaction int

// firstOfLength returns the first transaction with so many statements.
func firstOfLength(length int) (first transaction) {
	for range length - 1 {
		first = (first + 1) * transaction(len(alphabet))
	}
	return first
}

func (t transaction) statements() (statements []string) {
	for n := int(t); n >= 0; n = n/len(alphabet) - 1 {
		statements = append(statements, alphabet[n%len(alphabet)])
	}
	slices.Reverse(statements)
	return statements
}

// program has a transaction for each session. They never descend, which skips the mirror images.
type program struct {
	number       int64
	transactions []transaction
}

// programs yields a shard's programs, those with the fewest statements first.
func programs(b result.SweepBound, shard result.Shard) iter.Seq[program] {
	return func(yield func(program) bool) {
		var number int64
		var extend func(chosen []transaction, from transaction, statements int) bool
		extend = func(chosen []transaction, from transaction, statements int) bool {
			later := b.Sessions - len(chosen) - 1
			if later < 0 {
				number++
				return !inShard(shard, number) || yield(program{number, slices.Clone(chosen)})
			}
			for length := max(1, statements-later*b.Size); length <= min(b.Size, statements/(later+1)); length++ {
				for t := max(from, firstOfLength(length)); t < firstOfLength(length+1); t++ {
					if !extend(append(chosen, t), t, statements-length) {
						return false
					}
				}
			}
			return true
		}
		for statements := b.Sessions; statements <= b.Sessions*b.Size; statements++ {
			if !extend(nil, 0, statements) {
				return
			}
		}
	}
}

// inShard deals the programs out in turn, so that each shard gets its share of the large ones.
func inShard(s result.Shard, number int64) bool {
	return s.Total == 0 || (number-1)%int64(s.Total) == int64(s.Index-1)
}

// countPrograms returns how many programs a shard has.
func countPrograms(b result.SweepBound, shard result.Shard) int64 {
	transactions, all := int64(firstOfLength(b.Size+1)), int64(1)
	for k := range int64(b.Sessions) {
		all = all * (transactions + k) / (k + 1)
	}
	if shard.Total == 0 {
		return all
	}
	share := all / int64(shard.Total)
	if int64(shard.Index) <= all%int64(shard.Total) {
		share++
	}
	return share
}

func (p program) scenario(settings scenario.Settings) *scenario.Scenario {
	s := &scenario.Scenario{Name: "sweep", Settings: settings}
	for _, sql := range setup {
		s.Setup = append(s.Setup, source.Text{SQL: sql})
	}
	for i, t := range p.transactions {
		session := string(rune('A' + i))
		s.Sessions = append(s.Sessions, session)
		for _, sql := range slices.Concat([]string{"BEGIN"}, t.statements(), []string{"COMMIT"}) {
			s.Timeline = append(s.Timeline, scenario.Entry{Session: session, Text: source.Text{SQL: sql}})
		}
	}
	return s
}
