package scenario

import (
	"regexp"
	"slices"
	"strings"
)

// Site is where an entry stands in its file, and how the file is laid out there.
// Its methods make splices that follow that layout.
type Site struct {
	From, To int // the statement without its terminator; an IF from its keyword

	file       *File
	top        int    // where its first line starts, or that of its index directive
	after      int    // past its terminator
	bottom     int    // where its last line ends
	lead       string // what is before it on its line, such as an indent and a label
	tag        string // what names its session at the line's end, such as " -- T1"
	remark     string // any other comment there
	delimiter  string
	opensLine  bool
	closesLine bool
}

var (
	delimiterLine = regexp.MustCompile(`(?im)(?:^|\r|> )[ \t]*delimiter` + space + `+([^\s\p{Zs}]{1,16})`)
	openingIf     = regexp.MustCompile(`(?i)\b(?:else)?if\s*$`)
)

// Site finds an entry, or a statement of the set-up.
func (f *File) Site(e Entry) Site {
	s := Site{file: f, From: f.Offset(e.Text.Pos), To: f.Offset(e.Text.At(len(e.Text.SQL))), delimiter: ";"}
	first := f.lineAt(s.From)
	switch e.Kind {
	case If:
		before := f.Text[f.lines[max(first-1, 0)].from:s.From]
		s.From -= len(openingIf.FindString(before))
		first = f.lineAt(s.From)
	case EndIf:
		s.To += len(endIfPattern.FindString(f.Text[s.From:]))
	}
	if strings.Contains(strings.ToLower(f.Text[:s.From]), "delimiter") {
		for _, match := range delimiterLine.FindAllStringSubmatch(f.Text[:s.From], -1) {
			s.delimiter = match[1]
		}
	}
	s.top, s.lead = f.lines[first].from, f.Text[f.lines[first].from:s.From]
	before, err := split("", s.lead)
	s.opensLine = err == nil && len(before) == 0
	if e.Index != "" {
		s.top = f.lines[f.indexDirectiveAbove(first)].from
	}
	s.readLineEnd()
	return s
}

// indexDirectiveAbove returns the line of a statement's index directive, or else the statement's own.
func (f *File) indexDirectiveAbove(line int) int {
	for n := line - 1; n >= 0; n-- {
		items, err := split("", f.line(n))
		if err != nil || len(items) > 0 && items[0].kind != commentItem {
			break
		}
		if len(items) > 0 && directiveOf(items[0]) == "index" {
			return n
		}
	}
	return line
}

func directiveOf(comment item) string {
	name, _, _ := readDirective(commentWords(comment.text))
	return name
}

func (s *Site) readLineEnd() {
	f := s.file
	s.after = s.To
	rest := strings.TrimLeftFunc(f.Text[s.To:], isBlank)
	for _, end := range []string{s.delimiter, `\G`, `\g`} {
		if strings.HasPrefix(rest, end) {
			s.after = len(f.Text) - len(rest) + len(end)
		}
	}
	s.bottom = max(s.after, f.lines[f.lineAt(s.after)].to)
	items, err := split("", f.Text[s.after:s.bottom])
	s.closesLine = err == nil && !slices.ContainsFunc(items, func(it item) bool { return it.kind != commentItem })
	if len(items) == 0 || items[len(items)-1].kind != commentItem {
		return
	}
	s.remark = items[len(items)-1].text.SQL
	h, ok := readHeading(commentWords(items[len(items)-1].text).SQL)
	switch {
	case !ok:
	case h.tag:
		s.tag = " -- " + h.name
	default:
		s.tag = " -- session " + quoteName(h.name)
	}
	if h.bare {
		s.remark = ""
	}
}

// Before adds a statement before the site's, in the same session.
func (s Site) Before(sql string) Splice {
	if !s.opensLine {
		return Splice{s.From, s.From, sql + s.delimiter + " "}
	}
	return Splice{s.top, s.top, s.lead + sql + s.delimiter + s.tag + s.file.lineEnd}
}

// After adds a statement after the site's, in the same session.
func (s Site) After(sql string) []Splice {
	var splices []Splice
	if s.after == s.To {
		splices = append(splices, Splice{s.To, s.To, s.delimiter})
	}
	if !s.closesLine {
		return append(splices, Splice{s.after, s.after, " " + sql + s.delimiter})
	}
	return append(splices, Splice{s.bottom, s.bottom, s.file.lineEnd + s.label() + sql + s.delimiter + s.tag})
}

// label returns the indent and the label with which the site's line starts.
func (s Site) label() string {
	if s.opensLine {
		return s.lead
	}
	indent := leading(s.lead, isSpace)
	if _, size := readLabel(s.lead[len(indent):]); size > 0 {
		return s.lead[:len(indent)+size] + " "
	}
	return indent
}

// Lines returns the whole lines of a statement that has them to itself, with its index directive.
func (s Site) Lines() (from, to int, ok bool) {
	return s.top, s.bottom, s.opensLine && s.closesLine && s.after > s.To
}

// Remove takes out the statements from this site through another. Their comments stay, on lines of their own.
func (s Site) Remove(through Site) Splice {
	f := s.file
	if !s.opensLine || !through.closesLine {
		return Splice{s.From, through.after, ""}
	}
	kept := ""
	items, _ := split("", lineEnds.Replace(f.Text[s.From:through.after]))
	for _, it := range items {
		if it.kind == commentItem && directiveOf(it) != "index" && !tagPattern.MatchString(commentWords(it.text).SQL) {
			kept += leading(s.lead, isSpace) + strings.ReplaceAll(it.text.SQL, "\n", f.lineEnd) + f.lineEnd
		}
	}
	if through.remark != "" {
		kept += leading(s.lead, isSpace) + through.remark + f.lineEnd
	}
	return Splice{s.top, f.nextLine(through.bottom), kept}
}

// DropIndex takes out the statement's index directive, if it has one on a line of its own.
func (s Site) DropIndex() []Splice {
	if s.file.lineAt(s.top) == s.file.lineAt(s.From) {
		return nil
	}
	return []Splice{{s.top, s.file.nextLine(s.top), ""}}
}

func (f *File) nextLine(offset int) int {
	n := f.lineAt(offset)
	if n+1 == len(f.lines) {
		return f.lines[n].to
	}
	return f.lines[n+1].from
}

// Prepend adds a line after the comments that open the file.
func (f *File) Prepend(line string) Splice {
	n := 0
	for ; n+1 < len(f.lines); n++ {
		items, err := split("", f.line(n))
		if err != nil || len(items) != 1 || items[0].kind != commentItem {
			break
		}
		_, isHeading := readHeading(commentWords(items[0].text).SQL)
		if isHeading || isOneOf(directiveOf(items[0]), "template", "choose", "index") {
			break
		}
	}
	return Splice{f.lines[n].from, f.lines[n].from, line + f.lineEnd}
}

// Rewrite passes the value of each directive of a name through a function.
func (f *File) Rewrite(name string, rewrite func(value string) string) (splices []Splice) {
	text, _ := Decode("", []byte(f.Text))
	items, _ := split("", text)
	for _, it := range items {
		if it.kind != commentItem || it.place > afterStatement || directiveOf(it) != name {
			continue
		}
		_, value, _ := readDirective(commentWords(it.text))
		value.SQL = withoutRemark(value.SQL)
		splices = append(splices, Splice{f.Offset(value.Pos), f.Offset(value.At(len(value.SQL))), rewrite(value.SQL)})
	}
	return splices
}

// Set gives a setting's directive a value, and adds the directive if the file lacks it.
func (f *File) Set(name, value string) []Splice {
	if splices := f.Rewrite(name, func(string) string { return value }); splices != nil {
		return splices
	}
	return []Splice{f.Prepend("-- " + name + ": " + value)}
}
