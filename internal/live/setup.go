package live

import (
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
)

// A set-up may be a dump of a whole server. This file picks the part of it that a scratch database gets.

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
			source.Text{SQL: "CREATE FUNCTION " + parse.Quote(name) + "() RETURNS INT DETERMINISTIC RETURN 0", Pos: setup[0].Pos},
			source.Text{SQL: "DROP FUNCTION " + parse.Quote(name), Pos: setup[0].Pos})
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
