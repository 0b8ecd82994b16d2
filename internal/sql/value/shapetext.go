package value

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

var (
	shapeText = regexp.MustCompile(`(?s)^\s*([A-Za-z]+)\s*(.*?)\s*$`)
	ringList  = regexp.MustCompile(`^\(\s*\([^()]*\)(?:\s*,\s*\([^()]*\))*\s*\)$`)
	ringText  = regexp.MustCompile(`\([^()]*\)`)
	pointText = regexp.MustCompile(`^\s*([-+.\deE]+)\s+([-+.\deE]+)\s*$`)
)

// ParseShape reads a point or a polygon in well-known text, and refuses the other shapes.
// It is not ok for a text that is no shape.
func ParseShape(text string) (s Shape, ok bool, err error) {
	parts := shapeText.FindStringSubmatch(text)
	if parts == nil {
		return s, false, nil
	}
	name, body := strings.ToUpper(parts[1]), parts[2]
	switch {
	case name == PointShape.String() && body != "" && ringText.FindString(body) == body:
		s = Shape{Kind: PointShape, Rings: [][]Point{parseRing(body)}}
		return s, len(s.Rings[0]) == 1, nil
	case name == PolygonShape.String() && ringList.MatchString(body):
		s.Kind = PolygonShape
		for _, ring := range ringText.FindAllString(body, -1) {
			s.Rings = append(s.Rings, parseRing(ring))
		}
		return s, !slices.ContainsFunc(s.Rings, isOpen), nil
	case name == lineShape.String() || name == "GEOMCOLLECTION" || slices.Contains(shapeNames[PolygonShape+1:], name):
		return s, false, sqlerr.Refuse("the shape %s", name)
	}
	return s, false, nil
}

// parseRing returns nil unless a text in parentheses is a list of points.
func parseRing(text string) (points []Point) {
	for item := range strings.SplitSeq(text[1:len(text)-1], ",") {
		pair := pointText.FindStringSubmatch(item)
		if pair == nil {
			return nil
		}
		x, errX := strconv.ParseFloat(pair[1], 64)
		y, errY := strconv.ParseFloat(pair[2], 64)
		if errX != nil || errY != nil {
			return nil
		}
		points = append(points, Point{x, y})
	}
	return points
}

func isOpen(ring []Point) bool { return len(ring) < 4 || ring[0] != ring[len(ring)-1] }

func (p Point) String() string { return doubleString(p.X) + " " + doubleString(p.Y) }

// String writes a point or a polygon in well-known text.
func (s Shape) String() string {
	var rings []string
	for _, ring := range s.Rings {
		var points []string
		for _, p := range ring {
			points = append(points, p.String())
		}
		rings = append(rings, "("+strings.Join(points, ",")+")")
	}
	if s.Kind == PointShape {
		return s.Kind.String() + rings[0]
	}
	return s.Kind.String() + "(" + strings.Join(rings, ",") + ")"
}

// RectangleText writes a rectangle by two corners, as "BOX(0 0,9 9)", or as the point that it is.
func RectangleText(r spec.Rectangle) string {
	low, high := Point{r.MinX, r.MinY}, Point{r.MaxX, r.MaxY}
	if low == high {
		return "POINT(" + low.String() + ")"
	}
	return "BOX(" + low.String() + "," + high.String() + ")"
}
