package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// saver writes counterexamples into the directory of --save.
type saver struct {
	dir   string
	taken map[string]bool // the names written so far, in lower case since some file systems ignore it
}

// savedFiles has the path of each counterexample, by its text.
type savedFiles map[string]string

func (s *saver) save(c *result.Check) (savedFiles, error) {
	saved := savedFiles{}
	if s.dir == "" {
		return saved, nil
	}
	findings := slices.Clone(c.Properties)
	marks := make([]string, len(findings)) // what sets a risk's file name apart
	for _, r := range c.Risks {
		findings = append(findings, report.RiskAsViolation(r))
		marks = append(marks, ".risk-"+r.Kind)
	}
	for i, p := range findings {
		if p.Counterexample == "" {
			continue
		}
		path := filepath.Join(s.dir, s.freshName(stem(c.File, p.Name)+marks[i], p.Name))
		if sameFile(path, c.File) {
			continue // a saved finding that is checked again stays as its owner has it
		}
		err := os.MkdirAll(s.dir, 0o777)
		if err == nil {
			err = os.WriteFile(path, []byte(pinned(p)), 0o666)
		}
		if err != nil {
			return saved, fmt.Errorf("--save: %w", err)
		}
		saved[p.Counterexample] = path
	}
	return saved, nil
}

// freshName keeps files of the same name in different directories from overwriting each other's findings.
func (s *saver) freshName(stem, property string) string {
	name := fmt.Sprintf("%s.%s.sql", stem, property)
	for n := 2; s.taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d.%s.sql", stem, n, property)
	}
	if s.taken == nil {
		s.taken = map[string]bool{}
	}
	s.taken[strings.ToLower(name)] = true
	return name
}

// stem is a scenario's name as part of a file name that needs no quoting.
func stem(file, property string) string {
	name := filepath.Base(strings.TrimPrefix(file, corpusPrefix))
	name = strings.TrimSuffix(strings.TrimSuffix(name, filepath.Ext(name)), "."+property)
	words := strings.FieldsFunc(name, func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) && r != '_' && r != '.'
	})
	name = strings.TrimLeft(strings.Join(words, "-"), ".-")
	if name == "" {
		return "scenario"
	}
	return name
}

// pinned adds the expect directive to a counterexample, at the end of its opening comments.
func pinned(p result.Property) string {
	opening := 0
	for line := range strings.Lines(p.Counterexample) {
		if !strings.HasPrefix(line, "--") {
			break
		}
		opening += len(line)
	}
	expect := "-- expect: " + scenario.Expectation{Property: p.Name}.String() + "\n"
	return p.Counterexample[:opening] + expect + p.Counterexample[opening:]
}

// rerun is a report.Rerun.
func (s savedFiles) rerun(p result.Property) (words, verbatim string) {
	path, ok := s[p.Counterexample]
	if !ok {
		return "To play this again, add `--save DIR` and give the file to `explore run`.", ""
	}
	return "Saved as a regression test. To play it again:", "explore run --locks " + shellWord(path)
}

func shellWord(word string) string {
	needsQuotes := func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Digit) && !strings.ContainsRune("/._-:", r)
	}
	if strings.ContainsFunc(word, needsQuotes) {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return word
}
