package scenario

import (
	"errors"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/source"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line, parsed later, outranks this
		panic(err)
	}
	os.Exit(m.Run())
}

// roundTrip returns what writing and reading changes in a scenario, other than places and layout.
func roundTrip(s *Scenario) string {
	again, err := Parse(s.Name, []byte(s.String()))
	if err != nil {
		return err.Error()
	}
	return cmp.Diff(s, again, cmpopts.EquateEmpty(), cmpopts.IgnoreTypes(source.Pos{}), cmpopts.IgnoreFields(Scenario{}, "Warnings", "Saved"),
		cmpopts.IgnoreSliceElements(func(e Entry) bool { return e.Kind == Remark }),
		cmp.Transformer("OneLine", func(t source.Text) string { return OneLine(t.SQL) }))
}

func sqlText(first string) *rapid.Generator[source.Text] {
	pieces := rapid.SampledFrom([]string{
		"a", "1--1", ",", "\n", "(b)", "'x;\ny'", "'\r'", `'\\'`, `"it's"`, "`;`", "/* ;\n' */", "-- session Z\n", "# '\n",
		"/*+ h\n */", "/*!50000 v */", "CASE WHEN 1 THEN 2 END", "'$$'", "@v := 1", "'\nmysql> '",
	})
	return rapid.Map(rapid.SliceOfN(pieces, 0, 6), func(rest []string) source.Text {
		return source.Text{SQL: first + " " + strings.Join(rest, " ")}
	})
}

var remarks = rapid.SampledFrom([]string{"plain", "session A", "T1 waits", "engine: none", "invarient: x", `\n`, "a\n\nchoose: b", "- item"})

func drawEntries(t *rapid.T, session string) []Entry {
	statement := Entry{Session: session, Text: sqlText("SELECT").Draw(t, "sql"), Index: rapid.String().Draw(t, "index")}
	name := rapid.StringN(1, 5, -1)
	return append([]Entry{statement}, rapid.SampledFrom([][]Entry{
		{{Kind: If, Session: session, Text: sqlText("1").Draw(t, "if")}, {Kind: Else, Session: session}, statement, {Kind: EndIf, Session: session}},
		{{Kind: Choose, Session: session, Variables: []string{"v"}, Values: []source.Text{{SQL: "'a,\n'"}, {SQL: "-1"}}}},
		{{Kind: Choose, Session: session, Variables: []string{"a", "b"}, Values: []source.Text{{SQL: "(1, ')')"}, {SQL: "(2, NULL)"}}}},
		{{Kind: Choose, Session: session, Variables: []string{"id"}, Text: source.Text{SQL: "SELECT id FROM t"}}},
		{{Kind: Remark, Text: source.Text{SQL: remarks.Draw(t, "remark")}}},
		{{Kind: Pause, Session: session, Steps: 3}, {Kind: Resume, Session: session, Steps: 1}, {Kind: Timeout, Session: session}},
		{{Kind: Purge, Record: Record{name.Draw(t, "table"), name.Draw(t, "key name"), rapid.String().Draw(t, "key")}}},
	}).Draw(t, "more")...)
}

func TestRoundTrip(t *testing.T) {
	names := rapid.OneOf(rapid.StringN(1, 6, -1), rapid.SampledFrom([]string{"A", "mysql", "IF", "session", "Records", "a--", "Bye", "ERROR"}))
	rapid.Check(t, func(t *rapid.T) {
		s := &Scenario{
			Comment:    remarks.Draw(t, "comment"),
			Setup:      rapid.SliceOfN(rapid.OneOf(sqlText("CREATE TABLE"), sqlText("CREATE TRIGGER g BEGIN DO 1; END")), 0, 2).Draw(t, "setup"),
			Invariants: rapid.SliceOfN(sqlText("SELECT"), 0, 2).Draw(t, "invariants"),
			Sessions:   rapid.SliceOfNDistinct(names, 1, 3, strings.ToLower).Draw(t, "sessions"),
		}
		for _, session := range slices.Concat(s.Sessions, s.Sessions) {
			s.Timeline = append(s.Timeline, drawEntries(t, session)...)
		}
		if diff := roundTrip(s); diff != "" {
			t.Fatalf("%s\n%s", s, diff)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, form := range forms {
		f.Add(form.text)
	}
	for _, name := range []string{"testdata/pasted.sql", "testdata/dump.sql"} {
		text, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse("f.sql", []byte(text))
		if err != nil {
			if placed, ok := errors.AsType[*source.Error](err); !ok || placed.Pos.Line < 1 {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		decoded, _ := Decode("f.sql", []byte(text))
		lines, plausible := strings.Split(decoded, "\n"), true
		statements := slices.Clone(s.Setup)
		for _, entry := range s.Timeline {
			if entry.Kind == Statement {
				statements = append(statements, entry.Text)
			}
		}
		for _, statement := range statements {
			if at := []rune(lines[statement.Pos.Line-1])[statement.Pos.Column-1]; at != []rune(statement.SQL)[0] {
				t.Fatalf("%q is placed at %s, where the file has %q", statement.SQL, statement.Pos, at)
			}
			// What is no SQL at all may read as a label or a prompt once its comments are gone.
			first, _, _ := strings.Cut(statement.SQL, " ")
			plausible = plausible && isOneOf(first, "DO", "SELECT", "CREATE", "INSERT", "BEGIN", "COMMIT") &&
				!strings.ContainsAny(statement.SQL, `:\`)
		}
		if diff := roundTrip(s); plausible && diff != "" {
			t.Fatalf("%s\n%s", s, diff)
		}
	})
}
