package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// inserter compiles an INSERT or a REPLACE.
type inserter struct {
	writer
	ast     *sqlparser.Insert
	target  *table // its slot holds the row to insert
	listed  []*schema.Column
	write   *Write
	met     *table // its slot holds the row that an upsert meets
	updates []setting
}

func (c *compiler) compileInsert(ast *sqlparser.Insert) {
	in := &inserter{writer: c.newWriter(Insert, ast.Ignore), ast: ast}
	if ast.Action == sqlparser.ReplaceAct {
		c.statement.Kind = Replace
	}
	if len(ast.Partitions) > 0 {
		c.refuse("PARTITION", "a partition")
	}
	in.target = c.baseTable(ast.Table)
	c.useTable(in.target.base, in.target.alias, true)
	in.write = c.addWrite(Write{Kind: InsertRow, Table: in.target.base, Upsert: c.statement.Kind == Replace || len(ast.OnDup) > 0})
	in.bindColumns()
	in.returning = c.bindReturning(in.target)
	if in.write.Upsert {
		in.met = c.rowsOf(in.target.base, in.target.alias)
	}
	switch rows := ast.Rows.(type) {
	case sqlparser.Values:
		c.nested, in.loneRow = spec.ShareRead, len(rows) == 1
		in.insertValues(rows)
	case sqlparser.TableStatement:
		c.nested = spec.SourceRead
		in.insertSelect(rows)
	}
}

func (in *inserter) bindColumns() {
	for _, name := range in.ast.Columns {
		col := in.targetColumn(in.target, &sqlparser.ColName{Name: name})
		if slices.Contains(in.listed, col) {
			in.reject(col.Name, 1110, "Column '%s' specified twice", col.Name)
		}
		in.listed = append(in.listed, col)
	}
	if len(in.ast.Columns) == 0 {
		in.listed = slices.DeleteFunc(slices.Clone(in.target.base.Columns), func(col *schema.Column) bool { return col.Invisible })
	}
}

// bindUpdates binds ON DUPLICATE KEY UPDATE, which also sees the tables of a SELECT.
func (in *inserter) bindUpdates(others from) {
	if len(in.ast.OnDup) == 0 {
		return
	}
	s := &scope{from: fromTable(in.met).with(others), clause: fieldList, inserted: in.target, target: in.met}
	if alias := in.ast.RowAlias; alias != nil {
		s.from = s.with(in.rowAlias(alias))
	}
	for _, update := range in.ast.OnDup {
		in.updates = append(in.updates, in.bindSetting(s, in.met, in.targetColumn(in.met, update.Name), update.Expr))
	}
}

func (in *inserter) rowAlias(alias *sqlparser.RowAlias) from {
	name := alias.TableName.String()
	if len(alias.Columns) == 0 {
		return from{sources: []namedFields{{alias: name, fields: in.target.fields}}}
	}
	if len(alias.Columns) != len(in.listed) {
		in.reject(name, 1353, "The row alias and the list of columns have different counts")
	}
	var fields []field
	for i, col := range in.listed {
		fields = append(fields, field{name: alias.Columns[i].String(), node: in.target.fields[col.ID].node})
	}
	return from{[]namedFields{{alias: name, fields: fields}}, fields}
}

// rowMaker returns the instruction that makes a whole row from values for some columns.
// Plain defaults come first, since a value may read them, and those that read other columns last.
func (in *inserter) rowMaker(given []assignment, skip *label) *assign {
	base := in.target.base
	var before, after []assignment
	for _, col := range base.Columns {
		if col.Generated != nil || slices.ContainsFunc(given, func(a assignment) bool { return a.column == col }) {
			continue
		}
		if a := in.insertedDefault(col); a.own && len(expr.ReadsOf(a.value).Columns) > 0 {
			after = append(after, a)
		} else {
			before = append(before, a)
		}
	}
	maker := in.finishing(in.target, none, nil, skip)
	maker.sets, maker.fresh = slices.Concat(before, given, after), true
	if firesBefore(base, onInsert) {
		maker.finish, maker.early = false, true
	}
	return maker
}

func (in *inserter) insertedDefault(col *schema.Column) assignment {
	if col == in.target.base.AutoColumn {
		return assignment{column: col, value: null, keep: true}
	}
	if col.Default != nil {
		in.note(expr.ReadsOf(col.Default))
	}
	a := defaultOf(col)
	a.asIs = hasConstantDate(col) && in.Profile.Values.TrustsOmittedDefaults
	return a
}

func hasConstantDate(col *schema.Column) bool {
	_, constant := col.Default.(*expr.Constant)
	return constant && col.Type.IsTemporal()
}

func (in *inserter) given(col *schema.Column, e expr.Expr) assignment {
	in.checkAssignable(in.target.base, col)
	return assignment{column: col, value: e, keep: col == in.target.base.AutoColumn}
}

func (in *inserter) insertValues(rows sqlparser.Values) {
	s := &scope{from: fromTable(in.target), clause: fieldList}
	next := &nextValues{
		register: in.newRegister(), slot: in.target.slot, end: new(label),
		ready: make([]*value.Row, len(rows)), makers: map[int]*assign{},
	}
	loop := new(label)
	env := expr.Env{Rows: make([]*value.Row, in.target.slot+1), Strict: true}
	if in.Profile.Values.ZeroDates { // a row that is made beforehand must do under any sql_mode
		env.Session.Settings.Switched = expr.NoZeroDate | expr.NoZeroInDate
	}
	for i, row := range rows {
		maker := in.rowMaker(in.bindValues(s, row, i), loop)
		if !slices.ContainsFunc(maker.sets, varies) {
			next.ready[i] = maker.beforehand(&env)
		}
		if next.ready[i] == nil {
			next.makers[i] = maker
		}
	}
	in.bindUpdates(from{})
	in.applyDirective()
	in.checkTargetUnread(in.target)
	in.write.Count = len(rows)
	in.emitEarlySubqueries()
	in.place(loop)
	in.emit(next)
	in.emitInsert()
	in.emit(&jump{loop})
	in.place(next.end)
}

func varies(a assignment) bool {
	_, constant := a.value.(*expr.Constant)
	return !constant && !expr.ReadsOf(a.value).Constant()
}

func (in *inserter) bindValues(s *scope, row sqlparser.ValTuple, number int) []assignment {
	if len(row) != len(in.listed) && (len(row) > 0 || len(in.ast.Columns) > 0) {
		in.reject("VALUES", 1136, "Column count doesn't match value count at row %d", number+1)
	}
	given := make([]assignment, 0, len(row))
	for i, node := range row {
		if isDefault(node) {
			if col := in.listed[i]; hasConstantDate(col) { // unlike a column left out, it is checked
				given = append(given, defaultOf(col))
			}
			continue
		}
		e := in.compile(in.bind(s, node))
		if _, constant := e.(*expr.Constant); !constant {
			given = append(given, in.defaultsRead(e, i)...)
		}
		given = append(given, in.given(in.listed[i], e))
	}
	return given
}

// defaultsRead returns the defaults that a value sees of the columns which its row gives no earlier than itself.
func (in *inserter) defaultsRead(e expr.Expr, place int) (presets []assignment) {
	for _, read := range expr.ReadsOf(e).Columns {
		if read.Slot != in.target.slot {
			continue
		}
		col := in.target.base.Columns[read.Place]
		if col != in.target.base.AutoColumn && !slices.Contains(in.listed[place:], col) {
			continue
		}
		preset := defaultOf(col)
		if _, missing := preset.value.(noDefault); missing || col == in.target.base.AutoColumn || !in.loneRow || varies(preset) {
			in.refuse(col.Name, "a value that reads the column %s before the new row has it", col.Name)
		}
		presets = append(presets, preset)
	}
	return presets
}

func (in *inserter) insertSelect(ast sqlparser.TableStatement) {
	q := in.bindQuery(nil, ast)
	in.outermost = q
	if len(q.items) != len(in.listed) {
		in.reject("SELECT", 1136, "Column count doesn't match value count at row 1")
	}
	if _, plain := ast.(*sqlparser.Select); plain && !q.grouped() {
		in.bindUpdates(q.scope.from)
	} else {
		in.bindUpdates(from{})
	}
	in.applyDirective()
	for _, update := range in.updates {
		q.extra = append(q.extra, update.node)
	}
	q.spooled = in.readsAgain(in.target)
	items, rows := in.compileAll(q.items), in.rowsOfQuery(q)
	if q.spooled {
		rows, items = in.readWhole(q, rows, items)
	}
	given := make([]assignment, len(items))
	for i, item := range items {
		given[i] = in.given(in.listed[i], item)
	}
	rows(func(*label) {
		skip := new(label)
		in.emit(in.rowMaker(given, skip))
		in.emitInsert()
		in.place(skip)
	})
}

// readWhole reads a SELECT to its end before it yields a row, and returns what then reads the items.
func (in *inserter) readWhole(q *query, rows producer, items []expr.Expr) (producer, []expr.Expr) {
	held := in.newTable("")
	kept := make([]expr.Expr, len(items))
	for i, item := range items {
		kept[i] = in.compile(in.addField(held, q.names[i], item.Type()))
	}
	computed := func(body func(stop *label)) {
		rows(func(stop *label) {
			in.emit(&compute{held.slot, items})
			body(stop)
		})
	}
	return in.buffered(computed, (in.tablesOf(q.extra...)&q.tableSet() | held.bit()).slots(), asPushed, nil), kept
}

// emitInsert emits the insert of the row in the target's slot, with what an upsert does about a duplicate.
func (in *inserter) emitInsert() {
	done := new(label)
	insert := &change{
		write: in.write, old: none, new: in.target.slot, changed: 1, ignore: in.ignore,
		spent: []int{in.target.slot}, done: done, returning: in.returning,
	}
	in.fireBefore(onInsert, in.target.base, none, in.target.slot, in.listed, done)
	again := in.here()
	in.askAndFire(insert, onInsert)
	if in.write.Upsert {
		insert.existing, insert.conflict = in.met.slot, in.here()
		if in.statement.Kind == Replace {
			in.emitReplace(insert, again)
		} else {
			old := in.newSlot()
			in.emit(&keepOld{from: in.met.slot, to: old})
			write := in.emitAssignments(in.met, in.met, old, in.updates, done)
			write.Upsert = true
			in.fireBefore(onUpdate, in.met.base, old, in.met.slot, columnsSet(in.updates, in.met), done)
			in.askAndFire(&change{
				write: write, old: old, new: in.met.slot, changed: 2, ignore: in.ignore,
				spent: []int{old, in.met.slot, in.target.slot}, done: done, returning: in.returning,
			}, onUpdate)
		}
	}
	in.place(done)
	in.emitReturning(in.returning)
}

// emitReplace deletes the row in the way and tries again. If no other can be, the server updates it instead,
// unless a foreign key or a trigger has to see the delete.
func (in *inserter) emitReplace(insert *change, again *label) {
	base, met := in.target.base, in.met.slot
	in.fireBefore(onDelete, base, met, none, nil, nil)
	in.askAndFire(&change{
		write: in.addWrite(Write{Kind: DeleteRow, Table: base, Upsert: true}),
		old:   met, new: none, changed: 1, spent: []int{met}, done: again,
	}, onDelete)
	insert.overwrite = in.here()
	in.write.ChecksShared = firesBefore(base, onDelete) || len(triggersOf(base, onDelete, false)) > 0
	if len(base.ReferencedBy) > 0 || in.write.ChecksShared {
		return
	}
	for _, ix := range base.Indexes {
		if ix.Unique {
			insert.lastIndex = ix
		}
	}
	update := in.addWrite(Write{Kind: UpdateRow, Table: base, Upsert: true})
	for _, col := range base.Columns {
		update.Sets = append(update.Sets, col.ID)
	}
	in.askAndFire(&change{
		write: update, old: met, new: insert.new, changed: 2, unchanged: 1,
		spent: []int{met, insert.new}, done: insert.done, returning: in.returning,
	}, onInsert)
}
