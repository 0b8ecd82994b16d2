package value_test

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var (
	keyTypes = []string{
		"TINYINT", "INT UNSIGNED", "BIGINT", "BIGINT UNSIGNED", "BIT(4)", "YEAR", "DECIMAL(4,1)", "DECIMAL(30,2) UNSIGNED",
		"FLOAT", "DOUBLE", "DATE", "DATETIME", "DATETIME(2)", "TIMESTAMP", "TIME",
	}
	textTypes = []string{
		"VARCHAR(9)", "VARCHAR(9) COLLATE utf8mb4_general_ci", "VARCHAR(9) COLLATE utf8mb4_unicode_ci",
		"VARCHAR(9) COLLATE utf8mb4_bin", "VARCHAR(9) COLLATE utf8mb4_0900_as_cs", "CHAR(9) CHARACTER SET utf8",
		"VARCHAR(9) CHARACTER SET latin1", "VARBINARY(9)",
	}
)

// samples lie on and around the edges of the types above.
func samples() []value.Value {
	values := []value.Value{
		value.Int(math.MinInt64), value.Int(math.MaxInt64), value.Uint(math.MaxUint64),
		value.Real(0.1), value.Real(2.5), value.Real(-1e300), value.Real(1e300),
		value.Today().Date(), value.Today().Add(1500).DateTime(6),
	}
	for _, n := range []int64{-1 << 30, -129, -128, -1, 0, 1, 2, 3, 15, 16, 24, 127, 128, 2024, 20250101, 1 << 30, 1 << 32} {
		values = append(values, value.Int(n), value.Fixed(10*n+4, 1), value.Fixed(100*n-5, 2))
	}
	for _, s := range []string{
		"", "x", "2", "2.5x", "999.95", "9223372036854775806", "1969-12-31", "2024-02-30", "2024-12-31 23:59:59.999",
		"2025-01-01", "2025-01-01 00:00:00.5", "9999-12-31 23:59:59.9", "-10:00:00.5", "10:00:00",
	} {
		values = append(values, text(s))
	}
	return values
}

// words returns all strings of up to three characters from an awkward alphabet.
func words() (all []value.Value) {
	last := []string{""}
	for range 4 {
		var longer []string
		for _, word := range last {
			all = append(all, text(word))
			for _, r := range "aAá \tß😀" {
				longer = append(longer, word+string(r))
			}
		}
		last = longer
	}
	return all
}

func storedAll(t *value.Type, values []value.Value) (stored []value.Value) {
	for _, v := range values {
		v = nearest(t, v)
		if !v.IsNull() {
			stored = append(stored, v)
		}
	}
	return stored
}

// A search by key must find just the rows that the comparison itself accepts.
func TestKeysAgreeWithComparisons(t *testing.T) {
	for _, sql := range keyTypes {
		column := columnType(t, sql)
		for _, comparand := range samples() {
			key, fit := column.Key(comparand)
			comparer, err := value.NewComparer(*column, comparand.Type())
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range storedAll(column, samples()) {
				want, err := comparer.Compare(row, comparand, false)
				if fit == value.Unusable || err != nil {
					continue
				}
				tie := map[value.Fit]int{value.RoundedDown: -1, value.TooHigh: -1, value.RoundedUp: 1, value.TooLow: 1}[fit]
				if got := cmp.Or(cmp.Compare(column.Compare(row, key), 0), tie); got != want {
					t.Errorf("%s %v against %v: %d by the key %v with fit %d, want %d", sql, row, comparand, got, key, fit, want)
				}
			}
		}
	}
}

func TestKeyFits(t *testing.T) {
	for _, c := range []struct {
		sql       string
		comparand value.Value
		key       string
		fit       value.Fit
	}{
		{"INT", text("7"), "7", value.Exact},
		{"INT", value.Fixed(74, 1), "7", value.RoundedDown},
		{"INT", value.Fixed(75, 1), "8", value.RoundedUp},
		{"TINYINT", value.Int(300), "127", value.TooHigh},
		{"INT UNSIGNED", value.Int(-1), "0", value.TooLow},
		{"DATE", text("2025-01-01 10:00:00"), "2025-01-01", value.RoundedDown},
		{"DATETIME", text("2025-1-1"), "2025-01-01 00:00:00", value.Exact},
		{"VARCHAR(2)", text("long"), "long", value.Exact},
		{"VARCHAR(2)", value.Int(1), "NULL", value.Unusable},
		{"ENUM('b','a')", text("A"), "a", value.Exact},
		{"ENUM('b','a')", text("c"), "a", value.TooHigh},
	} {
		if key, fit := columnType(t, c.sql).Key(c.comparand); key.String() != c.key || fit != c.fit {
			t.Errorf("%s = %v: got %v with fit %d, want %s with fit %d", c.sql, c.comparand, key, fit, c.key, c.fit)
		}
	}
}

func TestSeekingNeedsTheColumnsCollation(t *testing.T) {
	name, literal := columnType(t, "VARCHAR(9) CHARACTER SET utf8"), text("a").Type()
	literal.Derivation = value.Coercible
	for i, c := range []struct {
		comparand       value.Type
		ranges, equalTo bool
	}{
		{literal, true, true},
		{value.Type{Kind: value.Dynamic}, true, true},
		{*columnType(t, "VARBINARY(9)"), false, true},
		{*columnType(t, "VARCHAR(9)"), false, false},
		{*columnType(t, "INT"), false, false},
	} {
		if ranges, equalTo := name.CanSeek(c.comparand), name.CanSeekEqual(c.comparand); ranges != c.ranges || equalTo != c.equalTo {
			t.Errorf("case %d: got %v and %v", i, ranges, equalTo)
		}
	}
}

func TestOrderGroupsAndFingerprintsAgree(t *testing.T) {
	for _, sql := range slices.Concat(keyTypes, textTypes) {
		column, values := columnType(t, sql), samples()
		if column.IsString() {
			values = words()
		}
		sorted := slices.SortedFunc(slices.Values(append(storedAll(column, values), value.Null)), column.Compare)
		keys := make([][]byte, len(sorted))
		for i, a := range sorted {
			keys[i] = column.AppendKey(nil, a)
			for j, b := range sorted[:i] {
				order, samePrint := column.Compare(a, b), value.Digest(sorted[i:i+1]) == value.Digest(sorted[j:j+1])
				if order < 0 || bytes.Equal(keys[i], keys[j]) != (order == 0) || samePrint != (a == b) {
					t.Fatalf("%s: %s and %s have order %d and keys %x and %x", sql, a.Literal(), b.Literal(), order, keys[i], keys[j])
				}
			}
		}
	}
}

func TestLikeRangesHoldEveryMatch(t *testing.T) {
	for _, sql := range textTypes {
		column := columnType(t, sql)
		for _, pattern := range []string{"a%", "A_", "a %", "áa%", "a", `\a%a`} {
			low, high, ok := column.LikeRange(text(pattern), '\\')
			if !ok || column.Compare(high, nearest(column, text("z"))) > 0 && column.Compare(low, nearest(column, text("z"))) < 0 {
				t.Fatalf("%s LIKE %q: no narrow range", sql, pattern)
			}
			for _, row := range storedAll(column, words()) {
				if column.Collation.Like(row.String(), pattern, '\\') && (column.Compare(row, low) < 0 || column.Compare(row, high) > 0) {
					t.Errorf("%s: %s is LIKE %q but outside its range", sql, row.Literal(), pattern)
				}
			}
		}
		if _, _, ok := column.LikeRange(text("%a"), '\\'); ok {
			t.Errorf("%s: a range for a pattern that starts with a wildcard", sql)
		}
	}
}
