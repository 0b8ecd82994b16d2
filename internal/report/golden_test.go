package report

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
)

var update = flag.Bool("update", false, "write the golden files anew")

// reports renders each example, after letting alter at it through a pointer.
func reports(style Style, alter func(reflect.Value)) map[string]string {
	check, stopped, fixed := exampleCheck(), exampleStoppedCheck(), exampleFixedCheck()
	run, outcomes, comparison := exampleRun(), exampleOutcomes(), exampleComparison()
	alter(reflect.ValueOf([]any{check, stopped, fixed, run, outcomes, comparison}))
	return map[string]string{
		"check": Check(check, style, nil), "check-stopped": Check(stopped, style, nil), "check-fixed": Check(fixed, style, nil),
		"run": Run(run, style, true), "outcomes": Outcomes(outcomes, style), "compare": Comparison(comparison, style),
	}
}

func unaltered(reflect.Value) {}

func junitOf(t *testing.T, refusal string, checks ...*result.Check) string {
	var j JUnit
	for _, c := range checks {
		j.Add(c, 1500*time.Millisecond)
	}
	j.AddError("bad.sql", errors.New(refusal))
	var document strings.Builder
	if err := j.Write(&document); err != nil {
		t.Fatal(err)
	}
	return document.String()
}

func matchGolden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), got); diff != "" {
		t.Errorf("%s (-want +got; -update accepts it):\n%s", path, diff)
	}
}

func TestGoldenReports(t *testing.T) {
	for name, text := range reports(Style{}, unaltered) {
		matchGolden(t, name+".txt", text)
	}
	check := exampleCheck()
	check.Properties[0].Run = nil
	matchGolden(t, "junit.xml", junitOf(t, "bad.sql:2:4: <no> such table", check, exampleStoppedCheck(), exampleFixedCheck()))
}

func TestColourAddsNothingButColour(t *testing.T) {
	sgr, plain := regexp.MustCompile(`\x1b\[[0-9;]+m`), reports(Style{}, unaltered)
	for name, coloured := range reports(Style{Color: true}, unaltered) {
		if coloured == plain[name] || sgr.ReplaceAllString(coloured, "") != plain[name] {
			t.Errorf("%s in colour:\n%s", name, coloured)
		}
	}
}

// appending returns a function that adds a suffix to every plain string within a value.
func appending(suffix string) (alter func(reflect.Value)) {
	return func(v reflect.Value) {
		switch v.Kind() {
		case reflect.String:
			if v.Type() == reflect.TypeFor[string]() && v.Len() > 0 && !strings.HasSuffix(v.String(), suffix) {
				v.SetString(v.String() + suffix)
			}
		case reflect.Pointer, reflect.Interface:
			alter(v.Elem())
		case reflect.Struct:
			for _, field := range v.Fields() {
				alter(field)
			}
		case reflect.Slice:
			for i := range v.Len() {
				alter(v.Index(i))
			}
		case reflect.Map:
			for _, key := range v.MapKeys() {
				value := v.MapIndex(key)
				alter(value)
				v.SetMapIndex(key, reflect.Value{})
				v.SetMapIndex(reflect.ValueOf(key.String()+suffix), value)
			}
		}
	}
}

const hostile = "\x1b[2J\r\b\x00\x7f\u009b\u202e\u2028\uffff]]><&\""

func obeyed(text string) bool {
	return !utf8.ValidString(text) || strings.ContainsAny(text, "\x1b\r\b\x00\x7f\u009b\u202e\u2028\uffff")
}

func TestUsersTextStaysText(t *testing.T) {
	for name, text := range reports(Style{}, appending(hostile+"\xff")) {
		if obeyed(text) || !strings.Contains(text, `\x1b[2J`) {
			t.Errorf("%s:\n%q", name, text)
		}
	}
	if line := Progress(hostile, 1, 0.5, time.Second, 80); obeyed(line) {
		t.Errorf("progress: %q", line)
	}
}

func TestUsersTextSurvivesJSON(t *testing.T) {
	check := exampleCheck()
	check.File = hostile + "\U000e0041"
	var line strings.Builder
	var decoded result.Check
	if err := errors.Join(JSON(&line, check), json.Unmarshal([]byte(line.String()), &decoded)); err != nil {
		t.Fatal(err)
	}
	if obeyed(line.String()) || strings.Count(line.String(), "\n") != 1 || decoded.File != check.File {
		t.Errorf("the file's name came back as %q from %q", decoded.File, line.String())
	}
}

func TestXMLStaysWellFormed(t *testing.T) {
	checks := []*result.Check{exampleCheck(), exampleStoppedCheck(), exampleFixedCheck()}
	appending(hostile + "\xff")(reflect.ValueOf(checks))
	document := junitOf(t, hostile+"\xff", checks...)
	if obeyed(document) {
		t.Errorf("%q", document)
	}
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
	}
}

func TestReportsFitTheirWidth(t *testing.T) {
	for _, columns := range []int{minWidth, defaultWidth, maxWidth} {
		for _, alter := range []func(reflect.Value){unaltered, appending(strings.Repeat("很长的名字", 12)), appending(strings.Repeat(" and on", 30))} {
			withoutFiles := func(v reflect.Value) { // a counterexample is there to be copied, so it does not wrap
				alter(v)
				check := v.Index(0).Interface().(*result.Check)
				check.Properties[0].Counterexample, check.Properties[2].Counterexample = "", ""
			}
			for name, text := range reports(Style{Width: columns}, withoutFiles) {
				for line := range strings.SplitSeq(text, "\n") {
					if width(line) > columns || strings.HasSuffix(line, " ") {
						t.Fatalf("%s at %d columns has the line %q", name, columns, line)
					}
				}
			}
		}
	}
}

func TestAGoTestIsNotToldOfFlags(t *testing.T) {
	for _, c := range []*result.Check{exampleCheck(), exampleStoppedCheck(), exampleFixedCheck()} {
		if text := Check(c, Style{InTest: true}, nil); strings.Contains(text, "(--") || strings.Contains(text, "the file expects") {
			t.Error(text)
		}
	}
}

func TestALongTableShowsWhatChanged(t *testing.T) {
	run := exampleRun()
	run.Columns["seat"], run.Initial["seat"], run.Final["seat"] = []string{"id"}, nil, nil
	for id := range 100 {
		run.Initial["seat"] = append(run.Initial["seat"], valuesOf(strconv.Itoa(id)))
	}
	run.Final["seat"] = append(slices.Clone(run.Initial["seat"][:99]), valuesOf("500"))
	const want = `
  seat ends as at the start
    but without:
      id
      99
    but with:
      id
      500
`
	if text := Run(run, Style{}, false); !strings.Contains(text, want) {
		t.Error(text)
	}
}

func TestStanding(t *testing.T) {
	const holds, violated, incomplete = result.Holds, result.Violated, result.Incomplete
	for _, test := range []struct {
		verdict, expected result.Verdict
		want              Standing
	}{
		{holds, "", Passed}, {holds, holds, Passed}, {holds, violated, Failed},
		{violated, "", Failed}, {violated, holds, Failed}, {violated, violated, Passed},
		{incomplete, "", Undecided}, {incomplete, holds, Undecided}, {incomplete, violated, Undecided},
	} {
		c := &result.Check{Properties: []result.Property{{Verdict: test.verdict, Expected: test.expected}, {Verdict: holds}}}
		if got := StandingOf(c); got != test.want {
			t.Errorf("%s where %q is expected stands at %d, want %d", test.verdict, test.expected, got, test.want)
		}
	}
}
