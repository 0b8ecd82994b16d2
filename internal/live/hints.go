package live

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// hinter writes a route into a statement's text.
type hinter struct {
	sql      string
	modern   bool // the server has optimizer hints for indexes and orders
	all      []*parse.TableRef
	refs     map[*plan.Stop]*parse.TableRef
	tables   map[*parse.TableRef]string // the new text of each
	comments map[*parse.Block][]string
	edits    []parse.Edit
}

// hinted returns a statement with the hints that ask a server for a route, as far as it has such hints.
// With byStatistics, the table's statistics decide the order of an intersection.
func hinted(sql string, route plan.Route, profile *spec.Profile, byStatistics bool) string {
	h := &hinter{
		sql: sql, modern: profile.Schema.IndexHintComments, all: parse.TableRefs(source.Text{SQL: sql}, profile),
		tables: map[*parse.TableRef]string{}, comments: map[*parse.Block][]string{},
	}
	h.refs = pair(route.Stops, h.all, func(s *plan.Stop, ref *parse.TableRef) bool {
		return ref.Alias == s.Alias && (s.Table == nil && ref.Name == "" || s.Table != nil && strings.EqualFold(ref.Name, s.Table.Name))
	})
	for _, stop := range route.Stops {
		if ref := h.refs[stop]; ref != nil {
			h.access(stop, ref)
			h.strategy(stop, ref.Block, profile)
			if byStatistics && h.modern && stop.Method == plan.Intersected {
				h.comment(ref.Block, "SET_VAR(eq_range_index_dive_limit=1)")
			}
		}
	}
	for _, stops := range route.Orders {
		h.order(stops)
	}
	for ref, text := range h.tables {
		h.edits = append(h.edits, parse.Edit{Span: ref.Span, Text: text})
	}
	var comments []parse.Edit
	for block, hints := range h.comments {
		comments = append(comments, parse.Edit{Span: block.Comment, Text: hintComment(hints)})
	}
	return parse.Edited(sql, append(comments, h.edits...))
}

// pair gives each stop the item that it goes with. Namesakes are paired in order, if there are as many of each.
func pair[T any](stops []*plan.Stop, items []T, goesWith func(*plan.Stop, T) bool) map[*plan.Stop]T {
	pairs := map[*plan.Stop]T{}
	for _, stop := range stops {
		own := slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !goesWith(stop, item) })
		if len(own) == 0 {
			continue
		}
		namesakes := slices.DeleteFunc(slices.Clone(stops), func(s *plan.Stop) bool { return !goesWith(s, own[0]) })
		if len(namesakes) == len(own) {
			pairs[stop] = own[slices.Index(namesakes, stop)]
		}
	}
	return pairs
}

func hintComment(hints []string) string {
	if len(hints) == 0 {
		return ""
	}
	return " /*+ " + strings.Join(hints, " ") + " */"
}

// comment adds optimizer hints to a block. They replace the block's own, which the route has taken into account.
func (h *hinter) comment(block *parse.Block, hints ...string) {
	all := h.comments[block]
	for _, hint := range hints {
		if !slices.Contains(all, hint) && !strings.Contains(hint, "*/") {
			all = append(all, hint)
		}
	}
	h.comments[block] = all
}

func (h *hinter) access(stop *plan.Stop, ref *parse.TableRef) {
	if stop.Method == plan.Unplanned {
		return
	}
	block, alias, indexes := ref.Block, parse.Bare(ref.Alias), bareNames(stop.Indexes)
	h.comment(block)
	if h.modern && len(stop.Indexes) > 1 {
		h.comment(block, fmt.Sprintf("INDEX_MERGE(%s %s)", alias, indexes))
	}
	if block.OneTable && block.Verb.Is("DELETE") { // which takes no index hint
		switch {
		case h.modern && stop.Method == plan.WholeTable:
			h.comment(block, fmt.Sprintf("NO_INDEX(%s)", alias))
			return
		case h.modern:
			h.comment(block, fmt.Sprintf("INDEX(%s %s)", alias, indexes))
			return
		case block.Limited || len(h.all) > 1: // as a join, it would be refused or be planned otherwise
			return
		}
		h.edits = append(h.edits, parse.Edit{Span: parse.Span{From: block.From, To: block.From}, Text: alias + " "})
	}
	hint := " FORCE INDEX (" + indexes + ")"
	if stop.Method == plan.WholeTable {
		hint = " USE INDEX ()"
	}
	h.tables[ref] = h.sql[ref.From:ref.Hints.From] + hint
}

func bareNames(names []string) string {
	var bare []string
	for _, name := range names {
		bare = append(bare, parse.Bare(name))
	}
	return strings.Join(bare, ", ")
}

func (h *hinter) strategy(stop *plan.Stop, block *parse.Block, profile *spec.Profile) {
	switch {
	case stop.Strategy == 0 || !profile.Schema.OptimizerHints:
	case stop.Strategy == plan.Joined:
		h.comment(block, "SEMIJOIN(DUPSWEEDOUT)")
	case stop.Semijoin && stop.Strategy == plan.PerRow:
		h.comment(block, "SEMIJOIN(FIRSTMATCH)")
	case stop.Semijoin:
		h.comment(block, "SEMIJOIN(MATERIALIZATION)")
	case stop.Strategy == plan.PerRow:
		h.comment(block, "SUBQUERY(INTOEXISTS)")
	default:
		h.comment(block, "SUBQUERY(MATERIALIZATION)")
	}
}

func (h *hinter) order(stops []*plan.Stop) {
	var order []*parse.TableRef
	for _, stop := range stops {
		if ref := h.refs[stop]; ref != nil && !stop.Constant {
			order = append(order, ref)
		}
	}
	switch {
	case len(order) < 2:
	case h.modern:
		h.joinOrder(order)
	default:
		h.straightJoin(order)
	}
}

// joinOrder puts the hint into the innermost block that has all the tables, and names the blocks inside that.
func (h *hinter) joinOrder(order []*parse.TableRef) {
	around := order[0].Block
	for around != nil && slices.ContainsFunc(order, func(ref *parse.TableRef) bool { return !inside(ref.Block, around) }) {
		around = around.Parent
	}
	if around == nil {
		return
	}
	var names []string
	for _, ref := range order {
		name := parse.Bare(ref.Alias)
		if ref.Block != around {
			label := fmt.Sprint("q", 1+slices.IndexFunc(h.all, func(r *parse.TableRef) bool { return r.Block == ref.Block }))
			h.comment(ref.Block, "QB_NAME("+label+")")
			name += "@" + label
		}
		names = append(names, name)
	}
	h.comment(around, "JOIN_ORDER("+strings.Join(names, ", ")+")")
}

func inside(block, around *parse.Block) bool {
	return block != nil && (block == around || inside(block.Parent, around))
}

// straightJoin fixes the order of an inner join that is read as written, or of two tables that can change places.
func (h *hinter) straightJoin(order []*parse.TableRef) {
	block := order[0].Block
	written := slices.DeleteFunc(slices.Clone(h.all), func(ref *parse.TableRef) bool { return ref.Block != block })
	if slices.ContainsFunc(written[1:], func(ref *parse.TableRef) bool { return ref.Joiner == parse.Span{} }) {
		return
	}
	first, second := order[0], order[1]
	switch {
	case slices.Equal(written, order):
	case slices.Equal(written, []*parse.TableRef{second, first}) && !block.Star && h.tables[first] != "" && h.tables[second] != "":
		h.tables[first], h.tables[second] = h.tables[second], h.tables[first]
	default:
		return
	}
	for _, ref := range written[1:] {
		joiner := "STRAIGHT_JOIN"
		if h.sql[ref.Joiner.From] == ',' {
			joiner = " STRAIGHT_JOIN "
		}
		edit := parse.Edit{Span: ref.Joiner, Text: joiner}
		if !slices.Contains(h.edits, edit) {
			h.edits = append(h.edits, edit)
		}
	}
}
