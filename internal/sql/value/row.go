package value

import "github.com/nextkey-go/nextkey/internal/digest"

// Row is an immutable tuple with its fingerprint. States share rows.
type Row struct {
	Values []Value
	Sum    digest.Sum
}

// NewRow takes ownership of values.
func NewRow(values []Value) *Row { return &Row{values, Digest(values)} }

// BlankRow returns a row of NULLs, to be filled in and then sealed. A narrow one takes a single allocation.
func BlankRow(width int) *Row {
	switch {
	case width <= 1:
		r := new(withRoom[[1]Value])
		return r.over(r.room[:width:width])
	case width == 2:
		r := new(withRoom[[2]Value])
		return r.over(r.room[:])
	case width <= 4:
		r := new(withRoom[[4]Value])
		return r.over(r.room[:width:width])
	case width <= 6:
		r := new(withRoom[[6]Value])
		return r.over(r.room[:width:width])
	}
	return &Row{Values: make([]Value, width)}
}

type withRoom[Array any] struct {
	Row
	room Array
}

func (r *Row) over(values []Value) *Row {
	r.Values = values
	return r
}

// Draft returns a copy of a row, to be changed and then sealed.
func (r *Row) Draft() *Row {
	draft := BlankRow(len(r.Values))
	copy(draft.Values, r.Values)
	return draft
}

// Seal gives a row its fingerprint, after which it must not change.
func (r *Row) Seal() *Row {
	r.Sum = Digest(r.Values)
	return r
}

// Digest fingerprints a tuple.
func Digest(values []Value) digest.Sum {
	var h digest.Hasher
	for _, v := range values {
		v.Hash(&h)
	}
	return h.Sum()
}
