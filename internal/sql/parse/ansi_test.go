package parse_test

import (
	"testing"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

func TestBackticked(t *testing.T) {
	for sql, want := range map[string]string{
		`SELECT "a""b", 'c\'"d"'`:     "SELECT `a\"b`, 'c\\'\"d\"'",
		"SELECT 1 -- it's\n, \"a\"":   "SELECT 1 -- it's\n, `a`",
		`SELECT /* it's "a" */ "a"`:   "SELECT /* it's \"a\" */ `a`",
		`SELECT /*/ it's "a" */ "a"`:  "SELECT /*/ it's \"a\" */ `a`",
		`SELECT /**/ /*!80000 "a" */`: "SELECT /**/ /*!80000 `a` */",
	} {
		if got := parse.Backticked(sql); got != want {
			t.Errorf("%s\n got %s\nwant %s", sql, got, want)
		}
	}
}
