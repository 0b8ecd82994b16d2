package volatile

import (
	"maps"
	"slices"
	"strings"
)

// dictionary translates whole values, and long ones also inside others, as a UUID may be inside JSON.
type dictionary struct {
	words  map[string]string
	inside *strings.Replacer // nil until it is needed
}

const shortestInside = 8

func (d *dictionary) add(from, to string) {
	if d.words == nil {
		d.words = map[string]string{}
	}
	d.words[from], d.inside = to, nil
}

func (d *dictionary) translate(text string) string {
	if whole, ok := d.words[text]; ok {
		return whole
	}
	if d.words == nil || len(text) <= shortestInside {
		return text
	}
	if d.inside == nil {
		var pairs []string
		for _, word := range slices.Sorted(maps.Keys(d.words)) {
			if len(word) >= shortestInside {
				pairs = append(pairs, word, d.words[word])
			}
		}
		d.inside = strings.NewReplacer(pairs...)
	}
	return d.inside.Replace(text)
}

// Translator returns a function that applies some aliases to a value, or to a statement.
func Translator(aliases map[string]string) func(string) string {
	return (&dictionary{words: aliases}).translate
}
