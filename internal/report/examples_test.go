package report

import (
	"strconv"

	"github.com/nextkey-go/nextkey/explore/result"
)

// The results here are made by hand, so that the golden files change with the layout alone.

func valuesOf(values ...string) (row result.Row) {
	for _, value := range values {
		row = append(row, &value)
		if value == `\N` {
			row[len(row)-1] = nil
		}
	}
	return row
}

func affecting(n int64) result.Result { return result.Result{Affected: &n} }

func exampleSubject(level string) result.Subject {
	return result.Subject{
		File: "db/seats.sql", Engine: "mysql-8.0", Isolation: level, Grain: "lock", Purge: "any",
		Plans: []result.Plan{
			{Line: 7, Table: "seat", Access: "range on index room", Others: []string{"holder", "none"}},
			{Line: 8, Table: "seat", Access: "table scan"},
			{Line: 12, Table: "seat", Access: "table scan"},
		},
	}
}

func exampleLocks() []result.Lock {
	held := func(mode, interval, rule string) result.Lock {
		return result.Lock{Session: "A", Table: "seat", Index: "room", Mode: mode, Data: interval, Interval: interval, Rule: rule}
	}
	locks := []result.Lock{{Session: "A", Table: "seat", Mode: "IX"}}
	for key := 0; key < 40; key += 5 {
		locks = append(locks, held("X", "("+strconv.Itoa(key)+", "+strconv.Itoa(key+5)+"]", "next-key"))
	}
	return append(locks, held("X,GAP", "(40, 45)", "equality-end"), held("S,REC_NOT_GAP", "50", "foreign-key"))
}

func exampleRun() *result.Run {
	columns, locks := []string{"id", "room", "holder"}, exampleLocks()
	rows := []result.Row{valuesOf("1", "5", "张伟"), valuesOf("2", "10", `\N`), valuesOf("3", "10", "NULL")}
	wanted := append(exampleLocks(), result.Lock{
		Session: "B", Table: "seat", Index: "room", Mode: "X,GAP,INSERT_INTENTION", Interval: "(5, 10)", Waiting: true,
	})
	return &result.Run{
		Subject: exampleSubject("REPEATABLE READ"), Sessions: []string{"A", "idle", "B", "清理"},
		Columns: map[string][]string{"seat": columns},
		Initial: result.Tables{"seat": rows, "unused": {}},
		Final:   result.Tables{"seat": {valuesOf("4", "8", "it's")}, "unused": {}},
		Steps: []result.Step{
			{Session: "A", SQL: "BEGIN", Line: 6, Done: new(0), Result: affecting(0)},
			{Session: "A", SQL: "SELECT *\n  FROM seat WHERE room <= 40 FOR UPDATE", Line: 7, Done: new(1),
				Result: result.Result{Rows: rows}, Columns: columns, Locks: locks},
			{Session: "B", SQL: "INSERT INTO seat VALUES (4, 8, '为了检验换行而写下的一段很长很长而且没有任何空格的中文备注')",
				Line: 11, Done: new(4), Result: affecting(1), Locks: wanted},
			{Session: "A", SQL: "SELECT COUNT(*) INTO @n FROM seat", Line: 8, Done: new(3), Result: affecting(1),
				Assigned: []string{"@n = 3"}, Locks: wanted},
			{Session: "A", SQL: "DELETE FROM seat", Line: 9, Done: new(4), Result: result.Result{Error: 1213}, Message: "Deadlock found"},
			{Session: "清理", SQL: "LOCK TABLES seat WRITE", File: "/src/app/sweeper.go", Line: 31},
		},
		Events: []result.Event{
			{Kind: result.Chooses, Session: "A", Step: -1, Text: "has @session = 1"},
			{Kind: result.Finishes, Session: "A", Step: 0},
			{Kind: result.Finishes, Session: "A", Step: 1},
			{Kind: result.Waits, Session: "B", Step: 2, Text: "waits for A, whose SELECT ... FOR UPDATE locked the gap (5, 10) of index room"},
			{Kind: result.Finishes, Session: "A", Step: 3},
			{Kind: result.Tests, Session: "A", Step: -1, Text: "IF @n > 0: true"},
			{Kind: result.Pauses, Session: "A", Step: 4, Text: "pauses before row id = 2"},
			{Kind: result.Purges, Step: -1, Text: "purge removes row id = 9"},
			{Kind: result.Waits, Session: "A", Step: 4, Resumed: true, WaitsFor: []string{"B"}},
			{Kind: result.Finishes, Session: "A", Step: 4, Resumed: true},
			{Kind: result.Finishes, Session: "B", Step: 2, Resumed: true},
			{Kind: result.Waits, Session: "清理", Step: 5, WaitsFor: []string{"A", "B"}},
		},
		Violations: []string{"deadlock-free"},
		Findings: []result.Finding{{
			Property: "deadlock-free", Anomaly: "deadlock", Summary: "A and B wait for each other",
			Edges: []result.Edge{
				{FromStep: 2, ToStep: 1, Why: "B's INSERT waits for A, whose SELECT ... FOR UPDATE locked the gap (5, 10) of index room"},
				{FromStep: 4, ToStep: -1, Why: "A's DELETE waits for B."},
			},
			Notes: []string{"A is the victim because it is the lightest."},
		}},
	}
}

func exampleContrasts() []result.Contrast {
	var long []result.Row
	for id := range 20 {
		long = append(long, valuesOf(strconv.Itoa(id)))
	}
	versus := func(source, replica []result.Row) []result.Side {
		return []result.Side{{Label: "source", Rows: source}, {Label: "replica", Rows: replica}}
	}
	const address = "1 Long Road, Far Too Wide To Stand Beside Another"
	return []result.Contrast{
		{Title: "Table seat", Columns: []string{"id", "holder"}, Sides: versus(
			[]result.Row{valuesOf("1", "张伟"), valuesOf("2", `\N`)}, []result.Row{valuesOf("1", "张伟"), valuesOf("2", "NULL")})},
		{Title: "Table long", Columns: []string{"id"}, Sides: versus(long, append([]result.Row{valuesOf("7")}, long...))},
		{Title: "Table wide", Columns: []string{"id", "address"}, Sides: versus(
			[]result.Row{valuesOf("1", address)}, []result.Row{valuesOf("2", address)})},
	}
}

func exampleCheck() *result.Check {
	run := exampleRun()
	return &result.Check{
		Subject: exampleSubject("REPEATABLE READ"), Verdict: result.Violated, States: 12345,
		Properties: []result.Property{
			{Name: "deadlock-free", Verdict: result.Violated, Anomaly: "deadlock", Run: run, Finding: &run.Findings[0],
				Counterexample: "-- check: deadlock-free\n\nA: SELECT ']]>';\n"},
			{Name: "serializable", Verdict: result.Holds},
			{Name: "binlog-consistent", Verdict: result.Violated, Expected: result.Violated, Anomaly: "replica divergence", Run: exampleRun(),
				Counterexample: "A: COMMIT;\n",
				Finding: &result.Finding{
					Property: "binlog-consistent", Anomaly: "replica divergence", Adya: "G2", Summary: "The replica ends with other rows.",
					Contrasts: exampleContrasts(),
				}},
		},
	}
}

func exampleStoppedCheck() *result.Check {
	subject := exampleSubject("READ COMMITTED")
	subject.Without, subject.Set, subject.OnError = []string{"next-key", "visited"}, []string{"log_bin=1"}, "retry 2"
	return &result.Check{
		Subject: subject, Verdict: result.Incomplete, States: 1_000_000,
		Stopped:    &result.Stop{Reason: "max-states", Covered: "It covered every schedule with up to 2 switches"},
		Properties: []result.Property{{Name: "deadlock-free", Verdict: result.Incomplete, Expected: result.Holds}},
	}
}

func exampleFixedCheck() *result.Check {
	subject := exampleSubject("SERIALIZABLE")
	subject.Grain, subject.Purge, subject.AllPlans, subject.LockTimeouts = "statement", "never", true, true
	return &result.Check{
		Subject: subject, Verdict: result.Holds, States: 1,
		Properties: []result.Property{{Name: "serializable", Verdict: result.Holds, Expected: result.Violated}},
	}
}

func exampleOutcomes() *result.Outcomes {
	none, one := affecting(0), affecting(1)
	read := &result.Result{Rows: []result.Row{valuesOf("1", "a"), valuesOf("2", "")}}
	rooms := []result.Row{valuesOf("5")}
	return &result.Outcomes{
		Subject: exampleSubject("REPEATABLE READ"), States: 40,
		Columns: map[string][]string{"seat": {"id"}, "room": {"id"}},
		Programs: []result.Program{
			{Session: "A", Statements: []string{"BEGIN", "SELECT * FROM seat", "DELETE FROM seat", "COMMIT"}},
		},
		Outcomes: []result.Outcome{
			{Sessions: map[string][]*result.Result{"A": {&none, read, &one, &none}}, Final: result.Tables{"seat": {}, "room": rooms},
				Schedule: "A: BEGIN;\nB: BEGIN;\nA: COMMIT;\n"},
			{Sessions: map[string][]*result.Result{"A": {&none, read, {Error: 1213}, nil}}, Final: result.Tables{"seat": rooms, "room": rooms},
				Schedule: "-- pause: A after 1\nA: DELETE FROM seat;\nB: BEGIN;\n-- resume: A\n"},
		},
	}
}

func exampleComparison() *result.Comparison {
	const rc, rr = "READ COMMITTED", "REPEATABLE READ"
	safe := exampleCheck()
	safe.Isolation = rc
	for i, p := range safe.Properties {
		safe.Properties[i] = result.Property{Name: p.Name, Verdict: result.Holds}
	}
	run := exampleRun()
	run.Events, run.Steps = run.Events[1:3], run.Steps[:2]
	for i := range run.Steps {
		run.Steps[i].Line = 0
	}
	locks := exampleLocks()[1:]
	return &result.Comparison{
		File: "db/seats.sql",
		Variants: []result.Variant{
			{Label: rc, Check: safe, Outcomes: 2},
			{Label: rr, Check: exampleCheck(), Outcomes: 5, Stopped: &result.Stop{Reason: "timeout"}},
		},
		Differences: []result.Difference{
			{Possible: []string{rr}, Impossible: []string{rc}, Run: run},
			{Possible: []string{rr}, Impossible: []string{rc}},
			{Possible: []string{rr}, Impossible: []string{rc}},
		},
		Statements: []result.StatementLocks{
			{Session: "A", Line: 7, SQL: "SELECT * FROM seat WHERE room <= 40 FOR UPDATE", Locks: [][]result.Lock{{}, locks}},
			{Session: "B", Line: 12, SQL: "DELETE FROM seat", Locks: [][]result.Lock{locks[:1], locks[:1]}},
		},
		Conclusion: "Use READ COMMITTED.",
	}
}
