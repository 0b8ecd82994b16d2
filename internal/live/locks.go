package live

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/statuslog"
)

const (
	hiddenIndex = "GEN_CLUST_INDEX"
	hiddenRowID = "#" // a server numbers hidden ids across all its tables, so the number is left out
	supremum    = "supremum pseudo-record"
)

// keyTypes has the column types of each index's records, by table and index.
type keyTypes map[[2]string][]string

func readKeyTypes(ctx context.Context, conn *connection) (keyTypes, error) {
	tables, err := tableNames(ctx, conn)
	if err != nil {
		return nil, err
	}
	keys := keyTypes{}
	for _, table := range tables {
		columns, err := ask(ctx, conn, "SHOW COLUMNS FROM "+parse.Quote(table))
		if err != nil {
			return nil, err
		}
		parts, err := ask(ctx, conn, "SHOW INDEX FROM "+parse.Quote(table))
		if err != nil {
			return nil, err
		}
		keys.add(table, columns, parts)
	}
	return keys, nil
}

// add takes a table's rows of SHOW COLUMNS and SHOW INDEX.
func (keys keyTypes) add(table string, columns, parts []record) {
	types := map[string]string{hiddenRowID: hiddenRowID}
	for _, column := range columns {
		types[column["field"]] = column["type"]
	}
	indexes, unfit := map[string][]string{}, map[string]bool{}
	for _, part := range parts {
		name, column := part["key_name"], part["column_name"]
		if part["sub_part"] != "" { // a prefix doesn't stand in for the primary key's whole column
			types[column+"()"] = types[column]
			column += "()"
		}
		indexes[name] = append(indexes[name], column)
		unfit[name] = name != "PRIMARY" && (unfit[name] || part["non_unique"] != "0" || part["null"] != "" || part["sub_part"] != "")
	}
	clustered := hiddenIndex
	if i := slices.IndexFunc(parts, func(part record) bool { return !unfit[part["key_name"]] }); i >= 0 {
		clustered = parts[i]["key_name"]
	} else {
		indexes[hiddenIndex] = []string{hiddenRowID}
	}
	for name, own := range indexes {
		key := [2]string{table, name}
		for i, column := range slices.Concat(own, indexes[clustered]) {
			if i < len(own) || !slices.Contains(own, column) {
				keys[key] = append(keys[key], types[column])
			}
		}
	}
}

var (
	integerPattern = regexp.MustCompile(`^(?:tiny|small|medium|big)?int`)
	stringPattern  = regexp.MustCompile(`^(?:var)?char`)
)

// statusLocks reads the locks in a transaction's part of InnoDB's status, and reports whether that is all of them.
func (keys keyTypes) statusLocks(text string) (locks []result.Lock, whole bool) {
	if strings.Contains(text, "SUPPRESSING FURTHER PRINTS") {
		return nil, false
	}
	for _, printed := range statuslog.Locks(text) {
		lock := result.Lock{Table: printed.Table, Index: printed.Index, Mode: printed.Listed(), Waiting: printed.Waiting}
		if lock.Index == "" {
			locks = append(locks, lock)
		}
		for _, record := range printed.Records {
			lock.Data, whole = keyText(keys[[2]string{lock.Table, lock.Index}], record)
			if !whole {
				return nil, false
			}
			locks = append(locks, lock)
		}
	}
	return locks, true
}

// keyText decodes the key of a record that InnoDB's status prints.
func keyText(types []string, record statuslog.Record) (string, bool) {
	if record.Supremum() {
		return supremum, true
	}
	if len(types) == 0 || len(record.Fields) < len(types) {
		return "", false
	}
	values := make([]string, len(types))
	for i, field := range record.Fields[:len(types)] {
		switch {
		case field.Null:
			values[i] = "NULL"
		case field.Absent || field.Cut():
			return "", false
		case types[i] == hiddenRowID:
			values[i] = hiddenRowID
		case integerPattern.MatchString(types[i]):
			values[i] = field.Integer(strings.Contains(types[i], "unsigned")).String()
		case stringPattern.MatchString(types[i]) && utf8.ValidString(field.Bytes):
			values[i] = "'" + field.Bytes + "'"
		default:
			return "", false
		}
	}
	return strings.Join(values, ", "), true
}

var hexRowIDPattern = regexp.MustCompile(`0x[0-9A-F]{12}$`)

// lockOwners returns the thread of each transaction in performance_schema.data_locks. Its table locks tell, since another
// thread can make a record lock for it: from an implicit lock, by inheritance, or by moving the record that it waits for.
func lockOwners(rows []record) map[string]string {
	owners := map[string]string{}
	for _, row := range rows {
		if row["index_name"] == "" {
			owners[row["engine_transaction_id"]] = row["processlist_id"]
		}
	}
	return owners
}

// dataLocks sorts the rows of that table by their owners' threads.
func (keys keyTypes) dataLocks(threads []int, rows []record) map[int][]result.Lock {
	locks, owners := map[int][]result.Lock{}, lockOwners(rows)
	for _, thread := range threads {
		locks[thread] = nil
	}
	undecoded := func(t string) bool {
		return t != hiddenRowID && !integerPattern.MatchString(t) && !stringPattern.MatchString(t)
	}
	for _, row := range rows {
		thread, _ := strconv.Atoi(owners[row["engine_transaction_id"]])
		lock := result.Lock{
			Table: row["object_name"], Index: row["index_name"], Mode: row["lock_mode"],
			Data: hexRowIDPattern.ReplaceAllString(row["lock_data"], hiddenRowID), Waiting: row["lock_status"] == "WAITING",
		}
		types := keys[[2]string{lock.Table, lock.Index}]
		if lock.Index != "" && lock.Data != supremum && (lock.Data == "" || types == nil || slices.ContainsFunc(types, undecoded)) {
			delete(locks, thread)
		}
		if held, whole := locks[thread]; whole {
			locks[thread] = append(held, lock)
		}
	}
	return locks
}
