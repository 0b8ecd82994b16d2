package scenario

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const cleanFile = `-- isolation: rc
CREATE TABLE t (id INT PRIMARY KEY, s TEXT);
INSERT INTO t VALUES (1,'é
ü');
-- invariant: SELECT 1
-- session A
IF @a THEN
UPDATE t
SET s = '';
END IF;
B: COMMIT;
`

func TestSavedFormsReadLikeTheCleanFile(t *testing.T) {
	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(cleanFile)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	want := mustParse(t, cleanFile)
	for name, text := range map[string]string{
		"BOM":                  "\ufeff" + cleanFile,
		"UTF-16LE":             encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":             encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE without BOM": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE without BOM": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":               encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":                 strings.ReplaceAll(cleanFile, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(cleanFile, "\n", "\r"),
		"no-break spaces":      strings.ReplaceAll(cleanFile, " ", "\u00a0"),
		"no final semicolon":   strings.TrimSuffix(cleanFile, ";\n"),
		`\G`:                   strings.ReplaceAll(cleanFile, ";", `\G`),
		"code page in comment": cleanFile + "-- caf\xe9",
		"DOS end of file":      cleanFile + "\x1a",
	} {
		if diff := cmp.Diff(want, mustParse(t, text), cmpopts.IgnoreFields(Scenario{}, "Saved")); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestPastedAndDumpedFiles(t *testing.T) {
	for _, name := range []string{"testdata/pasted", "testdata/dump"} {
		text, err := os.ReadFile(name + ".sql")
		if err != nil {
			t.Fatal(err)
		}
		want, err := os.ReadFile(name + ".want")
		if err != nil {
			t.Fatal(err)
		}
		s := mustParse(t, string(text))
		if diff := cmp.Diff(string(want), s.String()); diff != "" || len(s.Warnings) > 0 {
			t.Errorf("%s: warnings %v\n%s", name, s.Warnings, diff)
		}
	}
}
