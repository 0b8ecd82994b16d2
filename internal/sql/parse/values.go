package parse

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Values is an INSERT or REPLACE cut apart at the rows of its VALUES list.
type Values struct {
	Head, Tail string
	Rows       []string // each with its parentheses
}

// String puts the statement together again.
func (v Values) String() string { return v.Head + strings.Join(v.Rows, ", ") + v.Tail }

// SplitValues cuts a statement apart. It is not ok if the statement has no VALUES list.
func SplitValues(text source.Text, profile *spec.Profile) (v Values, ok bool) {
	r := NewReader(text, profile)
	if !r.Accept("INSERT", "REPLACE") {
		return Values{}, false
	}
	r.Until("VALUES", "VALUE", "SELECT", "SET")
	if !r.Accept("VALUES", "VALUE") {
		return Values{}, false
	}
	v.Head = text.SQL[:r.Peek().Offset]
	for more := true; more; more = r.Accept(",") {
		start := r.Peek().Offset
		r.Accept("ROW")
		r.Expect("(")
		r.Until()
		end := r.Peek().Offset + 1
		r.Expect(")")
		if r.Err() != nil {
			return Values{}, false
		}
		v.Rows, v.Tail = append(v.Rows, text.SQL[start:end]), text.SQL[end:]
	}
	return v, true
}
