package plan

import (
	"fmt"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// tableScan is the index directive's word for using no index.
const tableScan = "none"

// hints is what index hints and the index directive leave the planner to choose from.
type hints struct {
	search, order []*schema.Index // the indexes for finding rows, and for sorting or grouping them
	forced        bool            // any use of an index beats a table scan
	directed      bool            // the directive has spoken: search has one index, two to intersect, or none
	usable        []*schema.Index // search, before the directive
	insists       bool            // forced, before the directive
}

func visibleIndexes(t *schema.Table) []*schema.Index {
	return slices.DeleteFunc(slices.Clone(t.Indexes), func(ix *schema.Index) bool {
		return ix.Invisible || ix.ID == 0 && t.HiddenKey
	})
}

func indexNamed(t *schema.Table, name string) *schema.Index {
	for _, ix := range visibleIndexes(t) {
		if strings.EqualFold(ix.Name, name) {
			return ix
		}
	}
	return nil
}

// indexesNamed finds the index, or the pair of indexes, that the index directive means by a name.
func indexesNamed(t *schema.Table, name string) []*schema.Index {
	if ix := indexNamed(t, name); ix != nil {
		return []*schema.Index{ix}
	}
	first, second, _ := strings.Cut(name, pairSign)
	if pair := []*schema.Index{indexNamed(t, first), indexNamed(t, second)}; !slices.Contains(pair, nil) {
		return pair
	}
	return nil
}

// indexStarting finds an index as a hint does, which may shorten a name as long as only one fits.
func indexStarting(t *schema.Table, name string) *schema.Index {
	fitting := slices.DeleteFunc(visibleIndexes(t), func(ix *schema.Index) bool {
		return !strings.HasPrefix(strings.ToLower(ix.Name), strings.ToLower(name))
	})
	if len(fitting) == 1 {
		return fitting[0]
	}
	return indexNamed(t, name)
}

func indexNames(indexes []*schema.Index) (names []string) {
	for _, ix := range indexes {
		names = append(names, ix.Name)
	}
	return names
}

func (c *compiler) bindHints(t *table, list sqlparser.IndexHints) hints {
	h := hints{
		search: c.hinted(t, list, sqlparser.JoinForType),
		order:  c.hinted(t, list, sqlparser.OrderByForType, sqlparser.GroupByForType),
		forced: slices.ContainsFunc(list, func(hint *sqlparser.IndexHint) bool { return hint.Type == sqlparser.ForceOp }),
	}
	h.usable, h.insists = h.search, h.forced
	return h
}

// hinted returns the indexes that the hints allow for a purpose.
func (c *compiler) hinted(t *table, list sqlparser.IndexHints, purposes ...sqlparser.IndexHintForType) []*schema.Index {
	var used, ignored []*schema.Index
	restricted := false
	for _, hint := range list {
		if hint.ForType != sqlparser.NoForType && !slices.Contains(purposes, hint.ForType) {
			continue
		}
		restricted = restricted || hint.Type != sqlparser.IgnoreOp
		for _, name := range hint.Indexes {
			ix := indexStarting(t.base, name.String())
			if ix == nil {
				c.unknown(name.String(), name.String(), indexNames(visibleIndexes(t.base)),
					sqlerr.New(1176, "Key '%s' doesn't exist in table '%s'", name.String(), t.alias))
			}
			if hint.Type == sqlparser.IgnoreOp {
				ignored = append(ignored, ix)
			} else {
				used = append(used, ix)
			}
		}
	}
	return slices.DeleteFunc(visibleIndexes(t.base), func(ix *schema.Index) bool {
		return slices.Contains(ignored, ix) || restricted && !slices.Contains(used, ix)
	})
}

// applyDirective applies the index directive, once all tables are bound.
func (c *compiler) applyDirective() {
	for entry := range strings.SplitSeq(c.Index, ",") {
		entry = strings.ReplaceAll(strings.TrimSpace(entry), "`", "")
		if strings.Contains(entry, orderSign) {
			c.applyOrderEntry(entry)
		} else if entry != "" {
			c.applyIndexEntry(entry)
		}
	}
}

// label returns a base table's name in the index directive: its alias, numbered as in t#2 if others have it too.
func (c *compiler) label(t *table) string {
	namesakes := slices.DeleteFunc(slices.Clone(c.tables), func(other *table) bool { return other.alias != t.alias })
	if len(namesakes) < 2 {
		return t.alias
	}
	return fmt.Sprintf("%s#%d", t.alias, slices.Index(namesakes, t)+1)
}

func (c *compiler) labels(tables []*table) (labels []string) {
	for _, t := range tables {
		labels = append(labels, c.label(t))
	}
	return labels
}

// entry returns the directive's entry that gives a table the path with a name, if there is a name.
func (c *compiler) entry(t *table, name string) string {
	if name == "" || len(c.tables) == 1 {
		return name
	}
	return c.label(t) + "." + name
}

// applyIndexEntry gives an index to the first table that has it, or under an alias to all that go by it.
func (c *compiler) applyIndexEntry(entry string) {
	var known []string
	found := false
	for _, t := range c.tables {
		name, aliased := strings.CutPrefix(entry, t.alias+".")
		if !aliased {
			name, aliased = strings.CutPrefix(entry, c.label(t)+".")
		}
		indexes := indexesNamed(t.base, name)
		if indexes == nil && !strings.EqualFold(name, tableScan) {
			for _, other := range append(indexNames(visibleIndexes(t.base)), tableScan) {
				known = append(known, other, c.label(t)+"."+other)
			}
			continue
		}
		t.hints = hints{search: indexes, order: indexes, forced: true, directed: true, usable: t.hints.usable, insists: t.hints.insists}
		found = true
		if !aliased {
			return
		}
	}
	if !found {
		c.unknown("", entry, known, fmt.Errorf("the index directive names %s, but the statement searches no table with such an index", entry))
	}
}
