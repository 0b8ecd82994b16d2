package expr

import (
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

var geometry = always(value.Type{Kind: value.Geometry})

var boundsTests = map[string]function{
	"mbrcontains":   boundsTest(func(f *frame, a, b spec.Rectangle) bool { return within(b, a) || f.rules.LooseGeometry && a.Covers(b) }),
	"mbrwithin":     boundsTest(func(_ *frame, a, b spec.Rectangle) bool { return within(a, b) }),
	"mbrcovers":     boundsTest(func(_ *frame, a, b spec.Rectangle) bool { return a.Covers(b) }),
	"mbrcoveredby":  boundsTest(func(_ *frame, a, b spec.Rectangle) bool { return b.Covers(a) }),
	"mbrequals":     boundsTest(func(_ *frame, a, b spec.Rectangle) bool { return a == b }),
	"mbrintersects": boundsTest(func(_ *frame, a, b spec.Rectangle) bool { return a.Meets(b) }),
	"mbrdisjoint":   boundsTest(func(_ *frame, a, b spec.Rectangle) bool { return !a.Meets(b) }),
	"mbroverlaps":   boundsTest((*frame).overlap),
	"mbrtouches":    boundsTest((*frame).touch),
}

func boundsTest(holds func(f *frame, a, b spec.Rectangle) bool) function {
	return function{least: 2, most: 2, result: signed, eval: func(f *frame) value.Value {
		return value.Bool(holds(f, f.shape(0).Bounds(), f.shape(1).Bounds()))
	}}
}

// insidesMeet reports whether two rectangles share more than an edge of either. A point's inside is the point.
func insidesMeet(a, b spec.Rectangle) bool {
	along := func(lowA, highA, lowB, highB float64) bool {
		return lowA < highB && lowB < highA || lowA == lowB && highA == highB
	}
	return along(a.MinX, a.MaxX, b.MinX, b.MaxX) && along(a.MinY, a.MaxY, b.MinY, b.MaxY)
}

func within(a, b spec.Rectangle) bool { return b.Covers(a) && insidesMeet(a, b) }

func (f *frame) overlap(a, b spec.Rectangle) bool {
	alike := (a.MinX == a.MaxX) == (b.MinX == b.MaxX) && (a.MinY == a.MaxY) == (b.MinY == b.MaxY)
	return alike && insidesMeet(a, b) && !a.Covers(b) && !b.Covers(a)
}

func (f *frame) touch(a, b spec.Rectangle) bool {
	if f.rules.LooseGeometry {
		f.fail(sqlerr.Refuse("MBRTOUCHES() on this engine, which tests the shapes themselves,"))
	}
	return a.Meets(b) && !insidesMeet(a, b)
}

// PlaneShape takes a geometry apart, and refuses one that is no point or polygon of the plane.
func PlaneShape(v value.Value) (value.Shape, error) {
	s, ok := v.Shape()
	switch {
	case !ok:
		return s, sqlerr.Refuse("a spatial function of %.64s, which is no geometry,", v.Literal())
	case s.SRID != 0:
		return s, sqlerr.Refuse("a geometry with the SRID %d", s.SRID)
	case s.Kind != value.PointShape && s.Kind != value.PolygonShape:
		return s, sqlerr.Refuse("the shape %s", s.Kind)
	}
	return s, nil
}

func (f *frame) shape(i int) value.Shape {
	s, err := PlaneShape(f.args[i])
	if err != nil {
		f.fail(err)
		return value.Shape{Kind: value.PointShape, Rings: [][]value.Point{{{}}}}
	}
	return s
}

var (
	makePoint = function{result: geometry, eval: func(f *frame) value.Value {
		return value.Shape{Kind: value.PointShape, Rings: [][]value.Point{{{X: f.float(0), Y: f.float(1)}}}}.Value()
	}}
	shapeAsText = function{result: text, eval: func(f *frame) value.Value { return f.str(f.shape(0).String()) }}
)

// shapeFromText reads one kind of shape, or with 0 any.
func shapeFromText(kind value.ShapeKind) function {
	return function{result: geometry, eval: func(f *frame) value.Value {
		s, ok, err := value.ParseShape(f.args[0].String())
		switch {
		case err != nil:
			return f.fail(err)
		case len(f.args) > 1 && f.count(1) != 0:
			return f.fail(sqlerr.Refuse("a geometry with the SRID %d", f.count(1)))
		case ok && kind != 0 && s.Kind != kind:
			return f.fail(sqlerr.Refuse("a %s where the function's name says %s", s.Kind, kind))
		case ok:
			return s.Value()
		case f.rules.LooseGeometry:
			return value.Null
		}
		return f.fail(sqlerr.New(3037, "Invalid GIS data provided to function st_geomfromtext."))
	}}
}

func coordinate(ofY bool) function {
	return function{result: double, eval: func(f *frame) value.Value {
		s := f.shape(0)
		switch {
		case s.Kind != value.PointShape:
			return f.fail(sqlerr.Refuse("a coordinate of a %s", s.Kind))
		case ofY:
			return value.Real(s.Rings[0][0].Y)
		}
		return value.Real(s.Rings[0][0].X)
	}}
}

var shapesFromText = map[sqlparser.GeomFromWktType]value.ShapeKind{
	sqlparser.GeometryFromText: 0, sqlparser.PointFromText: value.PointShape, sqlparser.PolygonFromText: value.PolygonShape,
}

// geometrySyntax compiles the spatial functions that have nodes of their own.
func (c *Compiler) geometrySyntax(node sqlparser.Expr) (Expr, error) {
	switch n := node.(type) {
	case *sqlparser.PointExpr:
		return c.call(makePoint, n.XCordinate, n.YCordinate)
	case *sqlparser.GeomFromTextExpr:
		if kind, known := shapesFromText[n.Type]; known && n.AxisOrderOpt == nil {
			return c.call(shapeFromText(kind), n.WktText, n.Srid)
		}
	case *sqlparser.GeomFormatExpr:
		if n.FormatType == sqlparser.TextFormat && n.AxisOrderOpt == nil {
			return c.call(shapeAsText, n.Geom)
		}
	case *sqlparser.PointPropertyFuncExpr:
		if n.Property <= sqlparser.YCordinate && n.ValueToSet == nil {
			return c.call(coordinate(n.Property == sqlparser.YCordinate), n.Point)
		}
	}
	return nil, reject(node)
}
