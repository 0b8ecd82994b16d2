package plan

import (
	"fmt"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// A stored program may give a LIMIT by a variable. The plan depends on the number, so the statement is compiled anew
// for each that it gets.

// limitBy returns the number that a variable stands for, which is 1 until it is known.
func (c *compiler) limitBy(l *local) int64 {
	if !l.of.IsInteger() {
		c.reject("LIMIT", 1691, "the variable %s of a LIMIT must be an integer", l.name)
	}
	c.statement.limitedBy = append(c.statement.limitedBy, l)
	if n, known := c.Inside.limits[l.place]; known {
		return n
	}
	return 1
}

// withLimits returns the statement as compiled for the present values of the variables in its LIMITs.
func (n *Nested) withLimits(session *expr.Session) (*Nested, error) {
	if len(n.Plan.limitedBy) == 0 {
		return n, nil
	}
	limits := map[int]int64{}
	for _, l := range n.Plan.limitedBy {
		v := l.in(session)
		if v.IsNull() || v.Sign() < 0 {
			return nil, sqlerr.Refuse("a LIMIT of %s", v)
		}
		limits[l.place] = int64(min(v.Counter(), uint64(unlimited-1)))
	}
	sum := n.Sum.Then(digest.Of(fmt.Sprint(limits)))
	if known, ok := n.limited.Load(sum); ok {
		return known.(*Nested), nil
	}
	own := &Nested{Text: n.Text, Within: n.Within, Quiet: n.Quiet, Sum: sum, Catalog: n.Catalog}
	own.Compile = func(catalog *schema.Catalog) (*Statement, error) { return n.compileWith(catalog, limits) }
	var err error
	if own.Plan, err = own.Compile(n.Catalog); err != nil {
		return nil, err
	}
	known, _ := n.limited.LoadOrStore(sum, own)
	return known.(*Nested), nil
}
