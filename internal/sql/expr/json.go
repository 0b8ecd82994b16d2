package expr

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// jsonSyntax compiles the few JSON functions that are modelled: enough to check or build a document, and to read one value.
func (c *Compiler) jsonSyntax(node sqlparser.Expr) (Expr, error) {
	document, err := value.ColumnType(&sqlparser.ColumnType{Type: "json"}, nil, c.Rules)
	if err != nil {
		return nil, err
	}
	switch n := node.(type) {
	case *sqlparser.JSONAttributesExpr:
		if n.Type == sqlparser.ValidAttributeType {
			return c.call(function{result: signed, eval: validJSON}, n.JSONDoc)
		}
	case *sqlparser.JSONExtractExpr:
		if len(n.PathList) == 1 {
			return c.extractJSON(n.JSONDoc, n.PathList[0])
		}
	case *sqlparser.JSONUnquoteExpr:
		return c.unquoteJSON(n.JSONValue, document)
	case *sqlparser.JSONArrayExpr:
		return c.buildJSON("[]", n.Params, document)
	case *sqlparser.JSONObjectExpr:
		var nodes []sqlparser.Expr
		for _, member := range n.Params {
			nodes = append(nodes, member.Key, member.Value)
		}
		return c.buildJSON("{}", nodes, document)
	}
	return nil, reject(node)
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
	case *sqlparser.Literal, *sqlparser.ColName, *sqlparser.BinaryExpr:
		if v.IsInteger() {
			return v.Literal()
		}
	}
	switch {
	case v.IsNull():
		return "null"
	case t.String() == "json":
		return v.String()
	case v.IsText() && v.Collation() != value.Binary:
		return value.QuoteJSON(v.String())
	}
	f.fail(sqlerr.Refuse("%s inside JSON", sqlparser.String(node)))
	return "null"
}

func validJSON(f *frame) value.Value {
	_, ok := value.ParseJSON(f.args[0].String())
	return value.Bool(ok && (f.rules.JSONIsText || f.args[0].IsText()))
}

func (c *Compiler) extractJSON(document, path sqlparser.Expr) (Expr, error) {
	// Though it is text on some engines, what JSON_EXTRACT gives compares in a way of its own on all.
	result := value.Type{Kind: value.JSON}
	return c.call(function{result: always(result), eval: func(f *frame) value.Value {
		d, ok := value.ParseJSON(f.args[0].String())
		if !ok || !f.args[0].IsText() {
			return f.fail(sqlerr.Refuse("JSON_EXTRACT() from what is no JSON"))
		}
		path := f.args[1].String()
		if !plainPath.MatchString(path) {
			return f.fail(sqlerr.Refuse("the JSON path %s", f.args[1].Literal()))
		}
		d = value.Document(d.Value(f.rules).String())
		for _, step := range pathStep.FindAllString(path, -1) {
			if d, ok = descend(d, step); !ok {
				return value.Null
			}
		}
		return d.Value(f.rules)
	}}, document, path)
}

var (
	pathStep  = regexp.MustCompile(`\.[A-Za-z_]\w*|\."[^"\\]*"|\[\d{1,9}\]`)
	plainPath = regexp.MustCompile(`^\$(` + pathStep.String() + `)*$`)
)

// descend takes one step of a path. What is no array is its own element 0.
func descend(d value.Document, step string) (value.Document, bool) {
	members, name := d.Members(), strings.Trim(step[1:], `"`)
	place := slices.IndexFunc(members, func(m value.Member) bool { return d[0] == '{' && m.Key == name })
	if step[0] == '[' {
		if place, _ = strconv.Atoi(strings.Trim(step, "[]")); d[0] != '[' {
			return d, place == 0
		}
	}
	if place < 0 || place >= len(members) {
		return "", false
	}
	return members[place].Value, true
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
