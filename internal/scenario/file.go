package scenario

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/nextkey-go/nextkey/internal/source"
)

// File is a scenario's text as its owner has it, with its byte-order mark, line ends and stray bytes.
type File struct {
	Text string // in UTF-8

	wide    encoding.Encoding // nil unless it was saved in UTF-16 or UTF-32
	lines   []span            // without their ends
	lineEnd string            // for new lines
}

type span struct{ from, to int }

var lineEndPattern = regexp.MustCompile("\r\r\n|\r\n|\r|\n")

// Open takes the bytes of a file that Parse accepts. It fails if they could not be written back as they are.
func Open(saved string) (*File, error) {
	wide, _ := wideEncoding([]byte(saved))
	if wide == nil {
		return newFile(saved, nil), nil
	}
	text, err := wide.NewDecoder().String(saved)
	f := newFile(text, wide)
	if err != nil || string(f.Bytes()) != saved {
		return nil, errors.New("the file has half of a UTF-16 character, which an edit would lose: save it as UTF-8")
	}
	return f, nil
}

func newFile(text string, wide encoding.Encoding) *File {
	f := &File{Text: text, wide: wide, lineEnd: "\n"}
	from := len(text) - len(strings.TrimLeft(text, "\ufeff"))
	count := map[string]int{}
	for _, end := range lineEndPattern.FindAllStringIndex(text, -1) {
		f.lines = append(f.lines, span{from, end[0]})
		from = end[1]
		mark := text[end[0]:end[1]]
		count[mark]++
		if count[mark] > count[f.lineEnd] {
			f.lineEnd = mark
		}
	}
	f.lines = append(f.lines, span{from, max(from, len(strings.TrimSuffix(text, "\x1a")))})
	return f
}

// Bytes returns the file in the encoding in which it was saved.
func (f *File) Bytes() []byte {
	if f.wide == nil {
		return []byte(f.Text)
	}
	data, _ := f.wide.NewEncoder().Bytes([]byte(f.Text)) // these encodings have every character
	return data
}

// Offset returns where a place is in Text.
func (f *File) Offset(pos source.Pos) int {
	line := f.lines[min(pos.Line, len(f.lines))-1]
	at := line.from
	for range pos.Column - 1 {
		_, size := utf8.DecodeRuneInString(f.Text[at:line.to])
		at += size
	}
	return at
}

// lineAt returns the number, from 0, of the line that has an offset.
func (f *File) lineAt(offset int) int {
	n, found := slices.BinarySearchFunc(f.lines, offset, func(l span, offset int) int { return l.from - offset })
	if found {
		return n
	}
	return max(n-1, 0)
}

func (f *File) line(n int) string { return f.Text[f.lines[n].from:f.lines[n].to] }

// Splice puts a text in the place of the bytes from one offset to another.
type Splice struct {
	From, To int
	Text     string
}

// With returns the file after some splices, which must be in order and must not overlap.
func (f *File) With(splices []Splice) *File {
	var text strings.Builder
	at := 0
	for _, s := range splices {
		text.WriteString(f.Text[at:s.From])
		text.WriteString(s.Text)
		at = s.To
	}
	text.WriteString(f.Text[at:])
	return newFile(text.String(), f.wide)
}
