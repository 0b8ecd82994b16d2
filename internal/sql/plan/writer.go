package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// writer is what the compilers of all writing statements share.
type writer struct {
	*compiler
	ignore    bool
	loneRow   bool // an INSERT ... VALUES of one row
	returning *returning
}

func (c *compiler) newWriter(kind Kind, ignore sqlparser.Ignore) writer {
	c.statement.Kind, c.statement.code.strict = kind, !bool(ignore)
	return writer{compiler: c, ignore: bool(ignore)}
}

func (c *compiler) addWrite(w Write) *Write {
	if !w.Table.Temporary {
		c.statement.Writes = append(c.statement.Writes, &w)
	}
	return &w
}

func (c *compiler) targetColumn(t *table, name *sqlparser.ColName) *schema.Column {
	col, _ := c.columnOf(c.bindName(&scope{from: fromTable(t), clause: fieldList}, name))
	return col.definition()
}

// readsAgain reports whether the statement also reads a table's rows under another name.
func (c *compiler) readsAgain(t *table) bool {
	return slices.ContainsFunc(c.tables, func(o *table) bool { return o != t && o.base == t.base })
}

// checkTargetUnread fails, as the server does, if a subquery reads the table being changed.
// An INSERT gets away with it under another alias.
func (c *compiler) checkTargetUnread(target *table) {
	read := c.subqueryReading(target.base)
	if read != nil && !c.rules.WritesMayReadTarget && (c.statement.Kind >= Update || read.alias == target.alias) {
		c.reject(target.base.Name, 1093, "You can't specify target table '%s' for update in FROM clause", target.alias)
	}
}

// subqueryReading returns a subquery's use of a table, other than through a derived table, or nil.
func (c *compiler) subqueryReading(base *schema.Table) *table {
	for _, sub := range c.inOrder {
		tables := sub.leaves()
		if len(tables) == 1 && tables[0].first != 0 {
			for _, b := range tables[0].branches {
				tables = slices.Concat(tables, b.leaves())
			}
		}
		if i := slices.IndexFunc(tables, func(t *table) bool { return t.base == base }); i >= 0 {
			return tables[i]
		}
	}
	return nil
}

func (w writer) checkAssignable(t *schema.Table, col *schema.Column) {
	if col.Generated != nil {
		w.reject(col.Name, w.rules.GeneratedError, "The value specified for generated column '%s' in table '%s' is not allowed", col.Name, t.Name)
	}
}

var null = &expr.Constant{Of: value.Type{Kind: value.Untyped}}

func isDefault(node sqlparser.Expr) bool {
	n, ok := node.(*sqlparser.Default)
	return ok && n.ColName == ""
}

// defaultOf returns the assignment of a column's default.
func defaultOf(col *schema.Column) assignment {
	switch {
	case col.Default != nil:
		return assignment{column: col, value: col.Default, own: true}
	case !col.NotNull:
		return assignment{column: col, value: null}
	case col.Type.Kind == value.Enum:
		return assignment{column: col, value: &expr.Constant{Value: col.Type.Zero(), Of: col.Type}}
	}
	return assignment{column: col, value: noDefault{col}}
}

// setting is one "column = value" of an UPDATE or an upsert.
type setting struct {
	table  *table
	column *schema.Column
	node   sqlparser.Expr // bound; nil for DEFAULT
}

func (w writer) bindSetting(s *scope, t *table, col *schema.Column, node sqlparser.Expr) setting {
	if isDefault(node) {
		return setting{t, col, nil}
	}
	w.checkAssignable(t.base, col)
	return setting{t, col, w.bind(s, node)}
}

// finishing returns an instruction that completes the row in a table's slot, after the given columns are set.
func (w writer) finishing(t *table, old int, set []int, skip *label) *assign {
	in := &assign{
		table: t.base, slot: t.slot, ignore: w.ignore, loneRow: w.loneRow,
		finish: true, old: old, checkError: w.Profile.Schema.CheckError, skip: skip,
	}
	for _, col := range t.base.Columns {
		if col.Generated != nil {
			in.generated = append(in.generated, assignment{column: col, value: col.Generated, own: true})
		}
		if col.OnUpdate != nil && old != none && !slices.Contains(set, col.ID) {
			in.touch = append(in.touch, assignment{column: col, value: col.OnUpdate, own: true})
		}
	}
	return in
}

// emitAssignments emits the making of t's new row in the slot of into, which holds the old one, and returns its Write.
func (w writer) emitAssignments(t, into *table, old int, settings []setting, skip *label) *Write {
	write := w.addWrite(Write{Kind: UpdateRow, Table: t.base, Scan: t.scan})
	var sets []assignment
	for _, s := range settings {
		switch {
		case s.table != t || s.column.Generated != nil:
			continue
		case s.node == nil:
			sets = append(sets, defaultOf(s.column))
			w.note(expr.ReadsOf(s.column.Default))
		default:
			if len(sets) > 0 && w.hasSubquery(s.node) { // it has to see the columns set so far
				w.emit(&assign{table: t.base, slot: into.slot, sets: sets, ignore: w.ignore, early: firesBefore(t.base, onUpdate)})
				sets = nil
			}
			sets = append(sets, assignment{column: s.column, value: w.compile(s.node)})
		}
		write.Sets = append(write.Sets, s.column.ID)
	}
	last := w.finishing(into, old, write.Sets, skip)
	last.sets = sets
	if firesBefore(t.base, onUpdate) {
		last.finish, last.early = false, true
		write.Sets = append(write.Sets, w.setByTriggers(t.base, onUpdate)...)
	}
	w.emit(last)
	for _, a := range slices.Concat(last.touch, last.generated) {
		write.Sets = append(write.Sets, a.column.ID)
	}
	slices.Sort(write.Sets)
	write.Sets = slices.Compact(write.Sets)
	return write
}
