package parse_test

import (
	"slices"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
)

func TestAssigned(t *testing.T) {
	for sql, want := range map[string][]string{
		"SELECT a, @x INTO @A, @`b` FROM t WHERE c = @y": {"a", "b"},
		"SET @a = @x = 1, @b := IF(@y, @z, 0)":           {"a", "b"},
		"UPDATE t SET n = (@a := n + @x), m = @y = 1":    {"a"},
		"INSERT INTO t VALUES (@x, '@y := 1')":           nil,
	} {
		if got := parse.Assigned(source.Text{SQL: sql}, &spec.Profiles()[0]); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
}
