// Package source ties text to its place in a user's file, so that every complaint can name it.
package source

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Pos is a place in a file. Lines and columns count from 1, columns in characters.
type Pos struct {
	File         string
	Line, Column int
}

func (p Pos) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Text is a piece of SQL, without its final semicolon, and where it starts.
type Text struct {
	SQL string
	Pos Pos
}

// At returns the place of a byte offset into the text.
func (t Text) At(offset int) Pos {
	before, pos := t.SQL[:max(0, min(offset, len(t.SQL)))], t.Pos
	if last := strings.LastIndexByte(before, '\n'); last >= 0 {
		pos.Line += strings.Count(before, "\n")
		pos.Column, before = 1, before[last+1:]
	}
	pos.Column += utf8.RuneCountInString(before)
	return pos
}

// Error is bad input: its place and its cause.
type Error struct {
	Pos Pos
	Err error
}

// Errorf makes an Error.
func Errorf(pos Pos, format string, args ...any) *Error {
	return &Error{pos, fmt.Errorf(format, args...)}
}

func (e *Error) Error() string {
	if e.Pos == (Pos{}) {
		return e.Err.Error()
	}
	return e.Pos.String() + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }
