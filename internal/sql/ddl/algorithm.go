package ddl

import (
	"cmp"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// algorithm is how much work an ALTER TABLE is, after the manual's "Online DDL Operations".
type algorithm uint8

const (
	instant    algorithm = iota // only the dictionary changes
	indexing                    // secondary indexes are made or dropped, or InnoDB prepares as if they were
	rebuilding                  // InnoDB makes the table anew while writes go on
	copying                     // the SQL layer copies it row by row
)

// chooseAlgorithm returns the cheapest algorithm that can do the work and that the statement allows.
func (a *alteration) chooseAlgorithm() algorithm {
	t, old := a.d.table, a.old
	needs := max(a.needs, a.indexWork())
	if a.options.rebuilds || a.converts && a.rules.RecollatesInPlace {
		needs = max(needs, rebuilding)
	}
	if a.rules.InstantOnlyForColumns && a.changesBesideColumns() {
		needs = max(needs, indexing)
	}
	checksRows := slices.ContainsFunc(a.added.checks, func(c schema.CheckDefinition) bool { return !c.Unenforced })
	if checksRows || t.Definition.Engine != nil || old.Definition.Engine != nil || t.Definition.Partitions != nil {
		needs = copying
	}
	for i, source := range a.sources {
		if source >= 0 {
			needs = max(needs, a.changeWork(old.Definition.Columns[source], a.d.Columns[i]))
		}
	}
	needs = max(needs, a.layoutWork(needs))
	if needs == rebuilding && a.hindered() {
		needs = copying
	}

	switch asked := a.algorithm; {
	case asked.Is("COPY"):
		needs = copying
	case asked.Is("INSTANT") && !a.rules.InstantColumns:
		a.Reject(asked, 1800, "%s has no ALGORITHM=INSTANT", a.Profile.Name)
	case asked.Is("INSTANT") && needs > instant && needs < copying:
		a.Reject(asked, a.rules.NotInstantError, "ALGORITHM=INSTANT cannot make this change")
	case asked.Is("INSTANT") && needs > instant, asked.Is("NOCOPY") && needs > indexing, asked.Is("INPLACE") && needs > rebuilding:
		a.Reject(asked, 1846, "ALGORITHM=%s cannot make this change", strings.ToUpper(asked.Text))
	}
	switch offline := a.rules.FullTextHindersDDL && fullTextKeys(t) > fullTextKeys(old); {
	case a.lock.Is("NONE") && (needs == copying || offline):
		a.Reject(a.lock, 1846, "LOCK=NONE cannot make this change, which keeps writers out")
	case a.lock.Is("EXCLUSIVE"):
		a.excludes = schema.Everybody
	case a.lock.Is("SHARED"), offline:
		a.excludes = schema.Writers
	}
	return needs
}

// changesBesideColumns reports whether the statement changes an option, describes an index anew or drops a foreign key.
func (a *alteration) changesBesideColumns() bool {
	return a.setsOptions || a.describesKey || len(a.d.References) < len(a.old.Definition.References) ||
		fullTextKeys(a.d.table) != fullTextKeys(a.old)
}

func fullTextKeys(t *schema.Table) (n int) {
	for _, key := range t.Definition.Keys {
		if key.Kind == schema.FullTextKey {
			n++
		}
	}
	return n
}

// hindered reports whether a FULLTEXT key that the table keeps rules out all but a copy for new rows.
func (a *alteration) hindered() bool {
	return a.rules.FullTextHindersDDL && fullTextKeys(a.old) > 0 && fullTextKeys(a.d.table) > 0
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
	switch {
	case t.HiddenKey && !old.HiddenKey:
		return copying
	case t.HiddenKey != old.HiddenKey, !a.sameKey(t.Indexes[0], old.Indexes[0]), fullTextKeys(t) > 0 && fullTextKeys(old) == 0:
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
		case column.Stored, a.rules.CopiesForDefaults && a.computesDefault(column):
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
	reshapesInstantly := possible && a.rules.InstantColumns && !a.hindered()
	reordersInstantly := possible && a.rules.InstantReorder
	if reshaped && !reshapesInstantly || !slices.IsSorted(kept) && !reordersInstantly {
		return rebuilding
	}
	return instant
}

func (a *alteration) computesDefault(c schema.ColumnDefinition) bool {
	return slices.ContainsFunc(a.added.columns, func(added column) bool { return added.Pos == c.Pos && added.computed })
}

// changeWork is what giving a column another definition needs.
func (a *alteration) changeWork(was, now schema.ColumnDefinition) algorithm {
	retyped := was.Type.String() != now.Type.String()
	switch {
	case !a.storedAlike(was.Type, now.Type, a.isIndexed(now.Name)), now.Auto && !was.Auto, was.Auto && !now.Auto && a.rules.CopiesForDefaults,
		was.Stored != now.Stored, sqlparser.String(was.Generated) != sqlparser.String(now.Generated):
		return copying
	case was.NotNull != now.NotNull:
		return rebuilding
	case retyped && now.Type.IsString() && a.rules.InstantOnlyForColumns:
		return indexing
	}
	return instant
}

func (a *alteration) isIndexed(column string) bool {
	return slices.ContainsFunc(a.d.Keys, func(key schema.Key) bool {
		return slices.ContainsFunc(key.Parts, func(p schema.KeyPart) bool { return p.Column == column })
	})
}

// storedAlike reports whether every stored value of one type is, as it stands, a value of the other.
func (a *alteration) storedAlike(was, now value.Type, indexed bool) bool {
	// A value's length takes a second byte from 128 up, in a column that can hold over 255.
	sameLengthBytes := (now.KeyBytes(0) > 255) == (was.KeyBytes(0) > 255) || a.rules.InstantText && was.KeyBytes(0) < 128
	if was.Collation != nil && now.Collation != nil {
		from, to := was.Collation.Charset(), now.Collation.Charset()
		widens := from == "utf8mb3" && to == "utf8mb4" && (was.Kind == value.Text || was.Kind == value.VarChar && sameLengthBytes)
		if a.rules.InstantText && was.IsString() && from == to || a.rules.RecollatesInPlace && !indexed && (from == to || widens) {
			was.Collation = now.Collation
		}
	}
	switch {
	case was.Kind == value.VarChar && now.Length >= was.Length && sameLengthBytes:
		was.Length = now.Length
	case len(was.Members) > 0 && len(now.Members) > len(was.Members):
		now.Members, now.Length = now.Members[:len(was.Members)], was.Length
	}
	return was.String() == now.String()
}
