package fix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// claim is some rows that a statement needs, and that its transaction could lock at its start.
type claim struct {
	by      *statement
	table   *schema.Table
	columns []*schema.Column
	values  [][]tokens // for each column
	parent  bool       // the statement names them as parents of its own rows
	guessed bool       // no foreign key says so
	lookUp  string     // the plain read that finds the values, where the statement doesn't have them
}

// claims returns the rows that a statement searches for or overwrites, and their parents.
func (s *statement) claims(links []link) (claims []claim) {
	add := func(cl claim, from bindings, columns []*schema.Column) {
		for _, c := range columns {
			cl.values = append(cl.values, from.of(c))
		}
		if from.fix(columns) {
			claims = append(claims, cl)
		}
	}
	searched := s.searched()
	for _, use := range s.plan.Tables {
		columns := searched.uniqueKey(use.Table)
		if columns == nil {
			columns = searched.equated(use.Table)
		}
		add(claim{by: s, table: use.Table, columns: columns}, searched, columns)
	}
	rows := []bindings{searched}
	if in := s.insertion(); in != nil {
		for n := range in.values {
			row := in.row(n)
			rows = append(rows, row)
			if key := row.uniqueKey(in.table); s.plan.Writes[0].Upsert || s.tokens.has("IGNORE") {
				add(claim{by: s, table: in.table, columns: key}, row, key)
			}
		}
	}
	for _, row := range rows {
		for _, l := range links {
			add(claim{by: s, table: l.parent, columns: l.key, parent: true, guessed: l.guessed}, row, l.columns)
		}
	}
	return claims
}

// lookedUpClaims is for a statement that names a row by its key alone. A read of that row finds its parent, or the
// value that it shares with the rows that the transaction also locks.
func (s *statement) lookedUpClaims(links []link) (claims []claim) {
	if !s.usesTables() || s.txn == nil {
		return nil
	}
	searched := s.searched()
	for _, use := range s.plan.Tables {
		key := searched.uniqueKey(use.Table)
		var terms []string
		for _, c := range key {
			terms = append(terms, oneOf(c, texts(searched.of(c))))
		}
		for _, l := range slices.Concat(links, s.groups(use.Table)) {
			column := l.columns[0]
			if key == nil || len(l.columns) > 1 || !slices.Contains(use.Table.Columns, column) {
				continue
			}
			cl := claim{by: s, table: l.parent, columns: l.key, values: [][]tokens{searched.of(column)}, parent: l.parent != use.Table, guessed: l.guessed}
			if searched.of(column) == nil {
				variable := s.variable(column.Name+"_found", 0)
				cl.values = [][]tokens{{{{typed: variable}}}}
				cl.lookUp = fmt.Sprintf("SELECT %s INTO %s FROM %s WHERE %s", quoted(column.Name), variable, quoted(use.Table.Name), strings.Join(terms, " AND "))
			}
			claims = append(claims, cl)
		}
	}
	return claims
}

// groups links a table to itself, by each column that leads an index through which the transaction searches it.
func (s *statement) groups(table *schema.Table) (links []link) {
	for _, index := range table.Indexes[1:] {
		uses := func(o *statement) bool {
			return slices.ContainsFunc(o.plan.Scans, func(scan *plan.Scan) bool { return scan.Index == index })
		}
		if columns := columnsOf(index); len(columns) > 0 && slices.ContainsFunc(s.txn.work(), uses) {
			links = append(links, link{columns: columns[:1], key: columns[:1], parent: table})
		}
	}
	return links
}

// link ties some columns to the key of a parent table.
type link struct {
	columns, key []*schema.Column
	parent       *schema.Table
	guessed      bool
}

// links returns the foreign keys, and those that the schema seems to mean but doesn't declare.
func (c *cycle) links() (links []link) {
	tables, rows := c.model.Data.Catalog().Tables, explain.Tables(c.model.Data)
	for _, child := range tables {
		var declared []*schema.Column
		for _, fk := range child.ForeignKeys {
			if fk.Parent != nil && fk.Parts <= min(len(columnsOf(fk.Child)), len(columnsOf(fk.Parent))) {
				links = append(links, link{columns: columnsOf(fk.Child)[:fk.Parts], key: columnsOf(fk.Parent)[:fk.Parts], parent: fk.Parent.Table})
				declared = append(declared, columnsOf(fk.Child)...)
			}
		}
		for _, column := range child.Columns {
			if !slices.Contains(declared, column) && column != child.AutoColumn {
				links = append(links, guessLinks(child, column, tables, rows)...)
			}
		}
	}
	return links
}

// guessLinks returns the tables that a column is named after. For an id that names none, it returns those whose
// keys include all its values.
func guessLinks(child *schema.Table, column *schema.Column, tables []*schema.Table, rows result.Tables) []link {
	name := strings.ToLower(column.Name)
	stem := strings.TrimRight(strings.TrimSuffix(name, "id"), "_")
	var named, fitting []link
	for _, parent := range tables {
		key := primaryKey(parent)
		if parent == child || len(key) != 1 || len(rows[parent.Name]) == 0 || stem == "" || key[0].Type.IsInteger() != column.Type.IsInteger() {
			continue
		}
		keys := map[string]bool{}
		for _, row := range rows[parent.Name] {
			keys[*row[key[0].ID]] = true
		}
		orphan := func(row result.Row) bool { return row[column.ID] != nil && !keys[*row[column.ID]] }
		l := link{columns: []*schema.Column{column}, key: key, parent: parent, guessed: true}
		switch table := strings.ToLower(parent.Name); {
		case slices.ContainsFunc(rows[child.Name], orphan):
		case strings.Contains(table, strings.TrimSuffix(stem, "y")) && len(stem) > 2, strings.Contains(stem, strings.TrimSuffix(table, "s")) && len(table) > 2,
			strings.HasSuffix(name, strings.ToLower(key[0].Name)) && len(key[0].Name) > 2:
			named = append(named, l)
		case stem != name && len(rows[child.Name]) > 0:
			fitting = append(fitting, l)
		}
	}
	if named != nil {
		return named
	}
	return fitting
}
