package live

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// No hint says which index of an intersection goes first: a server starts with the one that has fewer rows. It can be
// told to take their number from the table's statistics, though, and those can be taken while filler rows are there.

// reorder prepares the table of an intersection that the server would take the other way round, and reports whether
// the search has one.
func (s *scratch) reorder(ctx context.Context, search *search) (bool, error) {
	i := slices.IndexFunc(search.route.Stops, func(stop *plan.Stop) bool { return stop.Method == plan.Intersected })
	if i < 0 || !search.profile.Schema.IndexHintComments {
		return false, nil
	}
	stop := search.route.Stops[i]
	conn, err := s.connect(ctx)
	if err != nil {
		return false, err
	}
	rows, err := ask(ctx, conn, "EXPLAIN "+hinted(search.valued, search.route, search.profile, false))
	reversed := slices.ContainsFunc(rows, func(row record) bool { return strings.EqualFold(row["key"], stop.Indexes[1]+","+stop.Indexes[0]) })
	if reversed {
		err = s.skew(ctx, conn, stop.Table, stop.Indexes[1])
	}
	if _, refused := errors.AsType[*mysql.MySQLError](err); refused {
		return false, nil // the play will show the other order
	}
	return reversed, err
}

var counterOptionPattern = regexp.MustCompile(`\n\).* (AUTO_INCREMENT=\d+)`)

// skew leaves a table with statistics by which a key of one index has many rows, and a key of any other has one.
// The filler is rolled back, so no record of it stays.
func (s *scratch) skew(ctx context.Context, conn *connection, table *schema.Table, crowded string) error {
	name := parse.Quote(table.Name)
	shown, err := ask(ctx, conn, "SHOW CREATE TABLE "+name)
	if err != nil {
		return err
	}
	counter := "AUTO_INCREMENT=1"
	if match := counterOptionPattern.FindStringSubmatch(shown[0]["create table"]); match != nil {
		counter = match[1]
	}
	if err := execute(ctx, conn.Conn, "ALTER TABLE "+name+" STATS_PERSISTENT=1, STATS_AUTO_RECALC=0"); err != nil {
		return err
	}
	filler, err := s.connect(ctx, "SET foreign_key_checks = 0, sql_mode = ''", "BEGIN")
	if err != nil {
		return err
	}
	return errors.Join(
		execute(ctx, filler.Conn, fillerOf(table, crowded)),
		execute(ctx, conn.Conn, "ANALYZE TABLE "+name),
		execute(ctx, filler.Conn, "ROLLBACK"),
		execute(ctx, conn.Conn, "ALTER TABLE "+name+" "+counter),
	)
}

// fillerOf returns an INSERT of rows that agree in the columns of one index, and differ in all other keys.
func fillerOf(table *schema.Table, crowded string) string {
	const first, last = 64, 127 // they fit any integer
	var columns []*schema.Column
	shared := map[*schema.Column]bool{}
	for _, index := range table.Indexes {
		for _, part := range index.Parts[:index.Declared] {
			if part.Column >= len(table.Columns) || table.Columns[part.Column].Generated != nil {
				continue
			}
			column := table.Columns[part.Column]
			shared[column] = shared[column] || index.Name == crowded
			if !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	var names, rows []string
	for _, column := range columns {
		names = append(names, parse.Quote(column.Name))
	}
	for n := first; n <= last; n++ {
		var values []string
		for _, column := range columns {
			value := fmt.Sprint(n)
			if shared[column] {
				value = fmt.Sprint(first)
			}
			if column.Type.IsTemporal() {
				value = "'2001-01-01' + INTERVAL " + value + " DAY"
			}
			values = append(values, value)
		}
		rows = append(rows, "("+strings.Join(values, ", ")+")")
	}
	return fmt.Sprintf("INSERT IGNORE INTO %s (%s) VALUES %s", parse.Quote(table.Name), strings.Join(names, ", "), strings.Join(rows, ", "))
}
