package report

import (
	"strings"

	"github.com/rivo/uniseg"
)

// width is the number of columns that a terminal gives a text.
func width(text string) int { return uniseg.StringWidth(text) }

// cut splits a text after as many whole characters as fit, and at least one.
func cut(text string, columns int) (head, tail string) {
	tail = text
	for used, state := 0, -1; tail != ""; {
		_, rest, size, next := uniseg.FirstGraphemeClusterInString(tail, state)
		used += size
		if used > columns && len(tail) < len(text) {
			break
		}
		tail, state = rest, next
	}
	return text[:len(text)-len(tail)], tail
}

// clip shortens a text that does not fit, and shows that it did.
func clip(text string, columns int) string {
	if _, tail := cut(text, columns); tail == "" {
		return text
	}
	head, _ := cut(text, columns-len("..."))
	return head + "..."
}

// wrap breaks a text into lines that fit: at spaces, and within a word only if it is longer than a line.
func wrap(text string, columns int) (lines []string) {
	for {
		head, tail := cut(text, columns)
		if tail == "" {
			return append(lines, head)
		}
		at := lineBreak(text, len(head), columns)
		lines = append(lines, strings.TrimRight(text[:at], " "))
		text = strings.TrimLeft(text[at:], " ")
		if text == "" {
			return lines
		}
	}
}

// lineBreak chooses where to end a line that is full after so many bytes.
func lineBreak(text string, full, columns int) int {
	last := strings.LastIndexByte(text[:full+1], ' ')
	if last <= 0 {
		return full
	}
	word, _, _ := strings.Cut(text[last+1:], " ")
	if _, over := cut(word, columns); over != "" {
		return full
	}
	for at := last; at > 0 && last-at < maxPhrase; at = strings.LastIndexByte(text[:at], ' ') {
		if !inPhrase(text, at) {
			return at
		}
	}
	return last
}

const maxPhrase = 24 // bytes

// inPhrase reports whether a space is inside something short that is read as one, such as (5, 10] or id = 7.
func inPhrase(text string, space int) bool {
	before, after := text[max(0, space-maxPhrase):space], text[space+1:min(len(text), space+maxPhrase)]
	if strings.HasSuffix(before, " =") || strings.HasPrefix(after, "= ") {
		return true
	}
	opens, closes := strings.LastIndexAny(before, "()]"), strings.IndexAny(after, "()]")
	return opens >= 0 && closes >= 0 && before[opens] == '(' && after[closes] != '(' && len(before)-opens+closes < maxPhrase
}
