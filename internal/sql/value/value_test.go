package value_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// What servers store and compute is tested through package expr, against their recorded answers.

var (
	rules  = &spec.Profiles()[0].Values
	parser = sqlparser.NewTestParser()
)

func parseType(tb testing.TB, sql string) (value.Type, error) {
	tb.Helper()
	statement, err := parser.ParseStrictDDL("CREATE TABLE t (c " + sql + ")")
	if err != nil {
		tb.Fatal(err)
	}
	return value.ColumnType(statement.(*sqlparser.CreateTable).TableSpec.Columns[0].Type, nil, rules)
}

func columnType(tb testing.TB, sql string) *value.Type {
	tb.Helper()
	t, err := parseType(tb, sql)
	if err != nil {
		tb.Fatal(err)
	}
	return &t
}

func text(s string) value.Value { return value.Str(s, value.DefaultCollation(rules)) }

func nearest(t *value.Type, v value.Value) value.Value {
	stored, _ := t.Store(v, value.Target{Ignore: true})
	return stored
}

func TestTypes(t *testing.T) {
	for _, c := range []struct {
		sql, spelt, zero string
		keyBytes         int
	}{
		{"INT(11)", "int", "0", 4},
		{"BOOL", "tinyint", "0", 1},
		{"MEDIUMINT(3) ZEROFILL", "mediumint(3) unsigned zerofill", "000", 3},
		{"NUMERIC(12,2)", "decimal(12,2)", "0.00", 6},
		{"FLOAT(40)", "double", "0", 8},
		{"BIT(9)", "bit(9)", "\x00\x00", 2},
		{"YEAR", "year", "0000", 1},
		{"TIME(1)", "time(1)", "00:00:00.0", 4},
		{"DATETIME(3)", "datetime(3)", "0000-00-00 00:00:00.000", 7},
		{"TIMESTAMP", "timestamp", "0000-00-00 00:00:00", 4},
		{"VARCHAR(5)", "varchar(5) collate utf8mb4_0900_ai_ci", "", 20},
		{"CHAR(2) CHARACTER SET utf8 BINARY", "char(2) collate utf8mb3_bin", "", 6},
		{"VARCHAR(5) CHARACTER SET binary", "varbinary(5)", "", 5},
		{"BINARY(2)", "binary(2)", "\x00\x00", 2},
		{"BLOB(70000)", "mediumblob", "", 1<<24 - 1},
		{"ENUM('a ','it''s') COLLATE latin1_bin", "enum('a','it''s') collate latin1_bin", "a", 1},
	} {
		got := columnType(t, c.sql)
		if got.String() != c.spelt || got.Zero().String() != c.zero || got.KeyBytes(0) != c.keyBytes {
			t.Errorf("%s: got %s, %q, %d; want %s, %q, %d", c.sql, got, got.Zero(), got.KeyBytes(0), c.spelt, c.zero, c.keyBytes)
		}
	}
}

func TestUnknownTypesAreRefused(t *testing.T) {
	for sql, name := range map[string]string{
		"VARCHAR(5) COLLATE utf8mb4_uca1400_ai_ci": "utf8mb4_uca1400_ai_ci",
		"TEXT CHARACTER SET big5":                  "big5",
		"VECTOR(3)":                                "VECTOR",
	} {
		var refusal *sqlerr.Refusal
		if _, err := parseType(t, sql); !errors.As(err, &refusal) || !strings.Contains(refusal.What, name) {
			t.Errorf("%s: got %v, want a refusal of %s", sql, err, name)
		}
	}
}

func TestCounters(t *testing.T) {
	for sql, greatest := range map[string]uint64{"TINYINT": 127, "INT UNSIGNED": math.MaxUint32, "BIGINT": math.MaxInt64} {
		column := columnType(t, sql)
		if v, ok := column.FromCounter(greatest); !ok || v.Counter() != greatest || v != nearest(column, text(v.String())) {
			t.Errorf("%s: counter %d gives %v, %v", sql, greatest, v, ok)
		}
		if v, ok := column.FromCounter(greatest + 1); ok {
			t.Errorf("%s: counter %d gives %v", sql, greatest+1, v)
		}
	}
	if n := value.Int(-5).Counter(); n != 0 {
		t.Errorf("-5 counts as %d", n)
	}
}

func TestKeysInLocks(t *testing.T) {
	name := columnType(t, "VARCHAR(9)")
	for v, want := range map[value.Value]string{
		value.Null:                       "NULL",
		value.Uint(math.MaxUint64):       "18446744073709551615",
		text("ab  "):                     "'ab'",
		name.Prefix(text("张三丰"), 2):      "'张三'",
		value.Str("\x00a", value.Binary): "0x0061",
		nearest(columnType(t, "INT(5) ZEROFILL"), value.Int(7)): "7",
	} {
		if got := v.LockData(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestIntegersNeedNoMemory(t *testing.T) {
	var column value.Type
	allocations := testing.AllocsPerRun(10, func() {
		var h digest.Hasher
		for _, v := range [...]value.Value{value.Int(3), value.Int(math.MinInt64), value.Uint(math.MaxUint64)} {
			v.Hash(&h)
			h.Int(column.Compare(v, v))
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkCompare(b *testing.B) {
	general := columnType(b, "VARCHAR(20) COLLATE utf8mb4_general_ci")
	for name, pair := range map[string][2]value.Value{
		"int":        {value.Int(5), value.Int(10)},
		"bigint":     {value.Int(5 << 40), value.Int(10 << 40)},
		"decimal":    {value.Fixed(1999, 2), value.Fixed(2000, 2)},
		"0900_ai_ci": {text("order-1001"), text("order-1002")},
		"general_ci": {nearest(general, text("order-1001")), nearest(general, text("order-1002"))},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				general.Compare(pair[0], pair[1])
			}
		})
	}
}

func BenchmarkDigest(b *testing.B) {
	row := []value.Value{value.Int(5), value.Int(10), value.Int(15)}
	for b.Loop() {
		value.Digest(row)
	}
}
