package live

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// adopt gives a statement the directive that its EXPLAIN calls for, and warns of what the model then does otherwise.
func (a *adviser) adopt(s *search, explained []record) {
	rows := rowsOf(s.route, explained)
	var entries []string
	for _, stop := range s.route.Stops {
		switch row := rows[stop]; {
		case stop.Table == nil || stop.Method == plan.Unplanned:
		case row != nil:
			entries = append(entries, a.pathEntry(s, stop, row))
		case !stop.Constant: // a look-up of a row that the database lacks has no plan, and needs none
			a.warn(s.Text.Pos, "%s keeps the plan assumed, since EXPLAIN shows none for it%s", stop.Alias, whyNone(explained))
		}
	}
	for _, order := range s.route.Orders {
		entries = append(entries, orderEntry(order, rows, explained))
	}
	compiled, kept := a.model.Statements[s.at][0].Plan, []string(nil)
	for _, entry := range entries {
		tried := append(slices.Clip(kept), entry)
		if entry == "" || s.Kind != scenario.Statement || !scenario.IsIndexDirective(strings.Join(tried, ", ")) {
			continue
		}
		options := compile.Options{Profile: s.profile, Index: strings.Join(tried, ", "), Rows: a.model.Data}
		p, err := compile.Statement(compiled.Text, a.model.Data.Catalog(), options)
		if err == nil {
			compiled, kept = p, tried
			a.planned.Timeline[s.at].Index = options.Index
		}
	}
	for _, scan := range compiled.Scans {
		assumed := result.Plan{Table: scan.Index.Table.Name, Alias: scan.Alias, Index: scan.Index.Name, Access: scan.Access}
		if path, differs := otherPath(assumed, explained); differs {
			a.warn(s.Text.Pos, "the model cannot follow the database's plan for %s (%s), and takes its own (%s)", scan.Alias, path, scan.Access)
		}
	}
}

// rowsOf finds each table's row of EXPLAIN. Namesakes are told apart only if they are in different queries.
func rowsOf(route plan.Route, explained []record) map[*plan.Stop]record {
	searched := slices.DeleteFunc(slices.Clone(explained), func(row record) bool {
		twins := slices.DeleteFunc(slices.Clone(explained), func(r record) bool { return !isSearch(r) || r["id"] != row["id"] || r["table"] != row["table"] })
		return !isSearch(row) || len(twins) > 1
	})
	slices.SortStableFunc(searched, func(a, b record) int { return cmp.Compare(queryNumber(a), queryNumber(b)) })
	return pair(route.Stops, searched, func(stop *plan.Stop, row record) bool { return strings.EqualFold(row["table"], stop.Alias) })
}

func queryNumber(row record) int {
	n, _ := strconv.Atoi(row["id"])
	return n
}

func whyNone(explained []record) string {
	for _, row := range explained {
		if row["table"] == "" && row["extra"] != "" {
			return " (" + row["extra"] + "); use values that the database has"
		}
	}
	return ""
}

var (
	intersectionPattern = regexp.MustCompile(`Using intersect\(([^,()]+),([^,()]+)\)`)
	arrangementPattern  = regexp.MustCompile(`(?i)\b(?:order|group)\s+by\b`)
)

// pathEntry returns the directive's entry for a table's row of EXPLAIN, if there is one.
func (a *adviser) pathEntry(s *search, stop *plan.Stop, row record) string {
	indexes := []string{row["key"]}
	givesOrder := arrangementPattern.MatchString(unquoted(s.valued)) && !strings.Contains(row["extra"], "filesort")
	switch match := intersectionPattern.FindStringSubmatch(row["extra"]); {
	case row["type"] == "ALL", row["type"] == "index" && row["key"] == stop.Table.Indexes[0].Name && !givesOrder:
		indexes = nil
	case match != nil:
		indexes = match[1:]
	case row["type"] == "index_merge", row["key"] == "":
		return ""
	}
	for i, name := range indexes {
		indexes[i], _, _ = strings.Cut(name, "|") // MariaDB adds the index of a row id filter
		if !slices.ContainsFunc(stop.Table.Indexes, func(ix *schema.Index) bool { return strings.EqualFold(ix.Name, indexes[i]) }) {
			a.warn(s.Text.Pos, "the database uses the index %s, which the scenario's %s lacks", indexes[i], stop.Table.Name)
			return ""
		}
	}
	name := cmp.Or(strings.Join(indexes, "+"), "none")
	if !s.isJoin() {
		return name
	}
	return stop.Label + "." + name
}

// orderEntry returns the directive's entry that reads some tables in the order of EXPLAIN, if that shows one.
func orderEntry(stops []*plan.Stop, rows map[*plan.Stop]record, explained []record) string {
	// The tables of a subquery whose rows are kept are read before the join.
	place := func(stop *plan.Stop) int {
		row := rows[stop]
		at := slices.IndexFunc(explained, func(r record) bool { return r["id"] == row["id"] && r["table"] == row["table"] })
		if row["select_type"] == "MATERIALIZED" {
			return at - len(explained)
		}
		return at
	}
	order := slices.DeleteFunc(slices.Clone(stops), func(stop *plan.Stop) bool { return rows[stop] == nil || stop.Table == nil || stop.Constant })
	slices.SortFunc(order, func(a, b *plan.Stop) int { return cmp.Compare(place(a), place(b)) })
	var labels []string
	for _, stop := range order {
		labels = append(labels, stop.Label)
	}
	if len(labels) < 2 {
		return ""
	}
	return strings.Join(labels, "->")
}
