package world

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// withCountedIndexes adds to an index directive the indexes that were chosen by the set-up's rows, so that a
// trace keeps them when it loses rows.
func withCountedIndexes(directive string, p *plan.Statement) string {
	for _, scan := range p.Scans {
		if scan.Pin != "" {
			directive = withIndex(directive, p, scan, scan.Pin)
		}
	}
	return directive
}

func withIndex(directive string, p *plan.Statement, scan *plan.Scan, index string) string {
	if len(p.Scans) > 1 {
		index = scan.Alias + "." + index
	}
	return strings.TrimPrefix(directive+","+index, ",")
}

// otherPlans returns the statement with each other combination of access paths.
func otherPlans(entry scenario.Entry, p *plan.Statement) (others []scenario.Entry) {
	directives := []string{""}
	var seen []string
	for _, scan := range p.Scans {
		if slices.Contains(seen, scan.Alias) {
			continue
		}
		seen = append(seen, scan.Alias)
		for _, before := range slices.Clone(directives) {
			for _, index := range scan.Others {
				directives = append(directives, withIndex(before, p, scan, index))
			}
		}
	}
	for _, entry.Index = range directives[1:] {
		others = append(others, entry)
	}
	return others
}
