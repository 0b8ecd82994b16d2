package sqldriver

import (
	"database/sql"
	"database/sql/driver"
	"io"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// rows is a result set.
type rows struct {
	conn     *conn
	columns  []plan.Column
	left     []*value.Row
	prepared bool // it would come in the binary protocol
}

func (r *rows) Columns() []string {
	names := make([]string, len(r.columns))
	for i := range r.columns {
		names[i] = r.columns[i].Name
	}
	return names
}

func (r *rows) Close() error {
	r.conn.unread.Store(false)
	return nil
}

func (r *rows) Next(dest []driver.Value) (err error) {
	if len(r.left) == 0 {
		return io.EOF
	}
	for i := range dest {
		if dest[i], err = r.convert(r.left[0].Values[i], r.typeOf(i)); err != nil {
			return err
		}
	}
	r.left = r.left[1:]
	return nil
}

// typeOf takes the type of a user variable from its value, as a server does.
func (r *rows) typeOf(column int) *value.Type {
	t := &r.columns[column].Type
	if t.Kind == value.Dynamic && len(r.left) > 0 {
		return new(r.left[0].Values[column].Type())
	}
	return t
}

func (r *rows) convert(v value.Value, t *value.Type) (driver.Value, error) {
	if v.IsNull() {
		return nil, nil
	}
	text := v.String()
	switch dsn := r.conn.pool.config.dsn; {
	case t.IsInteger() || t.Kind == value.Year:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n, nil
		}
	case t.Kind == value.Float || t.Kind == value.Double:
		f, _ := v.Float()
		if !r.prepared {
			f, _ = strconv.ParseFloat(text, 64)
		}
		if t.Kind == value.Float {
			return float32(f), nil
		}
		return f, nil
	case t.IsTemporal() && t.Kind != value.Time && dsn.ParseTime:
		return parseTime(text, dsn.Loc)
	}
	return []byte(text), nil
}

func parseTime(text string, zone *time.Location) (time.Time, error) {
	if strings.Trim(text, "0-:. ") == "" {
		return time.Time{}, nil
	}
	return time.ParseInLocation(time.DateTime[:min(len(text), len(time.DateTime))], text, zone)
}

func (r *rows) ColumnTypeDatabaseTypeName(column int) string {
	switch t := r.typeOf(column); {
	case t.IsInteger() && t.Unsigned:
		return "UNSIGNED " + t.Name()
	case t.Kind == value.Text && t.Collation == value.Binary: // the protocol has one type for all sizes
		return "BLOB"
	case t.Kind == value.Text:
		return "TEXT"
	default:
		return t.Name()
	}
}

func (r *rows) ColumnTypeNullable(column int) (nullable, ok bool) {
	return !r.columns[column].NotNull, true
}

func (r *rows) ColumnTypePrecisionScale(column int) (precision, scale int64, ok bool) {
	switch t := r.typeOf(column); t.Kind {
	case value.Decimal:
		return int64(t.Length), int64(t.Scale), true
	case value.Time, value.DateTime, value.Timestamp:
		return int64(t.Scale), int64(t.Scale), true
	case value.Float, value.Double:
		if t.Length == 0 {
			return math.MaxInt64, math.MaxInt64, true
		}
		return math.MaxInt64, int64(t.Scale), true
	}
	return 0, 0, false
}

func (r *rows) ColumnTypeScanType(column int) reflect.Type {
	notNull, nullable := scanTypes(r.typeOf(column))
	if r.columns[column].NotNull {
		return notNull
	}
	return nullable
}

func scanTypes(t *value.Type) (notNull, nullable reflect.Type) {
	switch t.Kind {
	case value.TinyInt:
		return integerTypes[int8, uint8](t.Unsigned)
	case value.SmallInt, value.Year:
		return integerTypes[int16, uint16](t.Unsigned || t.Kind == value.Year)
	case value.MediumInt, value.Integer:
		return integerTypes[int32, uint32](t.Unsigned)
	case value.BigInt:
		if t.Unsigned {
			return types[uint64, sql.Null[uint64]]()
		}
		return types[int64, sql.NullInt64]()
	case value.Float:
		return types[float32, sql.NullFloat64]()
	case value.Double:
		return types[float64, sql.NullFloat64]()
	case value.Date, value.DateTime, value.Timestamp:
		return types[sql.NullTime, sql.NullTime]()
	case value.Untyped:
		return types[*any, *any]()
	}
	if t.Kind == value.Bit || t.Kind == value.Geometry || t.IsString() && t.Collation == value.Binary {
		return types[[]byte, []byte]()
	}
	return types[string, sql.NullString]()
}

func types[NotNull, Nullable any]() (notNull, nullable reflect.Type) {
	return reflect.TypeFor[NotNull](), reflect.TypeFor[Nullable]()
}

func integerTypes[Signed, Unsigned any](unsigned bool) (notNull, nullable reflect.Type) {
	if unsigned {
		return types[Unsigned, sql.NullInt64]()
	}
	return types[Signed, sql.NullInt64]()
}
