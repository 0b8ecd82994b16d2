package plan

import (
	"fmt"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// newScan adds the scan of a step to the statement, and returns the instruction that opens it.
func (c *compiler) newScan(q *query, step placed) *open {
	t, s := step.table, c.statement
	lookup := (step.isLookup() || step.orNull) && !q.direct && !step.end
	asRange := lookup && !step.orNull && step.feedsSort && c.rules.SortsFromRange && step.shape.Points < step.index.Declared
	probed := lookup && q.probe && len(q.tables) == 1 // the server reads the index itself, with no join around it
	if lookup {
		step.conditions = slices.DeleteFunc(slices.Clone(step.conditions), func(node sqlparser.Expr) bool { return c.rounded(step, node) })
	}
	semiConsistent := q.direct && s.Kind == Update && (step.ordered || len(step.sorts) == 0) || t.offered != none
	scan := &Scan{
		ID: len(s.Scans), Alias: t.alias, Index: step.index, Intent: t.intent, Contention: t.contention,
		Backward: step.backward, Ordered: step.ordered, Covering: step.covering, KeepsRejected: step.constant || step.end || probed,
		SemiConsistent: semiConsistent && !step.merges,
		Fixed:          step.fixed || step.impossible, Access: step.describe(), Others: step.otherNames(), Pin: c.entry(t, step.pin),
		Reads: c.placesOf(t, q.nodes()...), slot: t.slot, whole: c.compileAnd(step.conditions),
	}
	if t.changed && c.Returning != nil {
		scan.Reads = c.placesOf(t, nodesOfFields(t.fields)...)
	}
	scan.implies = step.implies
	scan.KeyOnly = !c.hasSubquery(step.conditions...) &&
		!slices.ContainsFunc(c.placesOf(t, step.conditions...), func(place int) bool { return !holds(step.index, place) })
	scan.Condition, scan.arguments = c.normalForm(t, step.conditions)
	mayPush := !step.covering && !q.writes && !c.joinedWrite && !step.constant
	if mayPush && (!step.backward || c.rules.PushesDownBackwards && !lookup) && step.shape.Narrows() {
		scan.pushed = c.pushed(step, lookup && !asRange)
		scan.Pushdown = scan.pushed != nil
	}
	if step.region != nil {
		c.noteSpatial(scan)
	}
	t.scan = scan
	if t.base.Temporary {
		scan.temporary = c.newRegister()
	} else {
		s.Scans = append(s.Scans, scan)
	}

	in := &open{scan: scan, key: step.key, search: step.search, region: step.region, nullLast: step.orNull}
	in.style.loose = step.end || step.backward && !lookup
	if in.style.loose && !step.end && !step.sortsBySuffix() {
		in.style.forward = step.index.Declared
	}
	in.style.loose = in.style.loose || asRange
	if c.rules.StopsAtPrimarySuffix && lookup && !step.index.Unique && step.shape.Points == len(step.index.Parts) && !step.shape.Nulls {
		in.style.single = step.shape.Points
	}
	if step.fixed && !step.impossible {
		scan.Ranges = slices.Clone(step.ranges)
		in.style.apply(scan.Ranges)
	}
	return in
}

// sortsBySuffix reports whether the order wanted goes beyond the index's own parts into the primary key.
func (a *access) sortsBySuffix() bool {
	return slices.ContainsFunc(a.index.Parts[a.index.Declared:], func(p schema.Part) bool { return slices.Contains(a.sorts, p.Column) })
}

// rounded reports whether a conjunct equates a key's DATETIME or integer with a constant that has more digits. A look-up
// searches for what the column would store, and trusts the rows that it finds.
func (c *compiler) rounded(step placed, node sqlparser.Expr) bool {
	place, other := c.keyEquality(step, node)
	if other == nil {
		return false
	}
	constant, ok := c.compile(other).(*expr.Constant)
	of := &step.table.base.Columns[place].Type
	integer := of.IsInteger() && c.rules.RoundsIntegerKeys && step.class() != uniqueKey
	if ok && (of.Kind == value.DateTime || of.Kind == value.Timestamp || integer) {
		_, fit := of.Key(constant.Value)
		return fit == value.RoundedDown || fit == value.RoundedUp
	}
	return false
}

// keyEquality returns the two sides of a conjunct that fixes one of the parts that a step searches by.
func (c *compiler) keyEquality(step placed, node sqlparser.Expr) (place int, other sqlparser.Expr) {
	for _, sides := range sidesOf(node) {
		col, _ := c.columnOf(sides[0])
		if col.table == step.table && c.tablesOf(sides[1])&step.table.bit() == 0 &&
			slices.ContainsFunc(step.key.Parts[:step.shape.Points], func(p schema.Part) bool { return p.Column == col.place && p.Prefix == 0 }) {
			return col.place, sides[1]
		}
	}
	return 0, nil
}

// pushed returns the part of a step's condition that the engine tests on index entries.
// A look-up does not test again the equalities that it searches by.
func (c *compiler) pushed(step placed, lookup bool) expr.Expr {
	var parts []sqlparser.Expr
	for _, node := range step.conditions {
		if _, other := c.keyEquality(step, node); lookup && other != nil {
			continue
		}
		if part := c.onIndex(step.table, step.index, node); part != nil {
			parts = append(parts, part)
		}
	}
	return c.compileAnd(parts)
}

func (a *access) describe() string {
	index := "index " + a.index.Name
	if a.index.Name == "PRIMARY" {
		index = "the primary key"
	}
	var words string
	switch class := a.class(); {
	case a.impossible || a.findsNothing():
		return "no search, since the condition cannot be true"
	case a.region != nil:
		return "search of spatial " + index
	case a.end:
		return "one end of " + index
	case class == uniqueKey:
		words = "unique lookup on " + index
	case class < wholeIndex && a.shape.Exactly && a.shape.Count > 1:
		words = fmt.Sprintf("%d lookups on %s", a.shape.Count, index)
	case class < wholeIndex && a.shape.Exactly:
		words = "lookup on " + index
	case class < wholeIndex:
		words = "range on " + index
	case a.index.ID == 0:
		words = "table scan"
	default:
		words = "full scan of " + index
	}
	if a.backward {
		words += ", backwards"
	}
	return words
}

// onIndex returns what a condition says of an index's own columns, or nil.
func (c *compiler) onIndex(t *table, ix *schema.Index, node sqlparser.Expr) sqlparser.Expr {
	switch n := node.(type) {
	case *sqlparser.AndExpr:
		left, right := c.onIndex(t, ix, n.Left), c.onIndex(t, ix, n.Right)
		if left == nil {
			return right
		} else if right == nil {
			return left
		}
		return &sqlparser.AndExpr{Left: left, Right: right}
	case *sqlparser.OrExpr:
		if left, right := c.onIndex(t, ix, n.Left), c.onIndex(t, ix, n.Right); left != nil && right != nil {
			return &sqlparser.OrExpr{Left: left, Right: right}
		}
		return nil
	}
	if c.hasSubquery(node) || !c.stable(node) || slices.ContainsFunc(c.placesOf(t, node), func(place int) bool { return !holds(ix, place) }) {
		return nil
	}
	return node
}
