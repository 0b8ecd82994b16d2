package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// script compiles the body of a stored program, in one pass, to a Call statement. Its own code is only control flow:
// each statement, condition and assignment in it is a Nested statement.
type script struct {
	*parse.Reader
	code     *compiler // emits the instructions
	inside   Inside
	catalogs []*schema.Catalog // as the statements so far have left it, the latest last
	block
	result *local // of a function
	ending endScript
	end    *label
	rounds int // register: how often the loops have gone round
}

// block is what is in scope at a place in a program, besides variables.
type block struct {
	labels     []blockLabel
	conditions map[string]condition
	cursors    map[string]*cursor
	handlers   [][]*handler // for each block around, the innermost last
	handling   *handler     // whose statement this is
}

type blockLabel struct {
	name       string
	start, end *label // start is nil for a block that is no loop
}

const (
	maxNested = 1000 // statements of one program
	maxDepth  = 16   // programs that call one another
)

func newScript(text source.Text, catalog *schema.Catalog, profile *spec.Profile, inside Inside) *script {
	code := &compiler{statement: &Statement{Text: text, Kind: Call}, rules: &profile.Planner}
	if inside.bodies == nil {
		inside.bodies = map[string]*body{}
	}
	s := &script{Reader: parse.NewReader(text, profile), code: code, inside: inside, catalogs: []*schema.Catalog{catalog}, end: new(label)}
	code.statement.code.output = code.lastingRegister()
	s.rounds = code.lastingRegister()
	code.statement.code.further = code.lastingRegister()
	s.ending = endScript{keep: inside.size, modes: code.lastingRegister()}
	return s
}

// CompileProgram compiles a CALL, or a loop of a session.
func CompileProgram(text source.Text, catalog *schema.Catalog, profile *spec.Profile, inside Inside) (*Statement, error) {
	s := newScript(text, catalog, profile, inside)
	if s.Accept("CALL") {
		s.call()
	} else {
		s.statement()
	}
	return s.finish()
}

func (s *script) finish() (*Statement, error) {
	if s.Finish() != nil {
		return nil, s.Err()
	}
	s.code.place(s.end)
	s.code.emit(&s.ending)
	p, last := s.code.statement, s.catalog()
	p.code.end = int32(len(p.code.steps))
	p.leaves = func(*schema.Catalog) *schema.Catalog { return last }
	p.summarise()
	return p, nil
}

func (s *script) catalog() *schema.Catalog { return s.catalogs[len(s.catalogs)-1] }

// declare adds a local variable.
func (s *script) declare(name string, of value.Type) *local {
	l := &local{name: strings.ToLower(name), place: s.inside.size, of: of}
	s.inside.locals = append(slices.Clip(s.inside.locals), l)
	s.inside.size++
	return l
}

// hidden adds a local variable that no statement of the user's can name.
func (s *script) hidden(of value.Type) *local { return s.declare(fmt.Sprint("#", s.inside.size), of) }

var anyType = value.Type{Kind: value.Dynamic}

type compileFunc func(*schema.Catalog, Inside) (*Statement, error)

// nest compiles a statement of the program. It returns nil after a failure.
func (s *script) nest(text source.Text, quiet bool, compile compileFunc) *Nested {
	if len(s.code.statement.Nested) == maxNested {
		s.Refuse(s.Peek(), "a program of more than %d statements", maxNested)
	}
	if s.Err() != nil {
		return nil
	}
	inside := s.inside
	n := &Nested{Text: text, Quiet: quiet, Sum: digest.Of(fmt.Sprint(text, inside.size, inside.callers, inside.inherits, inside.reads))}
	if len(inside.callers) > 0 {
		n.Within = inside.callers[len(inside.callers)-1]
	}
	var firstErr error
	for _, catalog := range slices.Backward(s.catalogs) { // a branch may not have dropped what another has
		p, err := compile(catalog, inside)
		if err == nil {
			n.Plan, n.Catalog = p, catalog
			break
		}
		firstErr = cmp.Or(firstErr, err)
	}
	if n.Plan == nil {
		s.Fail(parse.Token{}, firstErr)
		return nil
	}
	inside.bodies = nil
	n.Compile = func(catalog *schema.Catalog) (*Statement, error) { return compile(catalog, inside) }
	n.compileWith = func(catalog *schema.Catalog, limits map[int]int64) (*Statement, error) {
		own := inside
		own.limits = limits
		return compile(catalog, own)
	}
	if after := n.Plan.Leaves(n.Catalog); after != n.Catalog {
		s.catalogs = append(s.catalogs, after)
	}
	s.code.statement.Nested = append(s.code.statement.Nested, n)
	return n
}

// nestSQL compiles an ordinary statement.
func (s *script) nestSQL(text source.Text) *Nested {
	return s.nest(text, false, func(catalog *schema.Catalog, in Inside) (*Statement, error) { return in.Statement(text, catalog, in) })
}

// run emits the running of a statement. After an error that a CONTINUE handler takes, the program goes on at resume,
// or with the next instruction if that is nil.
func (s *script) run(n *Nested, resume *label) *run {
	in := &run{nested: n, guard: s.guard(resume), cursor: none, inside: s.inside.inherits, adds: s.Profile.Planner.Programs.CallsAddUp}
	s.code.emit(in)
	if n == nil {
		return in
	}
	code := &s.code.statement.code
	if n.Plan.Kind == Call {
		code.selects = append(code.selects, n.Plan.code.selects...)
	} else if n.Plan.Columns != nil {
		code.selects = append(code.selects, n.Plan)
	}
	return in
}

// set emits the assignment of an expression to a variable.
func (s *script) set(text source.Text, to *sqlparser.Variable, node sqlparser.Expr, resume *label) {
	ast, profile := &sqlparser.Set{Exprs: sqlparser.SetExprs{{Var: to, Expr: node}}}, s.Profile
	s.run(s.nest(text, true, func(catalog *schema.Catalog, in Inside) (*Statement, error) {
		p, err := Compile(text, ast, catalog, Options{Profile: profile, Inside: in})
		if err == nil {
			err = refuseUnmodelledReads(p)
		}
		return p, err
	}), resume)
}

func refuseUnmodelledReads(p *Statement) error {
	for _, use := range p.Tables {
		if use.Table.RefuseUse != nil {
			return use.Table.RefuseUse
		}
	}
	return nil
}

// expression takes an expression that ends before one of some words.
func (s *script) expression(stops ...string) (source.Text, sqlparser.Expr) {
	tokens := s.UntilWord(stops...)
	return s.Source(tokens), s.Expr(tokens)
}
