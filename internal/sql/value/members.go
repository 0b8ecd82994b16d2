package value

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// member returns the ENUM value with a number, or the SET value with a mask.
func (t *Type) member(n uint64) Value {
	var labels []string
	if t.Kind == Enum && n > 0 {
		labels = t.Members[n-1 : n]
	}
	for i := 0; t.Kind == Set && i < len(t.Members); i++ {
		if n>>i&1 != 0 {
			labels = append(labels, t.Members[i])
		}
	}
	return Value{tag: tag(enumClass) | tag(t.Collation.id)<<16, n: int64(n), s: strings.Join(labels, ",")}
}

// label returns v as text to look up among the members, or else as a number.
func (t *Type) label(v Value) (text string, n uint64, isText bool) {
	if !v.IsText() && !v.isTemporal() {
		number, _ := v.Number()
		number, _ = number.Round(0, TowardZero)
		number, _ = number.Integer()
		return "", uint64(number.n), false
	}
	text, _ = t.Collation.Convert(v)
	if t.Collation != Binary {
		text = strings.TrimRight(text, " ")
	}
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		n = math.MaxUint64
	}
	return text, n, true
}

func (t *Type) toEnum(v Value) (Value, trouble) {
	text, n, isText := t.label(v)
	if found := t.findMember(text); isText && found > 0 {
		return t.member(uint64(found)), none
	}
	if n > uint64(len(t.Members)) || n == 0 && !isText {
		return t.member(0), truncated
	}
	return t.member(n), none
}

func (t *Type) toSet(v Value) (Value, trouble) {
	text, n, isText := t.label(v)
	all := uint64(math.MaxUint64) >> (64 - len(t.Members))
	switch {
	case !isText && n > all:
		return t.member(n & all), truncated
	case !isText:
		return t.member(n), none
	case text == "":
		return t.member(0), none
	}
	mask, why := uint64(0), none
	for label := range strings.SplitSeq(text, ",") {
		if found := t.findMember(label); found > 0 {
			mask |= 1 << (found - 1)
		} else {
			why = truncated
		}
	}
	if mask == 0 && n <= all && n != math.MaxUint64 {
		return t.member(n), none
	}
	return t.member(mask), why
}

// findMember returns a member's number, from 1, or 0.
func (t *Type) findMember(label string) int {
	return 1 + slices.IndexFunc(t.Members, func(m string) bool { return t.Collation.Compare(m, label) == 0 })
}
