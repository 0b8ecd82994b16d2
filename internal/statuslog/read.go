package statuslog

import (
	"regexp"
	"strings"
)

// Deadlocks returns the deadlocks in a text with LF line ends, in order, the incomplete ones too. The text may be a
// status in any of the client's forms or an error log, and each line may have a prefix.
func Deadlocks(text string) []*Deadlock {
	var r reader
	for line := range strings.Lines(text) {
		r.line++
		for part := range strings.SplitSeq(unescaped(strings.TrimSuffix(line, "\n")), "\n") {
			r.read(plainSpaces(part))
		}
	}
	r.finish()
	return r.found
}

var escapes = strings.NewReplacer(`\\`, `\`, `\n`, "\n", `\r`, "", `\t`, "\t", `\0`, "\x00", `\"`, `"`)

// unescaped undoes the client's batch form, or a JSON string, which has a whole status on one line.
func unescaped(line string) string {
	if strings.Contains(line, `\nRECORD LOCKS `) || strings.Contains(line, `\nTABLE LOCK `) {
		return escapes.Replace(line)
	}
	return line
}

// plainSpaces undoes the no-break spaces of a web page, but not inside a statement's strings.
func plainSpaces(line string) string {
	if !strings.Contains(line, "\u00a0") {
		return line
	}
	parts := strings.Split(line, "'")
	for i := 0; i < len(parts); i += 2 {
		parts[i] = strings.ReplaceAll(parts[i], "\u00a0", " ")
	}
	return strings.Join(parts, "'")
}

// The most that is kept of one deadlock. No server prints as much.
const (
	maxTransactions = 256
	maxLocks        = 1024
	maxStatement    = 8 << 10 // bytes
)

// heading is what the lock lines that follow are.
type heading uint8

const (
	held heading = iota
	awaited
	conflicting
)

type reader struct {
	found []*Deadlock
	line  int
	time  string // the last one seen outside a deadlock

	deadlock    *Deadlock
	headed      bool // it has the lines that start with ***
	announced   bool // one of them has said that a transaction follows
	heading     heading
	conflicting []*Lock
	lock        *Lock // the one whose records follow

	inStatement bool
	prefix      string // of the line before the statement
	statement   []string
}

var (
	headingPattern     = regexp.MustCompile(`\*\*\* (?:\((\d+)\) )?(TRANSACTION:|WAITING FOR THIS LOCK|HOLDS THE LOCK|CONFLICTING WITH|WE ROLL BACK TRANSACTION \((\d+)\))`)
	transactionPattern = regexp.MustCompile(`(?:^|[^-])TRANSACTION (\w+(?: \d+)?|\(0x\w+\)), ACTIVE (?:\(PREPARED\) )?\d+ sec ?([a-z -]*)`)
	countsPattern      = regexp.MustCompile(`(\d+) lock struct\(s\), heap size \d+, (\d+) row lock\(s\)(?:.*undo log entries (\d+))?`)
	threadPattern      = regexp.MustCompile(`(MySQL|MariaDB) thread id \d+,`)
	timePattern        = regexp.MustCompile(`\d{4}-\d\d-\d\d[ T] ?\d?\d:\d\d:\d\d`)
	logLinePattern     = regexp.MustCompile(`^\S+(?: +\S+)? +\w+ \[(?:Note|Warning|ERROR|System)\] `)
)

// find matches a pattern, but only in a line that has the needle, which is much quicker to look for.
func find(pattern *regexp.Regexp, needle, line string) []string {
	if !strings.Contains(line, needle) {
		return nil
	}
	return pattern.FindStringSubmatch(line)
}

func (r *reader) read(line string) {
	if r.lock != nil && fieldIn(line) != nil { // first, since a field shows the user's data
		r.lock.readDump(line)
		return
	}
	if match := find(headingPattern, "*** ", line); match != nil && r.startsLine(line, match[0]) {
		r.readHeading(line, match)
		return
	}
	if lock, ok := readLock(line); ok && (!r.inStatement || !r.headed) {
		r.addLock(&lock)
		return
	}
	if r.inStatement {
		r.statement = append(r.statement, withoutPrefix(line, r.prefix))
		return
	}
	if match := find(transactionPattern, ", ACTIVE ", line); match != nil {
		r.begin(match[1], strings.TrimSpace(match[2]))
		return
	}
	switch {
	case strings.Contains(line, "---TRANSACTION "), strings.HasSuffix(strings.TrimSpace(line), "TRANSACTIONS"):
		r.finish() // the status goes on with the open transactions
	case r.deadlock == nil:
		r.noteTime(line)
	case r.lock != nil:
		r.lock.readDump(line)
	default:
		r.readSummary(line)
	}
}

// startsLine tells a heading from the same words inside a statement.
func (r *reader) startsLine(line, words string) bool {
	before, _, _ := strings.Cut(withoutPrefix(line, r.prefix), words)
	before = strings.TrimSpace(before)
	return !r.inStatement || before == "" || strings.HasSuffix(before, "InnoDB:") || strings.HasSuffix(before, "[InnoDB]")
}

func (r *reader) noteTime(line string) {
	if match := find(timePattern, ":", line[:min(len(line), 200)]); match != nil {
		r.time = strings.Replace(match[0], "T", " ", 1)
	}
}

func (r *reader) readHeading(line string, match []string) {
	r.endStatement()
	r.lock = nil
	switch match[2] {
	case "TRANSACTION:":
		if match[1] == "1" {
			r.finish()
			r.noteTime(line)
		}
		r.announced = true
	case "WAITING FOR THIS LOCK":
		r.heading = awaited
	case "HOLDS THE LOCK":
		r.heading = held
	case "CONFLICTING WITH":
		r.heading = conflicting
	default:
		if r.deadlock != nil {
			r.deadlock.Victim = number(match[3])
		}
		r.finish()
	}
}

func (r *reader) begin(id, state string) {
	if d := r.deadlock; d != nil && (len(d.Transactions) == maxTransactions || !r.announced && (r.headed || d.closed() || r.lock == nil)) {
		r.finish()
	}
	if r.deadlock == nil {
		r.deadlock = &Deadlock{Line: r.line, Time: r.time}
	}
	r.deadlock.Transactions = append(r.deadlock.Transactions, &Transaction{Line: r.line, ID: id, State: state})
	r.headed = r.headed || r.announced
	r.announced, r.heading, r.lock = false, held, nil
}

func (r *reader) last() *Transaction { return r.deadlock.Transactions[len(r.deadlock.Transactions)-1] }

func (r *reader) readSummary(line string) {
	t := r.last()
	if match := find(countsPattern, " lock struct(s)", line); match != nil {
		t.Counted, t.saysWaiting = true, strings.Contains(line, "LOCK WAIT")
		t.LockStructs = number(match[1])
		t.RowLocks = number(match[2])
		t.UndoEntries = number(match[3])
	} else if match := find(threadPattern, " thread id ", line); match != nil {
		r.prefix, _, _ = strings.Cut(line, match[0])
		t.Line = r.line + 1
		t.mariaDB = match[1] == "MariaDB"
		t.threadLine = len(line) - len(r.prefix) + 1
		r.inStatement = r.headed || t.saysWaiting // or else it is a foreign key's error
	}
}

func (r *reader) endStatement() {
	if !r.inStatement {
		return
	}
	var lines []string
	for _, line := range r.statement {
		if !logLinePattern.MatchString(line) && !strings.HasPrefix(line, "Trx read view will not see") {
			lines = append(lines, line)
		}
	}
	sql := strings.TrimSpace(strings.Join(lines, "\n"))
	r.last().SQL = sql[:min(len(sql), maxStatement)]
	r.inStatement, r.statement = false, nil
}

func (r *reader) addLock(lock *Lock) {
	if r.deadlock == nil {
		return
	}
	r.endStatement()
	r.lock = lock
	switch t := r.last(); {
	case len(t.locks) >= maxLocks || len(r.conflicting) >= maxLocks:
	case r.heading == conflicting:
		r.conflicting = append(r.conflicting, lock)
	case r.heading == awaited && t.Waits == nil:
		t.Waits = lock
	default:
		t.locks = append(t.locks, lock)
	}
}

func (r *reader) finish() {
	if d := r.deadlock; d != nil {
		r.endStatement()
		d.settle(r.conflicting)
		if r.headed || d.Transactions[0].Waits != nil {
			r.found = append(r.found, d)
		}
		r.time = ""
	}
	r.deadlock, r.conflicting, r.lock, r.headed = nil, nil, nil, false
}

// withoutPrefix takes off what a quotation or a log collector puts before each line. Its digits may vary.
func withoutPrefix(line, prefix string) string {
	isDigit := func(c byte) bool { return '0' <= c && c <= '9' }
	n := 0
	for n < len(line) && n < len(prefix) && (line[n] == prefix[n] || isDigit(line[n]) && isDigit(prefix[n])) {
		n++
	}
	if n < len(strings.TrimRight(prefix, " \t")) {
		return line
	}
	return line[n:]
}
