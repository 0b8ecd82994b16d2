package live

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
)

// monitor asks the server about the sessions.
type monitor struct {
	*scratch
	conn *connection
	// holder keeps a read view open, so that nothing is purged.
	holder *connection
	keys   keyTypes

	listings int       // how often information_schema.innodb_trx was read
	listedAt time.Time // and when last
}

func newMonitor(ctx context.Context, s *scratch) (m *monitor, err error) {
	const repeatableRead = "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ"
	m = &monitor{scratch: s}
	if m.conn, err = s.connect(ctx, repeatableRead, "SET lock_wait_timeout = 1, innodb_lock_wait_timeout = 1"); err != nil {
		return nil, err
	}
	if _, err = m.status(ctx); err != nil {
		return nil, err
	}
	if m.keys, err = readKeyTypes(ctx, m.conn); err != nil {
		return nil, err
	}
	m.holder, err = s.connect(ctx, repeatableRead, "START TRANSACTION WITH CONSISTENT SNAPSHOT")
	return m, err
}

var threadPattern = regexp.MustCompile(`(?m)^(?:MySQL|MariaDB) thread id (\d+),`)

// status is what SHOW ENGINE INNODB STATUS says of each thread's transaction.
type status struct {
	transactions map[int]string
	cut          bool // at 1 MB, so that any transaction may be missing
}

func (m *monitor) status(ctx context.Context) (status, error) {
	rows, err := ask(ctx, m.conn, "SHOW ENGINE INNODB STATUS")
	if err == nil && len(rows) == 0 {
		err = errors.New("SHOW ENGINE INNODB STATUS gave no row")
	}
	if err != nil {
		return status{}, fmt.Errorf("cannot ask the server who waits, which takes the PROCESS privilege: %w", err)
	}
	return parseStatus(rows[0]["status"]), nil
}

// parseStatus keeps the transactions that are printed whole. A server cuts the start of their list, or else the end.
func parseStatus(text string) status {
	_, list, hasStart := strings.Cut(text, "\nLIST OF TRANSACTIONS FOR EACH SESSION:")
	if !hasStart {
		_, list, _ = strings.Cut(text, "... truncated...\n")
	}
	list, _, hasEnd := strings.Cut(list, "\n--------\nFILE I/O")
	parts := strings.Split(list, "\n---TRANSACTION ")[1:]
	if !hasEnd && len(parts) > 0 {
		parts = parts[:len(parts)-1]
	}
	s := status{transactions: map[int]string{}, cut: !hasStart || !hasEnd}
	for _, part := range parts {
		if match := threadPattern.FindStringSubmatch(part); match != nil {
			thread, _ := strconv.Atoi(match[1])
			if !waitsInInnoDB(s.transactions[thread]) { // MariaDB's DDL has a second transaction
				s.transactions[thread] = part
			}
		}
	}
	return s
}

// listsAll reports whether a thread that the status leaves out has no transaction.
func (m *monitor) listsAll(s status) bool { return m.listsReadOnly() && !s.cut }

// wait is how a thread stands.
type wait uint8

const (
	running wait = iota
	// unlisted may be a read-only transaction, which MySQL leaves out of InnoDB's status, or one cut from it.
	unlisted
	onInnoDBLock
	// onServerLock is a wait for a metadata, table or global lock. The server shows it for a moment after the grant.
	onServerLock
)

var (
	serverWaitPattern = regexp.MustCompile(`^(?:Waiting for (?:.* lock|table flush)|User lock)$`)
	innoDBWaitPattern = regexp.MustCompile(`(?m)^LOCK WAIT `)
)

func waitsInInnoDB(transaction string) bool {
	head := threadPattern.FindStringIndex(transaction) // what follows quotes the user's SQL
	return head != nil && innoDBWaitPattern.MatchString(transaction[:head[0]])
}

// waits tells how each of the threads stands. It asks about unlisted ones, which is slow, only if thorough.
func (m *monitor) waits(ctx context.Context, threads []int, thorough bool) ([]wait, error) {
	status, err := m.status(ctx)
	if err != nil {
		return nil, err
	}
	waits := make([]wait, len(threads))
	for i, thread := range threads {
		switch text, listed := status.transactions[thread]; {
		case !listed:
			waits[i] = unlisted
		case waitsInInnoDB(text):
			waits[i] = onInnoDBLock
		default:
			waits[i] = running
		}
	}
	if slices.Min(waits) == onInnoDBLock {
		return waits, nil
	}
	mark := func(thread string, w wait) {
		if id, _ := strconv.Atoi(thread); slices.Contains(threads, id) {
			waits[slices.Index(threads, id)] = w
		}
	}
	processes, err := ask(ctx, m.conn, "SHOW PROCESSLIST")
	for _, process := range processes {
		if serverWaitPattern.MatchString(process["state"]) {
			mark(process["id"], onServerLock)
		}
	}
	if err != nil || m.listsAll(status) || slices.Min(waits) != unlisted {
		return waits, err
	}
	if m.mayListLocks {
		locks, err := m.dataLocks(ctx)
		owners := lockOwners(locks)
		for _, lock := range locks {
			if lock["lock_status"] == "WAITING" {
				mark(owners[lock["engine_transaction_id"]], onInnoDBLock)
			}
		}
		return waits, err
	}
	if !thorough {
		return waits, nil
	}
	transactions, err := m.transactions(ctx)
	for _, transaction := range transactions {
		if transaction["trx_state"] == "LOCK WAIT" {
			mark(transaction["trx_mysql_thread_id"], onInnoDBLock)
		}
	}
	return waits, err
}

// transactions reads information_schema.innodb_trx. The server refreshes that only when nobody has read it for
// 100 ms, so a listing counts only if it shows the very query that asked for it.
func (m *monitor) transactions(ctx context.Context) ([]record, error) {
	const unread, attempts = 105 * time.Millisecond, 50
	for attempt := range attempts {
		// The growing delay finds the pause of another client that polls the table too.
		if err := sleep(ctx, time.Until(m.listedAt.Add(unread+time.Duration(attempt)*7*time.Millisecond))); err != nil {
			return nil, err
		}
		m.listings++
		mark := fmt.Sprintf("'%s %d'", m.name, m.listings)
		rows, err := ask(ctx, m.holder, "SELECT "+mark+", trx_id, trx_state, trx_mysql_thread_id, trx_query FROM information_schema.innodb_trx")
		m.listedAt = time.Now()
		if err != nil || slices.ContainsFunc(rows, func(r record) bool { return strings.Contains(r["trx_query"], mark) }) {
			return rows, err
		}
	}
	return nil, errors.New("cannot learn who waits: another client reads information_schema.innodb_trx so often that it stays stale")
}

// locks returns each thread's explicit InnoDB locks. It leaves out a thread whose list cannot be read whole.
func (m *monitor) locks(ctx context.Context, threads []int) (map[int][]result.Lock, error) {
	if m.mayListLocks {
		rows, err := m.dataLocks(ctx)
		return m.keys.dataLocks(threads, rows), err
	}
	if m.variables["innodb_status_output_locks"] != "ON" {
		return nil, nil
	}
	status, err := m.status(ctx)
	locks := map[int][]result.Lock{}
	for _, thread := range threads {
		if text, listed := status.transactions[thread]; listed || m.listsAll(status) {
			if held, whole := m.keys.statusLocks(text); whole {
				locks[thread] = held
			}
		}
	}
	return locks, err
}

// dataLocks lists the locks in the scratch database, each with the thread that made it.
func (m *monitor) dataLocks(ctx context.Context) ([]record, error) {
	rows, err := ask(ctx, m.conn, "SELECT l.*, t.PROCESSLIST_ID FROM performance_schema.data_locks l "+
		"LEFT JOIN performance_schema.threads t USING (THREAD_ID) WHERE l.OBJECT_SCHEMA = '"+m.name+"'")
	if err != nil {
		return nil, fmt.Errorf("cannot list locks: %w", err)
	}
	// The table also calls each lock WAITING that follows a transaction's one waiting request.
	waits := map[string]bool{}
	for _, row := range rows {
		if owner := row["engine_transaction_id"]; waits[owner] {
			row["lock_status"] = "GRANTED"
		} else {
			waits[owner] = row["lock_status"] == "WAITING"
		}
	}
	return rows, nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
