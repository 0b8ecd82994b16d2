// Package report puts results into text, JSON and JUnit XML. Users' text stays text in all of them.
package report

import (
	"fmt"
	"time"
)

// Style is how text should look. The zero value is 80 columns without colour.
type Style struct {
	Width int
	Color bool
}

// Progress returns a line on a running search.
func Progress(label string, states int64, elapsed time.Duration, columns int) string {
	return fmt.Sprint(states, " states")
}
