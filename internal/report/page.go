package report

import (
	"cmp"
	"slices"
	"strings"
)

const (
	defaultWidth = 80
	minWidth     = 60
	maxWidth     = 100 // longer lines are hard to read
	gutter       = 2   // between columns
	margin       = 2   // of what stands under a heading
)

func (s Style) columns() int { return min(max(cmp.Or(s.Width, defaultWidth), minWidth), maxWidth) }

// tone is a colour or weight, as its SGR parameters. It never carries a meaning that the words lack.
type tone string

const (
	plain  tone = ""
	bold   tone = "1"
	faint  tone = "2"
	red    tone = "1;31"
	green  tone = "32"
	yellow tone = "33"
)

// cell is a piece of text that is safe to print. All text reaches a page as cells, and all cells come from tone.of.
type cell struct {
	text string
	tone tone
}

func (t tone) of(text string) cell { return cell{Safe(text), t} }

// page lays out text within a width.
type page struct {
	out     strings.Builder
	width   int
	color   bool
	wording wording
	wantGap bool
}

func newPage(style Style) *page {
	return &page{width: style.columns(), color: style.Color, wording: style.wording()}
}

func (p *page) String() string { return p.out.String() }

// gap puts one empty line before whatever comes next, unless that is the first.
func (p *page) gap() { p.wantGap = p.out.Len() > 0 }

// line writes cells as they are, each at its column or straight after the one before.
func (p *page) line(starts []int, cells []cell) {
	if p.wantGap {
		p.out.WriteByte('\n')
		p.wantGap = false
	}
	at := 0
	for i, c := range cells {
		if c.text == "" {
			continue
		}
		p.out.WriteString(strings.Repeat(" ", max(0, starts[i]-at)))
		if p.color && c.tone != plain {
			p.out.WriteString("\x1b[" + string(c.tone) + "m" + c.text + "\x1b[0m")
		} else {
			p.out.WriteString(c.text)
		}
		at = max(at, starts[i]) + width(c.text)
	}
	p.out.WriteByte('\n')
}

// row writes cells that start at the given columns. Each wraps before the next one's start, the last at the edge.
func (p *page) row(starts []int, cells ...cell) {
	wrapped, height := make([][]string, len(cells)), 0
	for i, c := range cells {
		end := p.width
		if i+1 < len(cells) {
			end = starts[i+1] - 1
		}
		wrapped[i] = wrap(c.text, end-starts[i])
		height = max(height, len(wrapped[i]))
	}
	for n := range height {
		line := make([]cell, len(cells))
		for i, c := range cells {
			if n < len(wrapped[i]) {
				line[i] = cell{wrapped[i][n], c.tone}
			}
		}
		p.line(starts, line)
	}
}

// text writes a paragraph.
func (p *page) text(indent int, c cell) { p.row([]int{indent}, c) }

// item writes a paragraph that hangs from a short mark.
func (p *page) item(indent int, mark, c cell) {
	p.row([]int{indent, indent + width(mark.text) + 1}, mark, c)
}

// verbatim writes a line that must not wrap, because it is there to be copied.
func (p *page) verbatim(c cell) { p.line([]int{margin}, []cell{c}) }

// heading starts a part of a section.
func (p *page) heading(title string) {
	p.gap()
	p.text(0, bold.of(title))
}

// section starts a section, with a rule to the edge.
func (p *page) section(title cell) {
	p.gap()
	const opening = "== "
	if rest := p.width - len(opening) - width(title.text) - 1; rest > 0 {
		p.line([]int{0, len(opening), p.width - rest}, []cell{faint.of("=="), title, faint.of(strings.Repeat("=", rest))})
	} else {
		p.item(0, faint.of("=="), title)
	}
	p.gap()
}

// table writes rows in aligned columns, of which the widest wrap if they must.
func (p *page) table(indent int, rows [][]cell) {
	widths := columnWidths(rows)
	for len(widths) > 0 && indent+span(widths) > p.width && slices.Max(widths) > 2 {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	starts := columnStarts(indent, widths)
	for _, cells := range rows {
		p.row(starts, cells...)
	}
}

// fits reports whether a table can be written without wrapping.
func (p *page) fits(indent int, rows [][]cell) bool {
	return indent+span(columnWidths(rows)) <= p.width
}

func columnWidths(rows [][]cell) (widths []int) {
	for _, cells := range rows {
		for i, c := range cells {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], min(width(c.text), maxWidth+1))
		}
	}
	return widths
}

func columnStarts(indent int, widths []int) []int {
	starts := make([]int, len(widths))
	for i, w := range widths {
		starts[i] = indent
		indent += w + gutter
	}
	return starts
}

func span(widths []int) int {
	total := gutter * (len(widths) - 1)
	for _, w := range widths {
		total += w
	}
	return total
}
