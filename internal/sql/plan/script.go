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
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// script compiles the body of a stored program, in one pass, to a Call statement. The code of that only steers:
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

// maxNested bounds the statements of one program, and how deep programs call each other.
const (
	maxNested = 1000
	maxDepth  = 16
)

func newScript(text source.Text, catalog *schema.Catalog, profile *spec.Profile, inside Inside) *script {
	code := &compiler{statement: &Statement{Text: text, Kind: Call}, rules: &profile.Planner}
	if inside.bodies == nil {
		inside.bodies = map[string]*body{}
	}
	s := &script{Reader: parse.NewReader(text, profile), code: code, inside: inside, catalogs: []*schema.Catalog{catalog}, end: new(label)}
	code.statement.code.output, s.rounds = code.lastingRegister(), code.lastingRegister()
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
	s.inside.locals, s.inside.size = append(slices.Clip(s.inside.locals), l), s.inside.size+1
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
	var first error
	for _, catalog := range slices.Backward(s.catalogs) { // a branch may not have dropped what another has
		p, err := compile(catalog, inside)
		if first = cmp.Or(first, err); err == nil {
			n.Plan, n.Catalog = p, catalog
			break
		}
	}
	if n.Plan == nil {
		s.Fail(parse.Token{}, first)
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
	s.code.ask(in)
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

func (l *local) variable() *sqlparser.Variable {
	return &sqlparser.Variable{Name: sqlparser.NewIdentifierCI(l.name)}
}

func (l *local) column() sqlparser.Expr { return sqlparser.NewColName(l.name) }

// expression takes an expression that ends before one of some words.
func (s *script) expression(stops ...string) (source.Text, sqlparser.Expr) {
	tokens := s.UntilWord(stops...)
	return s.Source(tokens), s.Expr(tokens)
}

// unless emits a jump that is taken unless a condition is true.
func (s *script) unless(text source.Text, condition sqlparser.Expr, to, resume *label) {
	outer := s.inside
	truth := s.hidden(anyType)
	s.set(text, truth.variable(), &sqlparser.IsExpr{Left: condition, Right: sqlparser.IsTrueOp}, resume)
	s.code.emit(&branchOn{truth, to})
	s.inside = outer
}

// statements takes statements up to one of the words that end a list of them.
func (s *script) statements() {
	for !s.Done() && !s.Sees("END", "ELSE", "ELSEIF", "WHEN", "UNTIL") {
		s.statement()
		s.Expect(";")
	}
}

func (s *script) statement() {
	name := ""
	if s.Ahead(1).Is(":") {
		name = strings.ToLower(s.Name("a label").Text)
		s.Next()
	}
	switch at := s.Peek(); {
	case len(s.inside.callers) == 0 && s.Sees("BEGIN ;", "BEGIN WORK"): // in a session's loop it is no block
		s.run(s.nestSQL(s.Source(s.Until(";"))), nil)
	case s.Sees("BEGIN", "LOOP", "WHILE", "REPEAT"):
		s.labelled(name)
	case name != "":
		s.Expected("BEGIN, LOOP, WHILE or REPEAT after a label")
	case s.Accept("IF"):
		s.ifStatement()
	case s.Accept("CASE"):
		s.caseStatement()
	case s.Accept("LEAVE", "ITERATE"):
		s.leave(at.Is("ITERATE"))
	case s.Accept("RETURN"):
		s.returnStatement(at)
	case s.Sees("SET") && !s.Ahead(1).Is("TRANSACTION") && !s.Ahead(2).Is("TRANSACTION"):
		s.assignments()
	case s.Accept("OPEN", "FETCH NEXT FROM", "FETCH FROM", "FETCH", "CLOSE"):
		s.useCursor(at)
	case s.Accept("SIGNAL", "RESIGNAL"):
		s.signal(at)
	case s.Accept("GET DIAGNOSTICS", "GET CURRENT DIAGNOSTICS", "GET STACKED DIAGNOSTICS"):
		s.diagnostics(at)
	case s.Sees("FOR"):
		s.Refuse(at, "a FOR loop")
	default:
		tokens := s.Until(";")
		if len(tokens) == 0 {
			s.Expected("a statement")
		}
		s.guardWarnings(tokens)
		s.run(s.nestSQL(s.Source(tokens)), nil)
	}
}

// labelled takes a block or a loop.
func (s *script) labelled(name string) {
	outer, locals, end := s.block, s.inside.locals, new(label)
	kind := s.Next()
	own := blockLabel{name: name, end: end}
	if !kind.Is("BEGIN") {
		own.start = new(label)
	}
	s.labels = append(slices.Clip(s.labels), own)
	if kind.Is("BEGIN") {
		s.Accept("NOT ATOMIC")
		s.declarations(end)
		s.statements()
		s.Expect("END")
	} else {
		s.loop(kind, own)
	}
	if name != "" && strings.EqualFold(s.Peek().Text, name) {
		s.Next()
	}
	s.code.place(end)
	s.block, s.inside.locals = outer, locals
}

func (s *script) loop(kind parse.Token, own blockLabel) {
	first := new(label)
	s.code.emit(&jump{first})
	s.code.place(own.start)
	s.code.emit(&goRound{s.rounds, s.inside.Rounds})
	s.code.place(first)
	if kind.Is("WHILE") {
		text, condition := s.expression("DO")
		s.Expect("DO")
		s.unless(text, condition, own.end, own.end)
	}
	s.statements()
	if kind.Is("REPEAT") {
		s.Expect("UNTIL")
		text, condition := s.expression()
		s.unless(text, condition, own.start, own.end)
	} else {
		s.code.emit(&jump{own.start})
	}
	s.Expect("END " + strings.ToUpper(kind.Text))
}

func (s *script) leave(iterates bool) {
	name := s.Name("a label")
	for _, l := range slices.Backward(s.labels) {
		if !strings.EqualFold(l.name, name.Text) || iterates && l.start == nil {
			continue
		}
		if iterates {
			s.code.emit(&jump{l.start})
		} else {
			s.code.emit(&jump{l.end})
		}
		return
	}
	s.Reject(name, 1308, "there is no label %s around here", name.Text)
}

// choice takes a condition, THEN and the statements that follow. Subject, if not nil, is compared with the condition.
func (s *script) choice(subject *local, end *label) {
	next := new(label)
	text, condition := s.expression("THEN")
	if s.Expect("THEN"); subject != nil {
		condition = equality(subject.column(), condition)
	}
	s.unless(text, condition, next, end)
	s.statements()
	s.code.emit(&jump{end})
	s.code.place(next)
}

func (s *script) ifStatement() {
	end := new(label)
	for more := true; more; more = s.Accept("ELSEIF") {
		s.choice(nil, end)
	}
	if s.Accept("ELSE") {
		s.statements()
	}
	s.Expect("END IF")
	s.code.place(end)
}

func (s *script) caseStatement() {
	end := new(label)
	var subject *local
	if !s.Sees("WHEN") {
		text, node := s.expression("WHEN")
		subject = s.hidden(anyType)
		s.set(text, subject.variable(), node, end)
	}
	for s.Accept("WHEN") {
		s.choice(subject, end)
	}
	if s.Accept("ELSE") {
		s.statements()
	} else {
		s.code.emit(&raise{sqlerr.New(1339, "Case not found for CASE statement"), s.guard(nil)})
	}
	s.Expect("END CASE")
	s.code.place(end)
}

func (s *script) returnStatement(at parse.Token) {
	if s.result == nil {
		s.Reject(at, 1313, "only a function can RETURN")
		return
	}
	next := new(label)
	text, node := s.expression()
	s.set(text, s.result.variable(), node, next)
	s.code.emit(&jump{s.end})
	s.code.place(next)
}
