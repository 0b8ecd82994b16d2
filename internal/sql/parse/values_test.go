package parse_test

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
)

func TestSplitValues(t *testing.T) {
	for sql, want := range map[string]string{
		"INSERT INTO t VALUES (1,'),('),\n(2, (3 + 4))":                       "INSERT INTO t VALUES |(1,'),(')|(2, (3 + 4))|",
		"replace t (`values`, value) value (1, 2) /* (3, 4) */, (5, 6)":       "replace t (`values`, value) value |(1, 2)|(5, 6)|",
		"INSERT t VALUES ROW(1), ROW() ON DUPLICATE KEY UPDATE a = VALUES(a)": "INSERT t VALUES |ROW(1)|ROW()| ON DUPLICATE KEY UPDATE a = VALUES(a)",
		"INSERT t SELECT 1 ON DUPLICATE KEY UPDATE a = VALUES(a)":             "",
		"INSERT t SET a = 1 ON DUPLICATE KEY UPDATE a = VALUES(a)":            "",
		"INSERT t VALUES (1), (2":                                             "",
		"UPDATE t SET a = 1":                                                  "",
	} {
		got := ""
		if v, ok := parse.SplitValues(source.Text{SQL: sql}, &spec.Profiles()[0]); ok {
			got = v.Head + "|" + strings.Join(v.Rows, "|") + "|" + v.Tail
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", sql, got, want)
		}
	}
}
