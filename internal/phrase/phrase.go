// Package phrase puts numbers and lists into English.
package phrase

import (
	"strconv"
	"strings"
)

// Grouped writes 12345 as 12,345.
func Grouped[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Counted writes "1 row" or "2 rows".
func Counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Listed writes "a, b and c".
func Listed(items []string, conjunction string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " " + conjunction + " " + items[len(items)-1]
}

// AtMost keeps the first items of a long list, and says how many more there are.
func AtMost(limit int, items []string) []string {
	if len(items) <= limit+1 {
		return items
	}
	return append(items[:limit:limit], "and "+Grouped(len(items)-limit)+" more")
}

// Sentence ends a text with a full stop.
func Sentence(text string) string {
	if text == "" || strings.HasSuffix(text, ".") {
		return text
	}
	return text + "."
}
