package expr

import (
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// jsonSyntax compiles the JSON functions that are modelled: those that build a document, or read or change one value.
func (c *Compiler) jsonSyntax(node sqlparser.Expr) (Expr, error) {
	document, err := value.ColumnType(&sqlparser.ColumnType{Type: "json"}, nil, c.Rules)
	if err != nil {
		return nil, err
	}
	switch n := node.(type) {
	case *sqlparser.JSONAttributesExpr:
		switch n.Type {
		case sqlparser.ValidAttributeType:
			return c.call(function{result: signed, eval: validJSON}, n.JSONDoc)
		case sqlparser.LengthAttributeType:
			return c.call(function{result: signed, eval: lengthOfJSON}, n.JSONDoc, n.Path)
		}
	case *sqlparser.JSONContainsExpr:
		if len(n.PathList) <= 1 {
			return c.call(function{result: signed, eval: containsJSON}, append([]sqlparser.Expr{n.Target, n.Candidate}, n.PathList...)...)
		}
	case *sqlparser.JSONValueModifierExpr:
		if jsonEdits[n.Type] != nil {
			return c.editJSON(n.Type, append([]sqlparser.Expr{n.JSONDoc}, inTurn(n.Params)...), document)
		}
	case *sqlparser.JSONValueMergeExpr:
		fn := function{result: always(document), eval: mergePreservingJSON}
		if n.Type == sqlparser.JSONMergePatchType {
			fn.eval, fn.takesNull = mergePatchJSON, true
		}
		return c.call(fn, append([]sqlparser.Expr{n.JSONDoc}, n.JSONDocList...)...)
	case *sqlparser.JSONRemoveExpr:
		return c.call(function{result: always(document), eval: removeJSON}, append([]sqlparser.Expr{n.JSONDoc}, n.PathList...)...)
	case *sqlparser.JSONExtractExpr:
		if len(n.PathList) == 1 {
			// Though it is text on some engines, what JSON_EXTRACT gives compares in a way of its own on all.
			if c.Rules.JSONIsText {
				document = value.Type{Kind: value.JSON}
			}
			return c.call(function{result: always(document), eval: extractJSON}, n.JSONDoc, n.PathList[0])
		}
	case *sqlparser.JSONUnquoteExpr:
		return c.unquoteJSON(n.JSONValue, document)
	case *sqlparser.JSONArrayExpr:
		return c.buildJSON("[]", n.Params, document)
	case *sqlparser.JSONObjectExpr:
		return c.buildJSON("{}", inTurn(n.Params), document)
	}
	return c.geometrySyntax(node)
}

func inTurn(pairs []*sqlparser.JSONObjectParam) (nodes []sqlparser.Expr) {
	for _, pair := range pairs {
		nodes = append(nodes, pair.Key, pair.Value)
	}
	return nodes
}

// buildJSON is JSON_ARRAY, or JSON_OBJECT with its keys and values in turn.
func (c *Compiler) buildJSON(brackets string, nodes []sqlparser.Expr, document value.Type) (Expr, error) {
	return c.call(function{result: always(document), takesNull: true, eval: func(f *frame) value.Value {
		var parts []string
		for i, node := range nodes {
			if brackets == "{}" && i%2 == 0 {
				continue
			}
			part := f.jsonOf(i, node)
			if brackets == "{}" && f.args[i-1].IsNull() {
				return f.fail(sqlerr.Refuse("a JSON key that is NULL"))
			} else if brackets == "{}" {
				part = value.QuoteJSON(f.args[i-1].String()) + ": " + part
			}
			parts = append(parts, part)
		}
		text := brackets[:1] + strings.Join(parts, ", ") + brackets[1:]
		if f.rules.JSONIsText {
			return value.Str(text, document.Collation)
		}
		return value.Document(text).Value(f.rules)
	}}, nodes...)
}

// jsonOf spells an argument as JSON. Whether 1 is true depends on how it was written, so that needs its node.
func (f *frame) jsonOf(i int, node sqlparser.Expr) string {
	v, t := f.args[i], f.call.args[i].Type()
	switch node := node.(type) {
	case sqlparser.BoolVal:
		return strconv.FormatBool(bool(node))
	case *sqlparser.Literal, *sqlparser.ColName, *sqlparser.BinaryExpr, *sqlparser.UnaryExpr, *sqlparser.Variable, *sqlparser.CastExpr:
		if v.IsInteger() && t.Kind != value.Bit {
			return v.Literal()
		}
	}
	switch {
	case v.IsNull():
		return "null"
	case t.String() == "json":
		return v.String()
	case v.IsText() && v.Collation() != value.Binary, t.Kind == value.Date, t.IsTemporal() && f.rules.JSONIsText:
		return value.QuoteJSON(v.String())
	case t.Kind == value.Double && !strings.ContainsAny(v.String(), ".e") && !f.rules.JSONIsText:
		return v.String() + ".0"
	// MySQL keeps a DECIMAL's last zeros, which its text would lose.
	case t.Kind == value.Double, v.IsDecimal() && (f.rules.JSONIsText || !strings.HasSuffix(v.String(), "0")):
		return v.String()
	}
	f.fail(sqlerr.Refuse("%s inside JSON", sqlparser.String(node)))
	return "null"
}

func validJSON(f *frame) value.Value {
	_, ok := value.ParseJSON(f.args[0].String())
	return value.Bool(ok && (f.rules.JSONIsText || f.args[0].IsText()))
}

func (c *Compiler) unquoteJSON(node sqlparser.Expr, document value.Type) (Expr, error) {
	result, err := value.Collate(document)
	if err != nil {
		return nil, err
	}
	result.Length = document.PrintedLength()
	return c.call(function{result: always(result), eval: func(f *frame) value.Value {
		text := f.args[0].String()
		if len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' {
			d, ok := value.ParseJSON(text)
			if !ok {
				return f.fail(sqlerr.Refuse("JSON_UNQUOTE() of a malformed string"))
			}
			text = d.Unquoted()
		}
		return value.Str(text, result.Collation)
	}}, node)
}
