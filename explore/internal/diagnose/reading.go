package diagnose

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/nextkey-go/nextkey/spec"
)

// reading is one way to make a logged statement whole.
type reading struct {
	*outline
	cost    int
	guesses []string
}

const maxReadings = 8

// readings returns the statements that a party may have sent, the likeliest first, or why there is none.
func (s *search) readings(who int) (found []*reading, why error) {
	p := s.parties[who]
	for _, ansiQuotes := range []bool{p.Waits.ANSIQuotes, !p.Waits.ANSIQuotes} {
		logged, whole := split(p.SQL, ansiQuotes)
		logged = logged.withoutNamedConstants()
		var err error
		if whole && len(logged) > 0 {
			found, err = s.fillings(who, &reading{outline: outlineOf(logged, s.catalog())})
			why = cmp.Or(why, err)
		}
		if p.AtLimit || len(found) == 0 && (err == nil || isSyntaxError(err)) {
			found = append(s.mendings(who, logged, whole), found...)
		}
		if len(found) > 0 {
			slices.SortStableFunc(found, func(a, b *reading) int { return a.cost - b.cost })
			return found[:min(len(found), maxReadings)], nil
		}
	}
	return nil, cmp.Or(why, errUnreadable)
}

// fillings returns a reading with each choice of values for those that the log doesn't show.
func (s *search) fillings(who int, r *reading) (found []*reading, why error) {
	for _, f := range s.fillers(who) {
		filled := f.fill(r.outline)
		sql := filled.String()
		if slices.ContainsFunc(found, func(other *reading) bool { return other.String() == sql }) || s.over() {
			continue
		}
		if err := s.check(sql); err != nil {
			if simpler := s.withoutCalls(who, r, err); simpler != nil {
				return s.fillings(who, simpler)
			}
			return found, err
		}
		guesses := r.guesses
		if sql != r.String() && guesses == nil {
			guesses = []string{fmt.Sprintf("The log does not show the values in %s's statement. They come from the logged records, or are made up.", s.parties[who].name)}
		}
		if r.inTrigger() {
			guesses = append(slices.Clip(guesses), fmt.Sprintf("%s's statement is a trigger's. Here it is sent by itself, without the one that fired it.", s.parties[who].name))
		}
		found = append(found, &reading{outlineOf(filled, s.catalog()), r.cost + f.cost, guesses})
	}
	return found, nil
}

var unknownFunction = regexp.MustCompile(`(?i)function (?:\w+\.)?(\w+)(?:\(\) is not modelled| does not exist)`)

// withoutCalls returns a reading with a placeholder for each call of the function that an error names, or else nil.
func (s *search) withoutCalls(who int, r *reading, err error) *reading {
	match := unknownFunction.FindStringSubmatch(err.Error())
	if match == nil {
		return nil
	}
	var edits []edit
	for i := range r.text {
		if call, ok := r.callAt(i, match[1]); ok {
			edits = append(edits, edit{call, "?"})
		}
	}
	if edits == nil {
		return nil
	}
	sentence := fmt.Sprintf("%s's call of %s(), which is not modelled, takes no lock and gives the value that stands in its place.",
		s.parties[who].name, match[1])
	return &reading{outlineOf(r.edited(edits), s.catalog()), r.cost, append(slices.Clip(r.guesses), sentence)}
}

// lockingClause is what makes a SELECT take locks of a mode, on every engine.
func lockingClause(mode spec.Mode) string {
	if mode == spec.S {
		return "LOCK IN SHARE MODE"
	}
	return "FOR UPDATE"
}
