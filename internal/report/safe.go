package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Safe spells out whatever a terminal would obey or hide rather than show: control characters (line ends too),
// bidi and other invisible formatting, and bytes that are not UTF-8. What is left is also legal in XML.
func Safe(text string) string {
	var safe strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&safe, `\x%02x`, text[0])
		case isUnsafe(r):
			safe.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		default:
			safe.WriteRune(r)
		}
		text = text[size:]
	}
	return safe.String()
}

// SafeLines is Safe for a text of several lines, whose indentation it keeps.
func SafeLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = Safe(line)
	}
	return strings.Join(lines, "\n")
}

func isUnsafe(r rune) bool {
	const nonJoiner, joiner = '\u200c', '\u200d' // Persian, Indic scripts and emoji are spelled with these
	if r < utf8.RuneSelf {
		return unicode.IsControl(r)
	}
	return r != nonJoiner && r != joiner &&
		unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp, unicode.Noncharacter_Code_Point)
}
