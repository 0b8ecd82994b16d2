package value

import (
	"strings"

	"vitess.io/vitess/go/mysql/collations/charset"
)

// Fit says how a key stands to the value that it was made from.
type Fit uint8

// The fits. No value of the type lies between a rounded or clamped key and the comparand.
const (
	Exact       Fit = iota // the key equals the comparand; NULL gives NULL
	RoundedDown            // key < comparand
	RoundedUp              // key > comparand
	TooHigh                // the comparand is above the type's range, and the key is its greatest value
	TooLow                 // the comparand is below the type's range, and the key is its least value
	Unusable               // the comparison does not follow the index's order, as for a number against text
)

// CanSeek reports whether an index on a column of type t can serve comparisons with a comparand's type.
// For a Dynamic comparand it says yes, and Key has the last word. An ENUM or a SET is kept in the order of its
// numbers, so against text its index serves only equality.
func (t *Type) CanSeek(comparand Type) bool {
	switch {
	case t.Kind > Set || comparand.Kind == JSON:
		return false
	case t.Collation == nil || comparand.Kind >= Untyped:
		return true
	case comparand.Collation == nil:
		return !t.IsString() && comparand.IsNumber()
	}
	text, err := Collate(*t, comparand)
	return err == nil && text.Collation == t.Collation
}

// CanSeekEqual is CanSeek for = and <=>. A stricter, binary collation still finds its matches among
// the index's equal keys, though not all of those match.
func (t *Type) CanSeekEqual(comparand Type) bool {
	if t.CanSeek(comparand) {
		return true
	}
	text, err := Collate(*t, comparand)
	return err == nil && t.Collation != nil && comparand.Collation != nil && text.Collation.weights.IsBinary() &&
		(text.Collation == Binary || text.Collation.charset == t.Collation.charset)
}

// Key converts a comparand to a search key for an index on a column of type t.
func (t *Type) Key(v Value) (Value, Fit) {
	switch {
	case v.IsNull():
		return v, Exact
	case t.Kind > Set, t.IsString() && !v.IsText(), t.IsNumber() && v.isTemporal() && t.engine().DatesBeatNumbers:
		return Null, Unusable
	case t.IsString():
		text, ok := t.Collation.Convert(v)
		if !ok {
			return Null, Unusable
		}
		return Str(text, t.Collation), Exact
	case t.Kind == Enum || t.Kind == Set:
		return t.memberKey(v)
	case t.IsTemporal():
		return t.temporalKey(v)
	}
	return t.numberKey(v)
}

func (t *Type) numberKey(v Value) (Value, Fit) {
	if t.IsInteger() && v.IsInteger() {
		if key, why := t.toInteger(v); why == none {
			return key, Exact
		}
	}
	number, _ := v.Number()
	if v.class() == textClass && t.Kind < Float {
		number, _ = v.Exact()
	}
	if t.Kind == Year {
		number = v // '0' is 2000, and 0 is 0000
	}
	key, why := t.convert(number)
	if t.Kind == Bit && number.Sign() < 0 {
		return t.Zero(), TooLow
	}
	comparer := Comparer{year: t.Kind == Year, rules: t.engine()}
	side, _ := comparer.Compare(key, v, false)
	switch {
	case side == 0:
		return key, Exact
	case why != none && t.Kind == Year:
		return Null, Unusable
	case why != none && side < 0:
		return key, TooHigh
	case why != none:
		return key, TooLow
	}
	return key, rounded(side)
}

func rounded(side int) Fit {
	switch {
	case side < 0:
		return RoundedDown
	case side > 0:
		return RoundedUp
	}
	return Exact
}

func (t *Type) temporalKey(v Value) (Value, Fit) {
	rules := t.engine()
	r := v.AsMoment(rules).comparand(rules)
	exact := r.pack()
	if t.Kind == Time {
		r = v.AsTime(rules)
		exact = r.Clock
	}
	key, _ := r.As(t.Kind, t.Scale, rules)
	if v.IsText() && t.Kind != Time && !r.IsComplete() && rules.BadDateComparisonFails ||
		r.Loss == Unreadable || t.Kind == Time && v.isTemporal() && v.class() != timeClass {
		return Null, Unusable
	}
	return key, rounded(order(Int(key.n), Int(exact)))
}

// memberKey finds the one value of an ENUM or a SET that can equal v. If there is none, v is TooHigh.
func (t *Type) memberKey(v Value) (Value, Fit) {
	key, _ := t.convert(v)
	comparer := Comparer{collation: t.Collation, rules: t.engine()}
	if side, err := comparer.Compare(key, v, false); side == 0 && err == nil {
		return key, Exact
	}
	if t.Kind == Enum {
		return t.member(uint64(len(t.Members))), TooHigh
	}
	return t.member(1<<len(t.Members) - 1), TooHigh
}

// LikeRange returns the closed range of keys that holds every match of a LIKE pattern. Both ends are
// the same if the pattern has no wildcard. It is not ok if the pattern starts with one, or t is no string.
func (t *Type) LikeRange(pattern Value, escape rune) (low, high Value, ok bool) {
	if !t.IsString() || pattern.IsNull() {
		return Null, Null, false
	}
	c := t.Collation
	rest, ok := c.Convert(pattern)
	var prefix strings.Builder
	for rest != "" {
		char, wild, after := c.nextInPattern(rest, escape)
		if wild {
			break
		}
		prefix.WriteString(char)
		rest = after
	}
	start := prefix.String()
	if rest == "" {
		return Str(start, c), Str(start, c), ok
	}
	// A server pads to the key's length. Longer runs of these characters than this do not occur in real keys.
	const padding = 16
	c.extremes.once.Do(func() { c.extremes.least, c.extremes.greatest = c.findExtremes() })
	least, greatest := c.extremes.least, c.extremes.greatest
	return Str(start+strings.Repeat(least, padding), c), Str(start+strings.Repeat(greatest, padding), c), ok && start != ""
}

// findExtremes returns what to pad a prefix with to sort before and after every string that starts with it.
func (c *Collation) findExtremes() (least, greatest string) {
	if c == Binary {
		return "", "\xff"
	}
	candidates := []rune{0, '\t', 0xFFFD, 0xFFFF, 0x10FFFF}
	if !charset.IsUnicode(c.charset) {
		for b := range 256 {
			r, _, _ := c.charset.DecodeRune([]byte{byte(b)})
			candidates = append(candidates, r)
		}
	}
	for _, r := range candidates {
		char, ok := c.Convert(Str(string(r), jsonCollation))
		if ok && c.Compare(char, least) < 0 {
			least = char
		}
		if ok && c.Compare(char, greatest) > 0 {
			greatest = char
		}
	}
	return least, greatest
}
