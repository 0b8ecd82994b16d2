package value

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/mysql/format"
)

func jsonValue(text string) Value {
	return Value{tag: tag(jsonClass) | tag(jsonCollation.id)<<16, s: text}
}

// maxJSONDepth is how deep MySQL lets arrays and objects nest.
const maxJSONDepth = 100

// toJSON parses text, and keeps it as MySQL prints it: keys sorted and without repeats, and spaces after
// commas and colons.
func toJSON(v Value) (Value, trouble) {
	switch {
	case v.class() == jsonClass:
		return v, none
	case v.Collation() == Binary:
		return Null, binaryJSON
	case !v.IsText() || !json.Valid([]byte(v.s)):
		return Null, badJSON
	}
	text, ok := normalJSON([]byte(strings.TrimSpace(v.s)), maxJSONDepth)
	if !ok {
		return Null, badJSON
	}
	return jsonValue(text), none
}

// normalJSON prints valid JSON that has no space around it.
func normalJSON(raw json.RawMessage, depth int) (text string, ok bool) {
	var parts []string
	ok = depth > 0
	add := func(prefix string, element json.RawMessage) {
		if ok {
			text, ok = normalJSON(element, depth-1)
			parts = append(parts, prefix+text)
		}
	}
	switch raw[0] {
	case '[':
		var elements []json.RawMessage
		ok = ok && json.Unmarshal(raw, &elements) == nil
		for _, element := range elements {
			add("", element)
		}
		return "[" + strings.Join(parts, ", ") + "]", ok
	case '{':
		var members map[string]json.RawMessage
		ok = ok && json.Unmarshal(raw, &members) == nil
		shortestFirst := func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }
		for _, key := range slices.SortedFunc(maps.Keys(members), shortestFirst) {
			add(QuoteJSON(key)+": ", members[key])
		}
		return "{" + strings.Join(parts, ", ") + "}", ok
	case '"':
		err := json.Unmarshal(raw, &text)
		return QuoteJSON(text), err == nil
	case 't', 'f', 'n':
		return string(raw), true
	}
	return normalJSONNumber(string(raw))
}

func normalJSONNumber(digits string) (string, bool) {
	if n, loss := parseInteger(digits); loss == Clean {
		return n.String(), true
	}
	f, err := strconv.ParseFloat(digits, 64)
	text := string(format.FormatFloat(f))
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text, err == nil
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
