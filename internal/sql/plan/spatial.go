package plan

import (
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/spec"
)

// regionSearch is a search of a spatial index.
type regionSearch struct {
	relation spec.Relation
	shape    expr.Expr
}

// relations has the functions that a spatial index serves: how the column lies to the other argument,
// if the column is the first and if it is the second.
var relations = map[string][2]spec.Relation{
	"mbrwithin": {spec.Within, spec.Around}, "mbrcontains": {spec.Around, spec.Within},
	"mbrequals": {spec.Matching, spec.Matching}, "mbrdisjoint": {spec.Apart, spec.Apart},
	"mbrintersects": {spec.Meeting, spec.Meeting}, "mbroverlaps": {spec.Meeting, spec.Meeting}, "mbrtouches": {spec.Meeting, spec.Meeting},
}

// spatialPath narrows a path on a spatial index by the first conjunct that the index serves.
func (ch *chooser) spatialPath(p path) path {
	place := p.index.Parts[0].Column
	if ch.Profile.Values.ColumnsFixSRID && ch.table.base.Columns[place].Type.SRID == nil {
		return p
	}
	for _, node := range ch.conditions {
		call, ok := node.(*sqlparser.FuncExpr)
		if !ok || len(call.Exprs) != 2 {
			continue
		}
		lies, served := relations[call.Name.Lowered()]
		for side, arg := range call.Exprs {
			col, _ := ch.columnOf(arg)
			other := call.Exprs[1-side]
			if served && col.table == ch.table && col.place == place && ch.tablesOf(other)&^ch.known == 0 && ch.stable(other) {
				p.region = &regionSearch{lies[side], ch.compile(other)}
				// InnoDB gathers a page's matches, and hands them over from the last.
				p.fixed, p.ranges, p.shape, p.backward = false, nil, ranges.Shape{Count: 1, Bounds: 2}, true
				return p
			}
		}
	}
	return p
}

// noteSpatial settles what is different about a scan of a spatial index.
func (c *compiler) noteSpatial(scan *Scan) {
	if scan.Contention != Wait {
		c.refuse("", "NOWAIT or SKIP LOCKED in a search of a spatial index")
	}
	scan.KeepsRejected, scan.Pushdown = true, false
}

// ranges returns none for a shape that is NULL.
func (s *regionSearch) ranges(env *expr.Env) ([]Range, error) {
	v, err := s.shape.Eval(env)
	if err != nil || v.IsNull() {
		return nil, err
	}
	shape, err := expr.PlaneShape(v)
	return []Range{{Region: &spec.Region{Relation: s.relation, Rectangle: shape.Bounds()}}}, err
}
