package live

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/explore/result"
)

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// query returns a result set as text. Its rows are not nil.
func query(ctx context.Context, q querier, statement string) (columns []string, all []result.Row, err error) {
	rows, err := q.QueryContext(ctx, statement)
	if err != nil {
		return nil, nil, err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, nil, err
	}
	cells := make([]any, len(types))
	for i, t := range types {
		columns = append(columns, t.Name())
		cells[i] = &cell{column: t}
	}
	all = []result.Row{}
	for rows.Next() {
		if err := rows.Scan(cells...); err != nil {
			return nil, nil, err
		}
		row := make(result.Row, len(cells))
		for i, c := range cells {
			row[i] = c.(*cell).text
		}
		all = append(all, row)
	}
	return columns, all, rows.Err()
}

// cell turns back into text the numbers that the driver has parsed.
type cell struct {
	column *sql.ColumnType
	text   *string
}

func (c *cell) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		c.text = nil
	case []byte:
		c.text = new(string(v))
	case float32:
		c.text = new(c.floatText(float64(v), 32))
	case float64:
		c.text = new(c.floatText(v, 64))
	default:
		c.text = new(fmt.Sprint(v))
	}
	return nil
}

var exponentPadding = regexp.MustCompile(`e\+?(-?)0*`)

func (c *cell) floatText(f float64, bits int) string {
	const notFixed = 31 // the protocol's scale for a float without one
	if _, scale, ok := c.column.DecimalSize(); ok && scale < notFixed {
		return strconv.FormatFloat(f, 'f', int(scale), bits)
	}
	if size := math.Abs(f); size != 0 && (size >= 1e15 || size < 1e-15) {
		return exponentPadding.ReplaceAllString(strconv.FormatFloat(f, 'e', -1, bits), "e$1")
	}
	return strconv.FormatFloat(f, 'f', -1, bits)
}

// record is a row by column name in lower case, with NULL as the empty string.
type record map[string]string

// ask runs a query about the server itself.
func ask(ctx context.Context, q querier, statement string) ([]record, error) {
	columns, rows, err := query(ctx, q, statement)
	records := make([]record, len(rows))
	for i, row := range rows {
		records[i] = record{}
		for j, value := range row {
			if value != nil {
				records[i][strings.ToLower(columns[j])] = *value
			}
		}
	}
	return records, err
}

func execute(ctx context.Context, conn *sql.Conn, statements ...string) error {
	for _, statement := range statements {
		if _, err := conn.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

var (
	quotedPattern    = regexp.MustCompile("(?s)'(?:[^'\\\\]|\\\\.)*'|\"(?:[^\"\\\\]|\\\\.)*\"|`[^`]*`")
	writePattern     = regexp.MustCompile(`(?i)^\W*(?:insert|replace|update|delete)\b|^with\b.*\)\s*(?:update|delete)\b`)
	intoPattern      = regexp.MustCompile(`(?i)[^@.\w]into\b`)
	returningPattern = regexp.MustCompile(`(?i)[^@.\w]returning\b`)
)

// unquoted blanks a statement's strings and quoted names, so that a keyword can be looked for.
func unquoted(statement string) string { return quotedPattern.ReplaceAllString(statement, " ") }

// countsRows reports whether a statement's answer is a count. The driver must be told which kind to expect.
func countsRows(statement string) bool {
	bare := unquoted(statement)
	return (writePattern.MatchString(bare) || intoPattern.MatchString(bare)) && !returningPattern.MatchString(bare) ||
		rebuildPattern.MatchString(statement)
}

// rebuildPattern matches the DDL that may copy rows, also inside a version comment.
var rebuildPattern = regexp.MustCompile(`(?i)^(?:/\*M?!\d*\s*)?(?:alter|create|drop)\b`)

// answer is what the server said to a session's statement.
type answer struct {
	result.Result
	columns []string
	message string
}

// send runs a session's statement. An error from the server is an answer like any other.
func send(ctx context.Context, conn *sql.Conn, statement string) (a answer, err error) {
	var affected int64
	if countsRows(statement) {
		var done sql.Result
		if done, err = conn.ExecContext(ctx, statement); err == nil {
			affected, err = done.RowsAffected()
		}
	} else {
		a.columns, a.Rows, err = query(ctx, conn, statement)
	}
	if refusal, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return answer{Result: result.Result{Error: int(refusal.Number)}, message: refusal.Message}, nil
	}
	if a.columns == nil {
		a.Result = result.Result{Affected: &affected}
	}
	return a, err
}
