package statuslog

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var engines = []string{mysql80, mysql57, mariaDB}

// section returns what a server printed when two transfers took the accounts 7 and 19 in opposite orders.
func section(t testing.TB, engine string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + engine + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func outline(d *Deadlock) (lines []string) {
	for _, t := range d.Transactions {
		lines = append(lines, fmt.Sprintf("%s (%d, %d, %d)", t.SQL, t.LockStructs, t.RowLocks, t.UndoEntries))
		for _, lock := range append([]*Lock{t.Waits}, t.Holds...) {
			for _, record := range lock.Records {
				key := record.Fields[0].LockData(nil)
				lines = append(lines, fmt.Sprintln(lock.Table, lock.Index, lock.Listed(), key, len(record.Fields), lock.Waiting))
			}
		}
	}
	return append(lines, d.Engine)
}

func TestEachServersFormat(t *testing.T) {
	a := []string{"UPDATE account SET balance = balance + 10 WHERE id = 19 (3, 2, 1)", "account PRIMARY X,REC_NOT_GAP 19 5 true\n", "account PRIMARY X,REC_NOT_GAP 7 5 false\n"}
	b := []string{"UPDATE account SET balance = balance + 25 WHERE id = 7 (3, 2, 1)", "account PRIMARY X,REC_NOT_GAP 7 5 true\n", "account PRIMARY X,REC_NOT_GAP 19 5 false\n"}
	for engine, want := range map[string]struct {
		lines  []string
		victim int
	}{
		mysql80: {[]string{a[0], a[1], a[2], b[0], b[1], b[2], mysql80}, 2},
		mysql57: {[]string{a[0], a[1], b[0], b[1], b[2], mysql57}, 2},
		mariaDB: {[]string{b[0], b[1], b[2], a[0], a[1], a[2], mariaDB}, 1},
	} {
		found := Deadlocks(section(t, engine))
		if len(found) != 1 || found[0].Victim != want.victim || !strings.HasPrefix(found[0].Time, "20") {
			t.Fatalf("%s: %+v", engine, found)
		}
		if diff := cmp.Diff(want.lines, outline(found[0])); diff != "" {
			t.Errorf("%s: %s", engine, diff)
		}
	}
}

func replacing(pattern, with string) func(string) string {
	return func(text string) string { return regexp.MustCompile(pattern).ReplaceAllString(text, with) }
}

const openTransactions = `------------
TRANSACTIONS
------------
---TRANSACTION 99, ACTIVE 3 sec starting index read
LOCK WAIT 2 lock struct(s), heap size 1128, 1 row lock(s)
MySQL thread id 9, OS thread handle 1, query id 2 localhost root updating
DELETE FROM t
TABLE LOCK table ` + "`shop`.`t`" + ` trx id 99 lock mode IX waiting
`

func TestPastedFormsReadAlike(t *testing.T) {
	forms := map[string]func(string) string{
		"whole status": func(s string) string { return "| InnoDB | |\nINNODB MONITOR OUTPUT\n" + s + openTransactions },
		"batch":        func(s string) string { return "InnoDB\t\t" + strings.NewReplacer(`\`, `\\`, "\n", `\n`).Replace(s) },
		"JSON":         func(s string) string { return `{"Status": ` + strconv.Quote(s) + "}" },
		"quoted":       replacing(`(?m)^`, "> "),
		"indented":     replacing(`(?m)^`, "    "),
		"unindented":   replacing(`(?m)^ +`, ""),
		"web page":     replacing(` `, "\u00a0"),
		"blank lines":  replacing(`\n`, "\n\n"),
		"journal":      replacing(`(?m)^`, "Mar 01 10:00:00 db1 mysqld[812]: "),
		"error log":    replacing(`(?m)^\*\*\*`, "2025-03-01T10:00:00.000001Z 0 [Note] [MY-012469] [InnoDB]  ***"),
		"old log":      replacing(`(?m)^\*\*\*`, "2025-03-01 10:00:00 7 [Note] InnoDB: \n***"),
	}
	for _, engine := range engines {
		plain := section(t, engine)
		for name, form := range forms {
			found := Deadlocks(form(plain))
			if len(found) != 1 || !found[0].Whole() {
				t.Errorf("%s, %s: %+v", engine, name, found)
			} else if diff := cmp.Diff(outline(Deadlocks(plain)[0]), outline(found[0])); diff != "" {
				t.Errorf("%s, %s: %s", engine, name, diff)
			}
		}
	}
}

// At its default verbosity, MySQL 8 writes the error log without the lines that start with ***.
func TestAnErrorLogWithoutHeadings(t *testing.T) {
	plain := section(t, mysql80)
	bare := replacing(`(?m)^(\*\*\*|---|LATEST).*\n`, "")(plain)
	found := Deadlocks(bare + bare)
	if len(found) != 2 || found[1].Victim != 0 {
		t.Fatalf("%+v", found)
	}
	if diff := cmp.Diff(outline(Deadlocks(plain)[0]), outline(found[1])); diff != "" {
		t.Error(diff)
	}
}

func TestAStatementIsNotTakenForTheLog(t *testing.T) {
	const sql = "UPDATE account\nSET owner = 'x *** WE ROLL BACK TRANSACTION (1)\nTRANSACTION 5, ACTIVE 0 sec'"
	found := Deadlocks(strings.Replace(section(t, mysql80), "UPDATE account SET balance = balance + 10 WHERE id = 19", sql, 1))
	if len(found) != 1 || found[0].Transactions[0].SQL != sql || found[0].Victim != 2 {
		t.Errorf("%+v", found)
	}
}

func TestFieldsWithoutAType(t *testing.T) {
	for field, want := range map[Field]string{
		{Bytes: "\x7f\xff\xff\xfe", Length: 4}:  "-2",
		{Bytes: "\x00\x00\x01\x00", Length: 4}:  "256",
		{Bytes: "it's", Length: 4}:              "'it''s'",
		{Bytes: "ab\xc3", Length: 40}:           "'ab'...",
		{Bytes: "\x99\xb6B\xa0\x00", Length: 5}: "0x99B642A000",
		{Null: true}:                            "NULL",
	} {
		if got := field.LockData(nil); got != want {
			t.Errorf("%+v is %s, not %s", field, got, want)
		}
	}
}

func TestAFieldOfAnotherLengthHasNoValue(t *testing.T) {
	if v, ok := (Field{Bytes: "\x80\x01", Length: 2}).Value(&value.Type{Kind: value.Date}); ok {
		t.Errorf("two bytes are the date %s", v)
	}
}

func FuzzDeadlocks(f *testing.F) {
	for _, engine := range engines {
		f.Add(section(f, engine))
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, d := range Deadlocks(text) {
			if len(d.Transactions) == 0 || d.Victim > len(d.Transactions) {
				t.Errorf("%+v", d)
			}
		}
		for _, lock := range Locks(text) {
			for _, record := range lock.Records {
				for _, field := range record.Fields {
					if field.LockData(nil) == "" || field.Length < len(field.Bytes) {
						t.Errorf("%+v", field)
					}
				}
			}
		}
	})
}
