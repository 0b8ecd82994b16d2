// Package corpus holds the built-in scenarios. Each file opens with a comment on what it teaches, and pins its
// verdicts with expect directives.
package corpus

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/suggest"
)

const extension = ".sql"

//go:embed *.sql
var files embed.FS

// Names lists the scenarios in alphabetical order.
func Names() []string {
	names, _ := fs.Glob(files, "*"+extension) // only a malformed pattern fails
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	slices.Sort(names)
	return names
}

// Read returns a scenario's file.
func Read(name string) ([]byte, error) {
	if data, err := files.ReadFile(strings.TrimSuffix(name, extension) + extension); err == nil {
		return data, nil
	}
	if closest, ok := suggest.Closest(name, Names()); ok {
		return nil, fmt.Errorf("there is no built-in scenario %q (did you mean %s?)", name, closest)
	}
	return nil, fmt.Errorf("there is no built-in scenario %q", name)
}

// Title returns the first line of a scenario's opening comment, or "" if there is no such scenario.
func Title(name string) string {
	data, err := Read(name)
	if err != nil {
		return ""
	}
	line, _, _ := strings.Cut(string(data), "\n")
	return strings.TrimSpace(strings.TrimPrefix(line, "--"))
}
