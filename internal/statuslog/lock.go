// Package statuslog reads what InnoDB prints in SHOW ENGINE INNODB STATUS and in the error log: locks, the records under
// them, and deadlocks. It takes any text, and runs none of it.
package statuslog

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/spec"
)

// Lock is one lock struct: a table lock, or one kind of lock on some records of a page.
type Lock struct {
	Database, Table string
	Index           string // empty for a table lock
	Page            Page
	Owner           string // the transaction's id
	spec.Lock
	Waiting bool
	// OnSupremum is set where the mode alone shows that the lock is on the end of a page.
	OnSupremum bool
	ANSIQuotes bool
	Records    []Record // none if the text leaves them out
}

// Page is a page of a tablespace.
type Page struct{ Space, Number int }

// Record is an index record.
type Record struct {
	Heap   int // its number on the page
	Marked bool
	Fields []Field
}

// Supremum reports whether the record stands for the end of its page.
func (r Record) Supremum() bool { return r.Heap == 1 }

// Field is a record's field as stored.
type Field struct {
	Bytes  string
	Length int // more than len(Bytes) if the field was cut
	Null   bool
	Absent bool // a column that was added after the record was written
}

// Cut reports whether only the start of the field was printed.
func (f Field) Cut() bool { return f.Length > len(f.Bytes) }

// Listed returns the lock's mode in the words of performance_schema.data_locks.
func (l *Lock) Listed() string { return l.Lock.Listed(l.OnSupremum) }

const namePattern = "(`(?:[^`]|``)+`|\"(?:[^\"]|\"\")+\"|[^ .]+)"

var (
	lockPattern = regexp.MustCompile(`(?:TABLE LOCK|RECORD LOCKS space id (\d+) page no (\d+) n bits \d+ index (.+?) of) +table ` +
		namePattern + `(?:\.` + namePattern + `)?.* trx id (\w+(?: \d+)?) lock[_ ]mode (IS|IX|S|X|AUTO-INC)\b(.*)`)
	recordPattern = regexp.MustCompile(`Record lock, heap no (\d+)(?:.* info bits (\d+))?`)
	fieldPattern  = regexp.MustCompile(`(?:^|\W)(\d+): ?(?:len (\d+); hex ([0-9a-f]*);|SQL (NULL|DEFAULT))`)
	totalPattern  = regexp.MustCompile(`; \(total (\d+) bytes`)

	modes = map[string]spec.Mode{"IS": spec.IS, "IX": spec.IX, "S": spec.S, "X": spec.X, "AUTO-INC": spec.AutoInc}
)

const (
	deleteMark   = 32 // among a record's info bits
	printedBytes = 30 // of a longer field
)

// Locks returns the locks that a text lists.
func Locks(text string) (locks []Lock) {
	for line := range strings.Lines(text) {
		if lock, ok := readLock(line); ok {
			locks = append(locks, lock)
		} else if len(locks) > 0 {
			locks[len(locks)-1].readDump(line)
		}
	}
	return locks
}

func readLock(line string) (Lock, bool) {
	if !strings.Contains(line, " trx id ") {
		return Lock{}, false
	}
	match := lockPattern.FindStringSubmatch(line)
	if match == nil {
		return Lock{}, false
	}
	words := match[8]
	l := Lock{
		Page: Page{number(match[1]), number(match[2])}, Index: unquoted(match[3]), Database: unquoted(match[4]), Table: unquoted(match[5]),
		Owner: match[6], Waiting: strings.Contains(words, "waiting"), ANSIQuotes: match[4][0] == '"',
	}
	if l.Table == "" { // old servers print `shop/t`
		l.Table = l.Database[strings.IndexByte(l.Database, '/')+1:]
		l.Database = strings.TrimSuffix(strings.TrimSuffix(l.Database, l.Table), "/")
	}
	l.Mode = modes[match[7]]
	switch gap := strings.Contains(words, "gap before"); {
	case strings.Contains(words, "insert intention"):
		l.Kind, l.OnSupremum = spec.InsertIntention, !gap
	case gap:
		l.Kind = spec.Gap
	case strings.Contains(words, "but not gap"):
		l.Kind = spec.RecordOnly
	}
	return l, true
}

// readDump takes a line that may start one of the lock's records, or hold one of its fields.
func (l *Lock) readDump(line string) {
	if at := fieldIn(line); at != nil && len(l.Records) > 0 {
		record := &l.Records[len(l.Records)-1]
		group := func(n int) string { return line[max(at[2*n], 0):max(at[2*n+1], 0)] }
		data, err := hex.DecodeString(group(3))
		if err != nil || number(group(1)) != len(record.Fields) {
			return // with a line lost, the later fields would be taken for other columns
		}
		field := Field{Bytes: string(data), Length: max(number(group(2)), len(data)), Null: group(4) == "NULL", Absent: group(4) == "DEFAULT"}
		if totals := totalPattern.FindAllStringSubmatch(line, -1); totals != nil && len(data) == printedBytes {
			field.Length = max(number(totals[len(totals)-1][1]), len(data))
		}
		record.Fields = append(record.Fields, field)
	} else if strings.Contains(line, "Record lock, ") && l.Index != "" {
		if match := recordPattern.FindStringSubmatch(line); match != nil {
			l.Records = append(l.Records, Record{Heap: number(match[1]), Marked: number(match[2])&deleteMark != 0})
		}
	}
}

func fieldIn(line string) []int {
	if !strings.Contains(line, "; hex ") && !strings.Contains(line, "SQL ") {
		return nil
	}
	return fieldPattern.FindStringSubmatchIndex(line)
}

// number reads digits. It gives 0 for none, and for more than a server prints.
func number(digits string) int {
	n, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		return 0
	}
	return int(n)
}

func unquoted(name string) string {
	if len(name) < 2 || name[0] != name[len(name)-1] || name[0] != '`' && name[0] != '"' {
		return name
	}
	quote := name[:1]
	return strings.ReplaceAll(name[1:len(name)-1], quote+quote, quote)
}
