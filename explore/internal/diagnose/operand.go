package diagnose

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// outline is what a statement says about columns, as far as its tokens show. It only steers the guesses: the model
// judges them, so a form that it overlooks costs an explanation and never gives a wrong one.
type outline struct {
	text
	mentions []*mention
	operands []*operand
}

// mention is a table under its alias, or under its own name.
type mention struct {
	table *schema.Table
	alias string
	at    int
}

// field is a column of a mention.
type field struct {
	*mention
	column *schema.Column
}

type role uint8

const (
	tested role = iota
	assigned
	inserted
)

// operand is an expression that a column is compared with or given.
type operand struct {
	span
	field
	role role
	op   string // "=" for IN and for a write; with "IS" the span is NULL
	link *field // set if the expression is another column
	// item is its place among the statement's operands with the same field, role and op.
	item, items int
	tail        span // the later items of its list
}

func outlineOf(t text, catalog *schema.Catalog) *outline {
	o := &outline{text: t}
	o.findMentions(catalog)
	clause, depth := tested, 0
	for i := o.readInsert(); i < len(t); i++ {
		switch w := t[i]; {
		case w.Is("("):
			depth++
			o.readTuples(i)
		case w.Is(")"):
			depth--
		case depth == 0 && w.Is("SET") && t.inserts():
			clause = inserted
		case depth == 0 && (w.Is("SET") || w.Is("UPDATE") && t.at(i-1).Is("KEY")):
			clause = assigned
		case depth == 0 && w.Is("WHERE"):
			clause = tested
		case depth == 0:
			o.readTest(i, clause)
		default:
			o.readTest(i, tested)
		}
	}
	o.numberItems()
	return o
}

func (o *outline) findMentions(catalog *schema.Catalog) {
	for i, w := range o.text {
		follows := o.at(i-1).Is("FROM", "JOIN", "STRAIGHT_JOIN", "UPDATE", "INTO", "INSERT", "REPLACE", "IGNORE", "LOW_PRIORITY", "USING") ||
			o.at(i-1).Is(",", ".") && !o.at(i+1).Is("=", ")", "FROM")
		table := catalog.Table(w.Text)
		if table == nil || !w.IsName() || !follows || o.at(i+1).Is(".") || o.at(i-2).Is("KEY") {
			continue
		}
		alias := o.at(i + 1)
		if alias.Is("AS") {
			alias = o.at(i + 2)
		}
		if !alias.IsName() {
			alias = w.Token
		}
		o.mentions = append(o.mentions, &mention{table, alias.Text, i})
	}
}

// fieldAt resolves a column's name. Of several tables that have it, the last one named before it is meant.
func (o *outline) fieldAt(i int) (f field, ok bool) {
	if !o.at(i).IsName() || o.at(i+1).Is(".", "(") {
		return f, false
	}
	for _, m := range o.mentions {
		column := m.table.Column(o.at(i).Text)
		if column != nil && (!o.at(i-1).Is(".") || strings.EqualFold(o.at(i-2).Text, m.alias)) && (!ok || m.at < i && !o.closedBetween(m.at, i)) {
			f, ok = field{m, column}, true
		}
	}
	return f, ok
}

// closedBetween reports whether the subquery that has one place ends before another.
func (o *outline) closedBetween(from, to int) bool { return o.text[:to].until(from) < to }

var operandEnds = []string{
	",", "AND", "OR", "XOR", "&&", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "FOR", "LOCK", "UNION", "SET", "ON", "INTO", "THEN",
	"JOIN", "INNER", "LEFT", "RIGHT", "CROSS", "STRAIGHT_JOIN", "ESCAPE", "RETURNING", ";",
}

func (o *outline) readTest(i int, as role) {
	op := o.at(i + 1)
	if !op.Is("=", "<=>", "<", "<=", ">", ">=", "<>", "!=", "LIKE", "IN", "BETWEEN", "IS") {
		return
	}
	f, ok := o.fieldAt(i)
	first := span{i + 2, o.until(i+2, operandEnds...)}
	switch {
	case !ok:
	case op.Is("IN"):
		o.readList(i+2, []field{f})
	case op.Is("BETWEEN"):
		o.add(&operand{span: first, field: f, op: ">="})
		o.add(&operand{span: span{first.to + 1, o.until(first.to+1, operandEnds...)}, field: f, op: "<="})
	case op.Is("=", "<=>"):
		o.add(&operand{span: first, field: f, role: as, op: "="})
	case !op.Is("IS") || o.at(i+2).Is("NULL"):
		o.add(&operand{span: first, field: f, op: strings.ToUpper(op.Text)})
	}
}

// readTuples reads (a, b) IN ((1, 2), ...) and (a, b) = (1, 2).
func (o *outline) readTuples(open int) {
	if !o.at(open+2).Is(",") && !o.at(open+4).Is(",") {
		return
	}
	var fields []field
	items := o.items(open + 1)
	for _, item := range items {
		f, ok := o.fieldAt(item.to - 1)
		if !ok {
			return
		}
		fields = append(fields, f)
	}
	switch next := items[len(items)-1].to + 1; {
	case o.at(next).Is("IN"):
		o.readList(next+1, fields)
	case o.at(next).Is("=") && o.at(next+1).Is("("):
		o.addRow(o.items(next+2), fields, tested, span{})
	}
}

// readList reads the parentheses after an IN.
func (o *outline) readList(open int, fields []field) {
	switch {
	case !o.at(open).Is("("):
	case o.at(open + 1).Is("SELECT"):
		o.addRow(o.items(open+2, "FROM"), fields, tested, span{})
	default:
		o.addRows(o.items(open+1), fields, tested)
	}
}

// readInsert reads the rows of an INSERT, and returns where the rest of the statement starts.
func (o *outline) readInsert() int {
	if !o.inserts() || len(o.mentions) == 0 {
		return 0
	}
	into := o.mentions[0]
	var fields []field
	at := into.at + 1
	if o.at(at).Is("(") && !o.at(at+1).Is("SELECT") {
		for _, item := range o.items(at + 1) {
			fields = append(fields, field{into, into.table.Column(o.at(item.to - 1).Text)})
			at = item.to + 1
		}
	} else {
		for _, column := range into.table.Columns {
			if !column.Invisible {
				fields = append(fields, field{into, column})
			}
		}
	}
	switch {
	case o.at(at).Is("VALUES", "VALUE"):
		rows := o.items(at+1, "ON", "AS", "RETURNING")
		o.addRows(rows, fields, inserted)
		return rows[len(rows)-1].to
	case o.at(at).Is("SELECT"):
		o.addRow(o.items(at+1, "FROM"), fields, inserted, span{})
	}
	return at
}

func (o *outline) addRows(rows []span, fields []field, as role) {
	tail := span{rows[0].to, rows[len(rows)-1].to}
	for _, r := range rows {
		if as == inserted || len(fields) > 1 {
			o.addRow(o.items(r.from+1), fields, as, tail)
		} else {
			o.addRow([]span{r}, fields, as, tail)
		}
	}
}

func (o *outline) addRow(values []span, fields []field, as role, tail span) {
	for i, v := range values[:min(len(values), len(fields))] {
		o.add(&operand{span: v, field: fields[i], role: as, op: "=", tail: tail})
	}
}

func (o *outline) add(op *operand) {
	if op.column == nil || op.from >= op.to {
		return
	}
	if n := op.to - op.from; o.holeAt(op.from) == 0 && (n == 1 || n == 3 && o.at(op.from+1).Is(".")) {
		op.link = o.linkAt(op.to - 1)
	}
	o.operands = append(o.operands, op)
}

// linkAt resolves a column that stands for a value. In the list of a SELECT it belongs to the FROM that follows.
func (o *outline) linkAt(i int) *field {
	f, ok := o.fieldAt(i)
	if !ok {
		return nil
	}
	if o.at(i+1).Is("FROM") && !o.at(i-1).Is(".") {
		for _, m := range o.mentions {
			if column := m.table.Column(f.column.Name); m.at > i && column != nil {
				return &field{m, column}
			}
		}
	}
	return &f
}

type series struct {
	field
	role role
	op   string
}

func (op *operand) series() series { return series{op.field, op.role, op.op} }

func (o *outline) numberItems() {
	counts := map[series]int{}
	for _, op := range o.operands {
		op.item = counts[op.series()]
		counts[op.series()]++
	}
	for _, op := range o.operands {
		op.items = counts[op.series()]
	}
}

// missing returns the part of an operand that stands for a value that the log doesn't show, and whether there is one.
// A lone name that is no column is a stored program's variable.
func (o *outline) missing(op *operand) (span, bool) {
	if first := o.at(op.from); op.to-op.from == 1 && op.link == nil && first.IsName() {
		return op.span, true
	}
	if o.subquery(op) {
		return span{}, false
	}
	for i := op.from; i < op.to; i++ {
		if n := o.holeAt(i); n > 0 {
			return span{i, i + n}, true
		}
	}
	return span{}, false
}

func (o *outline) subquery(op *operand) bool {
	return slices.ContainsFunc(o.text[op.from:op.to], func(w word) bool { return w.Is("SELECT") })
}

// plain reports whether an operand reads no column, so that a literal could stand in its place.
func (o *outline) plain(op *operand) bool {
	for i := op.from; i < op.to; i++ {
		if _, isColumn := o.fieldAt(i); isColumn && o.at(i).Kind != parse.String && o.holeAt(i-2) != 3 {
			return false
		}
	}
	return !o.subquery(op)
}

func (o *outline) spelling(s span) string { return o.text[s.from:s.to].String() }
