package expr

import (
	"fmt"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// VariableName returns a user variable's name as Variables keeps it.
func VariableName(v *sqlparser.Variable) string { return strings.Trim(v.Name.Lowered(), "'\"`") }

func (c *Compiler) variable(n *sqlparser.Variable) (Expr, error) {
	if n.Scope == sqlparser.VariableScope {
		return userVariable(VariableName(n)), nil
	}
	return c.systemVariable(n)
}

type userVariable string

func (v userVariable) Eval(env *Env) (value.Value, error) {
	return env.Session.Variables.Get(string(v)), nil
}
func (v userVariable) Type() value.Type { return value.Type{Kind: value.Dynamic} }
func (v userVariable) Reads() Reads     { return Reads{Variables: []string{string(v)}} }

func (c *Compiler) assignment(n *sqlparser.AssignmentExpr) (Expr, error) {
	target, ok := n.Left.(*sqlparser.Variable)
	if !ok || target.Scope != sqlparser.VariableScope {
		return nil, sqlerr.New(1064, "Only a user variable can be set with :=")
	}
	name := VariableName(target)
	return c.call(function{
		result: always(value.Type{Kind: value.Dynamic}), takesNull: true, reads: &Reads{Assigns: []string{name}},
		eval: func(f *frame) value.Value {
			f.env.Session.Variables = f.env.Session.Variables.With(name, f.args[0])
			return f.env.Session.Variables.Get(name)
		},
	}, n.Right)
}

var (
	rowCount = function{result: signed, reads: &Reads{RowCount: true}, eval: func(f *frame) value.Value {
		return value.Int(f.env.Session.RowCount)
	}}

	rowsFound = function{result: signed, reads: &Reads{Session: true}, eval: func(f *frame) value.Value {
		if n := f.env.Session.Variables.Get(foundRows); !n.IsNull() {
			return n
		}
		return f.fail(sqlerr.Refuse("FOUND_ROWS() after a SELECT without SQL_CALC_FOUND_ROWS"))
	}}

	lastInsertID = function{result: unsigned, reads: &Reads{LastInsertID: true}, eval: func(f *frame) value.Value {
		return value.Uint(f.env.Session.LastInsertID)
	}}

	setInsertID = function{
		least: 1, most: 1, result: unsigned, takesNull: true, reads: &Reads{SetsInsertID: true},
		eval: func(f *frame) value.Value {
			f.env.Session.LastInsertID = f.bits(0)
			if f.args[0].IsNull() {
				return value.Null
			}
			return value.Uint(f.env.Session.LastInsertID)
		},
	}

	// Like those that a server makes in one burst, these are of version 1 and rise in their first field.
	uuid = function{result: text, reads: &Reads{UUID: true}, eval: func(f *frame) value.Value {
		s := &f.env.Session
		s.UUIDCount++
		return f.str(fmt.Sprintf("%08x-c7d3-11ef-8000-%012x", s.UUIDCount, s.UUIDSeries))
	}}
)
