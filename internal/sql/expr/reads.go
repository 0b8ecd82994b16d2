package expr

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/lists"
)

// ColumnRef names a column of a slot.
type ColumnRef struct{ Slot, Place int }

// Reads is what an expression depends on and what it changes.
type Reads struct {
	Slots        uint64      // bit i is set if slot i is read
	Columns      []ColumnRef // without repeats
	Variables    []string    // the user variables read
	Assigns      []string    // the user variables set with :=
	RowCount     bool
	Session      bool // FOUND_ROWS() or a setting
	LastInsertID bool // LAST_INSERT_ID()
	SetsInsertID bool // LAST_INSERT_ID(x)
	UUID         bool
	Varies       bool // it may give another value each time
	Opaque       bool // it holds a node or a subquery of the caller's that is no Reader
}

// Reader is a node or a subquery of the caller's that says what it reads.
type Reader interface{ Reads() Reads }

// ReadsOf gathers what the expressions read. It skips those that are nil.
func ReadsOf(exprs ...Expr) Reads {
	var r Reads
	r.gather(exprs)
	return r
}

func (r *Reads) gather(exprs []Expr) {
	for _, e := range exprs {
		reader, isReader := e.(Reader)
		if isReader {
			r.add(reader.Reads())
		}
		switch e := e.(type) {
		case nil, *Constant:
		case *Column:
			r.add(Reads{Slots: 1 << e.Slot, Columns: []ColumnRef{{e.Slot, e.Place}}})
		case composite:
			r.gather(e.operands())
		default:
			r.Opaque = r.Opaque || !isReader
		}
	}
}

// add merges other into r. It appends to no slice in place, since a copy of r may share it.
func (r *Reads) add(other Reads) {
	r.Slots |= other.Slots
	r.Columns = lists.AppendNew(slices.Clip(r.Columns), other.Columns...)
	r.Variables = lists.AppendNew(slices.Clip(r.Variables), other.Variables...)
	r.Assigns = lists.AppendNew(slices.Clip(r.Assigns), other.Assigns...)
	r.RowCount = r.RowCount || other.RowCount
	r.Session = r.Session || other.Session
	r.LastInsertID = r.LastInsertID || other.LastInsertID
	r.SetsInsertID = r.SetsInsertID || other.SetsInsertID
	r.UUID = r.UUID || other.UUID
	r.Varies = r.Varies || other.Varies
	r.Opaque = r.Opaque || other.Opaque
}

// Constant reports whether nothing at all is read or changed, so that an empty Env will do.
func (r Reads) Constant() bool {
	readsRows := r.Slots != 0 || len(r.Columns) > 0
	readsSession := len(r.Variables) > 0 || r.RowCount || r.Session || r.LastInsertID
	changesSession := len(r.Assigns) > 0 || r.SetsInsertID || r.UUID
	return !readsRows && !readsSession && !changesSession && !r.Varies && !r.Opaque
}
