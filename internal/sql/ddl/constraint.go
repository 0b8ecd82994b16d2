package ddl

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// declarations are what one statement adds to a table, in the order written.
type declarations struct {
	columns    []column
	keys       []schema.Key
	references []schema.Reference
	checks     []schema.CheckDefinition
	unlessHeld []string // the keys and foreign keys added with IF NOT EXISTS
}

// addReference adds a foreign key and the index that it implies.
func (body *declarations) addReference(reference schema.Reference, index string) {
	key := schema.Key{Name: index, Pos: reference.Pos, Kind: schema.PlainKey, Implied: true}
	for _, name := range reference.Columns {
		key.Parts = append(key.Parts, schema.KeyPart{Column: name})
	}
	body.keys, body.references = append(body.keys, key), append(body.references, reference)
}

// constraint takes a key, a foreign key or a check, if one comes next.
func (e *editor) constraint(body *declarations) bool {
	at, name := e.Peek(), e.constraintName()
	switch {
	case e.Sees("CHECK"):
		e.check(body, at, name)
	case e.Accept("FOREIGN KEY"):
		index := e.keyName(body)
		columns := e.names()
		reference := e.reference(at, cmp.Or(name, e.foreignKeyName(index)), columns)
		body.addReference(reference, cmp.Or(name, index))
	case e.Sees("PRIMARY", "UNIQUE", "KEY", "INDEX", "FULLTEXT", "SPATIAL"):
		key := schema.Key{Pos: e.Pos(at), Kind: e.keyKind()}
		key.Name = cmp.Or(e.keyName(body), name)
		e.keyOptions(&key)
		e.keyParts(&key)
		body.keys = append(body.keys, key)
	case e.Accept("PERIOD FOR"): // of no effect but on statements that are refused
		e.Next()
		e.Group()
	case at.Is("CONSTRAINT"):
		e.Expected("PRIMARY KEY, UNIQUE, FOREIGN KEY or CHECK")
	default:
		return false
	}
	return true
}

func (e *editor) foreignKeyName(index string) string {
	if e.rules.IndexNamesForeignKey {
		return index
	}
	return ""
}

func (e *editor) constraintName() string {
	if e.Accept("CONSTRAINT") {
		return e.optionalName().Text
	}
	return ""
}

func (e *editor) keyName(body *declarations) string {
	optional := e.optional("IF NOT EXISTS")
	name := e.optionalName().Text
	if optional {
		body.unlessHeld = append(body.unlessHeld, name)
	}
	return name
}

func (e *editor) keyKind() schema.KeyKind {
	kind := schema.PlainKey
	switch {
	case e.Accept("PRIMARY"):
		e.Expect("KEY")
		return schema.PrimaryKey
	case e.Accept("UNIQUE"):
		kind = schema.UniqueKey
	case e.Accept("FULLTEXT"):
		kind = schema.FullTextKey
	case e.Accept("SPATIAL"):
		kind = schema.SpatialKey
	}
	e.Accept("KEY", "INDEX")
	return kind
}

// keyParts takes a key's parts and the options after them.
func (e *editor) keyParts(key *schema.Key) {
	e.Expect("(")
	for more := true; more; more = e.Accept(",") {
		var part schema.KeyPart
		if e.Sees("(") {
			part.Expr = e.Expr(e.Group())
		} else {
			part.Column = e.Name("a column's name").Text
		}
		if at := e.Peek(); e.Accept("(") {
			part.Prefix = int(e.Uint(16))
			if part.Prefix == 0 {
				e.Reject(at, 1391, "the prefix of column %s cannot have the length 0", part.Column)
			}
			e.Expect(")")
		}
		part.Descending = e.Sees("DESC") && e.rules.DescendingIndexes
		e.Accept("ASC", "DESC")
		key.Parts = append(key.Parts, part)
	}
	e.Expect(")")
	e.keyOptions(key)
}

func (e *editor) keyOptions(key *schema.Key) {
	for {
		switch {
		case e.Accept("USING HASH", "TYPE HASH"):
			key.Hashed = true
		case e.Accept("USING BTREE", "USING RTREE", "TYPE BTREE"), e.visibility(key):
		case e.Accept("COMMENT", "KEY_BLOCK_SIZE", "WITH PARSER", "ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE"):
			e.optionValue()
		default:
			return
		}
	}
}

func (e *editor) visibility(key *schema.Key) bool {
	at := e.Peek()
	found := e.Accept("INVISIBLE", "IGNORED", "VISIBLE", "NOT IGNORED")
	if found {
		key.Invisible = at.Is("INVISIBLE", "IGNORED")
	}
	return found
}

// reference takes a foreign key from REFERENCES on.
func (e *editor) reference(at parse.Token, name string, columns []string) schema.Reference {
	e.Expect("REFERENCES")
	r := schema.Reference{Name: name, Pos: e.Pos(at), Columns: columns, Parent: e.TableName().Text, ParentColumns: columns}
	if e.Sees("(") {
		r.ParentColumns = e.names()
	}
	if len(r.ParentColumns) != len(columns) {
		e.Reject(at, 1239, "the foreign key has %d columns but refers to %d", len(columns), len(r.ParentColumns))
	}
	e.Accept("MATCH FULL", "MATCH PARTIAL", "MATCH SIMPLE")
	for range 2 {
		if e.Accept("ON DELETE") {
			r.OnDelete = e.action()
		} else if e.Accept("ON UPDATE") {
			r.OnUpdate = e.action()
		}
	}
	return r
}

func (e *editor) action() schema.Action {
	switch {
	case e.Accept("CASCADE"):
		return schema.Cascade
	case e.Accept("SET NULL"):
		return schema.SetNull
	case !e.Accept("RESTRICT", "NO ACTION", "SET DEFAULT"): // InnoDB has no SET DEFAULT, and restricts
		e.Expected("RESTRICT, CASCADE, SET NULL or NO ACTION")
	}
	return schema.Restrict
}

func (e *editor) check(body *declarations, at parse.Token, name string) {
	e.Expect("CHECK")
	tokens := e.Group()
	unenforced := e.Sees("NOT ENFORCED")
	e.Accept("ENFORCED", "NOT ENFORCED")
	if e.rules.EnforcesChecks {
		body.checks = append(body.checks, schema.CheckDefinition{Name: name, Pos: e.Pos(at), Expr: e.Expr(tokens), Unenforced: unenforced})
	}
}

const foreignKeyInfix = "_ibfk_"

// declare adds a statement's keys and constraints to a table, and names those that have no name.
func (e *editor) declare(d *draft, body declarations) {
	held := func(name string, at int) bool { return at >= 0 && slices.Contains(body.unlessHeld, name) }
	e.checkPrimaryKey(body)
	for _, key := range body.keys {
		if !held(key.Name, keyNamed(d.Keys, key.Name)) {
			d.Keys = append(d.Keys, e.withHiddenColumns(d, key))
		}
	}
	for _, reference := range body.references {
		if reference.Name == "" {
			reference.Name = nextName(d.Name+foreignKeyInfix, d.References, func(r schema.Reference) string { return r.Name })
		}
		// The other engines read a foreign key and forget it.
		if d.Engine == nil && !held(reference.Name, referenceNamed(d.References, reference.Name)) {
			d.References = append(d.References, reference)
		}
	}
	for _, check := range body.checks {
		if check.Name == "" {
			check.Name = nextName(e.checkPrefix(d.Name), d.Checks, func(c schema.CheckDefinition) string { return c.Name })
		}
		d.Checks = append(d.Checks, check)
	}
}

func (e *editor) checkPrefix(table string) string {
	return strings.Replace(e.rules.CheckNames, "TABLE", table, 1)
}

// nextName numbers on from the highest name that has the prefix.
func nextName[T any](prefix string, items []T, name func(T) string) string {
	highest := 0
	for _, item := range items {
		if suffix, ok := strings.CutPrefix(name(item), prefix); ok {
			n, _ := strconv.Atoi(suffix)
			highest = max(highest, n)
		}
	}
	return fmt.Sprint(prefix, highest+1)
}

// These find a declaration by its name in any letter case, and return its place or -1.

func columnNamed(columns []schema.ColumnDefinition, name string) int {
	return slices.IndexFunc(columns, func(c schema.ColumnDefinition) bool { return strings.EqualFold(c.Name, name) })
}

func keyNamed(keys []schema.Key, name string) int {
	return slices.IndexFunc(keys, func(k schema.Key) bool { return strings.EqualFold(k.Name, name) })
}

func referenceNamed(references []schema.Reference, name string) int {
	return slices.IndexFunc(references, func(r schema.Reference) bool { return strings.EqualFold(r.Name, name) })
}

func checkNamed(checks []schema.CheckDefinition, name string) int {
	return slices.IndexFunc(checks, func(c schema.CheckDefinition) bool { return strings.EqualFold(c.Name, name) })
}
