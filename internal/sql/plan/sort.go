package plan

import (
	"math/bits"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// SQL leaves open which of equal rows a sort puts first, yet with LIMIT that decides which job a worker claims.
// This file breaks ties as the servers do.

// wideRow is the most bytes of columns that a server carries through a sort (max_length_for_sort_data).
const wideRow = 1024

// longText is the length of a TEXT, which MEDIUMTEXT and LONGTEXT exceed.
const longText = 65535

// sortedAsRead sorts the rows of a join's first table that is not constant, and keeps the given slots.
func (c *compiler) sortedAsRead(rows producer, q *query, t *table, slots []int, order []ordering, alone bool) producer {
	return func(body func(stop *label)) {
		register := c.newRegister()
		exprs, keys := c.compileKeys(order)
		inHeap := keys
		if t.base != nil && (q.direct || c.isWide(q, t)) {
			ties, tieKeys := reference(t)
			exprs, inHeap = append(exprs, ties...), slices.Concat(keys, tieKeys)
		}
		rows(func(*label) { c.emit(&push{register: register, frame: frame{slots, exprs}}) })
		deletes := q.direct && c.statement.Kind == Delete // and does not tell the sort of its LIMIT
		if alone && q.limit != unlimited && len(q.having) == 0 && !deletes {
			c.emit(&topN{register, inHeap, q.offset + q.limit + 1, c.rules.TiesRiseInHeap})
		}
		if c.rules.SortsByReference {
			keys = inHeap
		}
		c.emit(&arrange{register, sorted, keys})
		c.popping(register, slots)(body)
	}
}

func (c *compiler) isWide(q *query, t *table) bool {
	bytes := 0
	for _, place := range c.placesOf(t, q.nodes()...) {
		of := &t.base.Columns[place].Type
		if of.Kind == value.Text && (c.rules.SortsByReference || of.Length > longText) || of.Kind == value.JSON || of.Kind == value.Geometry {
			return true
		}
		bytes += of.KeyBytes(0)
	}
	return bytes > wideRow && c.rules.SortsByReference
}

// reference returns what a sort knows a row by: the bytes of its primary key, of which an integer's lowest come first.
func reference(t *table) ([]expr.Expr, []sortKey) {
	exprs, keys := clusteredKey(t)
	for i, part := range t.base.Indexes[0].Parts {
		keys[i].descending = false
		if part.Type.IsInteger() && !t.base.HiddenKey {
			exprs[i] = &lowByteFirst{exprs[i]}
			keys[i].of = exprs[i].Type()
		}
	}
	return exprs, keys
}

type lowByteFirst struct{ integer expr.Expr }

func (*lowByteFirst) Type() value.Type { return value.Type{Kind: value.BigInt, Unsigned: true} }

func (e *lowByteFirst) Eval(env *expr.Env) (value.Value, error) {
	v, err := e.integer.Eval(env)
	return value.Uint(bits.ReverseBytes64(v.Counter())), err
}

// topN keeps of a buffer what a sort with LIMIT keeps: it has so many places, ordered by a heap,
// and once they are full each row takes that of the greatest.
type topN struct {
	register int
	keys     []sortKey
	places   int64
	tiesRise bool
}

func (in *topN) run(x *Execution) error {
	var kept []*cell
	var heap []int // of places in kept, the greatest row's first
	order := func(i, j int) int { return compareKeys(in.keys, kept[heap[i]].key(), kept[heap[j]].key()) }
	for _, c := range x.registers[in.register].list.oldestFirst() {
		if int64(len(kept)) < in.places {
			heap, kept = append(heap, len(kept)), append(kept, c)
			for i := len(heap) - 1; i > 0; i = (i - 1) / 2 {
				if above := order((i-1)/2, i); above > 0 || above == 0 && !in.tiesRise {
					break
				}
				heap[i], heap[(i-1)/2] = heap[(i-1)/2], heap[i]
			}
			continue
		}
		kept[heap[0]] = c
		for i, child := 0, 1; child < len(heap); i, child = child, 2*child+1 {
			if child+1 < len(heap) && order(child, child+1) < 0 {
				child++
			}
			if order(i, child) >= 0 {
				break
			}
			heap[i], heap[child] = heap[child], heap[i]
		}
	}
	slices.Reverse(kept)
	x.registers[in.register].list = queue(kept)
	return nil
}
