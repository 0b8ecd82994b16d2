package compare

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// maxPlayed bounds how many schedules are played for the same set of sides.
const maxPlayed = 3

// differences returns the outcomes that one side has and another, fully searched, lacks.
func differences(sides []*side) []result.Difference {
	var order []string
	found := map[string]*result.Difference{}
	for _, s := range sides {
		for _, outcome := range s.outcomes.Outcomes {
			key := outcomeKey(outcome)
			if s.programs {
				key = outcomeKey(onlySent(outcome))
			}
			if found[key] == nil {
				order = append(order, key)
				found[key] = &result.Difference{Outcome: outcome}
			}
			if !slices.Contains(found[key].Possible, s.label) {
				found[key].Possible = append(found[key].Possible, s.label)
			}
		}
	}
	all, lengths := []result.Difference{}, map[string]int{}
	for _, key := range order {
		d := found[key]
		for _, s := range sides {
			if s.outcomes.Stopped == nil && !slices.Contains(d.Possible, s.label) {
				d.Impossible = append(d.Impossible, s.label)
			}
		}
		if len(d.Impossible) > 0 {
			all = append(all, *d)
			lengths[d.Schedule] = length(d.Schedule)
		}
	}
	slices.SortStableFunc(all, func(a, b result.Difference) int { return cmp.Compare(lengths[a.Schedule], lengths[b.Schedule]) })
	return all
}

// onlySent returns an outcome without the places of the statements that did not run.
func onlySent(o result.Outcome) result.Outcome {
	o.Sessions = maps.Clone(o.Sessions)
	for session, results := range o.Sessions {
		sent := slices.DeleteFunc(slices.Clone(results), func(r *result.Result) bool { return r == nil })
		o.Sessions[session] = append(sent, nil) // which marks the session's end
	}
	return o
}

// outcomeKey is equal for equal outcomes only. The order of rows is no part of an outcome: the search
// gives that of whichever schedule it met first.
func outcomeKey(o result.Outcome) string {
	var key strings.Builder
	for _, session := range slices.Sorted(maps.Keys(o.Sessions)) {
		for _, r := range o.Sessions[session] {
			switch {
			case r == nil:
				key.WriteString("not run;")
			case r.Affected != nil:
				fmt.Fprintf(&key, "affected %d;", *r.Affected)
			default:
				fmt.Fprintf(&key, "error %d rows %s;", r.Error, rowKeys(r.Rows))
			}
		}
	}
	for _, table := range slices.Sorted(maps.Keys(o.Final)) {
		fmt.Fprintf(&key, "%q %s;", table, rowKeys(o.Final[table]))
	}
	return key.String()
}

func rowKeys(rows []result.Row) []string {
	keys := make([]string, len(rows))
	for i, row := range rows {
		key := []byte("(")
		for _, value := range row {
			if value != nil {
				key = fmt.Appendf(key, "%q", *value)
			}
			key = append(key, ',')
		}
		keys[i] = string(key) + ")"
	}
	slices.Sort(keys)
	return keys
}

// length ranks a schedule by what it takes to type: its switches, and above all its steering inside statements.
func length(schedule string) (n int) {
	const steering = 1000
	file, err := scenario.Parse("", []byte(schedule))
	if err != nil {
		return 0 // so that it is played, which reports the error
	}
	last := ""
	for _, entry := range file.Timeline {
		switch {
		case entry.Kind == scenario.Pause || entry.Kind == scenario.Purge:
			n += steering
		case entry.Kind == scenario.Statement && entry.Session != last:
			n, last = n+1, entry.Session
		}
	}
	return n
}

// playFirst gives a Run to the first few differences of each set of sides.
func playFirst(ctx context.Context, differences []result.Difference, o check.Options) error {
	played := map[string]int{}
	for i := range differences {
		d := &differences[i]
		sides := strings.Join(d.Possible, ",")
		played[sides]++
		if played[sides] > maxPlayed {
			continue
		}
		file, err := scenario.Parse("schedule", []byte(d.Schedule))
		if err == nil {
			d.Run, err = explain.Scenario(ctx, file, o.Scenes)
		}
		if err != nil {
			return fmt.Errorf("playing an outcome of %s: %w", d.Possible[0], err)
		}
		// These lines would be those of the schedule, which is not a file that the user has.
		d.Run.Plans, d.Run.Warnings = nil, nil
		for i := range d.Run.Steps {
			d.Run.Steps[i].Line = 0
		}
	}
	return nil
}
