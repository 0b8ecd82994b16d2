package corpus

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

var update = flag.Bool("update", false, "rewrite the tables of "+page)

const page = "../docs/anomalies.md"

// row is a scenario in one of the page's tables. Its cells say whether the property is violated.
type row struct{ name, property, label string }

var tables = map[string][]row{
	"classic": {
		{"dirty-write", "serializable", "dirty write (G0)"},
		{"dirty-read", "serializable", "dirty read (G1a)"},
		{"intermediate-read", "serializable", "intermediate read (G1b)"},
		{"circular-read", "invariant", "circular information flow (G1c)"},
		{"fractured-read", "serializable", "half of a transaction in one SELECT"},
		{"non-repeatable-read", "serializable", "non-repeatable read"},
		{"phantom-read", "phantom-free", "phantom, in plain reads"},
		{"read-skew", "serializable", "read skew (G-single)"},
		{"lost-update", "serializable", "lost update"},
		{"write-skew", "serializable", "write skew (G2-item)"},
		{"booking-broken", "serializable", "write skew on a search (G2)"},
		{"read-only-anomaly", "serializable", "read-only anomaly"},
	},
	"innodb": {
		{"rule-next-key", "phantom-free", "phantom, in locking reads"},
		{"binlog", "binlog-consistent", "a statement-format replica diverges"},
		{"write-reveals-row", "phantom-free", "an UPDATE reveals a newer row"},
		{"no-op-update-hides-row", "invariant", "a transaction misses its own UPDATE"},
		{"stale-read-under-lock", "invariant", "a stale read under a lock"},
		{"missed-row", "serializable", "a locking read misses a row that moves"},
	},
	"deadlocks": {
		{"deadlock-opposite-order", "deadlock-free", "rows in opposite orders"},
		{"deadlock-shared-gap", "deadlock-free", "inserts into a gap that both locked"},
		{"deadlock-waiting-next-key", "deadlock-free", "an insert behind a waiting next-key lock"},
		{"deadlock-duplicate-inserts", "deadlock-free", "three inserts of one key"},
		{"deadlock-foreign-key", "deadlock-free", "a child's insert, then the parent's update"},
		{"deadlock-two-indexes", "deadlock-free", "one row through two indexes"},
		{"deadlock-metadata", "deadlock-free", "a read and a write around an ALTER"},
	},
	"patterns": {
		{"transfer-broken", "invariant", "overdraft: check, then update"},
		{"transfer-fixed", "invariant", "overdraft: lock in order, check in the UPDATE"},
		{"booking-broken", "invariant", "double booking: check, then insert"},
		{"booking-for-update", "invariant", "double booking: check FOR UPDATE"},
		{"booking-fixed", "invariant", "double booking: lock the room first"},
		{"upsert-broken", "error-free", "an error: look, then insert"},
		{"upsert-fixed", "error-free", "an error: ON DUPLICATE KEY UPDATE"},
		{"optimistic-broken", "invariant", "overselling: version not checked"},
		{"optimistic-fixed", "invariant", "overselling: ROW_COUNT() checked"},
		{"job-queue-broken", "invariant", "a job taken twice: plain SELECT"},
		{"job-queue-fixed", "invariant", "a job taken twice: SKIP LOCKED"},
	},
}

var tablePattern = regexp.MustCompile(`<!-- table: (\w+) -->\n(?:\|.*\n)*`)

func TestTablesAreCurrent(t *testing.T) {
	old, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	if found := len(tablePattern.FindAll(old, -1)); found != len(tables) {
		t.Fatalf("%s marks %d tables, want %d", page, found, len(tables))
	}
	current := tablePattern.ReplaceAllStringFunc(string(old), func(table string) string {
		mark, _, _ := strings.Cut(table, "\n")
		return mark + "\n" + tabulate(t, tables[tablePattern.FindStringSubmatch(table)[1]])
	})
	if *update {
		if err := os.WriteFile(page, []byte(current), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(string(old), current); diff != "" {
		t.Errorf("%s is stale; `go test ./corpus -update` rewrites it:\n%s", page, diff)
	}
}

func tabulate(t *testing.T, rows []row) string {
	levels := []spec.Isolation{spec.ReadUncommitted, spec.ReadCommitted, spec.RepeatableRead, spec.Serializable}
	var b strings.Builder
	b.WriteString("| can it happen? | scenario |")
	for _, level := range levels {
		fmt.Fprintf(&b, " %s |", level)
	}
	b.WriteString("\n|---|---|" + strings.Repeat("---|", len(levels)) + "\n")
	for _, r := range rows {
		fmt.Fprintf(&b, "| %s | [`%s`](../corpus/%[2]s.sql) |", r.label, r.name)
		for _, level := range levels {
			fmt.Fprintf(&b, " %s |", r.cell(t, level))
		}
		b.WriteString("\n")
	}
	return b.String()
}

// cell gives the default engine's answer, and then that of each engine that differs.
func (r row) cell(t *testing.T, level spec.Isolation) string {
	var answers []string
	for _, engine := range spec.Profiles() {
		if unsupported[r.name] == engine.Name {
			continue
		}
		properties := slices.Compact([]string{r.property, "deadlock-free"})
		found := search(t, load(t, r.name, scenario.Settings{Isolation: level, Engine: engine.Name, Properties: properties}))
		answer := "no"
		if verdictOn(found, r.property) == result.Violated {
			answer = "**yes**"
		} else if verdictOn(found, "deadlock-free") == result.Violated {
			answer = "no, but deadlocks"
		}
		if answers == nil {
			answers = append(answers, answer)
		} else if answer != answers[0] {
			answers = append(answers, engine.Name+": "+answer)
		}
	}
	return strings.Join(answers, "<br>")
}
