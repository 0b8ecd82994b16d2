package parse

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// SessionUse is how a statement depends on its connection, apart from the transaction. Pools need to know.
type SessionUse struct {
	Configures bool // it is a SET
	Keeps      bool // it may leave or need a user variable, a lock or a temporary table
	Recalls    bool // it reads what the statements before it did, as LAST_INSERT_ID() does
	// Undo is the statement that releases the locks which it takes beyond the transaction, if any.
	Undo string
}

// UseOfSession goes by a statement's words.
func UseOfSession(sql string, profile *spec.Profile) (use SessionUse) {
	r := NewReader(source.Text{SQL: sql}, profile)
	use.Configures = r.Sees("SET")
	if r.Sees("LOCK", "FLUSH") {
		use.Undo = "UNLOCK TABLES"
	}
	use.Keeps = r.Sees("LOCK", "FLUSH", "PREPARE", "CREATE TEMPORARY", "CREATE OR REPLACE TEMPORARY")
	for ; !r.Done(); r.Next() {
		switch t := r.Peek(); {
		case r.Sees("GET_LOCK ("):
			use.Keeps, use.Undo = true, "DO RELEASE_ALL_LOCKS()"
		case t.Kind == Variable:
			use.Keeps = true
		case t.Kind == Setting && (t.isNamed("identity") || t.isNamed("last_insert_id")),
			r.Sees("LAST_INSERT_ID ( )", "ROW_COUNT (", "FOUND_ROWS (", "RELEASE_LOCK (", "RELEASE_ALL_LOCKS (", "CONNECTION_ID ("):
			use.Recalls = true
		}
	}
	return use
}

// isNamed reports whether a Setting has a name, in any scope.
func (t Token) isNamed(name string) bool {
	return strings.EqualFold(t.Text[strings.LastIndexByte(t.Text, '.')+1:], name)
}

// Assigned lists the user variables that a statement or an expression assigns to, in lower case.
func Assigned(text source.Text, profile *spec.Profile) (names []string) {
	r := NewReader(text, profile)
	isSet := r.Accept("SET")
	startsItem, depth := isSet, 0
	for !r.Done() {
		t := r.Next()
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case t.Is("INTO"):
			for more := true; more && r.Peek().Kind == Variable; more = r.Accept(",") {
				names = append(names, strings.ToLower(r.Next().Text))
			}
		case t.Kind == Variable && (startsItem || r.Sees(":=")):
			names = append(names, strings.ToLower(t.Text))
		}
		startsItem = isSet && depth == 0 && t.Is(",")
	}
	return names
}
