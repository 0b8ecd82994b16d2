package value

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"vitess.io/vitess/go/hack"
	"vitess.io/vitess/go/mysql/collations"
	"vitess.io/vitess/go/mysql/collations/charset"
	"vitess.io/vitess/go/mysql/collations/colldata"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// Collation orders text. Collations are compared by pointer.
type Collation struct {
	id        uint16
	name      string
	charset   charset.Charset
	weights   colldata.Collation
	padSpace  bool // trailing spaces do not count
	bytewise  bool // the order is that of the bytes as they are kept here
	transcode bool // the character set is not UTF-8, so the weights need other bytes than are kept here
	// ranks orders printable ASCII, for the common collations in which each such character has one weight.
	ranks    *[utf8.RuneSelf]uint8
	extremes struct {
		once            sync.Once
		least, greatest string
	}
}

var (
	knownCollations                = collations.MySQL8()
	collationByID, collationByName = loadCollations()

	// Binary is the collation of BINARY, VARBINARY and BLOB: bytes, not characters.
	Binary = collationByName["binary"]

	jsonCollation = collationByName["utf8mb4_bin"]
	// printedCollation is that of a date or a number that became text where no connection is known.
	printedCollation = collationByName["utf8mb4_general_ci"]
)

func loadCollations() ([]*Collation, map[string]*Collation) {
	byID, byName := make([]*Collation, 512), map[string]*Collation{}
	for _, weights := range colldata.All(knownCollations) {
		name, set := weights.Name(), weights.Charset()
		native := name == "binary" || strings.HasPrefix(name, "utf8")
		c := &Collation{
			id: uint16(weights.ID()), name: name, charset: set, weights: weights,
			padSpace:  name != "binary" && !strings.Contains(name, "_0900_"),
			bytewise:  native && weights.IsBinary(),
			transcode: !native,
		}
		if slices.Contains(rankedCollations, name) {
			c.ranks = c.rankASCII()
		}
		byID[c.id], byName[name] = c, c
	}
	return byID, byName
}

var rankedCollations = []string{
	"utf8mb4_0900_ai_ci", "utf8mb4_general_ci", "utf8mb4_unicode_ci", "utf8mb4_unicode_520_ci",
	"utf8mb3_general_ci", "utf8mb3_unicode_ci", "latin1_swedish_ci",
}

// rankASCII gives each printable character its place in the order, from 1.
func (c *Collation) rankASCII() *[utf8.RuneSelf]uint8 {
	var ranks [utf8.RuneSelf]uint8
	var chars []string
	for char := ' '; char <= '~'; char++ {
		chars = append(chars, string(char))
	}
	slices.SortFunc(chars, c.Compare)
	for i, char := range chars {
		if ranks[char[0]] = uint8(i + 1); i > 0 && c.Compare(chars[i-1], char) == 0 {
			ranks[char[0]] = ranks[chars[i-1][0]]
		}
	}
	return &ranks
}

// DefaultCollation returns the collation of the server and of its connections.
func DefaultCollation(rules *spec.ValueRules) *Collation { return collationByName[rules.Collation] }

// FindCollation resolves CHARACTER SET and COLLATE clauses. Either may be empty; if both are, it returns inherited.
func FindCollation(charset, collation string, inherited *Collation, rules *spec.ValueRules) (*Collation, error) {
	charset, collation = strings.ToLower(Unquote(charset)), strings.ToLower(Unquote(collation))
	if charset == "utf8" {
		charset = "utf8mb3"
	}
	switch {
	case collation != "":
	case charset == "":
		return inherited, nil
	case charset == "utf8mb4":
		return DefaultCollation(rules), nil
	default:
		if id := knownCollations.DefaultCollationForCharset(charset); collationByID[id] != nil {
			return collationByID[id], nil
		}
		return nil, sqlerr.Refuse("the character set %s", charset)
	}
	c := collationByName[strings.Replace(collation, "utf8_", "utf8mb3_", 1)]
	switch {
	case c == nil:
		return nil, sqlerr.Refuse("the collation %s", collation)
	case strings.Contains(c.name, "_0900_") && !rules.Unicode9Collations:
		return nil, sqlerr.New(1273, "Unknown collation: '%s'", collation)
	case charset != "" && charset != c.Charset():
		return nil, sqlerr.New(1253, "COLLATION '%s' is not valid for CHARACTER SET '%s'", collation, charset)
	}
	return c, nil
}

// Name returns the collation's name, such as utf8mb4_bin or binary.
func (c *Collation) Name() string { return c.name }

// Charset returns the name of the collation's character set.
func (c *Collation) Charset() string { return c.charset.Name() }

// IgnoresCase reports whether a letter equals its capital.
func (c *Collation) IgnoresCase() bool { return strings.HasSuffix(c.name, "_ci") }

func (c *Collation) maxBytes() int { return c.charset.MaxWidth() }

// Length counts characters, or bytes under Binary.
func (c *Collation) Length(s string) int {
	if c == Binary {
		return len(s)
	}
	return utf8.RuneCountInString(s)
}

// Offset returns where the first n characters of s end.
func (c *Collation) Offset(s string, n int) int {
	if c == Binary || n >= len(s) {
		return min(n, len(s))
	}
	for offset := range s {
		if n--; n < 0 {
			return offset
		}
	}
	return len(s)
}

func (c *Collation) encode(s string) string {
	if !c.transcode {
		return s
	}
	// Text is checked against its character set when it is made.
	encoded, _ := charset.ConvertFromUTF8(nil, c.charset, []byte(s))
	return string(encoded)
}

// Convert turns a value that is not NULL into text of this collation. Where the character set lacks a
// character it puts a question mark, and ok is false.
func (c *Collation) Convert(v Value) (text string, ok bool) {
	from := v.Collation()
	switch {
	case c == Binary:
		return v.Bytes(), true
	case from == nil || from.charset == c.charset:
		return v.String(), true
	case from == Binary && c.transcode:
		decoded, err := charset.Convert(nil, charset.Charset_utf8mb4{}, []byte(v.String()), c.charset)
		return string(decoded), err == nil
	}
	text, ok = v.String(), true
	if isPlain(text) {
		return text, true
	}
	var kept strings.Builder
	var scratch [4]byte
	for rest := text; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		if r == utf8.RuneError && size == 1 || c.charset.EncodeRune(scratch[:], r) < 0 {
			r, ok = '?', false
		}
		kept.WriteRune(r)
		rest = rest[size:]
	}
	return kept.String(), ok
}

// isPlain reports whether s is all printable ASCII, in which nothing sorts before a space.
func isPlain(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// Compare orders two strings of this collation.
func (c *Collation) Compare(a, b string) int {
	for c.ranks != nil && a != "" && b != "" && a[0]|b[0] < utf8.RuneSelf {
		x, y := c.ranks[a[0]], c.ranks[b[0]]
		if x == 0 || y == 0 {
			break
		} else if x != y {
			return cmp.Compare(x, y)
		}
		a, b = a[1:], b[1:]
	}
	if c.padSpace {
		a, b = strings.TrimRight(a, " "), strings.TrimRight(b, " ")
	}
	switch {
	case a == b:
		return 0
	case c.padSpace && (!isPlain(a) || !isPlain(b)):
		return c.comparePadded(a, b)
	case c.bytewise:
		return strings.Compare(a, b)
	}
	return cmp.Compare(c.weights.Collate(hack.StringBytes(c.encode(a)), hack.StringBytes(c.encode(b)), false), 0)
}

// comparePadded compares as if the shorter string went on with spaces.
func (c *Collation) comparePadded(a, b string) int {
	left, right, space := c.weigh(a), c.weigh(b), c.weigh(" ")
	for len(left) < len(right) {
		left = append(left, space...)
	}
	for len(right) < len(left) {
		right = append(right, space...)
	}
	return bytes.Compare(left, right)
}

func (c *Collation) weigh(s string) []byte {
	return c.weights.WeightString(nil, hack.StringBytes(c.encode(s)), 0)
}

// key returns bytes that are equal for strings that compare equal.
func (c *Collation) key(s string) []byte {
	weights := c.weigh(s)
	if c.padSpace {
		for space := c.weigh(" "); bytes.HasSuffix(weights, space); {
			weights = weights[:len(weights)-len(space)]
		}
	}
	return weights
}

// next splits off the first character of a string that is not empty.
func (c *Collation) next(s string) (first, rest string) {
	size := 1
	if c != Binary {
		_, size = utf8.DecodeRuneInString(s)
	}
	return s[:size], s[size:]
}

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
	if char != "%" && rest != "" && char == string(escape) {
		char, rest = c.next(rest)
		return char, false, rest
	}
	return char, char == "%" || char == "_", rest
}
