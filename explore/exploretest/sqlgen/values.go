package sqlgen

import (
	"strconv"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// few is how many values a column has by default.
const few = 9

// literal draws a value of a column that is not NULL.
func (s *Schema) literal(t *rapid.T, c *schema.Column) string {
	if own := s.values[c]; own != nil {
		return own.Draw(t, c.Name)
	}
	return nth(&c.Type, rapid.IntRange(1, few).Draw(t, c.Name))
}

// stored draws a value to write.
func (s *Schema) stored(t *rapid.T, c *schema.Column) string {
	if !c.NotNull && s.values[c] == nil && rapid.IntRange(0, 4).Draw(t, "null") == 4 {
		return "NULL"
	}
	return s.literal(t, c)
}

// nth returns a type's value number n, from 1. Values differ as long as the type has enough.
func nth(t *value.Type, n int) string {
	day := value.Today().Add(int64(n) * value.Day)
	switch {
	case t.Kind == value.Enum || t.Kind == value.Set:
		return value.Str(t.Members[(n-1)%len(t.Members)], t.Collation).Literal()
	case t.Kind == value.Bit && t.Length < 8:
		return strconv.Itoa(n % (1 << t.Length))
	case t.Kind == value.Year:
		return strconv.Itoa(day.Year + n)
	case t.Kind == value.Date:
		return day.Date().Literal()
	case t.Kind == value.DateTime || t.Kind == value.Timestamp:
		return day.DateTime(0).Literal()
	case t.IsNumber() && t.Length > 0 && t.Length == t.Scale:
		return "0." + strconv.Itoa(n)
	case t.IsNumber() || t.Kind == value.Time:
		return strconv.Itoa(n)
	}
	return "'" + strconv.Itoa(n) + "'" // which is also valid JSON
}

// writable lists the columns that a statement may give a value.
func writable(table *schema.Table) (columns []*schema.Column) {
	for _, c := range table.Columns {
		if c.Generated == nil && c.Type.Kind != value.Geometry {
			columns = append(columns, c)
		}
	}
	return columns
}
