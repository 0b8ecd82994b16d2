package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore/result"
)

// stored has files as the first release wrote them. Users keep such files, so they are never written again.
const stored = "testdata/format-1"

func decodeWhole[T result.Check | result.Run | result.Outcomes | result.Comparison](t *testing.T, text string) (report T) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&report); err != nil {
		t.Fatalf("%T: %v", report, err)
	}
	return report
}

func TestStoredCounterexamplesStillFail(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(stored, "*.sql"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no counterexamples: %v", err)
	}
	for _, file := range files {
		property := strings.Split(filepath.Base(file), ".")[1]
		s, stdout, stderr := execute(t.Context(), nil, "run", "--format", "json", file)
		if s != success || !slices.Contains(decodeWhole[result.Run](t, stdout).Violations, property) {
			t.Errorf("%s no longer breaks %s: %s", file, property, stderr)
		}
	}
}

func TestStoredReportsStillOpen(t *testing.T) {
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(stored, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	decodeWhole[result.Check](t, read("check.json"))
	decodeWhole[result.Run](t, read("run.json"))
	decodeWhole[result.Outcomes](t, read("outcomes.json"))
	decodeWhole[result.Comparison](t, read("compare.json"))
	if s, _, stderr := execute(t.Context(), nil, "sweep", "--merge", filepath.Join(stored, "sweep.json")); s != success {
		t.Errorf("the sweep's parts no longer merge: %s", stderr)
	}
}
