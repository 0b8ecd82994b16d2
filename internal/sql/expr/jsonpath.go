package expr

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The JSON functions that follow a path into a document.

var (
	pathStep  = regexp.MustCompile(`\.[A-Za-z_]\w*|\."[^"\\]*"|\[\d{1,9}\]`)
	plainPath = regexp.MustCompile(`^\$(` + pathStep.String() + `)*$`)
)

// document returns an argument as JSON in the engine's spelling.
func (f *frame) document(i int) value.Document {
	d, ok := value.ParseJSON(f.args[i].String())
	if !ok || !f.args[i].IsText() {
		f.fail(sqlerr.Refuse("%.40s, which is no JSON, in a JSON function", f.args[i].Literal()))
		return "null"
	}
	return value.Document(d.Value(f.rules).String())
}

// path returns the steps of an argument, and none if there is no such argument.
func (f *frame) path(i int) []string {
	if i >= len(f.args) {
		return nil
	}
	if !plainPath.MatchString(f.args[i].String()) {
		f.fail(sqlerr.Refuse("the JSON path %s", f.args[i].Literal()))
	}
	return pathStep.FindAllString(f.args[i].String(), -1)
}

// placeOf finds a step among a document's members. Where a member could be added, that is just past them;
// where the step is of the wrong kind, -1.
func placeOf(d value.Document, members []value.Member, step string) int {
	if step[0] == '[' && d[0] == '[' {
		place, _ := strconv.Atoi(strings.Trim(step, "[]"))
		return min(place, len(members))
	}
	if step[0] == '[' || d[0] != '{' {
		return -1
	}
	if place := memberNamed(members, keyOf(step)); place >= 0 {
		return place
	}
	return len(members)
}

func keyOf(step string) string { return strings.Trim(step[1:], `"`) }

// descend follows a path. What is no array is its own element 0.
func descend(d value.Document, path []string) (_ value.Document, found bool) {
	for _, step := range path {
		members := d.Members()
		switch place := placeOf(d, members, step); {
		case place >= 0 && place < len(members):
			d = members[place].Value
		case place >= 0 || step != "[0]":
			return "", false
		}
	}
	return d, true
}

func extractJSON(f *frame) value.Value {
	if d, found := descend(f.document(0), f.path(1)); found {
		return d.Value(f.rules)
	}
	return value.Null
}

func lengthOfJSON(f *frame) value.Value {
	switch d, found := descend(f.document(0), f.path(1)); {
	case !found:
		return value.Null
	case d[0] == '[' || d[0] == '{':
		return integer(len(d.Members()))
	}
	return integer(1)
}

func containsJSON(f *frame) value.Value {
	if d, found := descend(f.document(0), f.path(2)); found {
		return value.Bool(contains(d, f.document(1)))
	} else if f.rules.JSONIsText {
		return value.Bool(false)
	}
	return value.Null
}

func contains(whole, part value.Document) bool {
	members := whole.Members()
	lacks := func(wanted value.Member) bool {
		return !slices.ContainsFunc(members, func(m value.Member) bool { return m.Key == wanted.Key && contains(m.Value, wanted.Value) })
	}
	switch {
	case whole[0] == part[0] && (whole[0] == '[' || whole[0] == '{'):
		return !slices.ContainsFunc(part.Members(), lacks)
	case whole[0] == '[':
		return !lacks(value.Member{Value: part})
	}
	x, wholeErr := strconv.ParseFloat(string(whole), 64)
	y, partErr := strconv.ParseFloat(string(part), 64)
	return whole == part || wholeErr == nil && partErr == nil && x == y && strings.ContainsAny(string(whole+part), ".eE")
}

// jsonEdit returns what is to stand at a path, given what does and the function's argument. The empty document is none.
type jsonEdit func(old, given value.Document) value.Document

var jsonEdits = map[sqlparser.JSONValueModifierType]jsonEdit{
	sqlparser.JSONSetType:    func(_, given value.Document) value.Document { return given },
	sqlparser.JSONInsertType: func(old, given value.Document) value.Document { return cmp.Or(old, given) },
	sqlparser.JSONReplaceType: func(old, given value.Document) value.Document {
		if old == "" {
			return ""
		}
		return given
	},
	sqlparser.JSONArrayAppendType: func(old, given value.Document) value.Document {
		if old == "" {
			return ""
		}
		if old[0] != '[' {
			old = "[" + old + "]"
		}
		return old.WithMembers(append(old.Members(), value.Member{Value: given}))
	},
}

// editJSON compiles a call on a document, and paths and values in turn.
func (c *Compiler) editJSON(kind sqlparser.JSONValueModifierType, nodes []sqlparser.Expr, document value.Type) (Expr, error) {
	return c.call(function{result: always(document), takesNull: true, eval: func(f *frame) value.Value {
		if f.args[0].IsNull() {
			return value.Null
		}
		d := f.document(0)
		for i := 1; i < len(nodes); i += 2 {
			_, found := descend(d, f.path(i))
			if !found && kind == sqlparser.JSONArrayAppendType && f.rules.JSONIsText {
				return value.Null
			}
			d = f.edited(d, f.path(i), jsonEdits[kind], value.Document(f.jsonOf(i+1, nodes[i+1])))
		}
		return d.Value(f.rules)
	}}, nodes...)
}

func removeJSON(f *frame) value.Value {
	d := f.document(0)
	for i := 1; i < len(f.args); i++ {
		d = f.edited(d, f.path(i), jsonEdits[sqlparser.JSONSetType], "")
		if d == "" {
			return f.fail(sqlerr.Refuse("JSON_REMOVE() of the whole document"))
		}
	}
	return d.Value(f.rules)
}

func (f *frame) edited(d value.Document, path []string, edit jsonEdit, given value.Document) value.Document {
	if len(path) == 0 {
		return edit(d, given)
	}
	if d == "" {
		return ""
	}
	members := d.Members()
	place := placeOf(d, members, path[0])
	if place < 0 {
		if path[0][0] == '[' {
			f.fail(sqlerr.Refuse("a change to an element of a JSON value that is no array"))
		}
		return d
	}
	members = append(members, value.Member{Key: keyOf(path[0])})
	members[place].Value = f.edited(members[place].Value, path[1:], edit, given)
	return d.WithMembers(slices.DeleteFunc(members, func(m value.Member) bool { return m.Value == "" }))
}
