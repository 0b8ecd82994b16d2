package exploretest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/risks"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Files checks the scenario files that match a pattern of [filepath.Glob], each in a subtest named after it.
// A subtest fails with the report of `explore check` if a verdict is not the expected one or the search is incomplete.
// Every property is expected to hold, unless [Violates] or the file's own `-- expect:` says otherwise.
func Files(t *testing.T, pattern string, options ...Option) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil {
		t.Errorf("the pattern %q: %v", pattern, err)
	} else if len(paths) == 0 {
		t.Errorf("no file matches %q", pattern)
	}
	c := newConfig(options)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Helper()
			found, err := checkFile(t.Context(), path, c)
			if err != nil {
				t.Error(report.SafeLines(err.Error()))
				return
			}
			conclude(t, found, nil, c.strict, "")
		})
	}
}

func checkFile(ctx context.Context, path string, c *config) (*result.Check, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a directory: give a pattern such as %q", path, filepath.Join(path, "*.sql"))
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s, err := scenario.Parse(path, data)
	if err != nil {
		return nil, err
	}
	if err := c.apply(s); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	return risks.Check(ctx, s, check.Options{Risks: c.risks})
}
