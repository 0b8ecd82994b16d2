package sqldriver

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// template is a query, cut at its placeholders.
type template struct {
	parts  []string
	answer *Answer // set if the query is about the server, and not its data
}

var asksVersion = regexp.MustCompile(`(?i)^select\s+(version\(\)|@@version)$`)

func (c *Config) template(query string) *template {
	if known, ok := c.templates.Load(query); ok {
		return known.(*template)
	}
	text := strings.TrimSpace(strings.TrimRight(query, "; \t\r\n"))
	t, from := new(template), 0
	// A statement that cannot be split into tokens stays whole, and the server says what is wrong with it.
	for r := parse.NewReader(source.Text{SQL: text}, c.profile); !r.Done(); {
		if token := r.Next(); token.Is("?") {
			t.parts, from = append(t.parts, text[from:token.Offset]), int(token.Offset)+1
		}
	}
	t.parts = append(t.parts, text[from:])
	if match := asksVersion.FindStringSubmatch(text); match != nil {
		version := value.Str(c.version(), c.collation())
		t.answer = &Answer{
			Result:  plan.Result{Rows: []*value.Row{value.NewRow([]value.Value{version})}},
			Columns: []plan.Column{{Name: match[1], Type: version.Type(), NotNull: true}},
		}
	}
	c.templates.Store(query, t)
	return t
}

func (c *Config) collation() *value.Collation { return value.DefaultCollation(&c.profile.Values) }

// fill puts a literal in the place of each placeholder.
func (c *Config) fill(t *template, args []driver.NamedValue) (string, error) {
	if len(args) == 0 && len(t.parts) == 1 {
		return t.parts[0], nil
	}
	if len(args) != len(t.parts)-1 {
		return "", fmt.Errorf("sql: expected %d arguments, got %d", len(t.parts)-1, len(args))
	}
	text := []byte(t.parts[0])
	for i, arg := range args {
		if arg.Name != "" {
			return "", errors.New("mysql: driver does not support the use of Named Parameters")
		}
		literal, err := c.literal(arg.Value)
		if err != nil {
			return "", err
		}
		if len(text) > 0 && joins(text[len(text)-1]) {
			text = append(text, ' ')
		}
		after := t.parts[i+1]
		if text = append(text, literal...); after != "" && joins(after[0]) {
			text = append(text, ' ')
		}
		text = append(text, after...)
	}
	return string(text), nil
}

// joins reports whether a character could become one token with a literal beside it.
func joins(c byte) bool { return !strings.ContainsRune(" \t\r\n(),=<>+-*/", rune(c)) }

func (c *Config) literal(arg driver.Value) (string, error) {
	switch v := arg.(type) {
	case nil:
		return "NULL", nil
	case int64:
		return strconv.FormatInt(v, 10), nil
	case uint64:
		return strconv.FormatUint(v, 10), nil
	case bool:
		return value.Bool(v).Literal(), nil
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return "", fmt.Errorf("MySQL has no value for %v", v)
		}
		if c.dsn.InterpolateParams {
			return strconv.FormatFloat(v, 'g', -1, 64), nil
		}
		return value.Real(v).Literal(), nil
	case string:
		return c.textLiteral(v), nil
	case []byte:
		if v == nil {
			return "NULL", nil
		}
		return c.textLiteral(string(v)), nil
	case time.Time:
		return c.timeLiteral(v)
	}
	return "", fmt.Errorf("cannot convert type: %T", arg)
}

func (c *Config) textLiteral(text string) string {
	if !utf8.ValidString(text) {
		return fmt.Sprintf("_binary x'%X'", text)
	}
	return value.Str(text, c.collation()).Literal()
}

func (c *Config) timeLiteral(t time.Time) (string, error) {
	if t.IsZero() {
		return "'0000-00-00'", nil
	}
	if c.isPresent(t) {
		t = value.Today().Time()
	} else {
		t = t.In(c.dsn.Loc)
	}
	if t.Year() < 1 || t.Year() > 9999 {
		return "", fmt.Errorf("year is not in the range [1, 9999]: %d", t.Year())
	}
	return "'" + strings.TrimSuffix(t.Format("2006-01-02 15:04:05.999999999"), " 00:00:00") + "'", nil
}

// isPresent reports whether a time is one that time.Now gave during this exploration, perhaps rounded. Such a time
// is sent as the model's own present, so that stamping a row does not make a function differ from run to run.
func (c *Config) isPresent(t time.Time) bool {
	rounding := time.Millisecond
	if t.Nanosecond() == 0 {
		rounding = time.Second
	}
	return t.After(c.since.Add(-rounding)) && t.Before(time.Now().Add(rounding))
}

// CheckNamedValue converts as database/sql does, but lets an unsigned integer have its high bit.
func (c *conn) CheckNamedValue(arg *driver.NamedValue) (err error) {
	converted, err := driver.DefaultParameterConverter.ConvertValue(arg.Value)
	if err == nil {
		arg.Value = converted
		return nil
	}
	given := arg.Value
	if valuer, ok := given.(driver.Valuer); ok {
		if given, err = valuer.Value(); err != nil {
			return err
		}
	}
	if v := reflect.Indirect(reflect.ValueOf(given)); v.CanUint() {
		arg.Value = v.Uint()
		return nil
	}
	return driver.ErrSkip
}
