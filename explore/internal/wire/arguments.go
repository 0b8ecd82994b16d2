package wire

import (
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"vitess.io/vitess/go/mysql"
	"vitess.io/vitess/go/sqltypes"
	querypb "vitess.io/vitess/go/vt/proto/query"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/param"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

func (h handler) arguments(prepared *mysql.PrepareData) []value.Value {
	args := make([]value.Value, prepared.ParamsCount)
	for i := range args {
		if bound := prepared.BindVars["v"+strconv.Itoa(i+1)]; bound.GetType() != sqltypes.Null {
			args[i] = h.argument(querypb.Type(prepared.ParamsType[i]), string(bound.Value))
		}
	}
	return args
}

// argument takes a parameter as Vitess has printed it.
func (h handler) argument(t querypb.Type, text string) value.Value {
	switch {
	case sqltypes.IsIntegral(t):
		n, _ := value.Str(text, nil).Integer()
		return n
	case sqltypes.IsFloat(t):
		f, _ := strconv.ParseFloat(text, 64)
		return value.Real(f)
	case t == sqltypes.Decimal:
		n, _ := value.Str(text, nil).Exact()
		return n
	case t == sqltypes.Text || t == sqltypes.Blob: // the protocol's BLOB, which is bytes as a parameter
		return value.Str(text, value.Binary)
	case t == sqltypes.Date || t == sqltypes.Datetime || t == sqltypes.Timestamp:
		text = padded(text, t == sqltypes.Date)
	}
	return value.Str(text, value.DefaultCollation(&h.base.Profile.Values))
}

// padded gives a date and a time the leading zeros that Vitess leaves out.
func padded(text string, dateOnly bool) string {
	if at, err := time.Parse("2006-1-2", text); err == nil && dateOnly {
		return at.Format(time.DateOnly)
	}
	if at, err := time.Parse("2006-1-2 15:4:5", text); err == nil {
		return at.Format("2006-01-02 15:04:05.999999")
	}
	return text
}

// printable respells the strings that hold raw bytes, so that a statement can be shown and saved as text.
func printable(sql string, profile *spec.Profile) string {
	if !isRaw(sql) {
		return sql
	}
	var text strings.Builder
	r, from := parse.NewReader(source.Text{SQL: sql}, profile), 0
	for previous := (parse.Token{}); !r.Done(); previous = r.Next() {
		t := r.Peek()
		if t.Kind != parse.String || !isRaw(sql[t.Offset:r.End(t)]) {
			continue
		}
		start, collation := int(t.Offset), value.DefaultCollation(&profile.Values)
		if previous.Kind == parse.Word && strings.HasPrefix(previous.Text, "_") {
			start = int(previous.Offset)
		}
		if previous.Is("_binary") {
			collation = value.Binary
		}
		text.WriteString(sql[from:start] + " " + param.Literal(value.Str(t.Text, collation)))
		from = r.End(t)
	}
	return text.String() + sql[from:]
}

func isRaw(text string) bool {
	return !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl)
}
