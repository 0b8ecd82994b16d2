package fix

import (
	"fmt"
	"slices"
	"strings"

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
		if from.equatesAll(columns) {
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
