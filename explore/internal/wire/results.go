package wire

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"vitess.io/vitess/go/mysql"
	"vitess.io/vitess/go/mysql/collations"
	"vitess.io/vitess/go/sqltypes"
	querypb "vitess.io/vitess/go/vt/proto/query"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/sql/introspect"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// resultSet takes the values as text, which for the binary protocol Vitess reads again.
func (h handler) resultSet(c *mysql.Conn, answer *blackbox.Answer, binary bool) *sqltypes.Result {
	set := &sqltypes.Result{Fields: h.fields(c, answer.Columns, answer.Rows)}
	for _, row := range answer.Rows {
		values := make([]sqltypes.Value, len(set.Fields))
		for i, field := range set.Fields {
			switch v := row.Values[i]; {
			case v.IsNull():
			case binary && sqltypes.IsFloat(field.Type): // its text is rounded
				f, _ := v.Float()
				values[i] = sqltypes.MakeTrusted(field.Type, strconv.AppendFloat(nil, f, 'g', -1, 64))
			default:
				values[i] = sqltypes.MakeTrusted(field.Type, append([]byte{}, v.String()...))
			}
		}
		set.Rows = append(set.Rows, values)
	}
	return set
}

func (h handler) fields(c *mysql.Conn, columns []plan.Column, rows []*value.Row) []*querypb.Field {
	fields := make([]*querypb.Field, len(columns))
	for i, column := range columns {
		if column.Type.Kind == value.Dynamic { // a user variable has the type of its value
			column.Type = value.Type{Kind: value.VarChar, Length: math.MaxUint16}
			if at := slices.IndexFunc(rows, func(row *value.Row) bool { return !row.Values[i].IsNull() }); at >= 0 {
				column.Type = rows[at].Values[i].Type()
			}
		}
		fields[i] = h.field(c, &column)
	}
	return fields
}

// wireTypes has each kind's type when it is signed or text, and when it is unsigned or bytes.
var wireTypes = map[value.Kind][2]querypb.Type{
	value.BigInt: {sqltypes.Int64, sqltypes.Uint64}, value.Integer: {sqltypes.Int32, sqltypes.Uint32},
	value.MediumInt: {sqltypes.Int24, sqltypes.Uint24}, value.SmallInt: {sqltypes.Int16, sqltypes.Uint16},
	value.TinyInt: {sqltypes.Int8, sqltypes.Uint8}, value.Year: {sqltypes.Year}, value.Bit: {sqltypes.Bit},
	value.Decimal: {sqltypes.Decimal}, value.Float: {sqltypes.Float32}, value.Double: {sqltypes.Float64},
	value.Date: {sqltypes.Date}, value.Time: {sqltypes.Time}, value.DateTime: {sqltypes.Datetime}, value.Timestamp: {sqltypes.Timestamp},
	value.Char: {sqltypes.Char, sqltypes.Binary}, value.VarChar: {sqltypes.VarChar, sqltypes.VarBinary}, value.Text: {sqltypes.Text, sqltypes.Blob},
	value.Enum: {sqltypes.Enum}, value.Set: {sqltypes.Set}, value.JSON: {sqltypes.TypeJSON}, value.Geometry: {sqltypes.Geometry},
}

const notFixed = 31 // in the place of the digits after the point

func (h handler) field(c *mysql.Conn, column *plan.Column) *querypb.Field {
	t := &column.Type
	f := &querypb.Field{
		Name: column.Name, Table: column.Alias, Type: wireTypes[t.Kind][0],
		Charset: collations.CollationBinaryID, ColumnLength: uint32(introspect.Width(t)), Decimals: uint32(t.Scale),
	}
	if t.Unsigned || t.Collation == value.Binary {
		f.Type = cmp.Or(wireTypes[t.Kind][1], f.Type)
	}
	if (t.Kind == value.Float || t.Kind == value.Double) && t.Length == 0 {
		f.Decimals = notFixed
	}
	isText := t.Collation != value.Binary && t.Kind >= value.Char && t.Kind <= value.Set
	if isText {
		f.Charset = uint32(c.CharacterSet)
		f.ColumnLength = uint32(min(4*int64(f.ColumnLength), math.MaxUint32))
	}
	_, flags := sqltypes.TypeToMySQL(f.Type)
	f.Flags = uint32(flags)
	flag := func(flag querypb.MySqlFlag, on bool) {
		if on {
			f.Flags |= uint32(flag)
		}
	}
	flag(querypb.MySqlFlag_NOT_NULL_FLAG, column.NotNull)
	flag(querypb.MySqlFlag_UNSIGNED_FLAG, t.Unsigned)
	flag(querypb.MySqlFlag_BLOB_FLAG, t.Kind == value.Text || t.Kind == value.JSON)
	flag(querypb.MySqlFlag_BINARY_FLAG, t.IsTemporal() || t.Kind == value.JSON)
	if table, origin := column.Table, column.Origin; origin != nil {
		f.Database = h.base.Data.Catalog().DatabaseName()
		f.OrgTable = table.Name
		f.OrgName = origin.Name
		key := introspect.KeyOf(table, origin.Name)
		flag(querypb.MySqlFlag_PRI_KEY_FLAG, key == "PRI")
		flag(querypb.MySqlFlag_UNIQUE_KEY_FLAG, key == "UNI")
		flag(querypb.MySqlFlag_MULTIPLE_KEY_FLAG, key == "MUL")
		flag(querypb.MySqlFlag_AUTO_INCREMENT_FLAG, origin == table.AutoColumn)
	}
	return f
}
