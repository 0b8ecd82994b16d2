package fix

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// program is a session as the file has it, once for all its copies, or a workload's template.
type program struct {
	name       string
	statements []*statement
}

// statement is a statement, a choice or a part of an IF.
type statement struct {
	scenario.Entry
	draft   *draft
	program *program
	plan    *plan.Statement // nil for ELSE and END IF
	tokens  tokens
	shape   string
	site    scenario.Site

	within *statement   // the innermost IF or ELSE around it
	closer *statement   // of an IF or an ELSE: the END IF
	txn    *transaction // nil for what frames or stands between transactions
}

// transaction is the work between a BEGIN and its end, or a run of statements that each commit on their own.
type transaction struct {
	begin      *statement // nil without a BEGIN
	loose      bool       // autocommit is on
	statements []*statement
}

func programsOf(d *draft) (programs []*program) {
	seen, byName := map[source.Pos]string{}, map[string]*program{}
	for at, e := range d.model.Scenario.Timeline {
		first, known := seen[e.Text.Pos]
		if known && first != e.Session || !e.Kind.InProgram() || d.model.Scenario.Workload.Adds(e) {
			continue
		}
		seen[e.Text.Pos] = e.Session
		name := cmp.Or(e.Template, e.Session)
		p := byName[name]
		if p == nil {
			p = &program{name: name}
			byName[name] = p
			programs = append(programs, p)
		}
		s := &statement{Entry: e, draft: d, program: p, site: d.file.Site(e), tokens: tokensOf(e.Text, d.model.Profile)}
		s.shape = s.tokens.shape()
		if options := d.model.Statements[at]; options != nil {
			s.plan = options[0].Plan
		}
		p.statements = append(p.statements, s)
	}
	for _, p := range programs {
		p.nest()
		p.findTransactions()
	}
	return programs
}

func (p *program) nest() {
	var open []*statement
	for _, s := range p.statements {
		if s.Kind == scenario.Else || s.Kind == scenario.EndIf {
			top := open[len(open)-1]
			top.closer = s
			open = open[:len(open)-1]
		}
		if len(open) > 0 {
			s.within = open[len(open)-1]
		}
		if s.Kind == scenario.If || s.Kind == scenario.Else {
			open = append(open, s)
		}
	}
	for _, s := range p.statements {
		if s.Kind == scenario.If && s.closer.Kind == scenario.Else {
			s.closer = s.closer.closer
		}
	}
}

var setsAutocommit = regexp.MustCompile(`(?i)autocommit\s*:?=\s*'?(0|off|false)?`)

func (p *program) findTransactions() {
	var current *transaction
	manual := false
	for _, s := range p.statements {
		explicit := current != nil && !current.loose
		switch {
		case s.is(plan.Begin):
			current = &transaction{begin: s}
		case s.is(plan.Commit, plan.Rollback) && explicit && len(current.statements) > 0 && s.within != current.statements[0].within:
			// The other branch may go on.
		case s.is(plan.Commit, plan.Rollback, plan.Define, plan.LockTables, plan.UnlockTables, plan.FlushReadLock):
			current = nil
		case s.is(plan.Configure):
			if match := setsAutocommit.FindStringSubmatch(s.Text.SQL); match != nil {
				current, manual = nil, match[1] != ""
			}
		case current == nil && !s.usesTables():
		default:
			if current == nil {
				current = &transaction{loose: !manual}
			}
			s.txn = current
			current.statements = append(current.statements, s)
		}
	}
}

func (s *statement) is(kinds ...plan.Kind) bool {
	return s.Kind == scenario.Statement && slices.Contains(kinds, s.plan.Kind)
}

func (s *statement) usesTables() bool {
	return s.Kind == scenario.Statement && s.plan.Kind.Executes() && len(s.plan.Tables) > 0
}

// isAdded reports whether an edit has written the statement.
func (s *statement) isAdded() bool { return s.draft.originOf(s.Entry).Line == 0 }

// table returns the one table of a statement that names it just once, or nil.
func (s *statement) table() *schema.Table {
	if !s.usesTables() || len(s.plan.Mentions) != 1 {
		return nil
	}
	return s.plan.Mentions[0].Table
}

// source returns how a SELECT, UPDATE or DELETE names its table: with its alias and hints.
func (s *statement) source() tokens {
	if s.is(plan.Update) {
		from := s.tokens[1:s.tokens.find("SET")]
		for from.at(0).Is("LOW_PRIORITY", "IGNORE") {
			from = from[1:]
		}
		return from
	}
	return s.tokens.body("FROM")
}

// assigns lists the variables that it sets.
func (s *statement) assigns() []string {
	if s.Kind == scenario.Choose {
		return s.Variables
	}
	return parse.Assigned(s.Text, s.draft.model.Profile)
}

// outermost returns the statement, or the IF around it, that stands directly within another.
func (s *statement) outermost(within *statement) *statement {
	for s != nil && s.within != within {
		s = s.within
	}
	if s != nil && s.Kind == scenario.Else {
		i := slices.IndexFunc(s.program.statements, func(o *statement) bool { return o.Kind == scenario.If && o.closer == s.closer })
		return s.program.statements[i]
	}
	return s
}

// work returns the statements that read or write tables.
func (t *transaction) work() []*statement { return filter(t.statements, (*statement).usesTables) }

// wrap returns the splices that make a run of autocommit statements one transaction; none if it is one already.
func (t *transaction) wrap() []splice {
	if !t.loose {
		return nil
	}
	work := t.work()
	first := work[0]
	last := first
	for _, s := range work {
		if outer := s.outermost(first.within); outer != nil {
			last = outer
		}
	}
	if last.closer != nil {
		last = last.closer
	}
	begin := splice{Splice: first.site.Before("BEGIN"), joins: true}
	return append([]splice{begin}, asSplices(last.site.After("COMMIT")...)...)
}

// extent returns a transaction's first and last statement, from BEGIN to COMMIT, with any IF around either whole.
func (t *transaction) extent() (first, last *statement) {
	first = t.begin
	if first == nil {
		first = t.work()[0]
	}
	all := first.program.statements
	end := slices.Index(all, t.statements[len(t.statements)-1])
	if end+1 < len(all) && all[end+1].is(plan.Commit, plan.Rollback) {
		end++
	}
	for all[end].outermost(first.within) == nil {
		first = first.outermost(first.within.within)
	}
	last = all[end].outermost(first.within)
	if last.closer != nil {
		last = last.closer
	}
	return first, last
}
