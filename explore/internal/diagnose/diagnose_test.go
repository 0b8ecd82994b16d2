package diagnose

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// recorded returns the files of a case in testdata: schema.sql, want, and a log under the name of each engine.
func recorded(t testing.TB, name string) map[string]string {
	t.Helper()
	archive, err := txtar.ParseFile(filepath.Join("testdata", name+".txtar"))
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, file := range archive.Files {
		files[file.Name] = string(file.Data)
	}
	return files
}

// eachRecording calls a function with every log in testdata.
func eachRecording(t testing.TB, visit func(name, engine string, files map[string]string)) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatal("no recordings: ", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".txtar")
		files := recorded(t, name)
		for _, profile := range spec.Profiles() {
			if files[profile.Name] != "" {
				visit(name, profile.Name, files)
			}
		}
	}
}

func caseOf(t testing.TB, log, schema string) Case {
	t.Helper()
	var c Case
	var err error
	c.Log, err = ReadLog("log", []byte(log))
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Given.PrependSchema("schema", []byte(schema)); err != nil {
		t.Fatal(err)
	}
	return c
}

func diagnosed(t testing.TB, c Case) *result.Diagnosis {
	t.Helper()
	d, err := Diagnose(t.Context(), c, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// summary has a line for each thing that a diagnosis says, and for each of its first explanation.
func summary(d *result.Diagnosis) string {
	lines := slices.Concat(d.Notes, d.Needs)
	for _, logged := range d.Transactions {
		lines = append(lines, logged.Session+" waits for "+logged.Waits.Text)
	}
	for _, e := range d.Explanations[:min(len(d.Explanations), 1)] {
		lines = slices.Concat(lines, e.Guesses, e.Differences)
		for _, a := range e.Alternatives {
			for _, sql := range a.SQL {
				lines = append(lines, a.Session+" could have run "+sql)
			}
		}
	}
	return strings.Join(lines, "\n")
}

func mustSay(t *testing.T, d *result.Diagnosis, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(summary(d), want) {
			t.Errorf("no %q in\n%s", want, summary(d))
		}
	}
}

// mustReproduce checks that the first explanation deadlocks, and differs from the log in no lock.
func mustReproduce(t *testing.T, d *result.Diagnosis) {
	t.Helper()
	if len(d.Explanations) == 0 {
		t.Fatalf("no explanation:\n%s", summary(d))
	}
	first := d.Explanations[0]
	if !slices.Contains(first.Run.Violations, "deadlock-free") {
		t.Errorf("no deadlock in\n%s", first.Scenario)
	}
	for _, difference := range first.Differences {
		if !strings.HasPrefix(difference, "The log counts") && !strings.HasPrefix(difference, "The server rolled back") {
			t.Errorf("%s\n%s", difference, first.Scenario)
		}
	}
}

func TestRecordedLogsAreReproduced(t *testing.T) {
	eachRecording(t, func(name, engine string, files map[string]string) {
		t.Run(name+"/"+engine, func(t *testing.T) {
			d := diagnosed(t, caseOf(t, files[engine], files["schema.sql"]))
			if d.Engine != engine {
				t.Errorf("the engine is taken for %s", d.Engine)
			}
			mustReproduce(t, d)
			mustSay(t, d, strings.Split(strings.TrimSpace(files["want"]), "\n")...)
		})
	})
}

func TestLogsThatShowLess(t *testing.T) {
	losses := map[string]func(string) string{
		"no records": func(log string) string {
			return regexp.MustCompile(`(?m)^(Record lock,| \d+:).*\n`).ReplaceAllString(log, "")
		},
		"placeholders": func(log string) string {
			return regexp.MustCompile(`(?m)^(INSERT|UPDATE) .*`).ReplaceAllStringFunc(log, func(sql string) string {
				return regexp.MustCompile(`'[^']*'|\d+`).ReplaceAllString(sql, "?")
			})
		},
		"no statements": func(log string) string {
			return regexp.MustCompile(`(?m)^(INSERT|UPDATE) .*\n`).ReplaceAllString(log, "")
		},
		"ANSI_QUOTES": strings.NewReplacer("`", `"`, "INTO booking", `INTO "booking"`, "SET balance", `SET "balance"`).Replace,
	}
	for loss, lose := range losses {
		for _, name := range []string{"transfer", "booking"} {
			t.Run(loss+"/"+name, func(t *testing.T) {
				files := recorded(t, name)
				mustReproduce(t, diagnosed(t, caseOf(t, lose(files["mysql-5.7"]), files["schema.sql"])))
			})
		}
	}
}

// A paste may lose any line, and its owner may have changed any name.
func TestDamagedLogsAreDiagnosed(t *testing.T) {
	files := recorded(t, "transfer")
	log := files["mysql-8.0"]
	t.Run("records cut after the key", func(t *testing.T) {
		cut := regexp.MustCompile(`(?m)^ [1-9]:.*\n`).ReplaceAllString(log, "")
		d := diagnosed(t, caseOf(t, cut, files["schema.sql"]))
		mustReproduce(t, d)
		mustSay(t, d, "T1 waits for an exclusive lock on row id = 19 of account")
	})
	t.Run("one page under two names", func(t *testing.T) {
		at := strings.LastIndex(log, "HOLDS THE LOCK")
		renamed := log[:at] + strings.Replace(log[at:], "index PRIMARY", "index by_id", 1)
		d := diagnosed(t, caseOf(t, renamed, files["schema.sql"]))
		mustReproduce(t, d)
		mustSay(t, d, "the index by_id, which the schema's table account lacks")
	})
}

func TestWhatIsMissingIsNamed(t *testing.T) {
	files := recorded(t, "transfer")
	log, schema := files["mysql-8.0"], files["schema.sql"]
	for name, c := range map[string]struct{ log, schema, want string }{
		"no schema":       {log, "", "SHOW CREATE TABLE shop.account;\nT1 waits for an exclusive lock on row (19) of account"},
		"another index":   {strings.ReplaceAll(log, "index PRIMARY", "index by_id"), schema, "the index by_id, which the schema's table account lacks"},
		"a joined table":  {strings.ReplaceAll(log, "UPDATE account", "UPDATE account JOIN fee"), schema, "SHOW CREATE TABLE shop.fee;"},
		"another engine":  {log, strings.Replace(schema, ");", ") ENGINE=MyISAM;", 1), "cannot be played"},
		"an absurd wait":  {strings.ReplaceAll(log, "X locks rec but not gap waiting", "S locks rec but not gap waiting"), schema, "No guess leads to the logged waits"},
		"a harmful query": {strings.ReplaceAll(log, "UPDATE account", "DROP DATABASE mysql; UPDATE account"), schema, "cannot be played"},
	} {
		t.Run(name, func(t *testing.T) {
			d := diagnosed(t, caseOf(t, c.log, c.schema))
			if len(d.Explanations) > 0 {
				t.Errorf("it is explained by\n%s", d.Explanations[0].Scenario)
			}
			mustSay(t, d, c.want)
		})
	}
}

func TestAnUnknownFunctionIsAGuess(t *testing.T) {
	files := recorded(t, "transfer")
	d := diagnosed(t, caseOf(t, strings.Replace(files["mysql-8.0"], "+ 10", "+ shop.fee_of(owner, 2)", 1), files["schema.sql"]))
	mustReproduce(t, d)
	mustSay(t, d, "T1's call of fee_of()")
}

func TestSchemasAsPeopleHaveThem(t *testing.T) {
	files := recorded(t, "transfer")
	const shown = "CREATE TABLE `account` (\n  `id` int NOT NULL,\n  `owner` varchar(20) NOT NULL,\n  `balance` decimal(10,2) NOT NULL,\n  PRIMARY KEY (`id`)\n) ENGINE=InnoDB"
	for name, schema := range map[string]string{
		"batch":             "Table\tCreate Table\naccount\t" + strings.ReplaceAll(shown, "\n", `\n`) + "\n",
		"raw":               "account\t" + shown + "\n",
		"ANSI_QUOTES":       strings.ReplaceAll(shown, "`", `"`),
		"with rows":         shown + ";\nINSERT INTO account VALUES (7, 'someone else', 1);",
		"with a bad table":  "CREATE TABLE other (x NOSUCHTYPE);\n" + shown,
		"with other tables": "CREATE TABLE other (x INT);\n" + shown,
	} {
		t.Run(name, func(t *testing.T) {
			d := diagnosed(t, caseOf(t, files["mysql-8.0"], schema))
			mustReproduce(t, d)
			if file := d.Explanations[0].Scenario; strings.Contains(file, "TABLE other") || strings.Contains(file, "someone else") {
				t.Errorf("the scenario has more than it needs:\n%s", file)
			}
		})
	}
	_, err := Diagnose(t.Context(), caseOf(t, files["mysql-8.0"], "\nCREATE TABLE account (id NOSUCHTYPE);"), Options{})
	if err == nil || !strings.HasPrefix(err.Error(), "schema:2:") {
		t.Errorf("a logged table that cannot be read gives %v", err)
	}
}

func TestTheApplicationsTransactionsComeFirst(t *testing.T) {
	const sessions = `-- session report
		SELECT SUM(balance) FROM account;
		-- session pay
		-- choose: @payee in (1, 2)
		BEGIN;
		SELECT owner FROM account WHERE id = ? FOR UPDATE;
		UPDATE account SET balance = balance + 1 WHERE id = @payee;
		COMMIT;`
	files := recorded(t, "transfer")
	for name, text := range map[string]string{
		"sessions":  sessions,
		"templates": strings.ReplaceAll(sessions, "-- session", "-- template:") + "\n-- clients: 2",
	} {
		t.Run(name, func(t *testing.T) {
			own, err := scenario.Parse("app", []byte(text))
			if err != nil {
				t.Fatal(err)
			}
			c := caseOf(t, files["mysql-8.0"], files["schema.sql"])
			c.Application = *own
			d := diagnosed(t, c)
			if len(d.Explanations) == 0 {
				t.Fatal(summary(d))
			}
			first := d.Explanations[0]
			if diff := cmp.Diff([]string{"pay (waiting at line 7)", "pay (waiting at line 7)"}, first.Collide); diff != "" {
				t.Error(diff)
			}
			if !strings.Contains(first.Scenario, "T1: SELECT owner FROM account WHERE id = 7 FOR UPDATE;") {
				t.Errorf("T1 does not lock the logged row:\n%s", first.Scenario)
			}
		})
	}
}

func TestTheLastDeadlockIsTakenAndTheOthersListed(t *testing.T) {
	transfer, booking := recorded(t, "transfer"), recorded(t, "booking")["mysql-8.0"]
	last := transfer["mysql-8.0"]
	log := booking + strings.ReplaceAll(last, "+ 10", "+ 11") + strings.ReplaceAll(booking, "03-10", "03-11") + last + last[:len(last)/3]
	d := diagnosed(t, caseOf(t, log, transfer["schema.sql"]))
	mustSay(t, d, "The log has this deadlock 2 times", "is incomplete and was passed over", "balance + 10")
	if len(d.Others) != 1 || d.Others[0].Count != 2 || !strings.Contains(d.Others[0].SQL[0], "03-11") {
		t.Errorf("the others are %+v", d.Others)
	}
}

func TestOtherTextIsRefusedWithAdvice(t *testing.T) {
	log := recorded(t, "transfer")["mysql-8.0"]
	for text, want := range map[string]string{
		"":          "run SHOW ENGINE INNODB STATUS",
		"SELECT 1;": "this is no deadlock log",
		"ERROR 1213 (40001): Deadlock found when trying to get lock": "this is the client's error",
		"2025-01-01 10:00:00 0x7f INNODB MONITOR OUTPUT":             "has no section LATEST DETECTED DEADLOCK",
		log[:len(log)/2]: "this deadlock is incomplete",
		log + strings.Repeat(" ", scenario.MaxFileSize): "the limit of 16 MiB",
	} {
		if _, err := ReadLog("log", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, not %q", text, err, want)
		}
	}
}

func TestAStoppedSearchStillDecodes(t *testing.T) {
	files := recorded(t, "transfer")
	c := caseOf(t, files["mysql-8.0"], files["schema.sql"])
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	for ctx, o := range map[context.Context]Options{t.Context(): {MaxStates: 10}, interrupted: {}} {
		d, err := Diagnose(ctx, c, o)
		if err != nil || d.Stopped == nil || len(d.Explanations) > 0 || d.Transactions[0].Waits.Data != "19" {
			t.Errorf("with %+v: %+v, %v", o, d, err)
		}
	}
}

func TestADeadlineEndsAnEndlessStatement(t *testing.T) {
	endless := "SELECT COUNT(*) FROM account"
	for i := range 40 {
		endless += fmt.Sprint(", account a", i)
	}
	files := recorded(t, "transfer")
	log := strings.Replace(files["mysql-8.0"], "UPDATE account SET balance = balance + 25 WHERE id = 7", endless+" FOR UPDATE", 1)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	d, err := Diagnose(ctx, caseOf(t, log, files["schema.sql"]), Options{})
	if err != nil || d.Stopped == nil {
		t.Errorf("%+v, %v", d, err)
	}
}

// A saved explanation is given to replay, so no text of the log may become a statement or a directive of its own.
func TestALogCannotWriteTheScenario(t *testing.T) {
	const planted = "\n-- engine: mysql-5.7\nDROP TABLE account;\nX: COMMIT;\n"
	files := recorded(t, "transfer")
	for _, place := range []string{"/* %s */ WHERE", ", owner = LEFT('%s', 3) WHERE"} {
		c := caseOf(t, strings.ReplaceAll(files["mysql-8.0"], "WHERE", fmt.Sprintf(place, planted)), files["schema.sql"])
		c.Log.name = planted
		d := diagnosed(t, c)
		mustReproduce(t, d)
		file, err := scenario.Parse("saved", []byte(d.Explanations[0].Scenario))
		if err != nil || len(file.Setup) != 2 || len(file.Sessions) != 2 || file.Settings.Engine != "mysql-8.0" {
			t.Errorf("%v in\n%s", err, d.Explanations[0].Scenario)
		}
	}
}

func FuzzDiagnose(f *testing.F) {
	eachRecording(f, func(_, engine string, files map[string]string) { f.Add(files[engine], files["schema.sql"]) })
	f.Fuzz(func(t *testing.T, log, schema string) {
		var c Case
		var err error
		c.Log, err = ReadLog("log", []byte(log))
		if err != nil || c.Given.PrependSchema("schema", []byte(schema)) != nil {
			return
		}
		d, err := Diagnose(t.Context(), c, Options{MaxStates: 8000})
		if err != nil {
			return
		}
		for _, e := range d.Explanations {
			if !slices.Contains(e.Run.Violations, "deadlock-free") {
				t.Errorf("no deadlock in\n%s", e.Scenario)
			}
		}
	})
}

func BenchmarkDiagnose(b *testing.B) {
	var cases []Case
	eachRecording(b, func(_, engine string, files map[string]string) {
		cases = append(cases, caseOf(b, files[engine], files["schema.sql"]))
	})
	for b.Loop() {
		for _, c := range cases {
			diagnosed(b, c)
		}
	}
}
