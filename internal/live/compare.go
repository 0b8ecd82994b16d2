package live

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
)

// The aspects of a result.Departure.
const (
	Order  = "order"
	Answer = "answer"
	Locks  = "locks"
	Rows   = "rows"
)

func departure(aspect string, after, step int, of string, predicted, observed []string) *result.Departure {
	return &result.Departure{Aspect: aspect, After: after, Step: step, Of: of, Predicted: predicted, Observed: observed}
}

// firstDifference goes through the steps in order, with or without their lock lists.
func firstDifference(predicted *result.Run, observed result.Observation, withLocks bool) *result.Departure {
	steps := max(len(predicted.Steps), len(observed.Steps))
	for now := range steps {
		ours, theirs := "nothing", "nothing"
		if now < len(predicted.Steps) {
			ours = sent(predicted.Steps[now])
		}
		if now < len(observed.Steps) {
			theirs = sent(observed.Steps[now].Step)
		}
		if ours != theirs {
			return departure(Order, now, now, "", []string{ours}, []string{theirs})
		}
		for i, step := range slices.Backward(predicted.Steps[:now+1]) {
			if ours, theirs := answerAfter(step, now), answerAfter(observed.Steps[i].Step, now); ours != theirs {
				return departure(Answer, now, i, step.Session, []string{ours}, []string{theirs})
			}
		}
		for _, session := range predicted.Sessions {
			if !withLocks || slices.Contains(observed.Steps[now].Unlisted, session) {
				continue
			}
			ours, theirs := lockTexts(predicted.Steps[now].Locks, session), lockTexts(observed.Steps[now].Locks, session)
			if !slices.Equal(ours, theirs) {
				return departure(Locks, now, now, session, without(ours, theirs), without(theirs, ours))
			}
		}
	}
	return finalDifference(predicted.Final, observed.Final, steps-1)
}

func finalDifference(predicted, observed result.Tables, last int) *result.Departure {
	for _, table := range slices.Sorted(maps.Keys(observed)) {
		for name, rows := range predicted {
			// A server may keep table names in lower case.
			if _, exact := predicted[table]; name != table && (exact || !strings.EqualFold(name, table)) {
				continue
			}
			if ours, theirs := rowTexts(rows, false), rowTexts(observed[table], false); !slices.Equal(ours, theirs) {
				return departure(Rows, last, last, name, without(ours, theirs), without(theirs, ours))
			}
		}
	}
	return nil
}

// sent tells statements apart by line too, since a session may have the same one twice.
func sent(step result.Step) string {
	return fmt.Sprintf("%s's statement on line %d", step.Session, step.Line)
}

// answerAfter says how a statement stands once a step has settled, unless that was known before.
func answerAfter(step result.Step, now int) string {
	switch {
	case step.Done == nil || *step.Done > now:
		return "waits"
	case *step.Done < now:
		return ""
	case step.Affected != nil && callPattern.MatchString(step.SQL): // the driver gives a CALL's rows or its count, not both
		return "done"
	}
	return resultText(step.Result, orderByPattern.MatchString(unquoted(step.SQL)))
}

var (
	orderByPattern = regexp.MustCompile(`(?i)\border\s+by\b`)
	callPattern    = regexp.MustCompile(`(?i)^call\b`)
)

func resultText(r result.Result, ordered bool) string {
	switch {
	case r.Error != 0:
		return fmt.Sprint("error ", r.Error)
	case r.Affected != nil:
		return fmt.Sprint(*r.Affected, " affected")
	case len(r.Rows) == 0:
		return "no rows"
	}
	return strings.Join(rowTexts(r.Rows, ordered), " ")
}

var numberPattern = regexp.MustCompile(`^-?\d+(?:\.\d+)?$`)

func rowTexts(rows []result.Row, ordered bool) []string {
	texts := make([]string, len(rows))
	for i, row := range rows {
		values := make([]string, len(row))
		for j, value := range row {
			switch {
			case value == nil:
				values[j] = "NULL"
			case numberPattern.MatchString(*value):
				values[j] = *value
			default:
				values[j] = strconv.Quote(*value)
			}
		}
		texts[i] = "(" + strings.Join(values, ", ") + ")"
	}
	if !ordered {
		slices.Sort(texts)
	}
	return texts
}

var (
	rowIDPattern   = regexp.MustCompile(`#\d+$`)
	paddingPattern = regexp.MustCompile(` +'(, |$)`)
)

// lockTexts lists a session's locks, sorted, in a form that the model and every server can agree on.
func lockTexts(locks []result.Lock, session string) (texts []string) {
	for _, lock := range locks {
		if lock.Session != session || strings.HasSuffix(lock.Mode, "PREDICATE") { // no server says what those are on
			continue
		}
		text := lock.Mode + " on " + lock.Table
		if lock.Index != "" {
			data := rowIDPattern.ReplaceAllString(lock.Data, hiddenRowID)
			text += "." + lock.Index + " (" + paddingPattern.ReplaceAllString(data, "'$1") + ")"
		}
		if lock.Waiting {
			text += ", waiting"
		}
		texts = append(texts, text)
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

// without takes the members of b out of a, once for each time that b has them.
func without(a, b []string) []string {
	counts, rest := map[string]int{}, []string{}
	for _, text := range b {
		counts[text]++
	}
	for _, text := range a {
		counts[text]--
		if counts[text] < 0 {
			rest = append(rest, text)
		}
	}
	return rest
}
