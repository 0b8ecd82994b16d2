package ddl

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// change keeps the very same catalog if the statement leaves everything as it was.
func (e *editor) change() *schema.Change {
	change := &schema.Change{Catalog: e.before, Excludes: e.excludes, Method: e.carriedOut, Origins: make([]schema.Origin, len(e.drafts))}
	for i, d := range e.drafts {
		change.Origins[i] = d.origin
	}
	same := func(d *draft, t *schema.Table) bool {
		o := d.origin
		return o.Table == t && d.table.Sum == t.Sum && o.Convert == nil && !o.Rebuilt && !o.Recounts
	}
	sameTables := !e.before.Untied && slices.EqualFunc(e.drafts, e.before.Tables, same)
	sameObjects := slices.Equal(e.others, e.before.Others) && slices.Equal(e.routines, e.before.Routines)
	sameDatabases := e.inUse == e.before.Database && len(e.databases) == len(e.before.Databases) && e.collation == e.before.Collation
	if !sameTables || !sameObjects || !sameDatabases {
		change.Catalog = e.catalog()
	}
	had := make(map[string]bool, len(e.before.Tables))
	for _, t := range e.before.Tables {
		had[t.Name] = true
	}
	for _, t := range change.Catalog.Tables {
		if !had[t.Name] {
			change.Named = append(change.Named, t)
		}
	}
	for _, t := range e.result.Changed {
		if !slices.ContainsFunc(e.drafts, func(d *draft) bool { return d.id == t.ID }) {
			change.Dropped = append(change.Dropped, t)
		}
	}
	return change
}

// catalog makes a catalog from the drafts.
func (e *editor) catalog() *schema.Catalog {
	catalog := &schema.Catalog{Others: e.others, Collation: e.collation, Tables: make([]*schema.Table, len(e.drafts))}
	catalog.Database, catalog.Databases, catalog.Routines = e.inUse, e.databases, e.routines

	var h digest.Hasher
	byName := make(map[string]*schema.Table, len(e.drafts))
	for i, d := range e.drafts {
		table := untied(d.table, d.id)
		catalog.Tables[i], byName[table.Name] = table, table
		h.Add(table.Sum.Tagged(digest.Sum{}, uint64(d.id)))
	}
	for _, other := range e.others {
		h.String(other.Name)
	}
	for _, r := range e.routines {
		h.String(r.Name + " " + r.Text.SQL)
	}
	h.String(e.databaseCollation().Name() + " " + e.inUse)
	catalog.Sum = h.Sum()

	e.checkCheckNames(catalog)
	named := map[[2]string]bool{}
	for _, table := range catalog.Tables {
		for _, reference := range table.Definition.References {
			name := [2]string{table.Definition.Database, reference.Name}
			if named[name] {
				e.rejectAt(reference.Pos, e.rules.ForeignKeyErrors.NameTaken, "two foreign keys are named %s", reference.Name)
			}
			named[name] = true
			parent := byName[reference.Parent]
			if parent == nil {
				parent = catalog.Table(reference.Parent)
			}
			e.tie(reference, table, parent)
		}
	}
	// InnoDB keeps a table's foreign keys in a set ordered by name.
	inOrder := func(a, b *schema.ForeignKey) int { return strings.Compare(a.Name, b.Name) }
	for _, table := range catalog.Tables {
		slices.SortFunc(table.ForeignKeys, inOrder)
		slices.SortFunc(table.ReferencedBy, inOrder)
	}
	return catalog
}

// untied copies a table for a new catalog, without its foreign keys. Columns and key parts are shared.
func untied(old *schema.Table, id int) *schema.Table {
	table := *old
	table.ID, table.ForeignKeys, table.ReferencedBy = id, nil, nil
	table.Indexes = make([]*schema.Index, len(old.Indexes))
	indexes := make([]schema.Index, len(old.Indexes))
	for i, index := range old.Indexes {
		indexes[i] = *index
		indexes[i].Table, table.Indexes[i] = &table, &indexes[i]
	}
	return &table
}

// tie makes a foreign key. Its parent is nil if a dump has yet to define it, or the user left it out.
func (e *editor) tie(r schema.Reference, child, parent *schema.Table) {
	numbers, newInSession := &e.rules.ForeignKeyErrors, !e.setup && e.declaredHere(r.Pos)
	key := &schema.ForeignKey{
		Name: r.Name, Child: indexOn(child, r.Columns), Parts: len(r.Columns), OnDelete: r.OnDelete, OnUpdate: r.OnUpdate,
	}
	if key.Child == nil {
		e.rejectAt(r.Pos, 1553, "the foreign key %s needs an index of %s on (%s)", r.Name, child.Name, strings.Join(r.Columns, ", "))
		return
	}
	for _, name := range r.Columns {
		if (r.OnDelete == schema.SetNull || r.OnUpdate == schema.SetNull) && child.Column(name).NotNull {
			e.rejectAt(r.Pos, numbers.NotNullable, "the foreign key %s cannot SET NULL the NOT NULL column %s", r.Name, name)
		}
	}
	child.ForeignKeys = append(child.ForeignKeys, key)
	if parent == nil {
		if newInSession { // foreign_key_checks decides
			e.failAt(r.Pos, sqlerr.Refuse("a foreign key to the missing table %s in a session", r.Parent))
		}
		return
	}
	for _, name := range r.ParentColumns {
		if parent.Column(name) == nil {
			e.rejectAt(r.Pos, numbers.NoParentColumn, "%s", noColumn(parent.Definition, name))
		}
	}
	if newInSession && e.rules.UniqueParents && !isUnique(parent, r.ParentColumns) {
		e.rejectAt(r.Pos, numbers.NoParentIndex, "the foreign key %s needs a unique key of %s on (%s)", r.Name, parent.Name, strings.Join(r.ParentColumns, ", "))
	}
	key.Parent = indexOn(parent, r.ParentColumns)
	if key.Parent == nil {
		number := numbers.NoParentIndex
		if slices.ContainsFunc(e.result.Changed, func(t *schema.Table) bool { return t.Name == parent.Name && t.Name != child.Name }) {
			number = 1553
		}
		e.rejectAt(r.Pos, number, "the foreign key %s needs an index of %s on (%s)", r.Name, parent.Name, strings.Join(r.ParentColumns, ", "))
		return
	}
	for i := range key.Parts {
		if from, to := key.Child.Parts[i].Type, key.Parent.Parts[i].Type; !from.CanReference(to) {
			e.rejectAt(r.Pos, numbers.OtherType, "the foreign key %s cannot tie %s (%s) to %s.%s (%s)",
				r.Name, r.Columns[i], from, parent.Name, r.ParentColumns[i], to)
		}
	}
	parent.ReferencedBy = append(parent.ReferencedBy, key)
}

// isUnique reports whether the columns, in their order, are the whole of a unique key.
func isUnique(t *schema.Table, columns []string) bool {
	return slices.ContainsFunc(t.Definition.Keys, func(key schema.Key) bool {
		return key.Kind <= schema.UniqueKey && slices.EqualFunc(key.Parts, columns, func(p schema.KeyPart, name string) bool {
			return p.Prefix == 0 && strings.EqualFold(p.Column, name)
		})
	})
}

// indexOn returns the first index that starts with the whole columns (dict_foreign_find_index), or nil.
func indexOn(t *schema.Table, columns []string) *schema.Index {
	for _, index := range t.Indexes {
		if len(index.Parts) >= len(columns) && slices.EqualFunc(index.Parts[:len(columns)], columns, func(p schema.Part, name string) bool {
			return p.Prefix == 0 && p.Column < len(t.Columns) && strings.EqualFold(t.Columns[p.Column].Name, name)
		}) {
			return index
		}
	}
	return nil
}
