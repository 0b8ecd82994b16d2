package parse

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Block is one SELECT, UPDATE or DELETE in a statement's text.
type Block struct {
	Verb    Token
	Parent  *Block
	Comment Span // where optimizer hints go: just after the verb, with the comment of hints that is there
	From    int  // of a DELETE: the offset of its FROM
	// OneTable is set for an UPDATE or a DELETE that is not written as a join, and Limited if it has ORDER BY or LIMIT.
	OneTable, Limited bool
	Star              bool // it selects *, so that the order of its tables shows
}

// TableRef is a table in a FROM clause.
type TableRef struct {
	Name, Alias string // a derived table has no name
	Block       *Block
	Span             // from its name to its alias or its last index hint
	Hints       Span // its index hints, or the empty span where they would go
	Joiner      Span // the comma or JOIN before it, if STRAIGHT_JOIN could stand there; otherwise zero
}

// TableRefs finds the tables of a statement or an expression, with a FROM clause's before its select list's,
// which is the order in which the planner binds them.
func TableRefs(text source.Text, profile *spec.Profile) []*TableRef {
	o := outliner{Reader: NewReader(text, profile)}
	o.query(nil)
	return o.refs
}

type outliner struct {
	*Reader
	refs []*TableRef
}

// query reads up to a closing parenthesis or the end.
func (o *outliner) query(parent *Block) {
	block, first := parent, 0
	for !o.Done() && !o.Sees(")") {
		switch t := o.Peek(); {
		case o.Accept("FOR UPDATE", "KEY UPDATE", "DISTINCT FROM"):
		case o.Accept("SELECT"):
			block, first = o.block(t, parent), len(o.refs)
		case o.Accept("UPDATE", "DELETE"):
			block = o.block(t, parent)
			o.write(block)
		case block == parent:
			o.skip(block)
		case o.Accept("FROM"):
			listed := slices.Clone(o.refs[first:])
			o.refs = o.refs[:first]
			o.tables(block)
			o.refs = append(o.refs, listed...)
		default:
			block.Limited = block.Limited || t.Is("ORDER", "LIMIT", "RETURNING")
			block.Star = block.Star || t.Is("*") && o.tokens[o.at-1].Is("SELECT", "DISTINCT", "ALL", "SQL_NO_CACHE", "SQL_CALC_FOUND_ROWS")
			o.skip(block)
		}
	}
}

// skip takes a token, or a pair of parentheses with the queries in it.
func (o *outliner) skip(block *Block) {
	if o.Next().Is("(") {
		o.query(block)
		o.Accept(")")
	}
}

func (o *outliner) block(verb Token, parent *Block) *Block {
	b := &Block{Verb: verb, Parent: parent, Comment: Span{o.lastEnd(), o.lastEnd()}}
	for _, hint := range o.hints {
		if verb.Offset < hint.Offset && hint.Offset < o.Peek().Offset {
			b.Comment.To = int(hint.Offset) + len(hint.Text) + len("*/")
		}
	}
	return b
}

// write reads the tables of an UPDATE or a DELETE.
func (o *outliner) write(b *Block) {
	for o.Sees("LOW_PRIORITY", "QUICK", "IGNORE") {
		o.Next()
	}
	plain := b.Verb.Is("UPDATE") || o.Sees("FROM")
	if b.Verb.Is("DELETE") {
		o.Until("FROM")
		b.From = int(o.Next().Offset)
		ahead := *o.Reader
		ahead.Until("USING", "JOIN", "WHERE")
		if ahead.Accept("USING") {
			o.at, plain = ahead.at, false
		}
	}
	before := len(o.refs)
	o.tables(b)
	b.OneTable = plain && len(o.refs) == before+1
}

var fromEnds = []string{
	")", "WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "FOR", "LOCK", "INTO", "UNION", "EXCEPT", "INTERSECT",
	"SET", "RETURNING", "ON DUPLICATE",
}

// tables reads a list of tables with their joins.
func (o *outliner) tables(b *Block) {
	last := o.table(b, Span{})
	for !o.Done() && !o.Sees(fromEnds...) {
		switch t := o.Peek(); {
		case o.Accept(",", "INNER JOIN", "CROSS JOIN", "STRAIGHT_JOIN"),
			!o.tokens[o.at-1].Is("LEFT", "RIGHT", "OUTER", "NATURAL") && o.Accept("JOIN"):
			last = o.table(b, Span{int(t.Offset), o.lastEnd()})
		case o.Accept("JOIN"):
			last = o.table(b, Span{})
		case o.Accept("USING"):
			last.Joiner = Span{}
		default:
			o.skip(b)
		}
	}
}

func (o *outliner) table(b *Block, joiner Span) *TableRef {
	ref := &TableRef{Block: b, Joiner: joiner, Span: Span{From: int(o.Peek().Offset)}}
	switch {
	case o.Done():
		return ref
	case o.Sees("( SELECT", "( WITH", "( ( SELECT"):
		o.skip(b)
	case o.Accept("("):
		o.tables(b)
		o.Accept(")")
		return ref
	default:
		ref.Name = o.Next().Text
		if o.Accept(".") {
			ref.Name = o.Next().Text
		}
	}
	ref.Alias = ref.Name
	if o.Accept("AS") || o.Peek().IsName() && !o.Sees(fromEnds...) {
		ref.Alias = o.Next().Text
	}
	ref.Hints.From = o.lastEnd()
	for o.Accept("USE", "FORCE", "IGNORE") {
		o.Until("(")
		o.Group()
	}
	ref.Hints.To, ref.To = o.lastEnd(), o.lastEnd()
	o.refs = append(o.refs, ref)
	return ref
}
