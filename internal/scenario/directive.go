package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
)

var directiveNames = slices.Concat(settingNames, []string{
	"invariant", "finally", "sometimes", "choose", "index", "expect", "pause", "resume", "purge-now", "times-out",
})

// An index, or two that are intersected. In a list each has its table's alias before it, and there may be orders of tables.
const (
	indexWord   = `[` + letter + `$]+`
	indexChoice = indexWord + `(?:\+` + indexWord + `)?`
	tableLabel  = indexWord + `(?:#\d+)?`
	tablesIndex = tableLabel + `(?:\.` + indexChoice + `|(?: *-> *` + tableLabel + `)+)`
	indexList   = indexChoice + `|` + tablesIndex + `(?:, *` + tablesIndex + `)*`
)

var (
	remarkPattern  = regexp.MustCompile(space + `(?:--|#).*$|[;.]$`)
	verdictPattern = regexp.MustCompile(`(?i)\b(?:holds?|violat\w+|deadlock-free|phantom-free|serializable)\b`)
	expectPattern  = regexp.MustCompile(`^(?i)(\S+) (holds|violated)(?: on (\S+))?(?: at (.+?))?(?: on (\S+))?$`)
	indexPattern   = regexp.MustCompile(`^(?:` + name + `|` + indexList + `)$`)
	recordPattern  = regexp.MustCompile(`^` + name + `\.` + name + ` (?:\((.*)\)|(".*"))$`)
	steering       = map[string]struct {
		kind    EntryKind
		pattern *regexp.Regexp
		example string
	}{
		"pause":     {Pause, regexp.MustCompile(`^` + name + ` +(?i:after) +(\d{1,9})$`), "A after 2"},
		"resume":    {Resume, regexp.MustCompile(`^` + name + `(?: +(?i:for) +(\d{1,9}))?$`), "A"},
		"times-out": {Timeout, regexp.MustCompile(`^` + name + `()$`), "A"},
	}
)

// directive applies a comment `name: value` whose name is one of directiveNames.
func (p *parser) directive(name string, value source.Text) error {
	var err error
	switch name {
	case "invariant":
		err = p.query(&p.Invariants, value)
	case "finally":
		err = p.query(&p.Finally, value)
	case "sometimes":
		err = p.sometimes(value)
	case "choose":
		err = p.choose(value)
	case "index":
		p.dropIndex()
		p.index = &source.Text{SQL: withoutRemark(value.SQL), Pos: value.Pos}
	case "expect":
		err = p.expect(value)
	case "purge-now":
		err = p.purge(value)
	case "pause", "resume", "times-out":
		p.steer(name, value)
	default:
		err = p.setting(name, withoutRemark(value.SQL))
	}
	if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
		return &source.Error{Pos: value.Pos, Err: err}
	}
	return err
}

func withoutRemark(value string) string {
	if strings.HasPrefix(value, `"`) {
		return value
	}
	return trimSpace(remarkPattern.ReplaceAllString(value, ""))
}

// setting refuses a second directive that contradicts the first, since neither can be said to win.
func (p *parser) setting(name, value string) error {
	before := p.Settings.directives()
	if err := p.Settings.Apply(name, value); err != nil {
		return err
	}
	if name == "check" || name == "without" { // these add up
		return nil
	}
	after := p.Settings.directives()
	for _, line := range before {
		if !slices.Contains(after, line) {
			return fmt.Errorf("this contradicts the earlier `-- %s`", line)
		}
	}
	return nil
}

// clausePattern starts a comment line that goes on with the query of the line before.
var clausePattern = regexp.MustCompile(`^(?:--|#)(?:\t|  )\s*(?:[()=<>]|(?i:SELECT|FROM|WHERE|AND|OR|NOT|JOIN|LEFT|INNER|ON|GROUP|HAVING|ORDER|LIMIT|UNION)\b)`)

func (p *parser) query(list *[]source.Text, value source.Text) error {
	var sql strings.Builder
	sql.WriteString(value.SQL)
	for line := value.Pos.Line + 1; len(p.items) > 0; line++ {
		next := p.items[0]
		if next.kind != commentItem || next.text.Pos.Line != line || !clausePattern.MatchString(next.text.SQL) {
			break
		}
		words := commentWords(next.text)
		sql.WriteString("\n" + strings.Repeat(" ", words.Pos.Column-1) + words.SQL)
		p.items = p.items[1:]
	}
	query, err := fragment(source.Text{SQL: sql.String(), Pos: value.Pos})
	*list = append(*list, query)
	return err
}

func (p *parser) expect(value source.Text) error {
	if !verdictPattern.MatchString(value.SQL) {
		p.warn(value.Pos, "this is read as a plain comment: a verdict is pinned as in `-- expect: serializable violated`")
		return nil
	}
	for part := range strings.SplitSeq(withoutRemark(value.SQL), ",") {
		match := expectPattern.FindStringSubmatch(strings.Join(strings.FieldsFunc(part, isSpace), " "))
		if match == nil {
			return errors.New("expect takes a property and `holds` or `violated`, as in `serializable violated at rc on mysql-5.7`")
		}
		e := Expectation{Holds: strings.EqualFold(match[2], "holds"), Pos: value.Pos}
		var propertyErr, levelErr, engineErr error
		e.Property, propertyErr = pick("property", match[1], propertyNames...)
		if match[4] != "" {
			e.Isolation, levelErr = isolationNamed(match[4])
		}
		if engine := match[3] + match[5]; engine != "" {
			e.Engine, engineErr = engineNamed(engine)
		}
		if err := errors.Join(propertyErr, levelErr, engineErr); err != nil {
			return err
		}
		p.Expect = append(p.Expect, e)
	}
	return nil
}

func (p *parser) purge(value source.Text) error {
	entry := Entry{Kind: Purge, Text: source.Text{Pos: value.Pos}}
	if match := recordPattern.FindStringSubmatch(value.SQL); match != nil {
		entry.Record = Record{unquoteName(match[1]), unquoteName(match[2]), match[3] + unquoteName(match[4])}
	} else if !strings.EqualFold(value.SQL, "all") {
		return errors.New("purge-now takes `all`, or a table, an index and a key, as in `t.c (10, 10)`")
	}
	p.Timeline = append(p.Timeline, entry)
	return nil
}

func (p *parser) steer(name string, value source.Text) {
	form := steering[name]
	match := form.pattern.FindStringSubmatch(value.SQL)
	if match == nil {
		p.warn(value.Pos, "this is read as a plain comment: the directive is written as in `-- %s: %s`", name, form.example)
		return
	}
	steps, _ := strconv.Atoi(match[2]) // no digits mean 0
	p.Timeline = append(p.Timeline, Entry{Kind: form.kind, Session: unquoteName(match[1]), Text: source.Text{Pos: value.Pos}, Steps: steps})
}

// IsIndexDirective reports whether a file could have this after `-- index:`.
func IsIndexDirective(value string) bool { return indexPattern.MatchString(value) }

// takeIndex returns the index that a directive chose for the statement now being read.
func (p *parser) takeIndex() (string, error) {
	index := p.index
	p.index = nil
	switch {
	case index == nil:
		return "", nil
	case !indexPattern.MatchString(index.SQL):
		return "", source.Errorf(index.Pos, "index takes the name of one index, `none` for a table scan, or a list such as `o.by_day, c.none`")
	case strings.EqualFold(index.SQL, "none"):
		return "none", nil
	}
	return unquoteName(index.SQL), nil
}

func (p *parser) dropIndex() {
	if p.index != nil {
		p.warn(p.index.Pos, "this index directive has no effect: it must come just before a statement of a session")
	}
	p.index = nil
}

// conditionPattern tells SQL from prose, since "sometimes:" opens many an ordinary remark.
var conditionPattern = regexp.MustCompile(`^(?i)(?:[\s(]|NOT\b)*` +
	`(?:SELECT\b|WITH\s+(?:RECURSIVE\s+)?\S+\s*(?:AS\s*)?\(|EXISTS\s*\(|CASE\s.*\bWHEN\b|@|\w+\(|(?:-?[\d.]+|'[^']*')\s*(?:[-+*=<>!]|IN\s*\(|$)|(?:TRUE|FALSE)$)`)

func (p *parser) sometimes(value source.Text) error {
	if !conditionPattern.MatchString(value.SQL) {
		p.warn(value.Pos, "this is read as a plain comment: the directive takes a query, as in `-- sometimes: SELECT COUNT(*) = 2 FROM t`")
		return nil
	}
	return p.query(&p.Sometimes, value)
}
