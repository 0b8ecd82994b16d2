package report

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// Version is what is shown of one side of a contrast.
type Version struct {
	Label   string
	Rows    []MarkedRow
	Omitted int
}

// MarkedRow is a row, and whether some other side lacks it.
type MarkedRow struct {
	Values  result.Row
	Differs bool
}

func (r MarkedRow) mark() (cell, tone) {
	if r.Differs {
		return yellow.of("*"), yellow
	}
	return plain.of(" "), plain
}

// contrast writes versions of the same rows side by side, or one under another where they are too wide.
// A star marks each row that they do not share.
func (p *page) contrast(c result.Contrast) {
	p.heading(c.Title)
	versions := VersionsOf(c)
	if p.versionsAbreast(c.Columns, versions) {
		return
	}
	for _, v := range versions {
		p.text(margin, plain.of(v.Label+":"))
		for _, row := range v.Rows {
			mark, tone := row.mark()
			p.item(margin, mark, tone.of(record(c.Columns, row.Values)))
		}
		if remark := v.Remark(); remark != "" {
			p.text(2*margin, faint.of(remark))
		}
	}
}

// Remark says what is left out, or that there are no rows.
func (v Version) Remark() string {
	switch {
	case v.Omitted > 0 && len(v.Rows) == 0:
		return phrase.Counted(v.Omitted, "row") + " in common"
	case v.Omitted > 0:
		return "and " + phrase.Counted(v.Omitted, "more row")
	case len(v.Rows) == 0:
		return "no rows"
	}
	return ""
}

// versionsAbreast writes nothing and returns false if the versions do not fit.
func (p *page) versionsAbreast(columns []string, versions []Version) bool {
	var starts [][]int // of each line's cells
	var lines [][]cell
	put := func(n int, at []int, cells ...cell) {
		for len(lines) <= n {
			starts, lines = append(starts, nil), append(lines, nil)
		}
		starts[n] = append(starts[n], at[:len(cells)]...)
		lines[n] = append(lines[n], cells...)
	}
	left := margin
	for _, v := range versions {
		grid := v.grid(columns)
		widths := columnWidths(grid)
		label, remark := plain.of(v.Label), faint.of(v.Remark())
		inset := left + len("*") + gutter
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

func (v Version) grid(columns []string) (grid [][]cell) {
	if len(columns) > 0 {
		grid = append(grid, cells(faint, append([]string{" "}, columns...)))
	}
	for _, row := range v.Rows {
		mark, tone := row.mark()
		grid = append(grid, append([]cell{mark}, cells(tone, Literals(row.Values))...))
	}
	return grid
}

// VersionsOf marks the rows that differ. If a side is long, it keeps only those, on every side.
func VersionsOf(c result.Contrast) (versions []Version) {
	counts := make([]map[string]int, len(c.Sides))
	for i, side := range c.Sides {
		counts[i] = map[string]int{}
		for _, row := range side.Rows {
			counts[i][rowKey(row)]++
		}
	}
	long, differ := false, false
	for _, side := range c.Sides {
		var rows []MarkedRow
		seen := map[string]int{}
		for _, row := range side.Rows {
			key := rowKey(row)
			seen[key]++
			lacks := func(other map[string]int) bool { return other[key] < seen[key] }
			rows = append(rows, MarkedRow{row, slices.ContainsFunc(counts, lacks)})
		}
		long = long || len(rows) > maxRows
		differ = differ || slices.ContainsFunc(rows, func(r MarkedRow) bool { return r.Differs })
		versions = append(versions, Version{Label: side.Label, Rows: rows})
	}
	for i, v := range versions {
		rows := slices.DeleteFunc(v.Rows, func(r MarkedRow) bool { return long && differ && !r.Differs })
		rows = rows[:min(len(rows), maxRows)]
		versions[i].Rows, versions[i].Omitted = rows, len(v.Rows)-len(rows)
	}
	return versions
}
