package scenario

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nextkey-go/nextkey/internal/source"
)

// MaxFileSize is the most bytes that a file may have. A reader needs to take only one byte more.
const MaxFileSize = 16 << 20

// The other limits.
const (
	maxSessions   = 64
	maxStatements = 1000 // of one session
	maxNesting    = 200  // of parentheses, and of IFs
	maxWarnings   = 50
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns a file's text with LF line ends. Bytes that aren't UTF-8 stay, since in a comment they do no harm.
func Decode(name string, data []byte) (string, error) {
	file := source.Pos{File: name, Line: 1, Column: 1}
	switch {
	case len(data) > MaxFileSize:
		return "", source.Errorf(file, "the file is larger than the limit of 16 MiB: keep only the tables and rows that the sessions use")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")), bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return "", source.Errorf(file, "the file is compressed: unpack it first")
	}
	if wide, unit := wideEncoding(data); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(data)
		if err != nil || len(data)%unit != 0 {
			return "", source.Errorf(file, "the file starts as UTF-%d but ends inside a character: save it as UTF-8", 8*unit)
		}
		data = decoded
	}
	text := strings.TrimLeft(string(data), "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	return lineEnds.Replace(text), nil
}

// wideEncoding knows UTF-16 and UTF-32 by a byte-order mark, or by the zero half of an ASCII character.
func wideEncoding(data []byte) (wide encoding.Encoding, unit int) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe"), len(data) >= 4 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff"), len(data) >= 4 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}
