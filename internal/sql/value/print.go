package value

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// String prints v as the text protocol does, and NULL as "NULL".
func (v Value) String() string {
	switch {
	case v.IsNull():
		return "NULL"
	case v.IsText():
		return v.s
	case v.isTemporal():
		return v.temporalString()
	case v.class() == bitClass:
		return string(binary.BigEndian.AppendUint64(nil, uint64(v.n))[8-v.width():])
	}
	digits := v.numberString()
	return strings.Repeat("0", max(v.width()-len(digits), 0)) + digits
}

func (v Value) numberString() string {
	switch {
	case v.class() == signedClass:
		return strconv.FormatInt(v.n, 10)
	case v.IsUnsigned():
		return strconv.FormatUint(uint64(v.n), 10)
	case v.class() == decimalClass:
		return v.rescaled(v.shown(), Nearest).decimalString()
	case v.shown() > 0:
		return fixedString(v.real(), v.shown()-1)
	case v.class() == floatClass:
		sixDigits, _ := strconv.ParseFloat(strconv.FormatFloat(v.real(), 'e', 5, 64), 64)
		return doubleString(sixDigits)
	}
	return doubleString(v.real())
}

// doubleString uses an exponent only where it saves many zeros.
func doubleString(f float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	_, fraction, _ := strings.Cut(mantissa, ".")
	if power < -15 || power >= 15 && len(fraction) <= power {
		return mantissa + "e" + strconv.Itoa(power)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

// fixedString prints no more digits than tell f from its neighbours, then zeros.
func fixedString(f float64, scale int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(f, 'f', -1, 64), ".")
	if len(fraction) > scale || scale == 0 {
		return strconv.FormatFloat(f, 'f', scale, 64)
	}
	return whole + "." + fraction + strings.Repeat("0", scale-len(fraction))
}

// Literal prints v as SQL that reads back as v.
func (v Value) Literal() string {
	switch v.class() {
	case nullClass:
		return "NULL"
	case signedClass, unsignedClass:
		return v.numberString()
	case decimalClass:
		return v.decimalString()
	case bitClass:
		return fmt.Sprintf("b'%b'", uint64(v.n))
	case floatClass, doubleClass:
		digits := doubleString(v.real())
		if !strings.Contains(digits, "e") {
			digits += "e0"
		}
		return digits
	}
	text := v.String()
	if v.class() == hexClass || v.Collation() == Binary && !isPrintable(text) {
		return fmt.Sprintf("x'%X'", text)
	}
	quoted := "'" + escaper.Replace(text) + "'"
	if strings.ContainsFunc(quoted, unicode.IsControl) {
		return fmt.Sprintf("_utf8mb4 x'%X'", text)
	}
	return quoted
}

var escaper = strings.NewReplacer(
	`\`, `\\`, "'", "''", "\n", `\n`, "\r", `\r`, "\t", `\t`, "\x00", `\0`, "\x1a", `\Z`, "\b", `\b`)

func isPrintable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

// LockData prints v as a part of a locked key: numbers bare, text in quotes without trailing spaces.
func (v Value) LockData() string {
	switch {
	case v.IsNull():
		return "NULL"
	case v.class() == bitClass:
		return v.Literal()
	case v.class() <= doubleClass:
		return v.numberString()
	case v.Collation() == Binary && !isPrintable(v.s):
		return fmt.Sprintf("0x%X", v.s)
	}
	return "'" + strings.TrimRight(v.String(), " ") + "'"
}

// Bytes returns a value that is not NULL as the bytes of its own character set.
func (v Value) Bytes() string {
	if v.IsText() {
		return v.Collation().encode(v.s)
	}
	return v.String()
}
