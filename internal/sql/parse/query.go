package parse

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Query is a statement that reads or writes rows or user variables.
type Query struct {
	// AST is a Select, Union, Insert, Update, Delete or Set. DO is a Set whose Vars are nil.
	AST sqlparser.Statement
	// Locks has the tables named by a FOR UPDATE OF or FOR SHARE OF that leaves others of its
	// SELECT out, or locks them differently. That Select's own Lock is NoLock.
	Locks map[*sqlparser.AliasedTableExpr]sqlparser.Lock
	// Returning is the list after the RETURNING of an INSERT, REPLACE or DELETE.
	Returning []sqlparser.SelectExpr
}

// Statement parses a SELECT, UNION, INSERT, REPLACE, UPDATE, DELETE, DO or SET of user variables.
// Its error is a *source.Error.
func Statement(text source.Text, profile *spec.Profile) (Query, error) {
	r := NewReader(text, profile)
	query := r.Query()
	return query, r.Finish()
}

// Query takes the rest of the statement as a Query.
func (r *Reader) Query() Query {
	if first := r.Peek(); r.Accept("SET", "DO") {
		return Query{AST: r.assignments(first.Is("SET"))}
	}
	if !r.Profile.Schema.Returning || !r.Sees("INSERT", "REPLACE", "DELETE") {
		return r.query(r.Rest())
	}
	query := r.query(r.Until("RETURNING"))
	if keyword := r.Peek(); r.Accept("RETURNING") {
		list := r.Until("FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "FOR", "LOCK", "INTO", "UNION")
		if selected, ok := r.query(slices.Concat([]Token{{"SELECT", keyword.Offset, Word}}, list)).AST.(*sqlparser.Select); ok {
			query.Returning = selected.GetColumns()
		}
	}
	return query
}

func (r *Reader) assignments(named bool) *sqlparser.Set {
	set := &sqlparser.Set{}
	for more := true; more; more = r.Accept(",") {
		var variable *sqlparser.Variable
		if named {
			variable = r.Target()
		}
		set.Exprs = append(set.Exprs, &sqlparser.SetExpr{Var: variable, Expr: r.Expr(r.Until(","))})
	}
	return set
}

// Target takes the "@name =" of an assignment.
func (r *Reader) Target() *sqlparser.Variable {
	if r.Peek().Kind != Variable {
		r.Expected("a user variable")
	}
	name := r.Next()
	r.Expect("=", ":=")
	return &sqlparser.Variable{Scope: sqlparser.VariableScope, Name: sqlparser.NewIdentifierCI(name.Text)}
}

// Expr parses tokens that were taken from the Reader as one expression. It returns nil after a failure.
func (r *Reader) Expr(tokens []Token) sqlparser.Expr {
	if len(tokens) == 0 {
		r.Expected("an expression")
		return nil
	}
	// After WHERE an alias or a list cannot follow, as it could after SELECT.
	at := tokens[0].Offset
	query := r.query(slices.Concat([]Token{{"SELECT", at, Word}, {"1", at, Number}, {"WHERE", at, Word}}, tokens))
	extra := r.over(tokens)
	extra.Until("GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "FOR", "LOCK", "INTO", "UNION")
	if !extra.Done() {
		r.Fail(extra.Peek(), r.syntaxError(extra.Peek()))
	}
	if len(query.Locks) > 0 {
		r.Refuse(tokens[0], "a lock on only some tables of a subquery")
	}
	if selected, ok := query.AST.(*sqlparser.Select); ok && r.err == nil {
		return selected.Where.Expr
	}
	r.Fail(tokens[0], r.syntaxError(tokens[0]))
	return nil
}

func (r *Reader) query(tokens []Token) Query {
	if len(tokens) == 0 {
		r.Expected("a statement")
	}
	tokens, clauses := r.respell(tokens)
	if r.err != nil {
		return Query{}
	}
	query := Query{AST: r.tree(slices.Clone(tokens))}
	if r.err == nil {
		r.checkHeight(query.AST, tokens)
	}
	if r.err == nil {
		r.checkNames(query.AST, tokens)
		query.Locks = r.applyLockClauses(query.AST, clauses)
		r.applyHints(query.AST)
	}
	return query
}

// maxReread bounds the tokens that are parsed again for a long statement full of keywords used as names.
const maxReread = 4 << 20

// tree runs vitess's parser. That reserves words which the servers take as names, so a word at
// which it stops is put in backticks, as long as that gets it further.
func (r *Reader) tree(tokens []Token) sqlparser.Statement {
	tree, stop, err := runVitess(tokens)
	for reread := 0; err != nil && reread < maxReread; reread += len(tokens) {
		stuck := stop
		for i := min(stuck, len(tokens)-1); i >= max(stuck-1, 0) && stop == stuck; i-- {
			if tokens[i].Kind != Word || !tokens[i].IsName() {
				continue
			}
			tokens[i].Kind = Name
			if again, further, againErr := runVitess(tokens); againErr == nil || further > stuck {
				tree, stop, err = again, further, againErr
			} else {
				tokens[i].Kind = Word
			}
		}
		if stop == stuck {
			break
		}
	}
	if err != nil {
		at := r.Peek()
		if stop < len(tokens) {
			at = tokens[stop]
		}
		if !strings.HasPrefix(err.Error(), "syntax error") {
			r.Fail(at, fmt.Errorf("syntax error near %s: %w", describe(at), err))
		}
		r.Fail(at, r.syntaxError(at))
	}
	return tree
}

// vitess needs no version: it never sees a version comment.
var vitess sqlparser.Parser

// runVitess parses tokens. On failure, stop is the index of the token that it could not take;
// on success, it is past them all.
func runVitess(tokens []Token) (tree sqlparser.Statement, stop int, err error) {
	var sql strings.Builder
	starts := make([]int32, len(tokens)+1)
	for i, t := range tokens {
		starts[i] = int32(sql.Len())
		sql.WriteString(t.String())
		sql.WriteByte(' ')
	}
	starts[len(tokens)] = int32(sql.Len() - 1)
	defer func() { // the actions of its grammar assert types that odd input does not have
		if recover() != nil {
			tree, stop, err = nil, 0, errors.New("the parser cannot read this statement")
		}
	}()
	tree, err = vitess.ParseStrictDDL(sql.String())
	if placed, ok := errors.AsType[sqlparser.PositionedErr](err); ok {
		// Pos counts from 1, and is just past the token.
		after := sort.Search(len(starts), func(i int) bool { return int(starts[i]) >= placed.Pos-1 })
		if placed.Pos > sql.Len() {
			after = len(starts)
		}
		return nil, max(after-1, 0), errors.New(placed.Err)
	}
	return tree, len(tokens) + 1, err
}

func (r *Reader) syntaxError(at Token) error {
	switch {
	case at.Kind == End:
		return errors.New("syntax error: the statement ends too soon")
	case at.Is(";"):
		return errors.New("syntax error: expected one statement, found a semicolon and more")
	case r.startsAnother(at):
		return fmt.Errorf("syntax error at %s: is a semicolon missing before it?", describe(at))
	}
	return fmt.Errorf("syntax error at %s", describe(at))
}

// startsAnother reports whether a token could be the first of a statement of its own, on a later line.
func (r *Reader) startsAnother(at Token) bool {
	return at.Is("SELECT", "INSERT", "REPLACE", "UPDATE", "DELETE", "SET", "BEGIN", "START", "COMMIT", "ROLLBACK", "CREATE") &&
		r.Pos(at).Line > r.Text.Pos.Line
}
