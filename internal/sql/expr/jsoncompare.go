package expr

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// compareJSON compiles a comparison in which at least one side is JSON. Whether 1 is true depends on how it was
// written, so that needs the right side's node.
func (c *Compiler) compareJSON(r relation, left, right Expr, rightNode sqlparser.Expr) (Expr, error) {
	binary, err := value.FindCollation("", "utf8mb4_bin", nil, c.Rules)
	if err != nil {
		return nil, err
	}
	sign := 1
	if left.Type().Kind != value.JSON {
		left, right, sign, rightNode = right, left, -1, nil
	}
	truth, isTruth := rightNode.(sqlparser.BoolVal)
	var comparer value.Comparer
	if right.Type().Kind != value.JSON {
		comparer, err = value.NewComparer(value.Type{Kind: value.VarChar, Collation: binary, Derivation: value.Explicit}, right.Type())
		if err != nil {
			return nil, err
		}
		comparer = comparer.For(c.Rules)
	}
	return c.apply(function{result: signed, takesNull: r&nullSafe != 0, eval: func(f *frame) value.Value {
		if f.args[0].IsNull() || f.args[1].IsNull() {
			return value.Bool(f.args[0] == f.args[1])
		}
		var order int
		switch d := value.Document(f.args[0].String()); {
		case right.Type().Kind == value.JSON:
			order = f.orderDocuments(d, value.Document(f.args[1].String()), r)
		case isTruth && !f.rules.JSONIsText:
			order = f.orderDocuments(d, value.Document(strconv.FormatBool(bool(truth))), r)
		default:
			order = f.orderWithPlain(d, f.args[1], &comparer, binary)
		}
		return r.accepts(sign * order).value()
	}}, left, right)
}

// orderWithPlain orders a document and a value that is no JSON.
func (f *frame) orderWithPlain(d value.Document, v value.Value, comparer *value.Comparer, binary *value.Collation) int {
	switch isNumeral := d.IsNumber(); {
	case (d == "true" || d == "false") && (f.rules.JSONIsText || !v.IsText()), !v.IsText() && !isNumber(v): // TRUE and 1 differ there
		f.fail(sqlerr.Refuse("a comparison of the JSON value %s with %s", d, v.Literal()))
	case f.rules.JSONIsText, d[0] == '"' && v.IsText(), isNumeral && !v.IsText():
		order, err := comparer.Compare(value.Str(d.Unquoted(), binary), v, f.env.Strict)
		f.fail(err)
		return order
	case isNumeral || d == "null": // values of different kinds have the order of their kinds
		return -1
	}
	return 1
}

// orderDocuments orders two documents, as far as a relation needs.
func (f *frame) orderDocuments(a, b value.Document, r relation) int {
	switch kind := jsonKind(a); {
	case f.rules.JSONIsText && (a[0] == '"' || b[0] == '"'):
		f.fail(sqlerr.Refuse("a comparison of two JSON values of which one is a string"))
		return 0
	case f.rules.JSONIsText:
		return strings.Compare(string(a), string(b))
	case kind != jsonKind(b):
		return cmp.Compare(kind, jsonKind(b))
	case a.IsNumber():
		x, _ := value.Str(string(a), nil).Exact()
		y, _ := value.Str(string(b), nil).Exact()
		return new(value.Type).Compare(x, y)
	case a[0] != '[' && a[0] != '{':
		return strings.Compare(a.Unquoted(), b.Unquoted())
	}
	order := slices.CompareFunc(a.Members(), b.Members(), func(x, y value.Member) int {
		return cmp.Or(strings.Compare(x.Key, y.Key), f.orderDocuments(x.Value, y.Value, r))
	})
	if order != 0 && a[0] == '{' && r.accepts(-1) != r.accepts(1) {
		f.fail(sqlerr.Refuse("the order of two JSON objects"))
	}
	return order
}

// jsonKind ranks null, numbers, strings, objects, arrays and truth values.
func jsonKind(d value.Document) int {
	switch {
	case d.IsNumber():
		return 1
	case d == "true" || d == "false":
		return 5
	}
	return strings.IndexByte(`n0"{[`, d[0])
}
