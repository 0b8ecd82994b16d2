package live

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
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

var (
	// databasePattern matches what a dump says of its own database, for which the scratch one stands in.
	databasePattern = regexp.MustCompile(`(?i)^(?:/\*M?!\d*\s*)?(?:use\b|(?:create|drop|alter)\s+(?:or\s+replace\s+)?(?:database|schema)\b)`)
	// administrationPattern matches what it says of replication and of accounts.
	administrationPattern = regexp.MustCompile(`(?i)^(?:/\*M?!\d*\s*)?(?:change\s+(?:master|replication)|(?:start|stop)\s+(?:slave|replica)|` +
		`grant|revoke|set\s+(?:@@)?(?:(?:global|session)[.\s]\s*)?(?:gtid_purged|gtid_slave_pos|sql_log_bin))\b`)
	// idleKinds are the objects that no session of the model can use. Some belong to the whole server.
	idleKinds = strings.Fields("TRIGGER PROCEDURE FUNCTION EVENT PACKAGE USER ROLE TABLESPACE LOGFILE SERVER")
)

// scratchSetUp returns the set-up as the scratch database gets it. Unless whole, that is without the parts of
// a dump which the sessions cannot notice and which tie it to its own server.
func scratchSetUp(s *scenario.Scenario, whole bool) (kept []source.Text) {
	profile := &spec.Profiles()[0]
	used := usedNames(s, profile)
	for _, text := range s.Setup {
		object := parse.ObjectOf(text, profile)
		idle := slices.Contains(idleKinds, object.Kind) || administrationPattern.MatchString(text.SQL) ||
			object.Kind == "VIEW" && object.Verb != "DROP" && !used[strings.ToLower(object.Name)]
		if databasePattern.MatchString(text.SQL) || idle && !whole {
			continue
		}
		if !whole {
			text.SQL = droppingIfExists(parse.Portable(text, profile))
		}
		kept = append(kept, text)
	}
	return kept
}

var dropViewPattern = regexp.MustCompile(`(?i)^((?:/\*M?!\d*\s*)?drop\s+view)\s+(?:if\s+exists\b)?`)

// droppingIfExists lets a set-up drop a view that was left out.
func droppingIfExists(sql string) string {
	return dropViewPattern.ReplaceAllString(sql, "$1 IF EXISTS ")
}

// usedNames returns the names in the sessions' statements, in the set-up's queries, and in the views among those.
func usedNames(s *scenario.Scenario, profile *spec.Profile) map[string]bool {
	var pending []source.Text
	views := map[string][]source.Text{}
	for _, text := range sentTexts(s) {
		switch object := parse.ObjectOf(text, profile); object.Kind {
		case "VIEW":
			name := strings.ToLower(object.Name)
			views[name] = append(views[name], text)
		case "":
			pending = append(pending, text)
		}
	}
	used := map[string]bool{}
	for i := 0; i < len(pending) && len(views) > 0; i++ {
		for _, name := range parse.Names(pending[i], profile) {
			used[name] = true
			pending = append(pending, views[name]...)
			delete(views, name)
		}
	}
	return used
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
	for _, text := range sentTexts(s) {
		if reason, outside := parse.Reach(text); outside {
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
