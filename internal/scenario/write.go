package scenario

import (
	"fmt"
	"strconv"
	"strings"
)

// String writes a file that stands alone, in timeline form. Parse reads it back as the same scenario, but for
// places, Remark entries, and the layout that OneLine changes.
func (s *Scenario) String() string {
	var comment, directives, setup, timeline []string
	if s.Comment != "" {
		comment = remarkLines(s.Comment)
	}
	for _, directive := range s.Settings.directives() {
		directives = append(directives, "-- "+directive)
	}
	for _, e := range s.Expect {
		directives = append(directives, "-- expect: "+e.String())
	}
	for _, statement := range s.Setup {
		setup = append(setup, terminated("", setupLayout(statement.SQL)))
	}
	for _, query := range s.Invariants {
		setup = append(setup, "-- invariant: "+OneLine(query.SQL))
	}
	for _, query := range s.Finally {
		setup = append(setup, "-- finally: "+OneLine(query.SQL))
	}
	for _, query := range s.Sometimes {
		setup = append(setup, "-- sometimes: "+OneLine(query.SQL))
	}
	for _, entry := range s.Timeline {
		timeline = append(timeline, entry.String())
	}
	var paragraphs []string
	for _, lines := range [][]string{append(comment, directives...), setup, timeline} {
		if len(lines) > 0 {
			paragraphs = append(paragraphs, strings.Join(lines, "\n")+"\n")
		}
	}
	return strings.Join(paragraphs, "\n")
}

// String returns the expectation as its directive's value.
func (e Expectation) String() string {
	text := e.Property + " violated"
	if e.Holds {
		text = e.Property + " holds"
	}
	if e.Isolation != 0 {
		text += " at " + e.Isolation.Short()
	}
	if e.Engine != "" {
		text += " on " + e.Engine
	}
	return text
}

// String returns the entry as a timeline has it.
func (e Entry) String() string {
	session := quoteName(e.Session)
	switch e.Kind {
	case If:
		return session + ": IF " + OneLine(e.Text.SQL) + " THEN"
	case Else:
		return session + ": ELSE"
	case EndIf:
		return session + ": END IF;"
	case Choose:
		return "-- choose: " + session + " " + e.choice()
	case Remark:
		return strings.Join(remarkLines(e.Text.SQL), "\n")
	case Pause:
		return fmt.Sprintf("-- pause: %s after %d", session, e.Steps)
	case Resume:
		if e.Steps > 0 {
			return fmt.Sprintf("-- resume: %s for %d", session, e.Steps)
		}
		return "-- resume: " + session
	case Purge:
		return "-- purge-now: " + e.Record.directiveValue()
	case Timeout:
		return "-- times-out: " + session
	}
	statement := terminated(session+": ", OneLine(e.Text.SQL))
	if e.Index != "" {
		index := e.Index
		if !indexPattern.MatchString(index) {
			index = quoteName(index)
		}
		return "-- index: " + index + "\n" + statement
	}
	return statement
}

func (r Record) directiveValue() string {
	if r == (Record{}) {
		return "all"
	}
	key := "(" + r.Key + ")"
	if strings.ContainsFunc(r.Key, func(c rune) bool { return !strconv.IsPrint(c) || c == '\ufffd' }) {
		key = strconv.Quote(r.Key)
	}
	return quoteName(r.Table) + "." + quoteName(r.Index) + " " + key
}

func remarkLines(text string) (lines []string) {
	for line := range strings.SplitSeq(lineEnds.Replace(text), "\n") {
		lines = append(lines, trimSpace("-- "+escapeRemark(trimSpace(line))))
	}
	return lines
}

// setupLayout keeps the lines of a table's definition, and puts any other statement on one.
func setupLayout(sql string) string {
	flat := OneLine(sql)
	if !strings.Contains(sql, "\n") || !isOneOf(leading(flat, isWordRune), "CREATE") {
		return flat
	}
	var lines []string
	for line := range strings.SplitSeq(lineEnds.Replace(sql), "\n") {
		line = strings.TrimRightFunc(line, isSpace)
		if line != "" {
			lines = append(lines, line)
		}
	}
	if laidOut := strings.Join(lines, "\n"); readsAs(laidOut+";", flat) {
		return laidOut
	}
	return flat
}

// terminated ends a statement, under a delimiter of its own if a semicolon would cut it.
func terminated(label, sql string) string {
	sql = strings.TrimRight(sql, "; ")
	if !strings.Contains(sql, ";") && !isOneOf(leading(sql, isWordRune), "CREATE") || readsAs(label+sql+";", OneLine(sql)) {
		return label + sql + ";"
	}
	delimiter := "$$"
	for n := 0; strings.Contains(label+sql, delimiter); n++ {
		delimiter = fmt.Sprintf("$%d$", n)
	}
	return fmt.Sprintf("DELIMITER %s\n%s%s %[1]s\nDELIMITER ;", delimiter, label, sql)
}

// readsAs reports whether a text is read as just one statement, and that one.
func readsAs(text, flat string) bool {
	items, err := split("", text)
	return err == nil && len(items) == 1 && OneLine(items[0].text.SQL) == flat
}

// Literal writes a string as SQL.
func Literal(text string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, "'", "''").Replace(text) + "'"
}
