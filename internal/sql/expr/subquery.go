package expr

import (
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// SubqueryUse is the construct that a subquery stands in.
type SubqueryUse uint8

// The uses.
const (
	ScalarSubquery SubqueryUse = iota // also a row; a second row is error 1242
	ExistsSubquery                    // one row is enough
	ListSubquery                      // IN, ANY and ALL
)

// Subquery is a query that the caller runs. It may implement Reader.
type Subquery interface {
	Types() []value.Type
	// Row returns row i of the result, or nil past the last. Rows are asked for in order from 0, and only
	// until the answer is known. Its error is passed on.
	Row(env *Env, i int) ([]value.Value, error)
}

// querying is what the nodes that hold a subquery have.
type querying struct {
	operation
	query Subquery
}

func (q *querying) Reads() Reads {
	if reader, ok := q.query.(Reader); ok {
		return reader.Reads()
	}
	return Reads{Opaque: true}
}

func (c *Compiler) subquery(n *sqlparser.Subquery, use SubqueryUse) (Subquery, error) {
	if c.Subquery == nil {
		return nil, sqlerr.Refuse("a subquery in this place")
	}
	return c.Subquery(n, use)
}

// field is one column of a subquery's only row.
type field struct {
	querying
	place int
}

func (c *Compiler) subqueryFields(n *sqlparser.Subquery) ([]Expr, error) {
	query, err := c.subquery(n, ScalarSubquery)
	if err != nil {
		return nil, err
	}
	var fields []Expr
	for place, t := range query.Types() {
		fields = append(fields, &field{querying{operation{of: t}, query}, place})
	}
	return fields, nil
}

func (f *field) Eval(env *Env) (value.Value, error) {
	row, err := f.query.Row(env, 0)
	if row == nil || err != nil {
		return value.Null, err
	}
	v := row[f.place]
	if second, err := f.query.Row(env, 1); second == nil || err != nil {
		return v, err
	}
	return value.Null, sqlerr.New(1242, "Subquery returns more than 1 row")
}

type exists struct{ querying }

func (c *Compiler) exists(n *sqlparser.Subquery) (Expr, error) {
	query, err := c.subquery(n, ExistsSubquery)
	if err != nil {
		return nil, err
	}
	return &exists{querying{query: query}}, nil
}

func (e *exists) Eval(env *Env) (value.Value, error) {
	row, err := e.query.Row(env, 0)
	return value.Bool(row != nil), err
}

// quantified is ANY, which a yes decides, or ALL, which a no decides.
type quantified struct {
	querying
	relation  relation
	decisive  truth
	comparers []value.Comparer
}

func (c *Compiler) quantified(left []Expr, r relation, decisive truth, n *sqlparser.Subquery) (Expr, error) {
	query, err := c.subquery(n, ListSubquery)
	if err != nil {
		return nil, err
	}
	comparers, err := c.comparers(typesOf(left), query.Types())
	if err != nil {
		return nil, err
	}
	return &quantified{querying{operation{args: left}, query}, r, decisive, comparers}, nil
}

func (q *quantified) Eval(env *Env) (value.Value, error) {
	left, err := evalAll(q.args, env)
	if err != nil {
		return value.Null, err
	}
	result := -q.decisive
	for i := 0; ; i++ {
		row, err := q.query.Row(env, i)
		if row == nil || err != nil {
			return result.value(), err
		}
		switch t, err := q.relation.betweenRows(left, row, q.comparers, env); {
		case err != nil || t == q.decisive || len(left) == 1 && left[0].IsNull():
			return t.value(), err
		case t == unknown:
			result = unknown
		}
	}
}
