package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// completeKeys gives each key that the log has cut an end: that of a statement's constant, or else a made-up one.
// It returns a sentence for each.
func completeKeys(parties []*party) (guesses []string) {
	k := keyEnds{done: map[*entry]bool{}}
	for _, p := range parties { // a record that a statement waits for is likely to have that statement's key
		if p.waits.isInsertIntention() {
			k.inserted = append(k.inserted, constants(p)...)
		} else if matchesCutKey(constants(p), p.waits) {
			k.complete(p.waits, constants(p))
		}
	}
	for _, p := range parties {
		for _, c := range p.claims() {
			k.complete(c, nil)
		}
	}
	return k.guesses
}

// matchesCutKey reports whether one of some constants starts as a cut key under a lock does.
func matchesCutKey(constants []string, c *claim) bool {
	for _, e := range c.entries {
		for _, part := range e.cut {
			starts := func(constant string) bool { return strings.HasPrefix(constant, e.Fields[part].Bytes) }
			if slices.ContainsFunc(constants, starts) {
				return true
			}
		}
	}
	return false
}

func constants(p *party) (found []string) {
	statement, _ := split(p.SQL, p.Waits.ANSIQuotes)
	for _, w := range statement {
		if w.Kind == parse.String {
			found = append(found, w.Text)
		}
	}
	return found
}

type keyEnds struct {
	done     map[*entry]bool
	earlier  []*entry
	inserted []string // the constants of the statements that wait for a gap
	guesses  []string
}

func (k *keyEnds) complete(c *claim, constants []string) {
	for _, e := range c.entries {
		if k.done[e] || len(e.cut) == 0 || e.row == nil {
			continue
		}
		for _, part := range e.cut {
			k.completePart(e, part, constants)
		}
		k.done[e] = true
		k.earlier = append(k.earlier, e)
	}
}

func (k *keyEnds) completePart(e *entry, i int, constants []string) {
	part, field := e.index.Parts[i], e.Fields[i]
	start := e.row.values[part.Column].String()
	alike := func(other *entry) bool { // another index may show the same row
		return other.index != e.index && other.index.Table == e.index.Table && strings.HasPrefix(other.row.values[part.Column].String(), start)
	}
	for _, other := range k.earlier {
		if alike(other) {
			constants = append(constants, other.row.values[part.Column].String())
		}
	}
	origin := "the rest is taken from a statement"
	// adopt gives the record a whole key, and reports whether that can be and no earlier record has it.
	adopt := func(whole string) bool {
		v, ok := stored(part.Type, value.Str(whole, part.Type.Collation))
		if !ok || !strings.HasPrefix(whole, start) || len(whole) == len(start) {
			return false
		}
		e.row.values[part.Column] = v
		return !slices.ContainsFunc(k.earlier, func(other *entry) bool { return other.index == e.index && e.row.orderIn(e.index, other.row) == 0 })
	}
	if part.Type.Kind == value.Char && strings.HasSuffix(field.Bytes, " ") {
		return // only its padding was cut
	}
	for n, whole := range slices.Concat(constants, k.madeUp(start, part, field.Length)) {
		if n == len(constants) {
			origin = "the rest is made up"
		}
		adopted := adopt(whole)
		if adopted {
			break
		}
	}
	k.guesses = lists.AppendNew(k.guesses, fmt.Sprintf("The log cuts the key %s after %d bytes: %s.",
		clipped(e.row.values[part.Column].LockData()), len(field.Bytes), origin))
}

// madeUp lists keys of a length with a start. They come after those that are being inserted, since a record that no
// statement names is most often the end of a gap.
func (k *keyEnds) madeUp(start string, part schema.Part, length int) (keys []string) {
	length = min(length, part.Type.KeyBytes(part.Prefix))
	highest := start
	for _, constant := range k.inserted {
		if strings.HasPrefix(constant, start) && constant > highest {
			highest = constant
		}
	}
	for kept := len(start); kept <= min(len(highest), length-1) && len(keys) < 32; kept++ {
		for _, filler := range "fzyxedcba" {
			if key := highest[:kept] + strings.Repeat(string(filler), length-kept); key > highest {
				keys = append(keys, key)
			}
		}
	}
	return append(keys, highest)
}
