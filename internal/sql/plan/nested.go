package plan

import (
	"iter"
	"slices"
	"strings"
	"sync"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Nested is a statement of a stored program, or the whole body of one. It is immutable.
type Nested struct {
	Text source.Text
	// Within names its program, as in "trigger audit". It is empty for a part of a statement that the user never wrote.
	Within string
	// Quiet marks a condition or the assignment of a local variable, which leaves ROW_COUNT() alone.
	Quiet bool
	// Sum is equal for statements that do the same.
	Sum digest.Sum
	// Plan is the statement as compiled for Catalog. Compile compiles it for another.
	Plan    *Statement
	Catalog *schema.Catalog
	Compile func(*schema.Catalog) (*Statement, error)

	compileWith func(catalog *schema.Catalog, limits map[int]int64) (*Statement, error)
	limited     sync.Map // a Sum to the *Nested that withLimits has made
}

// AllNested yields each statement that s may run, however deep, once.
func (s *Statement) AllNested() iter.Seq[*Nested] {
	return func(yield func(*Nested) bool) {
		all := slices.Clone(s.Nested)
		seen := map[*Nested]bool{}
		for i := 0; i < len(all); i++ {
			if n := all[i]; !seen[n] {
				seen[n] = true
				if !yield(n) {
					return
				}
				all = append(all, n.Plan.Nested...)
			}
		}
	}
}

// Changes reports whether a statement may change rows, by itself or through a function.
func (s *Statement) Changes() bool { return s.Kind.Writes() || s.CallsWriter }

// Leaves returns the catalog that the statement's session has after it, given the one that it was compiled for.
func (s *Statement) Leaves(before *schema.Catalog) *schema.Catalog {
	switch {
	case s.Kind == Define:
		return s.Change.Catalog.WithTemporary(before.Temporary)
	case s.leaves != nil:
		return s.leaves(before)
	}
	return before
}

// Inside is the surroundings of a statement. Outside a stored program only its exported fields are set.
type Inside struct {
	// Statement compiles any statement of a stored program.
	Statement func(source.Text, *schema.Catalog, Inside) (*Statement, error)
	// Rounds is how often a program's loops may go round in all, each time that it runs.
	Rounds int64
	// CreatesOnly: of a CREATE TABLE ... SELECT, only the making of the empty table is wanted.
	CreatesOnly bool

	locals  []*local      // those in scope, the innermost last
	size    int           // how many places for local variables are taken
	callers []string      // the programs that are running, the outermost first
	limits  map[int]int64 // the values of the variables that LIMITs name, by place
	// In a trigger or a function, a read that is no SELECT of its own locks as those of the outermost statement do.
	inherits bool
	reads    Intent
	bodies   map[string]*body // compiled so far, for one statement
}

// local is a variable of a stored program.
type local struct {
	name     string // in lower case; "new.qty" for a trigger's row
	place    int
	of       value.Type
	readOnly bool
	assigned *bool // if set, it notes that some statement assigns to the variable
}

func (l *local) Type() value.Type  { return l.of }
func (l *local) Reads() expr.Reads { return expr.Reads{Session: true} }

func (l *local) Eval(env *expr.Env) (value.Value, error) { return l.in(&env.Session), nil }

func (l *local) in(s *expr.Session) value.Value {
	if s.Locals == nil || l.place >= len(s.Locals.Values) {
		return value.Null
	}
	return s.Locals.Values[l.place]
}

// stored converts a value to the variable's type.
func (l *local) stored(v value.Value, s expr.Settings) (value.Value, error) {
	if l.of.Kind == value.Dynamic {
		return v, nil
	}
	return l.of.Store(v, value.Target{
		Column: l.name, Ignore: s.Switches(expr.StrictMode),
		SwitchZeroDate: s.Switches(expr.NoZeroDate), SwitchZeroInDate: s.Switches(expr.NoZeroInDate),
	})
}

func (l *local) put(s *expr.Session, v value.Value) {
	var values []value.Value
	if s.Locals != nil {
		values = slices.Clone(s.Locals.Values)
	}
	values = append(values, make([]value.Value, max(l.place+1-len(values), 0))...)
	values[l.place] = v
	s.Locals = value.NewRow(values)
}

func (in *Inside) named(name string) *local {
	for _, l := range slices.Backward(in.locals) {
		if strings.EqualFold(l.name, name) {
			return l
		}
	}
	return nil
}

// find returns the local variable that a name stands for, or nil. It goes before a column of that name.
func (in *Inside) find(name *sqlparser.ColName) *local {
	if len(in.locals) == 0 {
		return nil
	}
	return in.named(qualified(name, name.Qualifier.Name.String(), name.Name.String()))
}

func (c *compiler) bindLocal(l *local) sqlparser.Expr {
	node := &sqlparser.Variable{Name: sqlparser.NewIdentifierCI(l.name)}
	c.locals[node] = l
	return node
}

// target is where a value goes: to a user variable, to a local one, or nowhere.
type target struct {
	user  string
	local *local
}

func (c *compiler) target(v *sqlparser.Variable) target {
	switch {
	case v == nil:
		return target{}
	case v.Scope == sqlparser.VariableScope:
		return target{user: expr.VariableName(v)}
	}
	l := c.Inside.named(v.Name.String())
	switch {
	case l == nil:
		c.reject(v.Name.String(), 1327, "Undeclared variable: %s", v.Name.String())
	case l.readOnly:
		c.reject(v.Name.String(), 1362, "%s cannot be changed in this trigger", v.Name.String())
	case l.assigned != nil && !*l.assigned: // only the first compilation finds it so; later ones may run side by side
		*l.assigned = true
	}
	return target{local: l}
}

func (t target) assign(s *expr.Session, v value.Value) error {
	if t.user != "" {
		s.Variables = s.Variables.With(t.user, v)
	}
	if t.local == nil {
		return nil
	}
	v, err := t.local.stored(v, s.Settings)
	if err == nil {
		t.local.put(s, v)
	}
	return err
}

// useNestedTables opens the tables of a statement's triggers and functions along with its own, as the server does.
func (c *compiler) useNestedTables() {
	s := c.statement
	if len(s.Nested) == 0 {
		return
	}
	for n := range s.AllNested() {
		for _, use := range n.Plan.Tables {
			c.openTable(use.Table, use.Write)
		}
		if n.Plan.Kind == Call {
			s.Prelocked = append(s.Prelocked, n.Plan.mergedMentions()...)
		}
	}
	s.summarise()
}

// mergedMentions returns the tables that a program's own statements name. Each is opened once under each of its
// aliases, and for writing if any of them writes it.
func (s *Statement) mergedMentions() (merged []Mention) {
	for _, n := range s.Nested {
		for _, m := range n.Plan.Mentions {
			at := slices.IndexFunc(merged, func(o Mention) bool { return o.Table.ID == m.Table.ID && o.Alias == m.Alias })
			if at < 0 {
				at, merged = len(merged), append(merged, m)
			}
			merged[at].Write = merged[at].Write || m.Write
		}
	}
	return merged
}

// summarise adds to a statement what its nested ones read and do.
func (s *Statement) summarise() {
	s.Opaque = true
	for _, n := range s.Nested {
		p := n.Plan
		for _, name := range p.ReadsVariables {
			if !slices.Contains(s.ReadsVariables, name) {
				s.ReadsVariables = append(s.ReadsVariables, name)
			}
		}
		s.MaySet = slices.Concat(s.MaySet, p.Settings, p.MaySet)
		s.ReadsRowCount, s.ReadsLastInsertID = s.ReadsRowCount || p.ReadsRowCount, s.ReadsLastInsertID || p.ReadsLastInsertID
		s.UsesUUID, s.CallsWriter = s.UsesUUID || p.UsesUUID, s.CallsWriter || p.Changes()
		s.ReadsCatalog = s.ReadsCatalog || p.ReadsCatalog
		s.NamesLocks, s.UsesTemporary = s.NamesLocks || p.NamesLocks, s.UsesTemporary || p.UsesTemporary
	}
}

// caller is an instruction that asks for a nested statement to be run.
type caller interface {
	returned(x *Execution, result Result, p *Statement, session expr.Session)
}

// Returned answers a Run with the statement's result, the plan that it ran by, and the session as it has left it.
func (x *Execution) Returned(result Result, p *Statement, session expr.Session) {
	x.asked().(caller).returned(x, result, p, session)
}
