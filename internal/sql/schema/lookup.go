package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/suggest"
)

// Table finds a table, or returns nil. Whether letter case matters depends on a server's file system,
// so another case will do if no table has exactly this name.
func (c *Catalog) Table(name string) *Table {
	if exact := find(c.Tables, func(t *Table) bool { return t.Name == name }); exact != nil {
		return exact
	}
	return find(c.Tables, func(t *Table) bool { return strings.EqualFold(t.Name, name) })
}

// Lookup is Table for a name that a statement uses. It fails with error 1146, or refuses a view or its like.
func (c *Catalog) Lookup(name string) (*Table, error) {
	if own := c.TemporaryTable(name); own != nil {
		return own, nil
	}
	table := c.Table(name)
	for _, other := range c.Others {
		if other.Name == name || table == nil && strings.EqualFold(other.Name, name) {
			return nil, other.refusal()
		}
	}
	if table != nil {
		return table, nil
	}
	return nil, sqlerr.New(1146, "there is no table %s%s", name, DidYouMean(name, c.Names()))
}

// Names lists the tables' names.
func (c *Catalog) Names() []string {
	names := make([]string, len(c.Tables))
	for i, t := range c.Tables {
		names[i] = t.Name
	}
	return names
}

func (o Other) refusal() error {
	if o.View != nil {
		return sqlerr.Refuse("changing or locking the view %s", o.Name)
	}
	return sqlerr.Refuse("the %s %s", o.Kind, o.Name)
}

// View returns the query of a view, or nil.
func (c *Catalog) View(name string) *sqlparser.CommonTableExpr {
	if i := slices.IndexFunc(c.Others, func(o Other) bool { return o.Name == name }); i >= 0 {
		return c.Others[i].View
	}
	return nil
}

// DidYouMean ends a message about an unknown name. It is empty if no known name is near.
func DidYouMean(name string, known []string) string {
	if meant, ok := suggest.Closest(name, known); ok {
		return fmt.Sprintf("; did you mean %s?", meant)
	}
	return ""
}

// Column finds a column by its name in any letter case, or returns nil.
func (t *Table) Column(name string) *Column {
	return find(t.Columns, func(c *Column) bool { return strings.EqualFold(c.Name, name) })
}

// Index finds an index by its name in any letter case, or returns nil.
func (t *Table) Index(name string) *Index {
	return find(t.Indexes, func(i *Index) bool { return strings.EqualFold(i.Name, name) })
}

func find[T any](items []*T, matches func(*T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return nil
}

// Resolve returns the name by which the catalog knows, or would know, a table of a database. The empty database is the
// one in use, and so is one that the set-up never named.
func (c *Catalog) Resolve(database, name string) string {
	if !slices.Contains(c.Databases, database) {
		database = c.Database
	}
	if len(c.Databases) < 2 || database == "" {
		return name
	}
	full := database + "." + name
	if bare := c.Table(name); c.Table(full) != nil || bare != nil && bare.Definition.Database != "" && bare.Definition.Database != database {
		return full
	}
	return name
}

// HasNamesakes reports whether two databases have tables of one name.
func (c *Catalog) HasNamesakes() bool {
	return len(c.Databases) > 1 && slices.ContainsFunc(c.Tables, func(t *Table) bool { return strings.HasPrefix(t.Name, t.Definition.Database+".") })
}

// Named is Resolve for a statement that uses a table. If the database in use has none of a bare name, another's will do.
func (c *Catalog) Named(database, name string) string {
	if full := c.Resolve(database, name); database != "" || c.Table(full) != nil {
		return full
	}
	return name
}

// Shown returns the columns that a user declared. The hidden ones of functional keys come after them.
func (t *Table) Shown() []*Column {
	n := len(t.Columns)
	for n > 0 && t.Definition.Columns[n-1].Functional {
		n--
	}
	return t.Columns[:n]
}

// DatabaseName returns what DATABASE() gives.
func (c *Catalog) DatabaseName() string {
	if c.Database == "" {
		return "app"
	}
	return c.Database
}

// TemporaryTable finds one of the session's own tables, or returns nil.
func (c *Catalog) TemporaryTable(name string) *Table {
	return find(c.Temporary, func(t *Table) bool { return t.Name == name })
}

// WithTemporary returns the catalog as a session sees it that has these temporary tables.
func (c *Catalog) WithTemporary(tables []*Table) *Catalog {
	shared := cmp.Or(c.Shared, c)
	if len(tables) == 0 {
		return shared
	}
	own := *shared
	own.Temporary, own.Shared = tables, shared
	for _, t := range tables {
		own.Sum = own.Sum.Then(t.Sum)
	}
	return &own
}

// Routine finds a stored function or procedure by its name in any letter case, or returns nil.
func (c *Catalog) Routine(name string, function bool) *Routine {
	for i, r := range c.Routines {
		if r.Function == function && strings.EqualFold(r.Name, name) {
			return &c.Routines[i]
		}
	}
	return nil
}
