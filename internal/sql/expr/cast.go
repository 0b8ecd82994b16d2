package expr

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

func (c *Compiler) cast(node sqlparser.Expr, to *sqlparser.ConvertType) (Expr, error) {
	fn, err := c.castFunction(to)
	if err != nil {
		return nil, err
	}
	return c.call(fn, node)
}

func (c *Compiler) castFunction(to *sqlparser.ConvertType) (function, error) {
	name := strings.ToLower(to.Type)
	if slices.Contains(c.Rules.MissingCasts, name) {
		return function{}, sqlerr.New(1064, "This engine has no CAST to %s", strings.ToUpper(name))
	}
	switch name {
	case "signed":
		return function{result: signed, eval: castSigned}, nil
	case "unsigned":
		return function{result: unsigned, eval: castUnsigned}, nil
	case "char", "nchar", "binary":
		return c.castText(name, to)
	}
	t, err := value.ColumnType(&sqlparser.ColumnType{Type: name, Length: to.Length, Scale: to.Scale}, nil, c.Rules)
	fn := function{result: always(t)}
	switch {
	case t.Kind == value.Decimal:
		fn.eval = castDecimal
	case t.IsTemporal():
		fn.eval = func(f *frame) value.Value { return f.temporal(0, t.Kind, t.Scale) }
	case t.Kind == value.JSON:
		fn.eval = castJSON
	default:
		fn.eval = func(f *frame) value.Value { return t.Widen(f.number(0)) }
	}
	return fn, err
}

func castSigned(f *frame) value.Value {
	if f.args[0].Type().Kind != value.Double {
		f.bits(0) // only for its error
	}
	return value.Int(f.args[0].Int64())
}

func castUnsigned(f *frame) value.Value {
	if n := f.args[0]; n.IsDecimal() && n.Int64() < 0 {
		f.unsure("a CAST of a negative DECIMAL to UNSIGNED")
		return value.Uint(0)
	}
	return value.Uint(f.bits(0))
}

func castDecimal(f *frame) value.Value {
	_, loss := f.args[0].Exact()
	if loss == value.Blank {
		loss = value.Unreadable
	}
	_, isLiteral := f.call.args[0].(*Constant)
	_, isColumn := f.call.args[0].(*Column)
	switch bySource := f.rules.CastsJudgeTextBySource && f.args[0].Type().Kind == value.VarChar; {
	case bySource && loss == value.Unreadable && !isLiteral:
		f.warn(1366, "Incorrect DECIMAL value: %.128s", f.args[0].Literal())
	case bySource && loss != value.Unreadable && !isColumn && (!isLiteral || f.rules.CastsPassLiteralTails):
	default:
		f.lost(loss, "DECIMAL", 0)
	}
	d, fits := f.call.of.ToDecimal(f.args[0])
	if !fits {
		f.warn(1264, "Out of range value for CAST to %s", f.call.of.String())
	}
	return d
}

func castJSON(f *frame) value.Value {
	t := f.args[0].Type()
	if !f.args[0].IsText() && !t.IsInteger() || t.Collation == value.Binary {
		return f.fail(sqlerr.Refuse("a CAST of %s to JSON", t.Name()))
	}
	v, err := f.call.of.Store(f.str(f.args[0].String()), value.Target{})
	if err != nil {
		return f.fail(sqlerr.New(3141, "Invalid JSON text in argument 1 to function cast_as_json"))
	}
	return v
}

func (c *Compiler) castText(name string, to *sqlparser.ConvertType) (function, error) {
	charset := cmp.Or(to.Charset.Name, map[string]string{"nchar": "utf8", "binary": "binary"}[name])
	collation, err := value.FindCollation(charset, "", value.DefaultCollation(c.Rules), c.Rules)
	if err == nil && to.Charset.Binary {
		collation, err = value.FindCollation("", collation.Charset()+"_bin", nil, c.Rules)
	}
	if err != nil {
		return function{}, err
	}
	t := value.Type{Kind: value.VarChar, Length: *cmp.Or(to.Length, new(math.MaxUint16)), Collation: collation}
	return function{result: always(t), eval: func(f *frame) value.Value {
		s, ok := collation.Convert(f.args[0])
		if !ok && f.args[0].Collation() == value.Binary {
			return f.fail(sqlerr.Refuse("a CAST of bytes that are not valid %s", collation.Charset()))
		}
		if !ok {
			f.unsure("a CAST of characters that " + collation.Charset() + " lacks")
		}
		if to.Length == nil {
			return value.Str(s, collation)
		}
		end := collation.Offset(s, t.Length)
		if end < len(s) {
			f.unsure("a CAST that shortens text")
		}
		s = s[:end]
		if collation == value.Binary {
			s += f.repeat("\x00", t.Length-end)
		}
		return value.Str(s, collation)
	}}, nil
}

func (c *Compiler) collate(n *sqlparser.CollateExpr) (Expr, error) {
	arg, err := c.Compile(n.Expr)
	if err != nil {
		return nil, err
	}
	t, charset := arg.Type(), ""
	if t.Collation != nil {
		charset = t.Collation.Charset()
	}
	collation, err := value.FindCollation(charset, n.Collation, nil, c.Rules)
	if err != nil {
		return nil, err
	}
	result := value.Type{Kind: value.VarChar, Length: t.PrintedLength(), Collation: collation, Derivation: value.Explicit}
	return c.apply(function{result: always(result), eval: func(f *frame) value.Value { return result.Widen(f.args[0]) }}, arg)
}
