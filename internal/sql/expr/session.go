package expr

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Session is the part of a connection's state that expressions read. Assignment copies it.
type Session struct {
	Variables    Variables
	Settings     Settings
	LastInsertID uint64
	RowCount     int64
	// UUID() gives value number UUIDCount of the sequence UUIDSeries, and counts on.
	UUIDSeries, UUIDCount uint32
	// Locals are the variables of the stored program that is running, or nil.
	Locals *value.Row
	// Temporary is the session's temporary tables, or nil.
	Temporary Tables
}

// Tables are immutable tables with their rows, which only the planner can look into.
type Tables interface{ Fingerprint() digest.Sum }

// Hash adds the session to a fingerprint.
func (s *Session) Hash(h *digest.Hasher) {
	h.Word(s.LastInsertID)
	h.Word(uint64(s.RowCount))
	h.Word(uint64(s.UUIDSeries)<<32 | uint64(s.UUIDCount))
	h.Word(s.Settings.word()<<32 | uint64(len(s.Variables)))
	s.Variables.hash(h)
	if s.Locals != nil {
		h.Add(s.Locals.Sum.Tagged(digest.Sum{}, 1))
	}
	if s.Temporary != nil {
		h.Add(s.Temporary.Fingerprint().Tagged(digest.Sum{}, 2))
	}
	if assigned := s.Settings.assigned; assigned != nil {
		h.Word(uint64(len(*assigned)))
		assigned.hash(h)
	}
}

func (vs Variables) hash(h *digest.Hasher) {
	for _, v := range vs {
		h.String(v.Name)
		v.Value.Hash(h)
	}
}

// Variable is a user variable. Its name is in lower case, without the @.
type Variable struct {
	Name  string
	Value value.Value
}

// Variables is an immutable set of user variables, sorted by name.
type Variables []Variable

func (vs Variables) find(name string) (int, bool) {
	return slices.BinarySearchFunc(vs, name, func(v Variable, name string) int { return strings.Compare(v.Name, name) })
}

// Get returns a variable's value, which is NULL if it was never set.
func (vs Variables) Get(name string) value.Value {
	for i := range vs { // there are few, and most names differ in length
		if vs[i].Name == name {
			return vs[i].Value
		}
	}
	return value.Null
}

// With returns the set with one variable assigned, converted as SET does.
func (vs Variables) With(name string, v value.Value) Variables {
	v = v.InVariable()
	i, found := vs.find(name)
	rest := vs[i:]
	if found && rest[0].Value == v {
		return vs
	} else if found {
		rest = rest[1:]
	}
	changed := make(Variables, i+1+len(rest))
	copy(changed, vs[:i])
	changed[i] = Variable{name, v}
	copy(changed[i+1:], rest)
	return changed
}

// foundRows names what FOUND_ROWS() gives. Like a user variable it is something that a statement has read,
// which a serial order must give too, so it is kept among them.
const foundRows = "FOUND_ROWS()"

// SetFoundRows notes the count of a SELECT with SQL_CALC_FOUND_ROWS.
func (s *Session) SetFoundRows(n int64) { s.Variables = s.Variables.With(foundRows, value.Int(n)) }

// ForgetFoundRows follows any other SELECT. Its count is not kept, since that would tell equal states apart.
func (s *Session) ForgetFoundRows() { s.Variables = s.UserVariables() }

// UserVariables returns the variables that a statement has set by name.
func (s *Session) UserVariables() Variables {
	if i := slices.IndexFunc(s.Variables, func(v Variable) bool { return v.Name == foundRows }); i >= 0 {
		return slices.Concat(s.Variables[:i], s.Variables[i+1:])
	}
	return s.Variables
}
