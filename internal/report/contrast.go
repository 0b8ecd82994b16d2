package report

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
)

// version is what is shown of one side of a contrast.
type version struct {
	label   string
	rows    []markedRow
	omitted int
}

// markedRow is a row, and whether some other side lacks it.
type markedRow struct {
	values  result.Row
	differs bool
}

func (r markedRow) mark() (cell, tone) {
	if r.differs {
		return yellow.of("*"), yellow
	}
	return plain.of(" "), plain
}

// contrast writes versions of the same rows side by side, or one under another where they are too wide.
// A star marks each row that they do not share.
func (p *page) contrast(c result.Contrast) {
	p.heading(c.Title)
	versions := versionsOf(c)
	if p.versionsAbreast(c.Columns, versions) {
		return
	}
	for _, v := range versions {
		p.text(margin, plain.of(v.label+":"))
		for _, row := range v.rows {
			mark, tone := row.mark()
			p.item(margin, mark, tone.of(record(c.Columns, row.values)))
		}
		if remark := v.remark(); remark != "" {
			p.text(2*margin, faint.of(remark))
		}
	}
}

func (v version) remark() string {
	switch {
	case v.omitted > 0:
		return "and " + counted(v.omitted, "more row")
	case len(v.rows) == 0:
		return "no rows"
	}
	return ""
}

// versionsAbreast writes nothing and returns false if the versions do not fit.
func (p *page) versionsAbreast(columns []string, versions []version) bool {
	var starts [][]int // of each line's cells
	var lines [][]cell
	put := func(n int, at []int, cells ...cell) {
		for len(lines) <= n {
			starts, lines = append(starts, nil), append(lines, nil)
		}
		starts[n], lines[n] = append(starts[n], at[:len(cells)]...), append(lines[n], cells...)
	}
	left := margin
	for _, v := range versions {
		grid := v.grid(columns)
		widths := columnWidths(grid)
		label, remark, inset := plain.of(v.label), faint.of(v.remark()), left+len("*")+gutter
		right := max(left+span(widths), inset+width(label.text), inset+width(remark.text))
		if right > p.width {
			return false
		}
		put(0, []int{inset}, label)
		for n, cells := range grid {
			put(1+n, columnStarts(left, widths), cells...)
		}
		if remark.text != "" {
			put(1+len(grid), []int{inset}, remark)
		}
		left = right + 2*gutter
	}
	for n, line := range lines {
		p.line(starts[n], line)
	}
	return true
}

func (v version) grid(columns []string) (grid [][]cell) {
	if len(columns) > 0 {
		grid = append(grid, cells(faint, append([]string{" "}, columns...)))
	}
	for _, row := range v.rows {
		mark, tone := row.mark()
		grid = append(grid, append([]cell{mark}, cells(tone, literals(row.values))...))
	}
	return grid
}

// versionsOf marks the rows that differ. Of a long side it keeps those before any other.
func versionsOf(c result.Contrast) (versions []version) {
	counts := make([]map[string]int, len(c.Sides))
	for i, side := range c.Sides {
		counts[i] = map[string]int{}
		for _, row := range side.Rows {
			counts[i][rowKey(row)]++
		}
	}
	for _, side := range c.Sides {
		var rows []markedRow
		seen := map[string]int{}
		for _, row := range side.Rows {
			key := rowKey(row)
			seen[key]++
			lacks := func(other map[string]int) bool { return other[key] < seen[key] }
			rows = append(rows, markedRow{row, slices.ContainsFunc(counts, lacks)})
		}
		if len(rows) > maxRows && slices.ContainsFunc(rows, func(r markedRow) bool { return r.differs }) {
			rows = slices.DeleteFunc(rows, func(r markedRow) bool { return !r.differs })
		}
		rows = rows[:min(len(rows), maxRows)]
		versions = append(versions, version{side.Label, rows, len(side.Rows) - len(rows)})
	}
	return versions
}
