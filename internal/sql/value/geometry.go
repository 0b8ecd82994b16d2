package value

import (
	"encoding/binary"
	"math"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// A geometry is bytes, as a server stores it: its reference system, then its shape in little-endian well-known binary.

// ShapeKind is the number of a kind of shape in well-known binary.
type ShapeKind uint8

// The kinds of shape. The four collections follow them.
const (
	anyShape ShapeKind = iota
	PointShape
	lineShape
	PolygonShape
)

var shapeNames = [...]string{
	"GEOMETRY", "POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON", "GEOMETRYCOLLECTION",
}

func (k ShapeKind) String() string { return shapeNames[k] }

// Point is a place in the plane.
type Point struct{ X, Y float64 }

// Shape is a geometry taken apart. A point is a ring of one, and a collection has the rings of all its members.
type Shape struct {
	SRID  uint32
	Kind  ShapeKind
	Rings [][]Point
}

// Value returns a point or a polygon as a server stores it.
func (s Shape) Value() Value {
	order := binary.LittleEndian
	bytes := order.AppendUint32(append(order.AppendUint32(nil, s.SRID), 1), uint32(s.Kind))
	if s.Kind == PolygonShape {
		bytes = order.AppendUint32(bytes, uint32(len(s.Rings)))
	}
	for _, ring := range s.Rings {
		if s.Kind == PolygonShape {
			bytes = order.AppendUint32(bytes, uint32(len(ring)))
		}
		for _, p := range ring {
			bytes = order.AppendUint64(order.AppendUint64(bytes, math.Float64bits(p.X)), math.Float64bits(p.Y))
		}
	}
	return Str(string(bytes), Binary)
}

// Shape takes a geometry apart. It is not ok for other bytes.
func (v Value) Shape() (s Shape, ok bool) {
	if v.IsNull() {
		return s, false
	}
	r := shapeReader{rest: []byte(v.Bytes())}
	s.SRID = r.number()
	s.Kind = r.shape(0)
	s.Rings = r.rings
	return s, !r.failed && len(r.rest) == 0
}

type shapeReader struct {
	rest   []byte
	rings  [][]Point
	failed bool
}

func (r *shapeReader) take(n int) []byte {
	if len(r.rest) < n {
		r.failed = true
		return make([]byte, n)
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *shapeReader) number() uint32 { return binary.LittleEndian.Uint32(r.take(4)) }

func (r *shapeReader) coordinate() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(r.take(8)))
}

// repeat reads a count, and so many of something.
func (r *shapeReader) repeat(read func()) {
	for left := r.number(); left > 0 && !r.failed; left-- {
		read()
	}
}

func (r *shapeReader) line() {
	var points []Point
	r.repeat(func() { points = append(points, Point{r.coordinate(), r.coordinate()}) })
	r.rings = append(r.rings, points)
}

func (r *shapeReader) shape(depth int) ShapeKind {
	const maxDepth = 32
	littleEndian, number := r.take(1)[0] == 1, r.number()
	switch kind := ShapeKind(number); {
	case !littleEndian || number == 0 || number >= uint32(len(shapeNames)) || depth > maxDepth:
		r.failed = true
		return anyShape
	case kind == PointShape:
		r.rings = append(r.rings, []Point{{r.coordinate(), r.coordinate()}})
	case kind == lineShape:
		r.line()
	case kind == PolygonShape:
		r.repeat(r.line)
	default:
		r.repeat(func() { r.shape(depth + 1) })
	}
	return ShapeKind(number)
}

// Bounds returns the shape's minimum bounding rectangle.
func (s Shape) Bounds() spec.Rectangle {
	box := spec.Rectangle{MinX: math.MaxFloat64, MinY: math.MaxFloat64, MaxX: -math.MaxFloat64, MaxY: -math.MaxFloat64}
	for _, ring := range s.Rings {
		for _, p := range ring {
			box = spec.Rectangle{MinX: min(box.MinX, p.X), MinY: min(box.MinY, p.Y), MaxX: max(box.MaxX, p.X), MaxY: max(box.MaxY, p.Y)}
		}
	}
	return box
}

func (t *Type) storeShape(v Value, column string) (Value, error) {
	s, ok := v.Shape()
	switch {
	case !ok:
		return Null, t.explain(badGeometry, v, column)
	case t.shape != anyShape && s.Kind != t.shape && (t.shape.String() != "GEOMETRYCOLLECTION" || s.Kind <= PolygonShape):
		return Null, sqlerr.New(t.engine().ShapeError, "The %s column '%s' cannot hold a %s", t.shape, column, s.Kind)
	case t.SRID != nil && s.SRID != *t.SRID:
		return Null, sqlerr.New(3643, "The SRID of the geometry is %d, but that of the column '%s' is %d", s.SRID, column, *t.SRID)
	}
	return Str(v.Bytes(), Binary), nil
}

// BoundsType is the type of a spatial index's key. Its Prefix of a geometry is the bounding rectangle, in BoundsBytes
// bytes that sort as the entries of a page do.
var BoundsType = Type{Kind: Geometry, Collation: Binary, bounds: true}

// BoundsBytes is the length of such a key.
const BoundsBytes = 32

const signBit = 1 << 63

func boundsKey(v Value) Value {
	s, ok := v.Shape()
	if !ok {
		return v
	}
	var key []byte
	box := s.Bounds()
	for _, x := range [...]float64{box.MinX, box.MinY, box.MaxX, box.MaxY} {
		bits := math.Float64bits(x) | signBit
		if x < 0 {
			bits = ^bits
		}
		key = binary.BigEndian.AppendUint64(key, bits)
	}
	return Str(string(key), Binary)
}

// Rectangle returns the one that a key of BoundsType stands for.
func (v Value) Rectangle() spec.Rectangle {
	key := make([]byte, BoundsBytes)
	copy(key, v.s)
	at := func(i int) float64 {
		bits := binary.BigEndian.Uint64(key[8*i:])
		if bits&signBit == 0 {
			return math.Float64frombits(^bits)
		}
		return math.Float64frombits(bits &^ signBit)
	}
	return spec.Rectangle{MinX: at(0), MinY: at(1), MaxX: at(2), MaxY: at(3)}
}
