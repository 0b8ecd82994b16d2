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

// MaxChoices is the most values that a range or a query may give one choice.
const MaxChoices = 1000

const variable = `@[` + letter + `$.]+`

var (
	choosePattern = regexp.MustCompile(`^(?:` + name + space + `+)?(?:(` + variable + `)` + space + `+|\(` + space + `*(` + variable +
		`(?:` + space + `*,` + space + `*` + variable + `)*)` + space + `*\)` + space + `*)(?i:in)\b` + space + `*`)
	variablePattern = regexp.MustCompile(variable)
	rangePattern    = regexp.MustCompile(`^\(?` + space + `*(-?\d{1,18})` + space + `*\.\.` + space + `*(-?\d{1,18})` + space + `*\)?$`)
	queryPattern    = regexp.MustCompile(`^\(\s*(?i:select|with)\b`)

	errChoose = errors.New("choose takes a variable and its values, as in `@id in (1, 2, 5)`, `@id in 1..5` or `(@a, @b) in ((1, 2), (2, 1))`")
)

func (p *parser) choose(value source.Text) error {
	match := choosePattern.FindStringSubmatch(value.SQL)
	if match == nil {
		return errChoose
	}
	entry := Entry{Kind: Choose, Text: source.Text{Pos: value.Pos}}
	for _, name := range variablePattern.FindAllString(strings.ToLower(match[2]+match[3]), -1) {
		if slices.Contains(entry.Variables, name[1:]) {
			return fmt.Errorf("%s is named twice", name)
		}
		entry.Variables = append(entry.Variables, name[1:])
	}
	if err := entry.readValues(tail(value, value.SQL[len(match[0]):])); err != nil {
		return err
	}
	switch {
	case match[1] != "":
		return p.addTo(unquoteName(match[1]), entry)
	case p.block.name != "":
		return p.addTo(p.block.name, entry)
	}
	p.choices = append(p.choices, entry)
	return nil
}

// readValues takes a range, a query or a list.
func (e *Entry) readValues(text source.Text) error {
	if bounds := rangePattern.FindStringSubmatch(withoutRemark(text.SQL)); bounds != nil && len(e.Variables) == 1 {
		first, _ := strconv.Atoi(bounds[1]) // the pattern has only numbers that fit
		last, _ := strconv.Atoi(bounds[2])
		if last < first || last-first >= MaxChoices {
			return source.Errorf(text.Pos, "a range goes upwards, and has at most 1,000 values")
		}
		for n := first; n <= last; n++ {
			e.Values = append(e.Values, source.Text{SQL: strconv.Itoa(n), Pos: text.Pos})
		}
		return nil
	}
	if !strings.HasPrefix(text.SQL, "(") {
		return errChoose
	}
	list, err := fragment(text)
	if err != nil {
		return err
	}
	e.Values, err = listedValues(list)
	if err != nil {
		return err
	}
	if queryPattern.MatchString(list.SQL) {
		e.Values, e.Text.SQL = nil, list.SQL[1:len(list.SQL)-1]
		return nil
	}
	for _, value := range e.Values {
		if len(e.members(value)) != len(e.Variables) {
			return source.Errorf(value.Pos, "this must be %d values in parentheses, one for each variable", len(e.Variables))
		}
	}
	return nil
}

// members returns what one of a choice's values gives to each variable.
func (e Entry) members(value source.Text) []source.Text {
	if len(e.Variables) == 1 || !strings.HasPrefix(value.SQL, "(") {
		return []source.Text{value}
	}
	members, _ := listedValues(value) // a tuple that is not well formed has none
	return members
}

// Chosen returns the expressions that a choice gives its variables in the file's own order: those of its first value.
func (e Entry) Chosen() []source.Text { return e.members(e.Values[0]) }

// Assignment returns the statement that makes that choice.
func (e Entry) Assignment() string {
	var assignments []string
	for i, value := range e.Chosen() {
		assignments = append(assignments, "@`"+e.Variables[i]+"` = "+value.SQL)
	}
	return "SET " + strings.Join(assignments, ", ")
}

// choice returns the value of a choose directive, without its session.
func (e Entry) choice() string {
	variables, values := "@"+strings.Join(e.Variables, ", @"), []string{OneLine(e.Text.SQL)}
	if len(e.Variables) > 1 {
		variables = "(" + variables + ")"
	}
	if e.Values != nil {
		values = nil
	}
	for _, value := range e.Values {
		values = append(values, OneLine(value.SQL))
	}
	return variables + " in (" + strings.Join(values, ", ") + ")"
}

// numbering gives the n-th copy of a session, from 0, its @session.
func numbering(n int, pos source.Pos) Entry {
	return Entry{Kind: Choose, Text: source.Text{Pos: pos}, Variables: []string{"session"}, Values: []source.Text{{SQL: strconv.Itoa(n + 1), Pos: pos}}}
}

// listedValues splits `(1, 'a,b', f(2, 3))` at its own commas.
func listedValues(list source.Text) (values []source.Text, err error) {
	depth, size, rest := 0, 0, source.Text{SQL: list.SQL[1:], Pos: list.At(1)}
	for size < len(rest.SQL) {
		_, token := nextToken(rest.SQL[size:])
		if depth == 0 && (token == "," || token == ")") {
			value := tail(source.Text{SQL: rest.SQL[:size], Pos: rest.Pos}, rest.SQL[:size])
			if value.SQL == "" {
				return nil, source.Errorf(value.Pos, "a value is missing here")
			}
			values = append(values, value)
			rest, size = source.Text{SQL: rest.SQL[size+1:], Pos: rest.At(size + 1)}, 0
			if token == "," {
				continue
			}
			if rest.SQL != "" {
				return nil, source.Errorf(rest.Pos, "nothing may follow the list of values")
			}
			return values, nil
		}
		size += len(token)
		switch token {
		case "(":
			depth++
		case ")":
			depth--
		}
	}
	return nil, source.Errorf(list.Pos, "this list has no closing parenthesis")
}
