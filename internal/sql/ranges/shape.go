package ranges

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Shape is how narrowly a predicate confines a search: all that a planner without statistics has to go on.
type Shape struct {
	Points  int  // how many leading parts every range fixes
	Count   int  // how many ranges there are
	Bounds  int  // on how many sides the part after those is bounded in every range: 0, 1 or 2
	Nulls   bool // one of the fixed parts may be NULL
	Exactly bool // every range is an equality
}

// Narrows reports whether the search leaves out any of the index.
func (s Shape) Narrows() bool { return s.Points > 0 || !s.Exactly }

// Measure returns the shape of known ranges.
func (k Key) Measure(found []Range) Shape {
	shape := Shape{Points: len(k.Parts), Count: len(found), Bounds: 2, Exactly: true}
	for _, r := range found {
		points := 0
		for points < min(len(r.Low), len(r.High)) && k.Parts[points].Type.Compare(r.Low[points], r.High[points]) == 0 {
			points++
		}
		bounds := 0
		for _, end := range [][]value.Value{r.Low, r.High} {
			if len(end) > points && !end[points].IsNull() {
				bounds++
			}
		}
		shape = shape.widest(Shape{
			Points: points, Bounds: bounds, Nulls: slices.ContainsFunc(r.Low[:points], value.Value.IsNull),
			Exactly: len(r.Low) == points && len(r.High) == points,
		})
	}
	return shape
}

// widest returns the shape of the ranges of both s and o.
func (s Shape) widest(o Shape) Shape {
	if o.Points < s.Points || o.Points == s.Points && o.Bounds < s.Bounds {
		s.Points, s.Bounds = o.Points, o.Bounds
	}
	s.Count += o.Count
	s.Nulls = s.Nulls || o.Nulls
	s.Exactly = s.Exactly && o.Exactly
	return s
}

// Foresee returns the shape that the ranges of p will have, for a predicate whose values are not known yet.
func (k Key) Foresee(p *Predicate) Shape {
	shape := Shape{Count: 1, Exactly: true}
	for _, part := range k.Parts {
		on := foresee(p, part.Column)
		if on.points == 0 {
			shape.Exactly = !on.low && !on.high
			for _, bounded := range []bool{on.low, on.high} {
				if bounded {
					shape.Bounds++
				}
			}
			break
		}
		shape.Points++
		shape.Count = min(shape.Count*on.points, 1<<20)
		shape.Nulls = shape.Nulls || on.null
	}
	return shape
}

// confinement is what a predicate says of one column: that it has one of so many values, or has bounds.
type confinement struct {
	points          int
	low, high, null bool
}

func foresee(p *Predicate, column int) (c confinement) {
	switch {
	case p == nil || p.Op == When || p.Op > When && p.Column != column:
		return c
	case p.Op == And:
		for _, term := range p.Terms {
			t := foresee(term, column)
			if t.points > 0 && (c.points == 0 || t.points < c.points) {
				c.points, c.null = t.points, t.null
			}
			c.low, c.high = c.low || t.low, c.high || t.high
		}
		return c
	case p.Op == Or:
		return foreseeEither(p.Terms, column)
	case p.Op == Equal, p.Op == In, p.Op == Same, p.Op == IsNull:
		return confinement{max(1, len(p.Values)), true, true, p.Op == Same || p.Op == IsNull}
	}
	return confinement{low: p.Op != Less && p.Op != AtMost, high: p.Op == Less || p.Op == AtMost || p.Op == Like}
}

// foreseeEither takes a term that does not depend on the row for false, as it is in "@x IS NULL OR c = @x" with @x set.
func foreseeEither(terms []*Predicate, column int) confinement {
	c, allPoints, seen := confinement{low: true, high: true}, true, false
	for _, term := range terms {
		if term.Op == When {
			continue
		}
		t := foresee(term, column)
		if !t.low && !t.high {
			return confinement{}
		}
		c = confinement{c.points + t.points, c.low && t.low, c.high && t.high, c.null || t.null}
		allPoints, seen = allPoints && t.points > 0, true
	}
	if !seen {
		return confinement{}
	}
	if !allPoints {
		c.points, c.low = 0, c.low || !c.high
	}
	return c
}
