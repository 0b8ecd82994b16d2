// Package suggest finds what a misspelt name was probably meant to be.
package suggest

import "strings"

// Closest returns the known name nearest to word, if one is near enough to be a slip of the hand.
// Letter case is ignored, and of equally near names the first wins.
func Closest(word string, known []string) (string, bool) {
	typed := []rune(strings.ToLower(word))
	best, limit, found := "", min(1+len(typed)/5, 3), false
	for _, name := range known {
		meant := []rune(strings.ToLower(name))
		if max(len(typed)-len(meant), len(meant)-len(typed)) > limit {
			continue
		}
		// Two names that share nothing, such as "a" and "b", are not near however short they are.
		if d := distance(typed, meant); d <= limit && d < max(len(typed), len(meant)) {
			best, limit, found = name, d-1, true
		}
	}
	return best, found
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, row[j]+1, last[j+1]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
