package sqlgen

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/go-sql-driver/mysql"
	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Statement generates a SELECT (plain or locking), UPDATE, INSERT or DELETE on one of the named tables, or on any.
// It is valid SQL for the schema, but may fail when it runs, as on a duplicate key.
func (s *Schema) Statement(tables ...string) *rapid.Generator[string] {
	among := s.tables(tables)
	kinds := []func(*rapid.T, *schema.Table) string{s.query, s.update, s.insert, s.delete}
	return rapid.Custom(func(t *rapid.T) string {
		return pick(t, "kind", kinds)(t, pick(t, "table", among))
	})
}

// Transaction is the statements between a BEGIN and a COMMIT.
type Transaction []string

// Transaction generates from one to most statements, as [Schema.Statement] does.
func (s *Schema) Transaction(most int, tables ...string) *rapid.Generator[Transaction] {
	return rapid.Map(rapid.SliceOfN(s.Statement(tables...), 1, most), func(statements []string) Transaction { return statements })
}

// Run sends the transaction. The method value tx.Run is a session of exploretest.
//
// If the server fails a statement, as on a duplicate key or a deadlock, Run rolls back and returns nil: generated
// statements often fail, and a session that always returns an error would fail its test.
func (tx Transaction) Run(ctx context.Context, db *sql.DB) error {
	open, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer open.Rollback() //nolint:errcheck // it fails only after a commit
	for _, statement := range tx {
		_, err := open.ExecContext(ctx, statement)
		if _, refused := errors.AsType[*mysql.MySQLError](err); refused {
			return open.Rollback()
		} else if err != nil {
			return err
		}
	}
	return open.Commit()
}

// pick draws by position, so that rapid's log of draws does not print what is picked.
func pick[T any](t *rapid.T, label string, among []T) T {
	return among[rapid.IntRange(0, len(among)-1).Draw(t, label)]
}

func (s *Schema) query(t *rapid.T, table *schema.Table) string {
	return "SELECT * FROM " + parse.Quote(table.Name) + s.where(t, table) +
		pick(t, "lock", []string{"", " FOR UPDATE", " LOCK IN SHARE MODE"})
}

func (s *Schema) delete(t *rapid.T, table *schema.Table) string {
	return "DELETE FROM " + parse.Quote(table.Name) + s.where(t, table)
}

func (s *Schema) insert(t *rapid.T, table *schema.Table) string {
	row := map[int]string{}
	for _, c := range writable(table) {
		if c != table.AutoColumn {
			row[c.ID] = s.stored(t, c)
		}
	}
	return insertInto(table, row)
}

func (s *Schema) update(t *rapid.T, table *schema.Table) string {
	var columns []*schema.Column
	for _, c := range writable(table) {
		if !isWholeKey(c, table.Indexes[:1]) {
			columns = append(columns, c)
		}
	}
	if columns == nil {
		return s.query(t, table)
	}
	c := pick(t, "column", columns)
	name, to := parse.Quote(c.Name), s.stored(t, c)
	if (c.Type.IsInteger() || c.Type.Kind == value.Decimal) && rapid.Bool().Draw(t, "adds") {
		to = name + " + 1"
	}
	return fmt.Sprintf("UPDATE %s SET %s = %s%s", parse.Quote(table.Name), name, to, s.where(t, table))
}

// where favours the columns that lead an index, since those decide the locks.
func (s *Schema) where(t *rapid.T, table *schema.Table) string {
	var columns []*schema.Column
	for _, ix := range table.Indexes {
		if first := ix.Parts[0].Column; first < len(table.Columns) {
			columns = append(columns, table.Columns[first])
		}
	}
	columns = append(columns, table.Columns...)
	c := pick(t, "column", columns)
	if c.Type.Kind == value.JSON || c.Type.Kind == value.Geometry {
		return ""
	}
	return fmt.Sprintf(" WHERE %s %s %s", parse.Quote(c.Name), pick(t, "operator", []string{"=", "=", ">=", "<"}), s.literal(t, c))
}
