package value

import (
	"bytes"
	"cmp"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"vitess.io/vitess/go/hack"
	"vitess.io/vitess/go/mysql/collations/charset"
	"vitess.io/vitess/go/mysql/collations/colldata"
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
	ranks    atomic.Pointer[[utf8.RuneSelf]uint8]
	extremes struct {
		once            sync.Once
		least, greatest string
	}
}

// Name returns the collation's name, such as utf8mb4_bin or binary.
func (c *Collation) Name() string { return c.name }

// Charset returns the name of the collation's character set.
func (c *Collation) Charset() string {
	name, _, _ := strings.Cut(c.name, "_")
	return name
}

// knowsOnlyASCII reports whether the order of other characters is unknown.
func (c *Collation) knowsOnlyASCII() bool { return c.transcode && c.Charset() == "gbk" }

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
		n--
		if n < 0 {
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
	ranks := c.ranks.Load()
	for ranks != nil && a != "" && b != "" && a[0]|b[0] < utf8.RuneSelf {
		x, y := ranks[a[0]], ranks[b[0]]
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
