package ddl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// InnoDB's limits.
const (
	maxKeys     = 64
	maxKeyParts = 32
	maxKeyBytes = 3072
)

const primary = "PRIMARY"

// settleKeys checks a table's keys, drops the needless implied ones, and names and sorts the rest.
func (e *editor) settleKeys(d *draft) {
	if len(d.Keys) > 4*maxKeys { // more than the dropping of implied keys could mend
		e.rejectAt(d.Keys[maxKeys].Pos, 1069, "a table has at most %d keys", maxKeys)
		return
	}
	d.Keys = e.withoutNeedless(d.Keys)
	for i := range d.Keys {
		key := &d.Keys[i]
		if i == maxKeys {
			e.rejectAt(key.Pos, 1069, "a table has at most %d keys", maxKeys)
		}
		e.settleParts(d, key)
		if e.Err() != nil {
			return
		}
		e.nameKey(d, key, d.Keys[:i])
	}
	slices.SortStableFunc(d.Keys, func(a, b schema.Key) int { return cmp.Compare(rank(d, a), rank(d, b)) })
}

// withoutNeedless drops each implied key that another key starts with. Of two equal ones the later stays.
func (e *editor) withoutNeedless(keys []schema.Key) (kept []schema.Key) {
	for _, key := range keys {
		if key.Implied && slices.ContainsFunc(kept, func(k schema.Key) bool {
			return e.serves(k, key) && (!k.Implied || len(k.Parts) > len(key.Parts))
		}) {
			continue
		}
		kept = append(slices.DeleteFunc(kept, func(k schema.Key) bool { return k.Implied && e.serves(key, k) }), key)
	}
	return kept
}

func (e *editor) serves(key, implied schema.Key) bool {
	return key.Kind <= schema.PlainKey && len(key.Parts) >= len(implied.Parts) &&
		slices.EqualFunc(key.Parts[:len(implied.Parts)], implied.Parts, func(a, b schema.KeyPart) bool {
			return strings.EqualFold(a.Column, b.Column) && a.Prefix == 0 && (!a.Descending || !e.rules.ImpliesAscendingKey)
		})
}

func startsKey(keys []schema.Key, column string) bool {
	return slices.ContainsFunc(keys, func(k schema.Key) bool { return strings.EqualFold(k.Parts[0].Column, column) })
}

func (e *editor) nameKey(d *draft, key *schema.Key, earlier []schema.Key) {
	switch {
	case key.Kind == schema.PrimaryKey:
		key.Name = primary
		if keyNamed(earlier, primary) >= 0 {
			e.rejectAt(key.Pos, 1068, "a table has at most one primary key")
		}
	case key.Name == "":
		base := key.Parts[0].Column
		if isFunctional(d, key.Parts[0]) {
			base = "functional_index"
		}
		key.Name = base
		for n := 2; keyNamed(earlier, key.Name) >= 0 || strings.EqualFold(key.Name, primary); n++ {
			key.Name = fmt.Sprintf("%s_%d", base, n)
		}
	case strings.EqualFold(key.Name, primary), strings.EqualFold(key.Name, hiddenIndex):
		e.rejectAt(key.Pos, 1280, "an index cannot be named %s", key.Name)
	case keyNamed(earlier, key.Name) >= 0:
		e.rejectAt(key.Pos, 1061, "the table has two indexes named %s", key.Name)
	}
}

func (e *editor) settleParts(d *draft, key *schema.Key) {
	if len(key.Parts) > maxKeyParts {
		e.rejectAt(key.Pos, 1070, "a key has at most %d parts", maxKeyParts)
		return
	}
	key.Parts = slices.Clone(key.Parts)
	bytes := 0
	for i := range key.Parts {
		part := &key.Parts[i]
		place := columnNamed(d.Columns, part.Column)
		if place < 0 {
			e.rejectAt(key.Pos, 1072, "%s", noColumn(d.Definition, part.Column))
			return
		}
		column := &d.Columns[place]
		part.Column = column.Name
		if slices.ContainsFunc(key.Parts[:i], func(p schema.KeyPart) bool { return p.Column == column.Name }) {
			e.rejectAt(key.Pos, 1060, "the key has the column %s twice", column.Name)
		}
		if key.Kind == schema.SpatialKey {
			e.checkSpatial(key, column)
		}
		column.NotNull = column.NotNull || key.Kind == schema.PrimaryKey
		if key.Kind <= schema.PlainKey && !column.Functional { // the length of an expression's text is not worked out
			bytes += e.settlePrefix(key, part, &column.Type)
		}
	}
	key.Hashed = key.Kind == schema.UniqueKey && e.rules.LongUniqueKeys && (key.Hashed || bytes > maxKeyBytes)
	if bytes > maxKeyBytes && !key.Hashed && d.Unmodelled == nil {
		e.rejectAt(key.Pos, 1071, "the key takes %d bytes, and the limit is %d", bytes, maxKeyBytes)
	}
}

func (e *editor) checkSpatial(key *schema.Key, column *schema.ColumnDefinition) {
	switch {
	case len(key.Parts) > 1:
		e.rejectAt(key.Pos, 1070, "a spatial key has one part")
	case column.Type.Kind != value.Geometry:
		e.rejectAt(key.Pos, 1687, "a spatial key needs a spatial column, which %s is not", column.Name)
	case !column.NotNull:
		e.rejectAt(key.Pos, 1252, "the column %s of a spatial key must be NOT NULL", column.Name)
	}
}

// settlePrefix checks how much of a column a key keeps, and returns the bytes that it takes.
func (e *editor) settlePrefix(key *schema.Key, part *schema.KeyPart, t *value.Type) int {
	large := t.Kind == value.Text || t.Kind == value.Geometry
	switch {
	case t.Kind == value.JSON:
		e.rejectAt(key.Pos, 3152, "the JSON column %s cannot be in a key, though a column generated from it can", part.Column)
	case part.Prefix > 0 && !large && (!t.IsString() || part.Prefix > t.Length):
		e.rejectAt(key.Pos, 1089, "the column %s has no prefix of length %d", part.Column, part.Prefix)
	case part.Prefix == t.Length && !large:
		part.Prefix = 0
	}
	if e.rules.LongUniqueKeys && key.Kind == schema.PlainKey && len(key.Parts) == 1 && t.IsString() &&
		(large && part.Prefix == 0 || t.KeyBytes(part.Prefix) > maxKeyBytes) {
		part.Prefix = min(maxKeyBytes, t.KeyBytes(0)) / max(t.KeyBytes(1), 1)
	}
	if large && part.Prefix == 0 {
		if !e.rules.LongUniqueKeys || key.Kind != schema.UniqueKey {
			e.rejectAt(key.Pos, 1170, "a key on the %s column %s needs a prefix length", t.Name(), part.Column)
		}
		return maxKeyBytes + 1
	}
	return t.KeyBytes(part.Prefix)
}

// The order of keys in a table (sort_keys). The first key clusters the table if its rank is at most wholeUnique.
const (
	primaryRank = iota
	wholeUnique
	virtualUnique
	prefixUnique
	nullableUnique
	nullablePrefixUnique
	plainRank
	fullTextRank
)

func rank(d *draft, key schema.Key) int {
	switch {
	case key.Kind == schema.PrimaryKey:
		return primaryRank
	case key.Kind == schema.FullTextKey:
		return fullTextRank
	case key.Kind != schema.UniqueKey || key.Hashed:
		return plainRank
	}
	var nullable, prefix, virtual bool
	for _, part := range key.Parts {
		var column schema.ColumnDefinition
		if place := columnNamed(d.Columns, part.Column); place >= 0 {
			column = d.Columns[place]
		}
		nullable, prefix = nullable || !column.NotNull, prefix || part.Prefix > 0
		virtual = virtual || isVirtual(column)
	}
	switch {
	case nullable && prefix:
		return nullablePrefixUnique
	case nullable:
		return nullableUnique
	case prefix:
		return prefixUnique
	case virtual:
		return virtualUnique
	}
	return wholeUnique
}

func isVirtual(c schema.ColumnDefinition) bool { return c.Generated != nil && !c.Stored }
