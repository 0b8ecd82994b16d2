//go:build ignore

// Mutate shows that the tests notice a fingerprint that leaves something out, a purge that is put off wrongly, or a
// step that is recalled where it would go otherwise.
//
//	go run scripts/mutate.go [REGEXP]
//
// It builds the tests once, with every mutant of scripts/mutants.txt behind a switch, and runs them for each mutant whose
// name matches. The tree is not changed. It fails if a mutant survives, or if the code that one changes is gone.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// judges are the tests that may kill a mutant. Those that watch behaviour come first, since their word says more.
var judges = []struct{ dir, test string }{
	{"explore/internal/check", "TestFingerprintAuditOfNearTwins"},
	{"explore/internal/check", "TestReducedSearchAloneAtTheEdges"},
	{"explore/internal/check", "TestFingerprintAudit"},
	{"internal/world", "TestARecalledStrideIsTheEnginesOwn"},
	{"internal/world", "TestAFailedStatementIsNotRecalled"},
	{"internal/innodb", "TestEveryFieldIsInTheFingerprint"},
	{"explore/internal/check", "TestReducedSearchAlone"},
}

const switchSource = `package %s

import "os"

var chosenMutant = os.Getenv("NEXTKEY_MUTANT")

func mutated[T any](name string, original, changed T) T {
	if name == chosenMutant {
		return changed
	}
	return original
}
`

type mutant struct{ name, file, before, original, after, changed string }

var mutantLine = regexp.MustCompile(`^(.+?): (.*)«(.+) → (.+)»(.*)$`)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	chosen, err := regexp.Compile(strings.Join(os.Args[1:], "|"))
	if err != nil {
		return err
	}
	mutants, err := readMutants("scripts/mutants.txt")
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := build(scratch, mutants); err != nil {
		return err
	}
	if test := killer(scratch, ""); test != "" {
		return fmt.Errorf("%s fails with no mutant", test)
	}
	survivors := 0
	for _, m := range mutants {
		if !chosen.MatchString(m.name) {
			continue
		}
		test := killer(scratch, m.name)
		if test == "" {
			test = "SURVIVES"
			survivors++
		}
		fmt.Printf("%-44s %s\n", m.name, test)
	}
	if survivors > 0 {
		return fmt.Errorf("%d mutants survive", survivors)
	}
	return nil
}

func readMutants(path string) (mutants []mutant, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file := ""
	for n, line := range strings.Split(string(text), "\n") {
		switch parts := mutantLine.FindStringSubmatch(line); {
		case line == "" || line[0] == '#':
		case parts != nil:
			mutants = append(mutants, mutant{name: parts[1], file: file, before: parts[2], original: parts[3], changed: parts[4], after: parts[5]})
		case strings.HasSuffix(line, ".go"):
			file = line
		default:
			return nil, fmt.Errorf("%s:%d: neither a file nor a mutant", path, n+1)
		}
	}
	return mutants, nil
}

// build compiles the judges into a directory, from an overlay of the mutated files.
func build(scratch string, mutants []mutant) error {
	sources, err := mutate(mutants)
	if err != nil {
		return err
	}
	overlay := map[string]string{}
	for file, text := range sources {
		overlay[file] = filepath.Join(scratch, fmt.Sprint(len(overlay), ".go"))
		if err := os.WriteFile(overlay[file], []byte(text), 0o600); err != nil {
			return err
		}
	}
	encoded, err := json.Marshal(map[string]map[string]string{"Replace": overlay})
	if err != nil {
		return err
	}
	path := filepath.Join(scratch, "overlay.json")
	if err := os.WriteFile(path, encoded, 0o600); err != nil {
		return err
	}
	cmd := exec.Command("go", "test", "-c", "-vet=off", "-overlay", path, "-o", scratch+"/")
	for _, j := range judges {
		cmd.Args = append(cmd.Args, "./"+j.dir)
	}
	cmd.Stderr = os.Stderr
	return cmd.Run()
}

// mutate returns the mutated sources by path, with a switch for each package. Mutants of one file must not overlap.
func mutate(mutants []mutant) (map[string]string, error) {
	sources := map[string]string{}
	for _, m := range mutants {
		text, known := sources[m.file]
		if !known {
			read, err := os.ReadFile(m.file)
			if err != nil {
				return nil, err
			}
			text = string(read)
		}
		old := m.before + m.original + m.after
		if n := strings.Count(text, old); n != 1 {
			return nil, fmt.Errorf("%s: %s has `%s` %d times, not once", m.name, m.file, old, n)
		}
		switched := fmt.Sprintf("%smutated(%q, %s, %s)%s", m.before, m.name, m.original, m.changed, m.after)
		sources[m.file] = strings.Replace(text, old, switched, 1)
		dir := filepath.Dir(m.file)
		sources[filepath.Join(dir, "mutated.go")] = fmt.Sprintf(switchSource, filepath.Base(dir))
	}
	return sources, nil
}

// killer returns the first test that fails with a mutant switched on, or "".
func killer(scratch, name string) string {
	for _, j := range judges {
		cmd := exec.Command(filepath.Join(scratch, filepath.Base(j.dir)+".test"), "-test.run", "^"+j.test+"$", "-test.failfast")
		cmd.Dir, cmd.Env = j.dir, append(os.Environ(), "NEXTKEY_MUTANT="+name)
		if err := cmd.Run(); err != nil {
			return j.test
		}
	}
	return ""
}
