package ddl

import (
	"cmp"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// algorithm is how much work an ALTER TABLE is, after the manual's "Online DDL Operations".
type algorithm uint8

const (
	instant    algorithm = iota // only the dictionary changes
	indexing                    // secondary indexes are made or dropped
	rebuilding                  // InnoDB makes the table anew while writes go on
	copying                     // the SQL layer copies it row by row
)

// chooseAlgorithm returns the cheapest algorithm that can do the work and that the statement allows.
func (a *alteration) chooseAlgorithm() algorithm {
	t, old := a.d.table, a.old
	needs := max(a.needs, a.indexWork())
	if a.options.rebuilds {
		needs = max(needs, rebuilding)
	}
	if len(a.added.checks) > 0 || t.Definition.Engine != nil || old.Definition.Engine != nil || t.Definition.Partitions != nil {
		needs = copying
	}
	for i, source := range a.sources {
		if source >= 0 {
			needs = max(needs, a.changeWork(old.Definition.Columns[source], a.d.Columns[i]))
		}
	}
	needs = max(needs, a.layoutWork(needs))

	switch asked := a.algorithm; {
	case asked.Is("COPY"):
		needs = copying
	case asked.Is("INSTANT") && !a.rules.InstantColumns:
		a.Reject(asked, 1800, "%s has no ALGORITHM=INSTANT", a.Profile.Name)
	case asked.Is("INSTANT") && needs > instant, asked.Is("NOCOPY") && needs > indexing, asked.Is("INPLACE") && needs > rebuilding:
		a.Reject(asked, 1846, "ALGORITHM=%s cannot make this change", strings.ToUpper(asked.Text))
	}
	switch {
	case a.lock.Is("NONE") && needs == copying:
		a.Reject(a.lock, 1846, "LOCK=NONE cannot make this change, which copies the table")
	case a.lock.Is("SHARED"):
		a.excludes = schema.Writers
	case a.lock.Is("EXCLUSIVE"):
		a.excludes = schema.Everybody
	}
	return needs
}

// former returns the index of the old table that an index carries on, or nil if it has to be made.
func (a *alteration) former(index *schema.Index) *schema.Index {
	was := a.old.Index(cmp.Or(a.formerly[index.Name], index.Name))
	if was == nil || was.Unique != index.Unique || !a.sameKey(index, was) {
		return nil
	}
	return was
}

func (a *alteration) sameKey(now, was *schema.Index) bool {
	return slices.EqualFunc(now.Parts[:now.Declared], was.Parts[:was.Declared], func(now, was schema.Part) bool {
		rowID := now.Column == len(a.sources)
		return rowID || a.sources[now.Column] == was.Column &&
			now.Prefix == was.Prefix && now.Descending == was.Descending && now.Type.Collation == was.Type.Collation
	})
}

func (a *alteration) makesIndex() bool {
	return slices.ContainsFunc(a.d.table.Indexes[1:], func(index *schema.Index) bool { return a.former(index) == nil })
}

func (a *alteration) indexWork() algorithm {
	t, old := a.d.table, a.old
	hasFullText := func(d *schema.Definition) bool {
		return slices.ContainsFunc(d.Keys, func(k schema.Key) bool { return k.Kind == schema.FullTextKey })
	}
	switch {
	case t.HiddenKey && !old.HiddenKey:
		return copying
	case t.HiddenKey != old.HiddenKey, !a.sameKey(t.Indexes[0], old.Indexes[0]), hasFullText(t.Definition) && !hasFullText(old.Definition):
		return rebuilding
	case a.makesIndex() || len(t.Indexes) != len(old.Indexes):
		return indexing
	}
	return instant
}

// layoutWork is what adding, dropping and moving columns needs, beside the statement's other work.
func (a *alteration) layoutWork(other algorithm) algorithm {
	var kept []int
	reshaped := false
	for i, source := range a.sources {
		switch column := a.d.Columns[i]; {
		case source >= 0:
			kept = append(kept, source)
		case column.Stored:
			return copying
		case column.Auto:
			return rebuilding
		case !isVirtual(column):
			reshaped = true
		}
	}
	for i, column := range a.old.Definition.Columns {
		reshaped = reshaped || !isVirtual(column) && !slices.Contains(kept, i)
	}
	// Only the engine that moves columns instantly does so beside a dropped index, or if asked for INPLACE.
	possible := other == instant && !a.algorithm.Is("INPLACE") || a.rules.InstantReorder && !a.makesIndex()
	if reshaped && (!possible || !a.rules.InstantColumns) || !slices.IsSorted(kept) && (!possible || !a.rules.InstantReorder) {
		return rebuilding
	}
	return instant
}

// changeWork is what giving a column another definition needs.
func (a *alteration) changeWork(was, now schema.ColumnDefinition) algorithm {
	switch {
	case !a.storedAlike(was.Type, now.Type), now.Auto && !was.Auto,
		was.Stored != now.Stored, sqlparser.String(was.Generated) != sqlparser.String(now.Generated):
		return copying
	case was.NotNull != now.NotNull:
		return rebuilding
	}
	return instant
}

// storedAlike reports whether every stored value of one type is, as it stands, a value of the other.
func (a *alteration) storedAlike(was, now value.Type) bool {
	if a.rules.InstantText && was.IsString() && now.IsString() && was.Collation.Charset() == now.Collation.Charset() {
		was.Collation = now.Collation
	}
	// A value's length takes a second byte from 128 up, in a column that can hold over 255.
	sameLengthBytes := (now.KeyBytes(0) > 255) == (was.KeyBytes(0) > 255) || a.rules.InstantText && was.KeyBytes(0) < 128
	switch {
	case was.Kind == value.VarChar && now.Length >= was.Length && sameLengthBytes:
		was.Length = now.Length
	case len(was.Members) > 0 && len(now.Members) > len(was.Members):
		now.Members, now.Length = now.Members[:len(was.Members)], was.Length
	}
	return was.String() == now.String()
}

// converter returns the function that makes a new row from an old one, or nil if rows stay as they are.
func (a *alteration) converter(used algorithm) func([]value.Value) ([]value.Value, error) {
	t, old := a.d.table, a.old
	same := used != copying && len(t.Columns) == len(old.Columns)
	for i, source := range a.sources {
		same = same && source == i && t.Columns[i].NotNull == old.Columns[i].NotNull &&
			t.Columns[i].Type.String() == old.Columns[i].Type.String()
	}
	if same {
		return nil
	}
	c := conversion{table: t, sources: a.sources, nullError: a.rules.NullError, checkError: a.rules.CheckError}
	if used == copying {
		c.nullError, c.checks = 1265, t.Checks
	}
	return c.convert
}

type conversion struct {
	table                 *schema.Table
	sources               []int
	checks                []schema.Check
	nullError, checkError int
}

func (c conversion) convert(old []value.Value) ([]value.Value, error) {
	values := make([]value.Value, len(c.sources))
	env := &expr.Env{Rows: []*value.Row{{Values: values}}, Strict: true}
	// The kept columns come first, since the expressions of the others may read them.
	for _, computed := range []bool{false, true} {
		for i, column := range c.table.Columns {
			if computed != (c.sources[i] < 0 || column.Generated != nil) {
				continue
			}
			v, err := c.valueOf(column, old, env)
			if err == nil {
				values[i], err = column.Type.Store(v, value.Target{Column: column.Name})
			}
			if err != nil {
				return nil, err
			}
		}
	}
	for _, check := range c.checks {
		if v, err := check.Expr.Eval(env); err != nil {
			return nil, err
		} else if !v.IsNull() && !v.IsTrue() {
			return nil, sqlerr.New(c.checkError, "a row breaks the check %s", check.Name)
		}
	}
	return values, nil
}

func (c conversion) valueOf(column *schema.Column, old []value.Value, env *expr.Env) (value.Value, error) {
	source := c.sources[column.ID]
	switch {
	case column == c.table.AutoColumn && (source < 0 || old[source].IsNull()):
		return value.Null, sqlerr.Refuse("numbering the existing rows in the column %s", column.Name)
	case column.Generated != nil:
		return column.Generated.Eval(env)
	case source >= 0 && old[source].IsNull() && column.ForNull != nil:
		return column.ForNull.Eval(env)
	case source >= 0 && old[source].IsNull() && column.NotNull:
		return value.Null, sqlerr.New(c.nullError, "the column %s holds a NULL", column.Name)
	case source >= 0:
		return old[source], nil
	case column.Default != nil && expr.ReadsOf(column.Default).UUID:
		return value.Null, sqlerr.Refuse("filling the new column %s with UUID()", column.Name)
	case column.Default != nil:
		return column.Default.Eval(env)
	case column.NotNull:
		return column.Type.Zero(), nil
	}
	return value.Null, nil
}
