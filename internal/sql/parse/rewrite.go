package parse

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// WithValues returns a statement with a literal in place of each user variable that it reads.
func WithValues(text source.Text, profile *spec.Profile, literal func(name string) string) string {
	r := NewReader(text, profile)
	var edits []Edit
	isSet := r.Sees("SET")
	for last := (Token{}); !r.Done(); last = r.tokens[r.at-1] {
		switch t := r.Next(); {
		case t.Is("INTO"):
			r.skipVariables()
		case t.Kind == Variable && !r.Sees(":=") && (!isSet || !last.Is("SET", ",") || !r.Sees("=")):
			edits = append(edits, Edit{Span{int(t.Offset), r.lastEnd()}, "(" + literal(strings.ToLower(t.Text)) + ")"})
		}
	}
	return Edited(text.SQL, edits)
}

func (r *Reader) skipVariables() {
	for more := true; more && r.Peek().Kind == Variable; more = r.Accept(",") {
		r.Next()
	}
}

// Unlocked returns a statement without its locking clauses and its INTO.
func Unlocked(text source.Text, profile *spec.Profile) string {
	r := NewReader(text, profile)
	var cuts []Edit
	for !r.Done() {
		from := int(r.Peek().Offset)
		switch {
		case r.Accept("FOR UPDATE", "FOR SHARE", "LOCK IN SHARE MODE"):
			for more := r.Accept("OF"); more; more = r.Accept(",") {
				r.TableName()
			}
			if !r.Accept("NOWAIT", "SKIP LOCKED") && r.Accept("WAIT") {
				r.Next()
			}
		case r.Ahead(1).Kind == Variable && r.Accept("INTO"):
			r.skipVariables()
		default:
			r.Next()
			continue
		}
		cuts = append(cuts, Edit{Span{from, r.lastEnd()}, ""})
	}
	return Edited(text.SQL, cuts)
}

// AsSelect returns a SELECT that makes the searches of a statement, and reads the whole rows of the tables that it
// changes. It is empty if there is no such SELECT.
func AsSelect(text source.Text, profile *spec.Profile, changed []string) string {
	r := NewReader(text, profile)
	with := r.spelt("SELECT", "UPDATE", "DELETE", "INSERT", "REPLACE", "SET", "DO")
	var items []string
	for _, alias := range changed {
		items = append(items, Quote(alias)+".*")
	}
	switch verb := r.Next(); {
	case verb.Is("SET", "DO"):
		return "SELECT " + r.spelt()
	case verb.Is("INSERT", "REPLACE"):
		return r.sourceOfInsert()
	case verb.Is("UPDATE"):
		r.Accept("LOW_PRIORITY")
		r.Accept("IGNORE")
		tables := r.spelt("SET")
		for r.Accept("SET", ",") {
			r.Until("=", ":=")
			r.Next()
			if value := r.spelt(",", "WHERE", "ORDER", "LIMIT"); !strings.EqualFold(value, "DEFAULT") {
				items = append(items, value)
			}
		}
		return strings.TrimSpace(with + " SELECT " + strings.Join(items, ", ") + " FROM " + tables + " " + r.spelt())
	case verb.Is("DELETE"):
		r.Until("FROM")
		r.Next()
		ahead := *r
		ahead.Until("USING", "JOIN", "WHERE")
		if ahead.Accept("USING") {
			r = &ahead
		}
		return strings.TrimSpace(with + " SELECT " + strings.Join(items, ", ") + " FROM " + r.spelt("RETURNING"))
	}
	return text.SQL
}

// sourceOfInsert returns the query of an INSERT ... SELECT.
func (r *Reader) sourceOfInsert() string {
	for !r.Done() && !r.Sees("SELECT", "WITH", "( SELECT", "( WITH", "VALUES", "VALUE", "SET") {
		r.Next()
	}
	if r.Done() || r.Sees("VALUES", "VALUE", "SET") {
		return ""
	}
	from := r.Peek().Offset
	r.Until("ON", "RETURNING")
	for !r.Sees("ON DUPLICATE") && r.Accept("ON") {
		r.Until("ON", "RETURNING")
	}
	return r.Text.SQL[from:r.lastEnd()]
}

// spelt is Until for the text as it was typed.
func (r *Reader) spelt(stops ...string) string {
	tokens := r.Until(stops...)
	if len(tokens) == 0 {
		return ""
	}
	return r.Text.SQL[tokens[0].Offset:r.lastEnd()]
}
