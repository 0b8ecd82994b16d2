package scenario

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/suggest"
)

// commentWords strips a comment of its marks.
func commentWords(comment source.Text) source.Text {
	words := comment.SQL
	if inner, block := strings.CutPrefix(words, "/*"); block {
		comment.SQL = strings.TrimSuffix(comment.SQL, "*/")
		words = strings.TrimSuffix(inner, "*/")
	} else {
		words = strings.TrimLeft(words, words[:1])
	}
	return tail(comment, words)
}

// tail returns the end of a text, trimmed, with its place.
func tail(text source.Text, end string) source.Text {
	end = strings.TrimLeftFunc(end, isBlank)
	return source.Text{SQL: trimSpace(end), Pos: text.At(len(text.SQL) - len(end))}
}

// heading is a comment that names a session: `session A x3`, or a tag such as `T1`.
type heading struct {
	name   string
	copies string // the digits after the x
	tag    bool
	bare   bool // no remark follows
}

var (
	sessionPattern = regexp.MustCompile(`^(?i:session)(?:` + space + `*:` + space + `*|` + space + `+)` + name +
		`(?:` + space + `+[xX×*]` + space + `*(\d+))?` + space + `*(?:[:;.=-]*$|([:,.(#–—]|--? ).*)`)
	tagPattern       = regexp.MustCompile(`^[Tt](\d+)(?:[:.]?$|([^` + letter + `]))`)
	directivePattern = regexp.MustCompile(`^([A-Za-z_-]+(?: [A-Za-z]+)?)` + space + `*:`)
	plainNamePattern = regexp.MustCompile(`^` + plainName + `$`)
)

func readHeading(words string) (heading, bool) {
	if match := tagPattern.FindStringSubmatch(words); match != nil {
		return heading{name: "T" + match[1], tag: true, bare: match[2] == ""}, true
	}
	if match := sessionPattern.FindStringSubmatch(words); match != nil {
		return heading{name: unquoteName(match[1]), copies: match[2], bare: match[3] == ""}, true
	}
	return heading{}, false
}

// readDirective takes apart a comment of the form `name: value`, whether or not the name is known.
func readDirective(words source.Text) (name string, value source.Text, ok bool) {
	match := directivePattern.FindStringSubmatch(words.SQL)
	if match == nil {
		return "", value, false
	}
	return hyphens.Replace(strings.ToLower(match[1])), tail(words, words.SQL[len(match[0]):]), true
}

var hyphens = strings.NewReplacer("_", "-", " ", "-")

// quoteName quotes the name of a session, table or index if it needs it.
func quoteName(name string) string {
	if plainNamePattern.MatchString(name) && !strings.HasSuffix(name, "-") {
		return name
	}
	return strconv.Quote(name)
}

func unquoteName(name string) string {
	if unquoted, err := strconv.Unquote(name); err == nil {
		return unquoted
	}
	return name
}

// otherNames are what people call a directive when they don't misspell it.
var otherNames = map[string]string{
	"props": "check", "properties": "check", "property": "check", "isolation-level": "isolation",
	"assert": "invariant", "final": "finally", "use-index": "index", "force-index": "index",
}

// nearMiss returns how a comment should start if it was meant as a directive or a heading, or else nothing.
func nearMiss(words source.Text) string {
	if name, value, ok := readDirective(words); ok {
		meant := otherNames[name]
		if meant == "" {
			meant, _ = suggest.Closest(name, directiveNames)
		}
		// "See:" and "Expected:" open many an ordinary remark.
		assigns := strings.Contains(value.SQL, "=") && !strings.Contains(value.SQL, "/") // and is no URL
		if meant == "set" && !assigns || meant == "expect" && !verdictPattern.MatchString(value.SQL) {
			return ""
		}
		if meant != "" {
			return meant + ":"
		}
	}
	first := leading(words.SQL, func(r rune) bool { return isWordRune(r) || r == '-' })
	rest := strings.TrimLeftFunc(words.SQL[len(first):], func(r rune) bool { return r == '=' || r == ':' || isSpace(r) })
	_, nearSession := suggest.Closest(first, []string{"session"})
	first = strings.ToLower(first)
	switch {
	case rest == "" || len(first) > len("lock-timeouts"):
		return ""
	case isOneOf(first, "invariant", "finally", "sometimes") && isOneOf(leading(rest, isWordRune), "SELECT"),
		first == "choose" && rest[0] == '@',
		isOneOf(first, settingNames...) && new(Settings).Apply(first, rest) == nil:
		return first + ":"
	case strings.Count(rest, " ") <= 1 && nearSession:
		return "session NAME"
	}
	return ""
}

// escapeRemark keeps a line of a plain comment from being read as anything more.
func escapeRemark(line string) string {
	words := source.Text{SQL: line}
	name, _, _ := readDirective(words)
	_, isHeading := readHeading(line)
	isDirective := isOneOf(name, directiveNames...) || name == "clients"
	if isHeading || isDirective || nearMiss(words) != "" || strings.HasPrefix(line, `\`) {
		return `\` + line
	}
	return line
}
