package html

import (
	"fmt"
	"math"
	"slices"

	"github.com/rivo/uniseg"

	"github.com/nextkey-go/nextkey/explore/result"
)

// The picture's measures, in its own units.
const (
	nodeRadius  = 17
	arrowLength = 10
	arrowWidth  = 4.5
	bend        = 26 // how far an arrow's middle stands from the straight line
	letterWidth = 6.6
	boldWidth   = 8
	lineHeight  = 16

	maxNodes    = 12 // a larger cycle is told in words alone
	maxNodeName = 14 // a longer name is abbreviated
)

var edgeLabels = map[string]string{
	"waits": "waits for", "ww": "write → write", "wr": "write → read", "rw": "read → write",
	"session": "same session", "real-time": "ends before",
}

// cycle is the picture of a finding's edges.
type cycle struct {
	Corner, Size point
	Nodes        []node
	Arrows       []arrow
	Waits        bool
}

type node struct {
	At      point
	Session session
	Inside  string
	Reach   float64 // how far a long name stretches its circle to each side
}

// Outline is the path of the node's shape, around its centre.
func (n node) Outline() string {
	return fmt.Sprintf("M%[1]s A%[5]d %[5]d 0 0 1 %[2]s L%[3]s A%[5]d %[5]d 0 0 1 %[4]sZ", point{n.Reach, -nodeRadius},
		point{n.Reach, nodeRadius}, point{-n.Reach, nodeRadius}, point{-n.Reach, -nodeRadius}, nodeRadius)
}

// exit is the point just outside the node on the way to another.
func (n node) exit(to point) point {
	at, way := n.At, n.At.toward(to)
	for math.Hypot(max(0, math.Abs(at.X-n.At.X)-n.Reach), at.Y-n.At.Y) < nodeRadius+3 {
		at = at.plus(way, 1)
	}
	return at
}

type arrow struct {
	Line, Head string // path data
	Label      string
	At         point
}

type point struct{ X, Y float64 }

func (p point) plus(q point, times float64) point { return point{p.X + q.X*times, p.Y + q.Y*times} }

func (p point) toward(q point) point {
	length := math.Hypot(q.X-p.X, q.Y-p.Y)
	return point{(q.X - p.X) / length, (q.Y - p.Y) / length}
}

func (p point) left() point { return point{p.Y, -p.X} }

func (p point) String() string { return fmt.Sprintf("%.1f %.1f", p.X, p.Y) }

// cycle sets the transactions around a circle. It returns nil if a picture would not help.
func (p *page) cycle(edges []result.Edge) *cycle {
	names, ends := nodesOf(edges)
	if len(names) < 2 || len(names) > maxNodes {
		return nil
	}
	c := &cycle{Waits: edges[0].Kind == "waits"}
	radius := max(88, 21*float64(len(names)))
	if len(names) == 3 {
		radius = 72
	}
	var widest float64
	for _, name := range names {
		s := p.session(name)
		n := node{Session: s, Inside: abbreviated(s.Name)}
		n.Reach = max(0, boldWidth*float64(uniseg.StringWidth(n.Inside)-2)/2)
		c.Nodes = append(c.Nodes, n)
		widest = max(widest, n.Reach)
	}
	for i := range c.Nodes {
		angle := math.Pi * (1 + 2*float64(i)/float64(len(names)))
		if len(names) > 2 {
			angle += math.Pi / 2 // the first stands on top
		}
		n := &c.Nodes[i]
		n.At = point{(radius + widest*radius/88) * math.Cos(angle), radius * math.Sin(angle)}
		c.include(n.At, n.Reach+nodeRadius+2, nodeRadius+2)
	}
	for i, end := range ends {
		if end[0] != end[1] && slices.Index(ends, end) == i {
			c.connect(c.Nodes[end[0]], c.Nodes[end[1]], edgeLabels[edges[i].Kind])
		}
	}
	return c
}

// abbreviated keeps a name's start and end, which is where copies of a session differ.
func abbreviated(name string) string {
	letters := []rune(name)
	for keep := len(letters); keep > 2; keep-- {
		if uniseg.StringWidth(name) <= maxNodeName {
			break
		}
		name = string(letters[:keep-2]) + "…" + string(letters[len(letters)-1:])
	}
	return name
}

// nodesOf returns the nodes' names and each edge's two nodes. In a closed chain each edge starts at a node of
// its own, since one session may take part with two transactions.
func nodesOf(edges []result.Edge) (names []string, ends [][2]int) {
	closed := true
	for i, edge := range edges {
		next := (i + 1) % len(edges)
		closed = closed && edge.To == edges[next].From
		names = append(names, edge.From)
		ends = append(ends, [2]int{i, next})
	}
	if closed {
		return names, ends
	}
	names = nil
	for i, edge := range edges {
		for end, name := range []string{edge.From, edge.To} {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
			ends[i][end] = slices.Index(names, name)
		}
	}
	return names, ends
}

// connect adds an arrow that bends to its left, which is outward in a cycle.
func (c *cycle) connect(tail, head node, label string) {
	from, to := tail.At, head.At
	out, middle := from.toward(to).left(), point{(from.X + to.X) / 2, (from.Y + to.Y) / 2}
	rise := min(bend, math.Hypot(to.X-from.X, to.Y-from.Y)/7)
	control := middle.plus(out, 2*rise)
	start, tip, back := tail.exit(control), head.exit(control), to.toward(control)
	base := tip.plus(back, arrowLength)
	halfWidth := letterWidth * float64(uniseg.StringWidth(label)) / 2
	at := middle.plus(out, 1.3*rise+4+halfWidth*math.Abs(out.X)+lineHeight/2*math.Abs(out.Y))
	c.Arrows = append(c.Arrows, arrow{
		Line:  fmt.Sprintf("M%s Q%s %s", start, control, base),
		Head:  fmt.Sprintf("M%s L%s L%sZ", tip, base.plus(back.left(), arrowWidth), base.plus(back.left(), -arrowWidth)),
		Label: label, At: at,
	})
	c.include(at, halfWidth, lineHeight/2)
}

// include grows the picture to hold a box around a point.
func (c *cycle) include(at point, halfWidth, halfHeight float64) {
	far := c.Corner.plus(c.Size, 1)
	c.Corner = point{min(c.Corner.X, at.X-halfWidth), min(c.Corner.Y, at.Y-halfHeight)}
	c.Size = point{max(far.X, at.X+halfWidth), max(far.Y, at.Y+halfHeight)}.plus(c.Corner, -1)
}
