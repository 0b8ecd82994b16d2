package report

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

const (
	plansTitle   = "Plans assumed (the index decides the locks)"
	maxPlanLines = 4
)

// plans writes the assumed access paths, those that are alike on one line.
func (p *page) plans(title string, plans []result.Plan) {
	if len(plans) == 0 {
		return
	}
	var paths labelled
	for _, plan := range plans {
		paths.add(AccessPath(plan), place(plan.File, plan.Line))
	}
	var rows [][]cell
	for _, path := range paths.texts {
		lines := paths.labels[path]
		label := "line "
		if plans[0].File != "" {
			label = ""
		} else if len(lines) > 1 {
			label = "lines "
		}
		rows = append(rows, []cell{faint.of(label + strings.Join(phrase.AtMost(maxPlanLines, lines), ", ")), plain.of(path)})
	}
	p.heading(title)
	p.table(margin, rows)
}

// AccessPath names a plan's table, its path, and the others that are possible.
func AccessPath(plan result.Plan) string {
	path := plan.Table + ": " + plan.Access
	// A table scan is always possible, so it is not worth naming.
	if others := slices.DeleteFunc(slices.Clone(plan.Others), func(index string) bool { return index == "none" }); len(others) > 0 {
		path += " (also usable: " + strings.Join(others, ", ") + ")"
	}
	return path
}
