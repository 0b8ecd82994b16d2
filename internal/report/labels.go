package report

import "slices"

// labelled gathers equal texts, so that a report says each once, with all the lines or sides that it is true of.
// The zero value is ready to use.
type labelled struct {
	texts  []string // in the order in which they first came
	labels map[string][]string
}

func (l *labelled) add(text, label string) {
	if l.labels == nil {
		l.labels = map[string][]string{}
	}
	if l.labels[text] == nil {
		l.texts = append(l.texts, text)
	}
	if !slices.Contains(l.labels[text], label) {
		l.labels[text] = append(l.labels[text], label)
	}
}
