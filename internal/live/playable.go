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
	idleKinds = strings.Fields("EVENT PACKAGE USER ROLE TABLESPACE LOGFILE SERVER")
)

// scratchSetUp returns the set-up as the scratch database gets it. Unless whole, that is without the parts of
// a dump which the sessions cannot notice and which tie it to its own server.
func scratchSetUp(s *scenario.Scenario, whole bool) (kept []source.Text) {
	profile := &spec.Profiles()[0]
	used := usedNames(s, profile)
	for _, text := range s.Setup {
		object := parse.ObjectOf(text, profile)
		idle := slices.Contains(idleKinds, object.Kind) || administrationPattern.MatchString(text.SQL) ||
			isOnDemand(object) && !used[usedAs(object)] && (object.Kind != "VIEW" || object.Verb != "DROP")
		if databasePattern.MatchString(text.SQL) || idle && !whole {
			continue
		}
		if !whole {
			text.SQL = droppingIfExists(parse.Portable(text, profile))
		}
		kept = append(kept, text)
	}
	return append(trialFunctions(kept), kept...)
}

// functionsOf returns the names of the functions that a set-up creates or drops.
func functionsOf(setup []source.Text) (names []string) {
	for _, text := range setup {
		if object := parse.ObjectOf(text, &spec.Profiles()[0]); object.Kind == "FUNCTION" {
			names = append(names, strings.ToLower(object.Name))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// trialFunctions makes and drops each function of a set-up. A server rejects that if a loadable function has the name,
// which a call or a DROP would otherwise reach.
func trialFunctions(setup []source.Text) (trials []source.Text) {
	for _, name := range functionsOf(setup) {
		trials = append(trials,
			source.Text{SQL: "CREATE FUNCTION " + quoteName(name) + "() RETURNS INT DETERMINISTIC RETURN 0", Pos: setup[0].Pos},
			source.Text{SQL: "DROP FUNCTION " + quoteName(name), Pos: setup[0].Pos})
	}
	return trials
}

// isOnDemand reports whether the scratch database gets an object only if something uses it.
func isOnDemand(o parse.Object) bool {
	return slices.Contains([]string{"VIEW", "TRIGGER", "PROCEDURE", "FUNCTION"}, o.Kind)
}

// usedAs returns an object's key in usedNames. A trigger has a name that no statement can mention.
func usedAs(o parse.Object) string {
	if o.Kind == "TRIGGER" {
		return " " + o.Name
	}
	return strings.ToLower(o.Name)
}

var dropViewPattern = regexp.MustCompile(`(?i)^((?:/\*M?!\d*\s*)?drop\s+view)\s+(?:if\s+exists\b)?`)

// droppingIfExists lets a set-up drop a view that was left out.
func droppingIfExists(sql string) string {
	return dropViewPattern.ReplaceAllString(sql, "$1 IF EXISTS ")
}

// usedNames returns the names in the sessions' statements and in the set-up's queries, and in the views and stored
// programs that those use. A trigger is used by what names its table after it is made.
func usedNames(s *scenario.Scenario, profile *spec.Profile) map[string]bool {
	used := map[string]bool{}
	definitions, triggers := map[string][]source.Text{}, map[string][]string{}
	var use func(name string)
	use = func(name string) {
		used[name] = true
		texts, fired := definitions[name], triggers[name]
		delete(definitions, name)
		delete(triggers, name)
		for _, text := range texts {
			fired = append(fired, parse.Names(text, profile)...)
		}
		for _, next := range fired {
			use(next)
		}
	}
	for i, text := range sentTexts(s) {
		object := parse.ObjectOf(text, profile)
		switch name := usedAs(object); {
		case isOnDemand(object) && i < len(s.Setup):
			definitions[name] = append(definitions[name], text)
			triggers[strings.ToLower(object.Table)] = append(triggers[strings.ToLower(object.Table)], name)
		case (object.Kind == "" || i >= len(s.Setup) || selectPattern.MatchString(text.SQL)) && len(definitions) > 0:
			for _, name := range parse.Names(text, profile) {
				use(name)
			}
			used[name] = true
		}
	}
	return used
}

var selectPattern = regexp.MustCompile(`(?i)\bselect\b`)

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
