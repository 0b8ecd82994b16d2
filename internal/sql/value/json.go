package value

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

func jsonValue(text string) Value {
	return Value{tag: tag(jsonClass) | tag(jsonCollation.id)<<16, s: text}
}

// maxJSONDepth is how deep MySQL lets arrays and objects nest.
const maxJSONDepth = 100

// toJSON parses text, and keeps it as MySQL prints it.
func (t *Type) toJSON(v Value) (Value, trouble) {
	switch {
	case v.class() == jsonClass:
		return v, none
	case v.Collation() == Binary:
		return Null, binaryJSON
	case !v.IsText():
		return Null, badJSON
	}
	document, ok := ParseJSON(v.s)
	if !ok {
		return Null, badJSON
	}
	return document.Value(t.engine()), none
}

// numeralText returns the text that a string or a JSON value is read from where a number is wanted.
func (v Value) numeralText() string {
	switch {
	case v.class() != jsonClass:
		return v.s
	case v.s == "true":
		return "1"
	case v.s == "false":
		return "0"
	}
	return Document(v.s).Unquoted()
}

// TakesAsTrue reports whether v, of type t, is JSON that is true as a condition without being read as a number.
func (t *Type) TakesAsTrue(v Value) bool {
	return v.class() == jsonClass && t.engine().JSONIsTrueUnlessZero && !Document(v.s).IsNumber()
}

// Document is valid JSON text with no space around it.
type Document string

// ParseJSON is not ok for text that is no JSON, or is past MySQL's limits.
func ParseJSON(text string) (d Document, ok bool) {
	if !json.Valid([]byte(text)) {
		return "", false
	}
	tokens, depth := json.NewDecoder(strings.NewReader(text)), 0
	for depth <= maxJSONDepth {
		switch token, err := tokens.Token(); {
		case err != nil: // the end, or a number that overflows a double
			return Document(strings.TrimSpace(text)), errors.Is(err, io.EOF)
		case token == json.Delim('['), token == json.Delim('{'):
			depth++
		case token == json.Delim(']'), token == json.Delim('}'):
			depth--
		}
	}
	return "", false
}

// Member is an object's member, or an array's element, which has no key.
type Member struct {
	Key   string
	Value Document
}

// Members returns what an object or an array holds, in the order written.
func (d Document) Members() (members []Member) {
	if d[0] != '{' && d[0] != '[' {
		return nil
	}
	tokens := json.NewDecoder(strings.NewReader(string(d)))
	for _, err := tokens.Token(); err == nil && tokens.More(); {
		var key string
		if d[0] == '{' {
			token, _ := tokens.Token()
			key, _ = token.(string)
		}
		var raw json.RawMessage
		err = tokens.Decode(&raw)
		members = append(members, Member{key, Document(raw)})
	}
	return members
}

// IsNumber reports whether the whole document is a number.
func (d Document) IsNumber() bool { return d[0] == '-' || '0' <= d[0] && d[0] <= '9' }

// Unquoted returns the characters of a string, and any other document as it is.
func (d Document) Unquoted() string {
	var text string
	if d[0] != '"' || json.Unmarshal([]byte(d), &text) != nil {
		return string(d)
	}
	return text
}

// Value returns the document as the engine's JSON functions give it, with a space after each comma and colon.
// Where JSON is a type, keys are also sorted and unique, and strings and numbers are spelt anew.
func (d Document) Value(rules *dialect.ValueRules) Value {
	if rules.JSONIsText {
		return Str(d.print(rules), jsonCollation)
	}
	return jsonValue(d.print(rules))
}

func (d Document) print(rules *dialect.ValueRules) string {
	switch {
	case d[0] == '[' || d[0] == '{':
		return d.printMembers(rules)
	case rules.JSONIsText || d[0] >= 'a':
		return string(d)
	case d[0] == '"':
		return QuoteJSON(d.Unquoted())
	}
	if n, loss := parseInteger(string(d)); loss == Clean {
		return n.String()
	}
	f, _ := Str(string(d), nil).Number()
	if digits := f.String(); strings.ContainsAny(digits, ".e") || rules.JSONDropsZeroFraction {
		return digits
	}
	return f.String() + ".0"
}

func (d Document) printMembers(rules *dialect.ValueRules) string {
	members, isObject := d.Members(), d[0] == '{'
	if isObject && !rules.JSONIsText {
		if !rules.JSONKeepsFirstKey {
			slices.Reverse(members)
		}
		slices.SortStableFunc(members, func(a, b Member) int {
			return cmp.Or(len(a.Key)-len(b.Key), strings.Compare(a.Key, b.Key))
		})
		members = slices.CompactFunc(members, func(a, b Member) bool { return a.Key == b.Key })
	}
	for i := range members {
		members[i].Value = Document(members[i].Value.print(rules))
	}
	return string(d.WithMembers(members))
}

// WithMembers returns an object or an array, as d is, of other members.
func (d Document) WithMembers(members []Member) Document {
	parts := make([]string, len(members))
	for i, member := range members {
		parts[i] = string(member.Value)
		if d[0] == '{' {
			parts[i] = QuoteJSON(member.Key) + ": " + parts[i]
		}
	}
	return d[:1] + Document(strings.Join(parts, ", ")) + d[len(d)-1:]
}

// QuoteJSON returns s as a JSON string.
func QuoteJSON(s string) string {
	quoted := []byte{'"'}
	for i := range len(s) {
		switch short := strings.IndexByte("\"\\\b\f\n\r\t", s[i]); {
		case short >= 0:
			quoted = append(quoted, '\\', `"\bfnrt`[short])
		case s[i] < ' ':
			quoted = fmt.Appendf(quoted, `\u%04x`, s[i])
		default:
			quoted = append(quoted, s[i])
		}
	}
	return string(append(quoted, '"'))
}
