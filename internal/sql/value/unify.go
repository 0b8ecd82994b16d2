package value

import (
	"cmp"
	"slices"
	"strings"

	"vitess.io/vitess/go/mysql/collations/charset"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// Derivation is the manual's "collation coercibility". Where collations meet, the lowest wins.
type Derivation int8

// The derivations.
const (
	Explicit   Derivation = iota - 2 // COLLATE
	Conflicted                       // made from two collations of which neither won
	Implicit                         // a column
	Coercible                        // a literal
	Printed                          // a number or a date among strings
)

// Collate returns a VARCHAR type in the collation that wins among the types. That is nil if none of them has
// one, and Conflicted or an error if two tie.
func Collate(types ...Type) (Type, error) {
	winner := Type{Kind: VarChar, Derivation: Printed}
	for _, t := range types {
		switch t.Kind {
		case JSON:
			t.Collation = jsonCollation
		case Bit, Geometry:
			t.Collation = Binary
		}
		switch {
		case t.Collation == nil:
		case winner.Collation == nil || t.Derivation < winner.Derivation:
			winner.Collation, winner.Derivation = t.Collation, t.Derivation
		case t.Derivation > winner.Derivation || t.Collation == winner.Collation:
		case t.Derivation != Explicit && t.Collation.outranks(winner.Collation):
			winner.Collation = t.Collation
		case t.Derivation != Explicit && winner.Collation.outranks(t.Collation):
		case t.Derivation != Explicit && t.Collation.charset == winner.Collation.charset:
			winner.Collation, winner.Derivation = collationByName[t.Collation.Charset()+"_bin"], Conflicted
		default:
			return winner, illegalMixOf(types)
		}
	}
	return winner, nil
}

// CollateToCompare is Collate for operands that are compared, which a Conflicted collation cannot do.
func CollateToCompare(types ...Type) (Type, error) {
	winner, err := Collate(types...)
	if err == nil && winner.Derivation == Conflicted {
		err = illegalMixOf(types)
	}
	return winner, err
}

// Meet lets the value of a Dynamic operand take part in the result of Collate. Where it ties with a column, the
// column wins. A server would fail there, unless the connection that set the variable had the column's collation.
func (t *Type) Meet(v Value) {
	own := v.Collation()
	switch {
	case own == nil || own == t.Collation || t.Derivation == Explicit:
	case t.Collation == nil || t.Derivation > Implicit || own == Binary,
		own.charset == t.Collation.charset && own.outranks(t.Collation):
		t.Collation, t.Derivation = own, Implicit
	}
}

// outranks breaks a tie: bytes beat text, a wider character set a narrower, and _bin the rest of its set.
func (c *Collation) outranks(other *Collation) bool {
	if c.charset == other.charset {
		return c.weights.IsBinary() && !other.weights.IsBinary()
	}
	return c.reach() > other.reach()
}

func (c *Collation) reach() int {
	switch {
	case c == Binary:
		return 4
	case c.charset.SupportsSupplementaryChars():
		return 3
	case charset.IsUnicode(c.charset):
		return 2
	case c.Charset() != "ascii":
		return 1
	}
	return 0
}

func illegalMix(a, b *Collation) error {
	return sqlerr.New(1267, "Illegal mix of collations (%s) and (%s)", a.name, b.name)
}

// illegalMixOf has one error number for two operands, one for three and one for more.
func illegalMixOf(types []Type) error {
	var names []string
	for _, t := range types {
		if t.Collation != nil && !slices.Contains(names, t.Collation.name) {
			names = append(names, t.Collation.name)
		}
	}
	number := [...]int{1267, 1267, 1267, 1270, 1271}[min(len(types), 4)]
	return sqlerr.New(number, "Illegal mix of collations (%s)", strings.Join(names, "), ("))
}

// Unify returns the type of a UNION's column, or of a CASE, whose branches have the given types.
func Unify(types ...Type) (Type, error) {
	unified := Type{Kind: Untyped}
	for _, t := range types {
		unified = unifyPair(unified, t)
	}
	if unified.IsString() {
		text, err := Collate(types...)
		if err != nil {
			return unified, err
		}
		unified.Collation, unified.Derivation = cmp.Or(text.Collation, printedCollation), text.Derivation
	}
	return unified, nil
}

func unifyPair(a, b Type) Type {
	if a.Kind > b.Kind {
		a, b = b, a
	}
	scale := max(a.Scale, b.Scale)
	switch {
	case b.Kind == Dynamic && a.Kind == Decimal, a.Kind == Dynamic:
		return Type{Kind: Dynamic, Scale: scale} // the least that an exact result shows
	case b.Kind == Dynamic:
		return b
	case b.Kind == Untyped && a.Kind != Enum && a.Kind != Set, a.Kind == b.Kind && a.Kind >= JSON:
		a.zeroFill = 0
		return a
	case a.Kind == b.Kind && (a.Kind == Bit || a.Kind == Year):
		return Type{Kind: a.Kind, Unsigned: true, Length: max(a.Length, b.Length)}
	case b.Kind <= Bit && a.Unsigned == b.Unsigned:
		return Type{Kind: min(a.Kind, Integer), Unsigned: a.Unsigned}
	case b.Kind <= Bit && !a.isWideUnsigned() && !b.isWideUnsigned():
		return Type{}
	case b.Kind <= Decimal:
		return Type{Kind: Decimal, Length: MaxDigits, Scale: scale}
	case b.Kind <= Double:
		real := Type{Kind: Double}
		if b.Kind == Float && a.Kind >= MediumInt && a.Kind != Decimal {
			real.Kind = Float
		}
		if b.Length > 0 && (a.Kind < Float || a.Length > 0) {
			real.Length, real.Scale = MaxDigits, scale
		}
		return real
	case a.IsTemporal() && a.Kind == b.Kind:
		return Type{Kind: a.Kind, Scale: scale}
	case a.IsTemporal() && b.IsTemporal():
		return Type{Kind: DateTime, Scale: scale}
	}
	return Type{Kind: VarChar, Length: max(a.PrintedLength(), b.PrintedLength())}
}

func (t *Type) isWideUnsigned() bool { return t.Unsigned && (t.Kind == BigInt || t.Kind == Bit) }

// PrintedLength returns a bound on the characters of the type's values as text.
func (t *Type) PrintedLength() int {
	switch {
	case t.IsString():
		return t.Length
	case t.Kind == Untyped:
		return 0
	case t.Kind <= Timestamp:
		return MaxDigits + 2
	}
	return plainText
}

// Widen converts a branch's value to the type that Unify gave.
func (t *Type) Widen(v Value) Value {
	switch {
	case v.IsNull() || t.Kind > Text:
		return v
	case t.IsInteger():
		return t.integer(v.n)
	case t.Kind == Decimal:
		exact, _ := v.Exact()
		exact.tag = scaled(decimalClass, exact.scale(), t.Scale)
		return exact
	case t.IsString():
		text, _ := t.Collation.Convert(v)
		return Str(text, t.Collation)
	}
	widened, _ := t.convert(v)
	return widened
}
