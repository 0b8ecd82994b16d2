package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var updateManual = flag.Bool("update", false, "rewrite the output that the manual's pages show")

// TestManual follows each page from top to bottom in an empty directory. It runs the explore commands of each sh
// block, and compares their output with the text block that comes right after, if one does. Comments on the lines
// before a block say more:
//
//	<!-- file: NAME -->         the reader saves this block as NAME
//	<!-- from: PATH -->         this block is an excerpt of a file of the repository
//	<!-- exits: 1 -->           the commands' exit status, if it isn't 0
//	<!-- skip: REASON -->       the commands are not run
//	<!-- elide: FROM .. TO -->  "..." stands for the output from a line that matches FROM up to the next that matches TO,
//	                            or with no TO up to the end
func TestManual(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"README.md", "docs/tutorial.md", "docs/scenarios.md", "docs/anomalies.md", "docs/diagnose.md", "docs/library.md", "docs/fix.md", "docs/workloads.md"} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(root, name)
			page := readText(t, path)
			t.Chdir(t.TempDir())
			r := reader{t: t, root: root}
			current := r.follow(page)
			if r.checked == 0 {
				t.Error("the page has no command and no excerpt")
			}
			if *updateManual {
				writeText(t, path, current)
			} else if diff := cmp.Diff(page, current); diff != "" {
				t.Errorf("the page is stale; `go test ./cmd/explore -run Manual -update` rewrites it:\n%s", diff)
			}
		})
	}
}

var (
	blockPattern   = regexp.MustCompile("(?m)^((?:<!-- .* -->\n)*)```(\\w*)\n((?s:.*?))^```\n")
	notePattern    = regexp.MustCompile(`<!-- (\w+): (.*) -->`)
	commandPattern = regexp.MustCompile(`(?m)^(?:explore|go run \./cmd/explore) ([^#\n]*)`)
	wordPattern    = regexp.MustCompile(`'[^']*'|\S+`)
)

// block is a fenced block of a page.
type block struct {
	notes          map[string][]string
	language, text string
}

// reader does what a page tells its reader to.
type reader struct {
	t       *testing.T
	root    string
	checked int    // commands and excerpts
	output  string // of the last sh block
}

// follow returns the page with the output that its commands give now.
func (r *reader) follow(page string) string {
	var current strings.Builder
	copied, commandsEnd := 0, -1
	for _, at := range blockPattern.FindAllStringSubmatchIndex(page, -1) {
		b := block{map[string][]string{}, page[at[4]:at[5]], page[at[6]:at[7]]}
		for _, note := range notePattern.FindAllStringSubmatch(page[at[2]:at[3]], -1) {
			b.notes[note[1]] = append(b.notes[note[1]], note[2])
		}
		r.files(b)
		switch {
		case b.language == "sh" && b.notes["skip"] == nil:
			r.run(b)
			commandsEnd = at[1]
		case b.language == "text" && commandsEnd >= 0 && strings.TrimSpace(page[commandsEnd:at[0]]) == "":
			current.WriteString(page[copied:at[6]] + r.elided(b.notes["elide"]))
			copied = at[7]
		}
	}
	return current.String() + page[copied:]
}

func (r *reader) files(b block) {
	for _, name := range b.notes["file"] {
		writeText(r.t, name, b.text)
	}
	for _, path := range b.notes["from"] {
		if !strings.Contains(readText(r.t, filepath.Join(r.root, path)), b.text) {
			r.t.Errorf("%s no longer has this excerpt:\n%s", path, b.text)
		}
		r.checked++
	}
}

func (r *reader) run(b block) {
	want := append(b.notes["exits"], "0")[0]
	r.output = ""
	for _, command := range commandPattern.FindAllStringSubmatch(b.text, -1) {
		args := wordPattern.FindAllString(command[1], -1)
		for i, arg := range args {
			args[i] = strings.Trim(arg, "'")
		}
		got, stdout, stderr := execute(r.t.Context(), nil, args...)
		if strconv.Itoa(int(got)) != want {
			r.t.Errorf("%s: the exit status is %d, not %s\n%s", command[0], got, want, stderr)
		}
		r.output += stderr + stdout
		r.checked++
	}
}

func (r *reader) elided(elisions []string) string {
	var shown []string
	rest := slices.Collect(strings.Lines(r.output))
	for _, elision := range elisions {
		from, to, bounded := strings.Cut(elision, " .. ")
		start, end := r.find(rest, 0, from), len(rest)
		if bounded {
			end = r.find(rest, start+1, to)
		}
		shown = append(append(shown, rest[:start]...), "...\n")
		if bounded && strings.TrimSpace(rest[end-1]) == "" {
			end--
		}
		rest = rest[end:]
	}
	return strings.Join(append(shown, rest...), "")
}

func (r *reader) find(lines []string, from int, pattern string) int {
	at := slices.IndexFunc(lines[from:], regexp.MustCompile(pattern).MatchString)
	if at < 0 {
		r.t.Fatalf("no line matches the elision's %q in:\n%s", pattern, strings.Join(lines[from:], ""))
	}
	return from + at
}

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}
