package live

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

// ErrOutside is the cause of the refusal of a statement that reaches beyond the scratch database.
var ErrOutside = errors.New("replay keeps to a scratch database")

// playablePart returns a copy of the scenario without what a client cannot do, and says what that was.
func playablePart(s *scenario.Scenario) (playable *scenario.Scenario, unplayed []string) {
	playable = new(*s)
	playable.Timeline = slices.DeleteFunc(slices.Clone(s.Timeline), func(e scenario.Entry) bool {
		return slices.Contains([]scenario.EntryKind{scenario.Remark, scenario.Pause, scenario.Resume, scenario.Purge}, e.Kind)
	})
	has := func(kind scenario.EntryKind) bool {
		return slices.ContainsFunc(s.Timeline, func(e scenario.Entry) bool { return e.Kind == kind })
	}
	if has(scenario.Pause) {
		unplayed = append(unplayed, "This trace needs a switch inside a statement, which a client cannot bring about: "+
			"a real server meets it only by chance, under load. The statements were played whole, so the trace's failure may not show.")
	}
	if has(scenario.Purge) {
		unplayed = append(unplayed, "This trace needs a purge at a set moment, which a client cannot bring about. "+
			"It was played with purge held back, so the trace's failure may not show.")
	}
	return playable, unplayed
}

// sentTexts returns all the SQL that the server would be sent.
func sentTexts(s *scenario.Scenario) []source.Text {
	texts := slices.Clone(s.Setup)
	for _, entry := range s.Timeline {
		if sql := sqlOf(entry); sql != "" {
			texts = append(texts, source.Text{SQL: sql, Pos: entry.Text.Pos})
		}
	}
	return texts
}

func refuseOutside(s *scenario.Scenario) error {
	functions := functionsOf(s.Setup)
	for _, text := range sentTexts(s) {
		if reason, outside := parse.Reach(text, functions...); outside {
			return &source.Error{Pos: text.Pos, Err: fmt.Errorf("%w, and this statement %s", ErrOutside, reason)}
		}
	}
	return nil
}

var (
	unrepeatablePattern = regexp.MustCompile(`(?i)\b(?:uuid|uuid_short|rand|sysdate|connection_id|database|schema)\s*\(`)
	marksRowsPattern    = regexp.MustCompile(`(?i)^(?:update|delete|replace)\b`)
)

// caveats lists what in a scenario can make a server differ from a model that is right.
func caveats(s *scenario.Scenario) (notes []string) {
	if len(s.Settings.Without) > 0 {
		notes = append(notes, "The prediction leaves out rules that the server follows.")
	}
	if anyMatches(sentTexts(s), unrepeatablePattern) {
		notes = append(notes, "Functions such as UUID() give other values on the server than in the model.")
	}
	if anyMatches(s.Setup, marksRowsPattern) {
		notes = append(notes, "The set-up changes or deletes rows, and the server may not have purged their old records in time.")
	}
	return notes
}

func anyMatches(texts []source.Text, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(texts, func(t source.Text) bool { return pattern.MatchString(t.SQL) })
}
