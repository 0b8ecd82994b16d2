package html

import (
	"encoding/base64"
	"errors"
	stdhtml "html"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

var tag = regexp.MustCompile(`<[^>]*>`)

func render(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var page strings.Builder
	if err := write(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func between(text, start, end string) string {
	_, rest, _ := strings.Cut(text, start)
	inside, _, _ := strings.Cut(rest, end)
	return inside
}

// wantWords checks that a page's text has some phrases, in order.
func wantWords(t *testing.T, page string, phrases ...string) {
	t.Helper()
	all := stdhtml.UnescapeString(tag.ReplaceAllString(between(page, "<main>", "</main>"), " "))
	all = strings.Join(strings.Fields(all), " ")
	rest := all
	for _, phrase := range phrases {
		var found bool
		_, rest, found = strings.Cut(rest, phrase)
		if !found {
			t.Fatalf("no %q in its place in:\n%s", phrase, all)
		}
	}
}

// everyPage returns each kind of page, with the text in every place that a user's text can reach.
func everyPage(t *testing.T, text string) map[string]string {
	t.Helper()
	other, rows := text+"2", []result.Row{{&text, nil}, {&text, &text}}
	tables, columns := result.Tables{text: rows}, []string{text, text}
	lock := result.Lock{Session: text, Table: text, Index: text, Mode: text, Data: text, Rule: text, Interval: text}
	scene := &result.Scene{
		Indexes: []result.Index{{Table: text, Name: text, Columns: columns, Records: []result.Record{{Data: text, Row: rows[0], Writer: other}}}},
		Locks:   []result.Lock{lock, {Session: other, Table: text, Mode: text, Waiting: true}}, Committed: tables,
		Snapshots: []result.Snapshot{{Session: text, Tables: result.Tables{text: rows[:1]}}},
	}
	finding := result.Finding{
		Property: text, Anomaly: text, Adya: text, Summary: text, Notes: columns,
		Edges:     []result.Edge{{From: text, To: other, Kind: "waits", Why: text}, {From: other, To: text, Kind: text, Why: text}},
		Contrasts: []result.Contrast{{Title: text, Columns: columns, Sides: []result.Side{{Label: text, Rows: rows}}}},
	}
	subject := result.Subject{
		File: text, Engine: text, Set: columns, Warnings: columns, Plans: []result.Plan{{SQL: text, Table: text, Access: text, Others: columns}},
	}
	run := &result.Run{
		Subject: subject, Sessions: []string{text, other}, Columns: map[string][]string{text: columns}, Initial: tables, Final: tables,
		Steps: []result.Step{
			{Session: text, SQL: "SELECT " + text, File: text, Line: 1, Result: result.Result{Rows: rows}, Columns: columns},
			{Session: other, SQL: text, Result: result.Result{Error: 1062}, Message: text},
		},
		Events: []result.Event{
			{Kind: result.Finishes, Session: text, Text: text, Scene: scene}, {Kind: result.Waits, Session: other, Step: 1, Text: text},
			{Kind: result.Finishes, Session: other, Step: 1, Resumed: true}, {Kind: result.Purges, Step: -1, Text: text},
		},
		Violations: columns, Findings: []result.Finding{finding},
	}
	check := &result.Check{Subject: subject, Stopped: &result.Stop{Covered: text}, Properties: []result.Property{
		{Name: text, Verdict: result.Violated, Anomaly: text, Counterexample: text, Finding: &finding, Run: run},
	}}
	comparison := &result.Comparison{
		File: text, Conclusion: text, Variants: []result.Variant{{Label: text, Check: check}, {Label: other, Check: check}},
		Differences: []result.Difference{{Possible: columns, Impossible: columns, Run: run}},
		Statements:  []result.StatementLocks{{Session: text, SQL: text, Locks: [][]result.Lock{{lock}, nil}}},
	}
	var one, several Checks
	one.Add(check)
	several.Add(check)
	several.AddError(text, errors.New(text))
	return map[string]string{
		"check": render(t, one.Write), "several": render(t, several.Write),
		"run":     render(t, func(w io.Writer) error { return Run(w, run) }),
		"compare": render(t, func(w io.Writer) error { return Comparison(w, comparison) }),
	}
}

// skeleton lists a page's tags with the names of their attributes.
func skeleton(page string) []string {
	tags, values := tag.FindAllString(page, -1), regexp.MustCompile(`"[^"]*"`)
	for i := range tags {
		tags[i] = values.ReplaceAllString(tags[i], "")
	}
	return tags
}

func TestUsersTextStaysText(t *testing.T) {
	plain := everyPage(t, "plain")
	for _, hostile := range []string{
		`</title></script></style></svg><script>alert(1)</script>`, `" onfocus="alert(1)`, `'><img src=x>`, "<!--{{.}}&lt;",
		"a\u202eb\u2066c\x1b[31m\x00\x7f\u0085\r\xff",
	} {
		for kind, page := range everyPage(t, hostile) {
			if diff := cmp.Diff(skeleton(plain[kind]), skeleton(page)); diff != "" {
				t.Errorf("%q changes the markup of %s:\n%s", hostile, kind, diff)
			}
			if !utf8.ValidString(page) || strings.ContainsAny(page, "\u202e\u2066\x1b\x00\x7f\u0085\r") {
				t.Errorf("%q leaves characters in %s that do not show", hostile, kind)
			}
			if shown := stdhtml.UnescapeString(between(page, "<main>", "</main>")); !strings.Contains(shown, report.Safe(hostile)) {
				t.Errorf("%s does not show %q", kind, hostile)
			}
		}
	}
}

func TestPolicyAllowsOnlyThePagesOwnStyleAndScript(t *testing.T) {
	for kind, page := range everyPage(t, "plain") {
		want := "default-src 'none'; style-src " + hashSource(between(page, "<style>", "</style>")) +
			"; script-src " + hashSource(between(page, `<script type="module">`, "</script>")) + "; base-uri 'none'; form-action 'none'"
		if got := stdhtml.UnescapeString(between(page, `"Content-Security-Policy" content="`, `"`)); got != want {
			t.Errorf("%s has the policy %s, want %s", kind, got, want)
		}
		if outside := regexp.MustCompile(`https?:|url\(|@import| src=| style=|ZgotmplZ`).FindString(page); outside != "" {
			t.Errorf("%s has %q", kind, outside)
		}
	}
}

func TestEachLinkHasOneTarget(t *testing.T) {
	for kind, page := range everyPage(t, "plain") {
		links := regexp.MustCompile(`href="#([^"]*)"`).FindAllStringSubmatch(page, -1)
		if len(links) == 0 {
			t.Errorf("%s has no links", kind)
		}
		for _, link := range links {
			if n := strings.Count(page, ` id="`+link[1]+`"`); n != 1 {
				t.Errorf("%s has %d targets for %s", kind, n, link[0])
			}
		}
	}
}

func TestSavedFileHasTheExactBytes(t *testing.T) {
	const text = "A: SELECT '\t\u202e\xff>>>???';\n"
	link := stdhtml.UnescapeString(between(everyPage(t, text)["check"], `href="data:application/sql;base64,`, `"`))
	if saved, err := base64.StdEncoding.DecodeString(link); err != nil || string(saved) != text {
		t.Errorf("the link holds %q (%v), want %q", saved, err, text)
	}
}

func TestVerdictsThatAreNotPlain(t *testing.T) {
	var checks Checks
	checks.Add(&result.Check{
		Subject: result.Subject{File: "big.sql"}, Verdict: result.Incomplete, Stopped: &result.Stop{Reason: "timeout"},
		Properties: []result.Property{{Name: "serializable", Verdict: result.Incomplete}},
	})
	checks.Add(&result.Check{Subject: result.Subject{File: "pinned.sql"}, Properties: []result.Property{
		{Name: "serializable", Verdict: result.Violated, Expected: result.Violated, Anomaly: "lost update"},
		{Name: "deadlock-free", Verdict: result.Holds, Expected: result.Violated},
	}})
	checks.AddError("bad.sql", errors.New("bad.sql:1:1: syntax error"))
	page := render(t, checks.Write)
	wantWords(t, page, "3 files: 1 failed, 1 incomplete, 1 could not be checked", "big.sql INCOMPLETE", "ran out of time", "no violation found so far",
		"pinned.sql NOT AS EXPECTED", "but the file expects", "lost update as the file expects", "bad.sql not checked", "1:1: syntax error")
	if strings.Contains(between(page, "<main>", "pinned.sql"), "verdict good") {
		t.Error("an incomplete check looks as if it held")
	}
}

func TestViolationsOfOneScheduleShareAStory(t *testing.T) {
	played := func(sql string) *result.Run {
		return &result.Run{Sessions: []string{"A"}, Steps: []result.Step{{Session: "A", SQL: sql}}, Events: []result.Event{{Kind: result.Finishes, Session: "A"}}}
	}
	verdicts, stories := new(page).verdicts(&result.Check{Properties: []result.Property{
		{Name: "a", Verdict: result.Violated, Run: played("SELECT 1")},
		{Name: "b", Verdict: result.Violated, Run: played("SELECT 2")},
		{Name: "c", Verdict: result.Violated, Run: played("SELECT 1")},
	}})
	if len(stories) != 2 || len(stories[0].Findings) != 2 {
		t.Fatalf("got %d stories, want two, the first with two findings", len(stories))
	}
	got := []string{verdicts[0].Anchor, verdicts[1].Anchor, verdicts[2].Anchor}
	if want := []string{stories[0].Anchor, stories[1].Anchor, stories[0].Anchor}; !slices.Equal(got, want) {
		t.Errorf("the verdicts link to %v, want %v", got, want)
	}
}
