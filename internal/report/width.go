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
		if used += size; used > columns && len(tail) < len(text) {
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
		if space := strings.LastIndexByte(head, ' '); tail[0] != ' ' && space > 0 {
			word, _, _ := strings.Cut(text[space+1:], " ")
			if _, over := cut(word, columns); over == "" {
				head, tail = text[:space], text[space:]
			}
		}
		lines = append(lines, strings.TrimRight(head, " "))
		if text = strings.TrimLeft(tail, " "); text == "" {
			return lines
		}
	}
}
