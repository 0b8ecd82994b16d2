package sqldriver

import (
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/internal/sql/param"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

func (c *Config) template(query string) *param.Template {
	known, ok := c.templates.Load(query)
	if !ok {
		known, _ = c.templates.LoadOrStore(query, param.Prepare(query, c.catalog, c.profile))
	}
	return known.(*param.Template)
}

// fill returns a query with its arguments, as a server takes them for a prepared statement or else as the real driver
// writes them.
func (c *Config) fill(query string, args []driver.NamedValue, prepared bool) (string, error) {
	t := c.template(query)
	if len(args) != t.Count() {
		return "", fmt.Errorf("sql: expected %d arguments, got %d", t.Count(), len(args))
	}
	values := make([]value.Value, len(args))
	for i, arg := range args {
		if arg.Name != "" {
			return "", errors.New("mysql: driver does not support the use of Named Parameters")
		}
		var err error
		if values[i], err = c.value(arg.Value, prepared); err != nil {
			return "", err
		}
	}
	if prepared {
		text, err := t.Bind(values)
		return text, c.driverError(err)
	}
	literals := make([]string, len(args))
	for i, v := range values {
		literals[i] = param.Literal(v)
		if f, ok := args[i].Value.(float64); ok {
			literals[i] = strconv.FormatFloat(f, 'g', -1, 64)
		}
	}
	return t.Fill(literals), nil
}

func (c *Config) value(arg driver.Value, prepared bool) (value.Value, error) {
	switch v := arg.(type) {
	case nil:
		return value.Null, nil
	case int64:
		return value.Int(v), nil
	case uint64:
		return value.Uint(v), nil
	case bool:
		return value.Bool(v), nil
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return value.Null, fmt.Errorf("MySQL has no value for %v", v)
		}
		return value.Real(v), nil
	case string:
		return c.text(v), nil
	case []byte:
		if v == nil {
			return value.Null, nil
		}
		if prepared { // the real driver sends them as text
			return c.text(string(v)), nil
		}
		return value.Str(string(v), value.Binary), nil
	case time.Time:
		return c.time(v)
	}
	return value.Null, fmt.Errorf("cannot convert type: %T", arg)
}

func (c *Config) text(s string) value.Value {
	return value.Str(s, value.DefaultCollation(&c.profile.Values))
}

func (c *Config) time(t time.Time) (value.Value, error) {
	if t.IsZero() {
		return c.text("0000-00-00"), nil
	}
	if c.profile.Values.Timestamp == 0 && c.isPresent(t) {
		t = value.Today().Time()
	} else {
		t = t.In(c.dsn.Loc)
	}
	if t.Year() < 1 || t.Year() > 9999 {
		return value.Null, fmt.Errorf("year is not in the range [1, 9999]: %d", t.Year())
	}
	return c.text(strings.TrimSuffix(t.Format("2006-01-02 15:04:05.999999999"), " 00:00:00")), nil
}

// isPresent reports whether a time is one that time.Now gave during this exploration, perhaps rounded. Such a time
// is sent as the model's default present, so that stamping a row does not take the model to the real one.
func (c *Config) isPresent(t time.Time) bool {
	rounding := time.Millisecond
	if t.Nanosecond() == 0 {
		rounding = time.Second
	}
	return t.After(c.since.Add(-rounding)) && t.Before(time.Now().Add(rounding))
}

// CheckNamedValue converts as database/sql does, but lets an unsigned integer have its high bit,
// and keeps JSON apart from bytes.
func (c *conn) CheckNamedValue(arg *driver.NamedValue) (err error) {
	if document, ok := arg.Value.(json.RawMessage); ok && document != nil {
		arg.Value = string(document)
	}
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
