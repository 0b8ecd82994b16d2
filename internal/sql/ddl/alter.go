package ddl

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// alteration is one ALTER TABLE. As on a server, the names that its clauses drop or change are those of
// the table before, so one statement can swap two names.
type alteration struct {
	*editor
	d   *draft
	old *schema.Table

	sources      []int             // for each column, its place in the old table, or -1
	formerly     map[string]string // the old names of renamed keys
	added        declarations
	options      tableOptions
	converts     bool // CONVERT TO CHARACTER SET
	setsOptions  bool
	describesKey bool // RENAME INDEX or ALTER INDEX
	newName      parse.Token

	needs           algorithm // the least that the clauses so far need
	algorithm, lock parse.Token
}

func (e *editor) alter(name parse.Token) *alteration {
	d := e.take(name)
	if d == nil {
		return nil
	}
	if e.Sees("NOWAIT", "WAIT") {
		e.Refuse(e.Peek(), "DDL with NOWAIT or WAIT")
	}
	a := &alteration{editor: e, d: d, old: d.table, formerly: map[string]string{}}
	for i := range d.Columns {
		a.sources = append(a.sources, i)
	}
	return a
}

func (e *editor) alterTable() {
	optional := e.optional("IF EXISTS")
	name := e.TableName()
	if optional && e.named(name.Text) == nil {
		e.Rest()
		return
	}
	a := e.alter(name)
	if a == nil {
		return
	}
	for more := !e.Done(); more; more = e.Accept(",") || e.Sees("PARTITION BY", "REMOVE PARTITIONING") {
		a.clause()
	}
	a.finish()
}

func (e *editor) createIndex(replace bool) {
	var added declarations
	key := schema.Key{Pos: e.Pos(e.Peek()), Kind: e.keyKind()}
	key.Name = e.keyName(&added)
	if key.Name == "" {
		e.Expected("an index's name")
	}
	e.keyOptions(&key)
	e.Expect("ON")
	a := e.alter(e.TableName())
	if a == nil {
		return
	}
	e.keyParts(&key)
	if replace {
		a.dropKey(parse.Token{Text: key.Name}, true)
	}
	a.added = added
	a.added.keys = []schema.Key{key}
	for a.method() {
	}
	a.finish()
}

func (e *editor) dropIndex() {
	optional := e.optional("IF EXISTS")
	name := e.Name("an index's name")
	e.Expect("ON")
	if a := e.alter(e.TableName()); a != nil {
		a.dropKey(name, optional)
		for a.method() {
		}
		a.finish()
	}
}

func (a *alteration) clause() {
	switch at := a.Peek(); {
	case a.Ahead(1).Is("PARTITION", "TABLESPACE") && !a.Ahead(2).Is("BY"), a.Sees("ORDER BY", "ADD SYSTEM VERSIONING", "DROP SYSTEM VERSIONING"):
		a.Refuse(at, "ALTER TABLE ... %s", strings.ToUpper(at.Text+" "+a.Ahead(1).Text))
	case a.Accept("ADD"):
		if !a.constraint(&a.added) {
			a.addColumns()
		}
	case a.Accept("DROP"):
		a.dropClause()
	case a.Accept("MODIFY COLUMN", "MODIFY", "CHANGE COLUMN", "CHANGE"):
		a.changeColumn(at.Is("CHANGE"))
	case a.Accept("ALTER"):
		a.alterClause()
	case a.Accept("RENAME"):
		a.renameClause()
	case a.Accept("CONVERT TO"):
		a.converts = true
		if !a.collationOption(&a.options) {
			a.Expected("CHARACTER SET")
		}
		a.collationOption(&a.options)
	case a.Accept("REMOVE PARTITIONING"):
		a.d.Partitions, a.needs = nil, copying
	case a.Accept("FORCE"):
		a.options.rebuilds = true
	case a.Accept("DISABLE KEYS", "ENABLE KEYS", "WITH VALIDATION", "WITHOUT VALIDATION"), a.method():
	case a.tableOption(a.d, &a.options):
		a.setsOptions = true
		for a.tableOption(a.d, &a.options) {
		}
	default:
		a.Expected("ADD, DROP, MODIFY, CHANGE, RENAME, ALTER or a table option")
	}
}

// method takes an ALGORITHM or a LOCK clause, if one comes next.
func (a *alteration) method() bool {
	switch {
	case a.Accept("ALGORITHM =", "ALGORITHM"):
		a.algorithm = a.Peek()
		if a.algorithm.Is("NOCOPY") {
			a.Needs(a.algorithm, dialect.NoCopy)
		}
		a.Expect("DEFAULT", "INSTANT", "NOCOPY", "INPLACE", "COPY")
	case a.Accept("LOCK =", "LOCK"):
		a.lock = a.Peek()
		a.Expect("DEFAULT", "NONE", "SHARED", "EXCLUSIVE")
	default:
		return false
	}
	return true
}

func (a *alteration) dropClause() {
	kind := a.Peek()
	if a.Accept("PRIMARY KEY") {
		kind.Text = primary
		a.dropKey(kind, false)
		return
	}
	a.Accept("COLUMN", "INDEX", "KEY", "FOREIGN KEY", "CHECK", "CONSTRAINT")
	optional := a.optional("IF EXISTS")
	name, d := a.Name("what to drop"), a.d
	reference, check := referenceNamed(d.References, name.Text), checkNamed(d.Checks, name.Text)
	switch {
	case kind.Is("FOREIGN", "CONSTRAINT") && reference >= 0:
		d.References = slices.Delete(d.References, reference, reference+1)
	case kind.Is("CHECK", "CONSTRAINT") && check >= 0:
		d.Checks = slices.Delete(d.Checks, check, check+1)
	case kind.Is("INDEX", "KEY", "CONSTRAINT"):
		a.dropKey(name, optional)
	case !kind.Is("FOREIGN", "CHECK") && a.placeOf(name.Text) >= 0:
		a.removeColumn(a.placeOf(name.Text))
		a.Accept("RESTRICT", "CASCADE")
	case !optional:
		a.Reject(name, 1091, "the table %s has no %s to drop", d.Name, name.Text)
	}
}

func (a *alteration) dropKey(name parse.Token, optional bool) {
	if i := keyNamed(a.d.Keys, name.Text); i >= 0 {
		a.d.Keys = slices.Delete(a.d.Keys, i, i+1)
	} else if !optional {
		a.Reject(name, 1091, "the table %s has no index %s to drop", a.d.Name, name.Text)
	}
}

// key takes the name of an existing key to describe anew. After a failure it returns one that belongs to no table.
func (a *alteration) key() *schema.Key {
	name := a.Name("an index's name")
	if i := keyNamed(a.d.Keys, name.Text); i >= 0 {
		a.describesKey = true
		return &a.d.Keys[i]
	}
	a.Reject(name, 1176, "the table %s has no index %s", a.d.Name, name.Text)
	return &schema.Key{}
}

func (a *alteration) alterClause() {
	switch {
	case a.Accept("INDEX", "KEY"):
		if !a.visibility(a.key()) {
			a.Expected("VISIBLE or INVISIBLE")
		}
	case a.Accept("CHECK", "CONSTRAINT"):
		name := a.Name("a constraint's name")
		unenforced := a.Accept("NOT")
		a.Expect("ENFORCED")
		i := checkNamed(a.d.Checks, name.Text)
		if i < 0 {
			a.Reject(name, 3821, "the table %s has no check %s", a.d.Name, name.Text)
			break
		}
		a.d.Checks[i].Unenforced = unenforced
		if !unenforced {
			a.needs = copying
		}
	default:
		a.Accept("COLUMN")
		a.alterColumn(a.oldColumn(a.Name("a column's name")))
	}
}

func (a *alteration) renameClause() {
	switch {
	case a.Accept("COLUMN"):
		column := a.oldColumn(a.Name("a column's name"))
		a.Expect("TO")
		column.Name = a.Name("a column's name").Text
	case a.Accept("INDEX", "KEY"):
		key := a.key()
		a.Expect("TO")
		name := a.Name("an index's name")
		if key.Kind == schema.PrimaryKey {
			a.Reject(name, 1280, "the primary key cannot be renamed")
		}
		a.formerly[name.Text] = key.Name
		key.Name, key.Pos, key.Implied = name.Text, a.Pos(name), false
	default:
		a.Accept("TO", "AS")
		a.newName = a.TableName()
	}
}

func (a *alteration) finish() {
	if a.Finish() != nil {
		return
	}
	d := a.d
	a.settleColumns()
	a.followColumns()
	if len(a.added.references) > 0 {
		// A server checks the rows by copying them, unless foreign_key_checks is off, as INPLACE needs it to be.
		a.setupOnly(parse.Token{}, "adding a foreign key")
		if !a.algorithm.Is("INPLACE", "NOCOPY", "INSTANT") && !a.lock.Is("NONE") {
			a.needs = copying
		}
	}
	a.declare(d, a.added)
	a.settleHiddenColumns()
	if a.newName.Text != "" && a.newName.Text != d.Name {
		a.rename(d, a.newName)
	}
	d.table = nil
	a.build(d)
	if a.Err() != nil {
		return
	}
	used := a.chooseAlgorithm()
	d.origin = schema.Origin{
		Table: a.old, Convert: a.converter(used),
		Rebuilt: used >= rebuilding, Recounts: a.options.recounts,
	}
	if !d.origin.Rebuilt {
		keepOrder(d.table, a.former)
		d.table.Sum = fingerprint(d.table)
		for _, index := range d.table.Indexes {
			d.origin.Indexes = append(d.origin.Indexes, a.former(index))
		}
	}
	a.carriedOut = schema.InPlace
	if used == copying {
		a.carriedOut = schema.Copy
	} else if used == instant && (a.rules.InstantColumns || a.newName.Text != "" || a.onlySetsDefaults()) {
		a.carriedOut = schema.Instant
	}
}

// onlySetsDefaults reports whether there is nothing for InnoDB to do, so that no engine prepares it.
func (a *alteration) onlySetsDefaults() bool {
	return !a.setsOptions && len(a.formerly) == 0 && slices.EqualFunc(a.d.table.Columns, a.old.Columns, func(now, was *schema.Column) bool {
		return now.Name == was.Name && now.Type.String() == was.Type.String()
	})
}
