package value

import (
	"strings"
	"unicode/utf8"
)

// next splits off the first character of a string that is not empty.
func (c *Collation) next(s string) (first, rest string) {
	size := 1
	if c != Binary {
		_, size = utf8.DecodeRuneInString(s)
	}
	return s[:size], s[size:]
}

// NoEscape is the escape character of a LIKE that has none.
const NoEscape rune = -1

// Like reports whether s matches a LIKE pattern. Characters match one by one, and trailing spaces count.
func (c *Collation) Like(s, pattern string, escape rune) bool {
	// On a mismatch the last % takes one more character. Going further back never helps.
	var retryText, retryPattern string
	canRetry := false
	for s != "" {
		if pattern != "" {
			want, wild, restOfPattern := c.nextInPattern(pattern, escape)
			got, restOfText := c.next(s)
			if wild && want == "%" {
				pattern, retryPattern, retryText, canRetry = restOfPattern, restOfPattern, s, true
				continue
			}
			if wild || c.Compare(want, got) == 0 {
				s, pattern = restOfText, restOfPattern
				continue
			}
		}
		if !canRetry {
			return false
		}
		_, retryText = c.next(retryText)
		s, pattern = retryText, retryPattern
	}
	return strings.Trim(pattern, "%") == ""
}

func (c *Collation) nextInPattern(pattern string, escape rune) (char string, wild bool, rest string) {
	char, rest = c.next(pattern)
	if char != "%" && rest != "" && escape != NoEscape && char == string(escape) {
		char, rest = c.next(rest)
		return char, false, rest
	}
	return char, char == "%" || char == "_", rest
}
