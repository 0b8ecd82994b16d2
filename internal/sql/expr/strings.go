package expr

import (
	"cmp"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var stringFunctions = map[string]function{
	"concat":          {least: 1, most: many, texts: allArgs, result: text, eval: concat},
	"concat_ws":       {least: 2, most: many, texts: allArgs, result: text, takesNull: true, eval: concatWith},
	"elt":             {least: 2, most: many, texts: laterArgs, result: text, takesNull: true, eval: elt},
	"replace":         {least: 3, most: 3, texts: allArgs, subject: firstArg, compares: true, result: text, eval: replace},
	"insert":          {least: 4, most: 4, texts: outerArgs, subject: firstArg, result: text, eval: insert},
	"substring":       {least: 2, most: 3, texts: firstArg, result: text, eval: substring},
	"substring_index": {least: 3, most: 3, texts: firstTwoArgs, subject: firstArg, compares: true, result: text, eval: substringIndex},
	"left": {least: 2, most: 2, texts: firstArg, result: text, eval: func(f *frame) value.Value {
		return f.str(f.slice(f.text(0), 0, f.count(1)))
	}},
	"right": {least: 2, most: 2, texts: firstArg, result: text, eval: func(f *frame) value.Value {
		s, n := f.text(0), f.count(1)
		return f.str(f.slice(s, max(f.collation.Length(s)-n, 0), n))
	}},
	"lpad":  pad(func(s, padding string) string { return padding + s }),
	"rpad":  pad(func(s, padding string) string { return s + padding }),
	"upper": changeCase(strings.ToUpper),
	"lower": changeCase(strings.ToLower),
	"repeat": {least: 2, most: 2, texts: firstArg, result: text, eval: func(f *frame) value.Value {
		return f.str(f.repeat(f.text(0), f.count(1)))
	}},
	"space":   {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.str(f.repeat(" ", f.count(0))) }},
	"reverse": {least: 1, most: 1, texts: firstArg, result: text, eval: reverse},
	"quote":   {least: 1, most: 1, texts: firstArg, result: text, takesNull: true, eval: quote},

	"length":     ofBytes(func(s string) int { return len(s) }),
	"bit_length": ofBytes(func(s string) int { return 8 * len(s) }),
	"ascii":      ofBytes(func(s string) int { return int((s + "\x00")[0]) }),
	"ord": {least: 1, most: 1, texts: firstArg, result: signed, eval: func(f *frame) value.Value {
		code, _ := value.Hex(f.str(f.slice(f.text(0), 0, 1)).Bytes()).Number()
		return code
	}},
	"char_length": {least: 1, most: 1, texts: firstArg, result: signed, eval: func(f *frame) value.Value {
		return integer(f.collation.Length(f.text(0)))
	}},
	"strcmp": {least: 2, most: 2, texts: allArgs, compares: true, result: signed, eval: func(f *frame) value.Value {
		return integer(f.collation.Compare(f.text(0), f.text(1)))
	}},
	"locate": {least: 2, most: 3, texts: firstTwoArgs, subject: secondArg, compares: true, result: signed, eval: func(f *frame) value.Value {
		return f.locate(f.text(0), f.text(1), f.countOr(2, 1))
	}},
	"instr": {least: 2, most: 2, texts: allArgs, subject: firstArg, compares: true, result: signed, eval: func(f *frame) value.Value {
		return f.locate(f.text(1), f.text(0), 1)
	}},
	"find_in_set": {least: 2, most: 2, texts: allArgs, compares: true, result: signed, eval: findInSet},

	"charset":   ofCollation((*value.Collation).Charset),
	"collation": ofCollation((*value.Collation).Name),
}

func ofCollation(name func(*value.Collation) string) function {
	return function{least: 1, most: 1, result: text, takesNull: true, eval: func(f *frame) value.Value {
		c := cmp.Or(f.call.args[0].Type().Collation, f.args[0].Collation(), value.Binary)
		if c.Charset() == "utf8mb3" {
			return f.fail(sqlerr.Refuse("the name of utf8mb3, which each release spells in its own way,"))
		}
		return f.str(name(c))
	}}
}

func laterArgs(args []Expr) []Expr    { return args[1:] }
func secondArg(args []Expr) []Expr    { return args[1:2] }
func firstTwoArgs(args []Expr) []Expr { return args[:2] }
func outerArgs(args []Expr) []Expr    { return []Expr{args[0], args[len(args)-1]} }

// maxText is the smallest default max_allowed_packet, past which the engines' string functions give up.
const maxText = 4 << 20

// fits reports whether a result of so many bytes is modelled.
func (f *frame) fits(bytes int64) bool {
	if bytes > maxText {
		f.fail(sqlerr.Refuse("a string of more than %d MiB", maxText>>20))
	}
	return bytes <= maxText
}

func (f *frame) repeat(s string, times int) string {
	if times <= 0 || !f.fits(int64(len(s))*int64(times)) {
		return ""
	}
	return strings.Repeat(s, times)
}

// slice returns up to n characters, after the first few.
func (f *frame) slice(s string, skip, n int) string {
	s = s[f.collation.Offset(s, skip):]
	return s[:f.collation.Offset(s, max(n, 0))]
}

func (f *frame) join(first int, separator string) value.Value {
	var parts []string
	size := 0
	for i := first; i < len(f.args); i++ {
		if !f.args[i].IsNull() {
			parts = append(parts, f.text(i))
			size += len(parts[len(parts)-1]) + len(separator)
		}
	}
	if !f.fits(int64(size)) {
		return value.Null
	}
	return f.str(strings.Join(parts, separator))
}

func concat(f *frame) value.Value { return f.join(0, "") }

func concatWith(f *frame) value.Value {
	if f.args[0].IsNull() {
		return value.Null
	}
	return f.join(1, f.text(0))
}

func elt(f *frame) value.Value {
	if n := f.count(0); n >= 1 && n < len(f.args) && !f.args[n].IsNull() {
		return f.str(f.text(n))
	}
	return value.Null
}

func replace(f *frame) value.Value {
	s, old, replacement := f.text(0), f.text(1), f.text(2)
	if old == "" || !f.fits(int64(strings.Count(s, old))*int64(len(replacement))) {
		return f.str(s)
	}
	return f.str(strings.ReplaceAll(s, old, replacement))
}

func insert(f *frame) value.Value {
	s, at, n := f.text(0), f.count(1), f.count(2)
	if at < 1 || at > f.collation.Length(s) {
		return f.str(s)
	}
	if n < 0 {
		n = len(s)
	}
	return f.str(f.slice(s, 0, at-1) + f.text(3) + f.slice(s, at-1+n, len(s)))
}

func substring(f *frame) value.Value {
	s, from := f.text(0), f.count(1)
	if from < 0 {
		from += f.collation.Length(s) + 1
	}
	if from <= 0 {
		return f.str("")
	}
	return f.str(f.slice(s, from-1, f.countOr(2, len(s))))
}

func substringIndex(f *frame) value.Value {
	s, delimiter, n := f.text(0), f.text(1), f.count(2)
	if delimiter == "" {
		return f.str("")
	}
	parts := strings.Split(s, delimiter)
	if n < 0 {
		return f.str(strings.Join(parts[max(len(parts)+n, 0):], delimiter))
	}
	return f.str(strings.Join(parts[:min(n, len(parts))], delimiter))
}

func pad(join func(s, padding string) string) function {
	return function{least: 3, most: 3, texts: outerArgs, subject: firstArg, result: text, eval: func(f *frame) value.Value {
		s, length, unit := f.text(0), f.count(1), f.text(2)
		missing := length - f.collation.Length(s)
		switch {
		case length < 0:
			return value.Null
		case missing <= 0:
			return f.str(f.slice(s, 0, length))
		case unit == "":
			return f.fail(sqlerr.Refuse("padding with an empty string"))
		}
		return f.str(join(s, f.slice(f.repeat(unit, missing/f.collation.Length(unit)+1), 0, missing)))
	}}
}

func changeCase(change func(string) string) function {
	return function{least: 1, most: 1, texts: firstArg, result: text, eval: func(f *frame) value.Value {
		if f.collation == value.Binary {
			return f.str(f.text(0))
		}
		// A letter stays as it is where the character set lacks its other case.
		return f.str(strings.Map(func(r rune) rune {
			changed := change(string(r))
			if _, ok := f.collation.Convert(value.Str(changed, value.DefaultCollation(f.rules))); !ok {
				return r
			}
			return []rune(changed)[0]
		}, f.text(0)))
	}}
}

func reverse(f *frame) value.Value {
	if f.collation == value.Binary {
		bytes := []byte(f.text(0))
		slices.Reverse(bytes)
		return f.str(string(bytes))
	}
	runes := []rune(f.text(0))
	slices.Reverse(runes)
	return f.str(string(runes))
}

var quoter = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\x00", `\0`, "\x1a", `\Z`)

func quote(f *frame) value.Value {
	if f.args[0].IsNull() {
		return f.str("NULL")
	}
	return f.str("'" + quoter.Replace(f.text(0)) + "'")
}

func ofBytes(measure func(string) int) function {
	return function{least: 1, most: 1, result: signed, eval: func(f *frame) value.Value {
		return integer(measure(f.args[0].Bytes()))
	}}
}

// locate compares windows of as many bytes as the needle has, as the servers do, so 'a' does not find 'á'.
func (f *frame) locate(needle, haystack string, from int) value.Value {
	if from < 1 || from > f.collation.Length(haystack)+1 {
		return integer(0)
	}
	size := len(f.str(needle).Bytes())
	for rest := f.slice(haystack, from-1, len(haystack)); ; from++ {
		window := f.slice(rest, 0, f.collation.Length(needle))
		if len(f.str(window).Bytes()) == size && f.collation.Compare(window, needle) == 0 {
			return integer(from)
		}
		if rest == "" {
			return integer(0)
		}
		rest = rest[f.collation.Offset(rest, 1):]
	}
}

func findInSet(f *frame) value.Value {
	needle, list := f.text(0), f.text(1)
	if list == "" {
		return integer(0)
	}
	// The final letter keeps trailing spaces significant.
	isNeedle := func(member string) bool { return f.collation.Compare(member+"x", needle+"x") == 0 }
	place := slices.IndexFunc(strings.Split(list, ","), isNeedle)
	if _, constant := f.call.args[0].(*Constant); constant && place >= 0 && f.call.args[1].Type().Kind == value.Set {
		place = slices.IndexFunc(f.call.args[1].Type().Members, isNeedle) // the place in the column's definition
	}
	return integer(place + 1)
}

func trim(side sqlparser.TrimType) function {
	return function{texts: allArgs, subject: firstArg, result: text, eval: func(f *frame) value.Value {
		s, unit := f.text(0), " "
		if len(f.args) > 1 {
			unit = f.text(1)
		}
		for unit != "" && side != sqlparser.TrailingTrimType && strings.HasPrefix(s, unit) {
			s = s[len(unit):]
		}
		for unit != "" && side != sqlparser.LeadingTrimType && strings.HasSuffix(s, unit) {
			s = s[:len(s)-len(unit)]
		}
		return f.str(s)
	}}
}
