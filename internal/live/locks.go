package live

import (
	"context"
	"encoding/hex"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/explore/result"
)

const (
	hiddenIndex = "GEN_CLUST_INDEX"
	hiddenRowID = "#" // a server numbers hidden ids across all its tables, so the number is left out
	supremum    = "supremum pseudo-record"
)

// keyTypes has the column types of each index's records, by table and index.
type keyTypes map[[2]string][]string

func readKeyTypes(ctx context.Context, conn *connection) (keyTypes, error) {
	_, tables, err := query(ctx, conn, "SHOW FULL TABLES WHERE Table_type = 'BASE TABLE'")
	if err != nil {
		return nil, err
	}
	keys := keyTypes{}
	for _, table := range tables {
		columns, err := ask(ctx, conn, "SHOW COLUMNS FROM "+quoteName(*table[0]))
		if err != nil {
			return nil, err
		}
		parts, err := ask(ctx, conn, "SHOW INDEX FROM "+quoteName(*table[0]))
		if err != nil {
			return nil, err
		}
		keys.add(*table[0], columns, parts)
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
	lockHeadPattern = regexp.MustCompile("(?m)^(?:TABLE LOCK|RECORD LOCKS .*? index `?(.+?)`? of) table `[^`]+`\\.`(.+)`.* trx id \\d+ lock[_ ]mode ([\\w-]+)(.*)$")
	fieldPattern    = regexp.MustCompile(`(?m)^ \d+: (?:len \d+; hex (\w*);|SQL NULL)(.*)$`)
	integerPattern  = regexp.MustCompile(`^(?:tiny|small|medium|big)?int`)
	stringPattern   = regexp.MustCompile(`^(?:var)?char`)
)

// statusLocks reads the locks in a transaction's part of InnoDB's status, and reports whether that is all of them.
func (keys keyTypes) statusLocks(text string) (locks []result.Lock, whole bool) {
	if strings.Contains(text, "SUPPRESSING FURTHER PRINTS") {
		return nil, false
	}
	heads := lockHeadPattern.FindAllStringIndex(text, -1)
	for i, head := range heads {
		match := lockHeadPattern.FindStringSubmatch(text[head[0]:head[1]])
		lock := result.Lock{
			Table: strings.ReplaceAll(match[2], "``", "`"), Index: match[1],
			Mode: listedMode(match[3], match[4]), Waiting: strings.HasSuffix(match[4], "waiting"),
		}
		if lock.Index == "" {
			locks = append(locks, lock)
			continue
		}
		body := text[head[1]:]
		if i+1 < len(heads) {
			body = text[head[1]:heads[i+1][0]]
		}
		for _, printed := range strings.Split(body, "\nRecord lock, heap no ")[1:] {
			if lock.Data, whole = keyText(keys[[2]string{lock.Table, lock.Index}], printed); !whole {
				return nil, false
			}
			locks = append(locks, lock)
		}
	}
	return locks, true
}

// listedMode puts a mode of InnoDB's status into the words of performance_schema.data_locks.
func listedMode(mode, words string) string {
	mode = strings.ReplaceAll(mode, "-", "_")
	for _, flag := range [][2]string{{"but not gap", "REC_NOT_GAP"}, {"gap before", "GAP"}, {"insert intention", "INSERT_INTENTION"}} {
		if strings.Contains(words, flag[0]) {
			mode += "," + flag[1]
		}
	}
	return mode
}

// keyText decodes a record that InnoDB's status prints, from its heap number on.
func keyText(types []string, printed string) (string, bool) {
	if heap, _, _ := strings.Cut(printed, " "); heap == "1" {
		return supremum, true
	}
	fields := fieldPattern.FindAllStringSubmatch(printed, len(types))
	if len(types) == 0 || len(fields) < len(types) {
		return "", false
	}
	values := make([]string, len(types))
	for i, field := range fields {
		data, err := hex.DecodeString(field[1])
		switch {
		case strings.Contains(field[0], ": SQL NULL") && field[1] == "":
			values[i] = "NULL"
		case err != nil:
			return "", false
		case types[i] == hiddenRowID:
			values[i] = hiddenRowID
		case integerPattern.MatchString(types[i]):
			values[i] = storedInteger(data, strings.Contains(types[i], "unsigned"))
		case stringPattern.MatchString(types[i]) && utf8.Valid(data) && !strings.Contains(field[2], "(total "):
			values[i] = "'" + string(data) + "'"
		default:
			return "", false
		}
	}
	return strings.Join(values, ", "), true
}

// storedInteger undoes the bias with which InnoDB makes signed integers sort as bytes.
func storedInteger(data []byte, unsigned bool) string {
	n := new(big.Int).SetBytes(data)
	if !unsigned && len(data) > 0 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data)-1)))
	}
	return n.String()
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
