package expr

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

func (c *Compiler) literal(n *sqlparser.Literal) (Expr, error) {
	v, err := c.literalValue(n)
	if err != nil {
		return nil, err
	}
	return literal(v), nil
}

func (c *Compiler) literalValue(n *sqlparser.Literal) (value.Value, error) {
	switch n.Type {
	case sqlparser.StrVal:
		if !utf8.ValidString(n.Val) {
			return value.Str(n.Val, value.Binary), nil
		}
		return value.Str(n.Val, value.DefaultCollation(c.Rules)), nil
	case sqlparser.IntVal:
		if i, err := strconv.ParseInt(n.Val, 10, 64); err == nil {
			return value.Int(i), nil
		}
		if u, err := strconv.ParseUint(n.Val, 10, 64); err == nil {
			return value.Uint(u), nil
		}
		return value.ParseDecimal(n.Val), nil
	case sqlparser.DecimalVal:
		return value.ParseDecimal(n.Val), nil
	case sqlparser.FloatVal:
		f, err := strconv.ParseFloat(n.Val, 64)
		if err != nil || math.IsInf(f, 0) {
			return value.Null, sqlerr.New(1367, "Illegal double '%s' value found during parsing", n.Val)
		}
		return value.Real(f), nil
	case sqlparser.HexNum, sqlparser.HexVal:
		bytes, ok := unhex(strings.TrimPrefix(strings.ToLower(n.Val), "0x"))
		if ok && n.Type == sqlparser.HexVal && c.Rules.QuotedHexIsText {
			return value.Str(bytes, value.Binary), nil
		} else if ok {
			return value.Hex(bytes), nil
		}
	case sqlparser.BitNum:
		digits := strings.TrimPrefix(strings.ToLower(n.Val), "0b")
		if bits, ok := new(big.Int).SetString("0"+digits, 2); ok {
			return value.Hex(string(bits.FillBytes(make([]byte, (len(digits)+7)/8)))), nil
		}
	case sqlparser.DateVal:
		return c.temporalLiteral(n.Val, value.Date)
	case sqlparser.TimeVal:
		return c.temporalLiteral(n.Val, value.Time)
	case sqlparser.TimestampVal:
		return c.temporalLiteral(n.Val, value.DateTime)
	}
	return value.Null, sqlerr.New(1064, "Malformed literal %s", n.Val)
}

func unhex(digits string) (string, bool) {
	bytes, err := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits)
	return string(bytes), err == nil
}

func (c *Compiler) temporalLiteral(text string, kind value.Kind) (value.Value, error) {
	r := value.Str(text, nil).AsMoment(c.Rules)
	if kind == value.Time {
		r = value.Str(text, nil).AsTimeOrMoment(c.Rules)
	}
	v, ok := r.As(kind, r.Scale, c.Rules)
	if !ok || r.Loss != value.Clean || r.Kind != kind || kind != value.Time && !r.IsComplete() && !c.Rules.ZeroDates {
		return v, sqlerr.New(1525, "Incorrect %s value: '%s'", (&value.Type{Kind: kind}).Name(), text)
	}
	return v, nil
}

// introduced compiles a literal whose bytes are declared to be of a character set, as in _utf8mb4'a'.
func (c *Compiler) introduced(charset string, node sqlparser.Expr) (Expr, error) {
	n, ok := node.(*sqlparser.Literal)
	if !ok {
		return nil, reject(node)
	}
	collation, err := value.FindCollation(strings.TrimPrefix(strings.TrimSpace(charset), "_"), "", nil, c.Rules)
	if err != nil {
		return nil, err
	}
	bytes, err := c.literalValue(n)
	if err != nil {
		return nil, err
	}
	text, ok := collation.Convert(value.Str(bytes.Bytes(), value.Binary))
	if !ok {
		return nil, sqlerr.New(1300, "Invalid %s character string: '%X'", collation.Charset(), bytes.Bytes())
	}
	return literal(value.Str(text, collation)), nil
}

func (c *Compiler) currentTime(n *sqlparser.CurTimeFuncExpr) (Expr, error) {
	if err := checkFraction(n.Fsp); err != nil {
		return nil, err
	}
	switch n.Name.Lowered() {
	case "curtime", "current_time", "utc_time":
		clock, _ := value.Span(value.Present(c.Rules).Clock, n.Fsp)
		return literal(clock), nil
	}
	return literal(value.Present(c.Rules).DateTime(n.Fsp)), nil
}

func checkFraction(digits int) error {
	if digits < 0 || digits > value.MaxFraction {
		return sqlerr.New(1426, "Too big precision %d specified. Maximum is %d", digits, value.MaxFraction)
	}
	return nil
}
