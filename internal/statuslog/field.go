package statuslog

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Value decodes a field of a column's type; of a cut one, the part that was printed. It is not ok if the bytes cannot
// be of that type, or don't hold the value. A TIMESTAMP is given in UTC.
func (f Field) Value(t *value.Type) (v value.Value, ok bool) {
	switch {
	case f.Null:
		return value.Null, true
	case f.Absent, t.Kind >= value.JSON:
		return value.Null, false
	case t.IsString():
		v, ok = f.text(t)
	case f.Length != t.KeyBytes(0) || f.Cut():
		return value.Null, false
	default:
		v, ok = f.fixed(t), true
	}
	stored, err := t.Store(v, value.Target{Ignore: t.IsTemporal()})
	return stored, ok && err == nil
}

func (f Field) text(t *value.Type) (value.Value, bool) {
	const pointerBytes = 20 // of a value that is kept on other pages
	if t.Kind != value.Char && f.Length == pointerBytes && t.KeyBytes(0) > 255 && !f.Cut() && f.Bytes[13:16] == "\x00\x00\x00" {
		return value.Null, false
	}
	data := f.Bytes
	for lost := 0; lost < utf8.UTFMax && lost <= len(data); lost++ { // a cut may fall inside a character
		text, ok := t.Collation.Convert(value.Str(data[:len(data)-lost], value.Binary))
		if ok && (t.Collation == value.Binary || utf8.ValidString(text)) {
			return value.Str(text, t.Collation), true
		}
		if !f.Cut() {
			break
		}
	}
	return value.Null, false
}

func (f Field) fixed(t *value.Type) value.Value {
	data, fractionBytes := f.Bytes, (t.Scale+1)/2
	text := func(format string, args ...any) value.Value { return value.Str(fmt.Sprintf(format, args...), nil) }
	switch t.Kind {
	case value.Year:
		if data[0] == 0 {
			return value.Int(0)
		}
		return value.Int(1900 + int64(data[0]))
	case value.Bit, value.Enum, value.Set:
		return value.Uint(unsigned(data))
	case value.Decimal:
		return value.ParseDecimal(decimal(data, t.Length-t.Scale, t.Scale))
	case value.Float:
		return finite(float64(math.Float32frombits(binary.LittleEndian.Uint32([]byte(data)))))
	case value.Double:
		return finite(math.Float64frombits(binary.LittleEndian.Uint64([]byte(data))))
	case value.Date:
		n := signed(data)
		return text("%04d-%02d-%02d", n>>9, n>>5&15, n&31)
	case value.DateTime:
		n := signed(data[:5])
		return text("%04d-%02d-%02d %02d:%02d:%02d.%06d", n>>22/13, n>>22%13, n>>17&31, n>>12&31, n>>6&63, n&63, micros(unsigned(data[5:]), fractionBytes))
	case value.Timestamp:
		if unsigned(data) == 0 {
			return text("0000-00-00 00:00:00")
		}
		return text("%s.%06d", time.Unix(int64(unsigned(data[:4])), 0).UTC().Format(time.DateTime), micros(unsigned(data[4:]), fractionBytes))
	case value.Time:
		n, sign := signed(data), ""
		if n < 0 {
			n, sign = -n, "-"
		}
		whole := n >> (8 * fractionBytes)
		return text("%s%02d:%02d:%02d.%06d", sign, whole>>12, whole>>6&63, whole&63, micros(uint64(n-whole<<(8*fractionBytes)), fractionBytes))
	}
	return f.Integer(t.Unsigned)
}

// Integer decodes a field of an integer type.
func (f Field) Integer(isUnsigned bool) value.Value {
	if isUnsigned || f.Bytes == "" {
		return value.Uint(unsigned(f.Bytes))
	}
	return value.Int(signed(f.Bytes))
}

func finite(f float64) value.Value {
	v, _ := value.Finite(f) // no server stores another
	return v
}

func unsigned(data string) (n uint64) {
	for i := range len(data) {
		n = n<<8 | uint64(data[i])
	}
	return n
}

// signed undoes the bias with which InnoDB makes signed integers sort as bytes.
func signed(data string) int64 { return int64(unsigned(data) - 1<<(8*len(data)-1)) }

// micros scales a fraction of a second, which has two digits in each byte.
func micros(fraction uint64, bytes int) uint64 {
	for range 3 - bytes {
		fraction *= 100
	}
	return fraction
}

// decimal spells a DECIMAL. Each side of the point has groups of nine digits, and the rest at its far end.
func decimal(stored string, whole, scale int) string {
	data := []byte(stored)
	var text strings.Builder
	data[0] ^= 0x80
	if data[0] >= 0x80 {
		text.WriteByte('-')
		for i := range data {
			data[i] = ^data[i]
		}
	}
	group := func(digits int) {
		if size := min((digits+1)/2, 4); size > 0 {
			fmt.Fprintf(&text, "%0*d", digits, unsigned(string(data[:size])))
			data = data[size:]
		}
	}
	text.WriteByte('0')
	group(whole % 9)
	for range whole / 9 {
		group(9)
	}
	if scale > 0 {
		text.WriteByte('.')
	}
	for range scale / 9 {
		group(9)
	}
	group(scale % 9)
	return text.String()
}

var quoteEscapes = strings.NewReplacer(`\`, `\\`, "'", "''")

// LockData prints a field as performance_schema.data_locks does. A cut one ends in three dots. Without a type, or
// with one that doesn't fit, it goes by the look of the bytes.
func (f Field) LockData(t *value.Type) string {
	v, ok := value.Null, false
	if t != nil {
		v, ok = f.Value(t)
	}
	switch {
	case f.Null:
		return "NULL"
	case !ok:
		return f.guessed()
	case t.IsInteger() && t.Unsigned, t.Kind == value.Year, t.Kind == value.Enum, t.Kind == value.Set:
		return fmt.Sprint(unsigned(f.Bytes))
	case t.IsInteger(), t.Kind == value.Date:
		return fmt.Sprint(signed(f.Bytes))
	case t.IsString() && t.Kind != value.Text && t.Collation != value.Binary:
		padding := len(f.Bytes) - len(strings.TrimRight(f.Bytes, " "))
		return "'" + quoteEscapes.Replace(strings.TrimRight(v.String(), " ")) + strings.Repeat(" ", padding) + "'" + f.dots()
	}
	return fmt.Sprintf("0x%X", f.Bytes) + f.dots()
}

func (f Field) dots() string {
	if f.Cut() {
		return "..."
	}
	return ""
}

func (f Field) guessed() string {
	n, text := len(f.Bytes), strings.ToValidUTF8(f.Bytes, "")
	readable := (text == f.Bytes || f.Cut() && n-len(text) < utf8.UTFMax) && !strings.ContainsFunc(text, unicode.IsControl)
	integer := n == 1 || n == 2 || n == 3 || n == 4 || n == 8
	switch {
	case f.Absent:
		return "DEFAULT"
	case integer && (f.Bytes[0] == 0x80 || f.Bytes[0] == 0x7f || n == 1 && f.Bytes[0] > 0x80):
		return fmt.Sprint(signed(f.Bytes))
	case readable:
		return "'" + quoteEscapes.Replace(text) + "'" + f.dots()
	case integer && f.Bytes[0] < 0x20:
		return fmt.Sprint(unsigned(f.Bytes))
	}
	return fmt.Sprintf("0x%X", f.Bytes) + f.dots()
}
