package world

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/suggest"
)

// Compile sets a scenario up and compiles its sessions.
func Compile(ctx context.Context, s *scenario.Scenario) (*Model, error) {
	base, err := SetUp(ctx, s)
	if err != nil {
		return nil, err
	}
	return base.Compile(s)
}

// Compile compiles the sessions of a scenario that has the base's set-up and settings.
func (b *Base) Compile(s *scenario.Scenario) (*Model, error) { return b.CompileWith(s, nil) }

// CompileWith also lets a search send some entries of the timeline with other plans.
func (b *Base) CompileWith(s *scenario.Scenario, plans map[int][]OtherPlan) (*Model, error) {
	if len(s.Sessions) == 0 {
		return nil, source.Errorf(source.Pos{File: s.Name, Line: 1, Column: 1},
			"no statement belongs to a session; start one with a line `-- session A`, or write `A: BEGIN;`")
	}
	s, err := b.WithValues(s)
	if err != nil {
		return nil, err
	}
	m, err := NewModel(b, s, nil, innodb.Features{})
	if err != nil {
		return nil, err
	}
	m.keepsVariables = slices.ContainsFunc(m.Finally, func(a *monitor.Assertion) bool { return a.Query != nil && len(a.Query.Plan.ReadsVariables) > 0 })
	c := &timelineCompiler{Model: m, given: plans, catalogs: []*schema.Catalog{b.Data.Catalog()}}
	entries, err := c.compileAll()
	if err != nil {
		return nil, err
	}
	for who, name := range s.Sessions {
		m.Clients = append(m.Clients, Client{Program: newScript(m, name, entries), Sessions: []int{who}})
	}
	m.analyse()
	return m, nil
}

type timelineCompiler struct {
	*Model
	// catalogs are the tables as the set-up left them, and after each DDL statement in the file's order.
	catalogs []*schema.Catalog
	given    map[int][]OtherPlan // by entry
}

// compileAll fills in Statements, and returns each entry's options as entries.
func (c *timelineCompiler) compileAll() ([][]scenario.Entry, error) {
	timeline := c.Scenario.Timeline
	c.Statements = make([][]*innodb.Statement, len(timeline))
	options := make([][]scenario.Entry, len(timeline))
	var postponed []int // they may name a table or a column that another session's DDL makes
	for at := range timeline {
		var err error
		if options[at], err = c.compileEntry(at); err != nil {
			if _, ok := errors.AsType[*sqlerr.Error](err); !ok {
				return nil, err
			}
			postponed = append(postponed, at)
		} else if c.Statements[at] != nil && c.Statements[at][0].Plan.Doomed {
			postponed = append(postponed, at)
		}
	}
	for _, at := range postponed {
		var err error
		if options[at], err = c.compileEntry(at); err != nil {
			return nil, err
		}
	}
	return options, nil
}

func (c *timelineCompiler) compileEntry(at int) (options []scenario.Entry, err error) {
	entry := c.Scenario.Timeline[at]
	options = []scenario.Entry{entry}
	switch entry.Kind {
	case scenario.Choose:
		options = nil
		for _, v := range entry.Values {
			chosen := entry
			chosen.Values = []source.Text{v}
			options = append(options, chosen)
		}
	case scenario.Statement, scenario.If:
	default:
		return options, nil
	}
	quoting, err := c.quotingAt(at)
	if err != nil {
		return nil, err
	}
	var statements []*innodb.Statement
	for i := 0; i < len(options); i++ {
		s, err := c.compileOption(options[i], quoting)
		if err != nil {
			return nil, err
		}
		statements = append(statements, s)
		if i == 0 && entry.Kind == scenario.Statement {
			options = append(options, c.otherOptions(at, s.Plan)...)
		}
		if entry.Kind == scenario.Statement {
			options[i].Index = withCountedIndexes(options[i].Index, s.Plan)
		}
	}
	if last := c.catalogs[len(c.catalogs)-1]; statements[0].Plan.Leaves(last) != last {
		c.catalogs = append(c.catalogs, statements[0].Plan.Leaves(last))
	}
	c.Statements[at] = statements
	return options, nil
}

func (c *timelineCompiler) compileOption(entry scenario.Entry, quoting compile.Quoting) (*innodb.Statement, error) {
	text, how := entry.Text, compiler(compile.Statement)
	switch entry.Kind {
	case scenario.If:
		how = compile.Expression
	case scenario.Choose:
		for _, value := range entry.Chosen() {
			if _, err := compile.Expression(value, c.catalogs[0], compile.Options{Profile: c.Profile}); err != nil {
				return nil, err
			}
		}
		text.SQL = entry.Assignment()
	}
	var first error
	var doomed *innodb.Statement // unless some catalog lets it run, and so shows what it reads and writes
	for _, catalog := range slices.Backward(c.catalogs) {
		s, err := c.prepare(text, catalog, how, compile.Options{Index: entry.Index, Quoting: quoting})
		if err != nil {
			first = cmp.Or(first, err)
			continue
		}
		s.Quiet = entry.Kind != scenario.Statement
		if !s.Plan.Doomed {
			c.Features.Note(c.Profile, s.Plan)
			return s, nil
		}
		doomed = s
	}
	if doomed != nil {
		return doomed, nil
	}
	return nil, first
}

var startsQuery = regexp.MustCompile(`(?i)^\s*(select|with)\b`)

// PrepareQuery compiles a query or an expression on the committed data.
func (b *Base) PrepareQuery(text source.Text) (*innodb.Statement, error) {
	how := compiler(compile.Expression)
	if startsQuery.MatchString(text.SQL) {
		how = compile.Statement
	}
	query, err := b.prepare(text, b.Data.Catalog(), how, compile.Options{})
	if err != nil {
		return nil, err
	}
	if query.Plan.Kind != plan.Select || query.Plan.Columns == nil {
		return nil, source.Errorf(text.Pos, "this must be a query that returns its answer")
	}
	if query.Plan.CallsWriter || query.Plan.NamesLocks {
		return nil, source.Errorf(text.Pos, "this is about the committed data, so it can neither write nor use named locks")
	}
	return query, nil
}

func (m *Model) compileAssertions() error {
	for i, text := range slices.Concat(m.Scenario.Invariants, m.Scenario.Finally) {
		final := i >= len(m.Scenario.Invariants)
		a, err := m.compileAssertion(text, final)
		if err != nil {
			return err
		}
		if final {
			m.Finally = append(m.Finally, a)
		} else {
			m.Invariants = append(m.Invariants, a)
		}
	}
	return nil
}

func (m *Model) compileAssertion(text source.Text, final bool) (*monitor.Assertion, error) {
	query, err := m.PrepareQuery(text)
	if err != nil {
		return nil, err
	}
	variables, err := m.sessionVariables(query, final)
	if err != nil {
		return nil, err
	}
	return monitor.Asserting(query, variables), nil
}

// sessionVariables returns a function that gathers the variables, such as @A.x, that an assertion reads.
func (m *Model) sessionVariables(query *innodb.Statement, final bool) (func(*innodb.State) expr.Variables, error) {
	names := query.Plan.ReadsVariables
	owners := make([]int, len(names))
	for i, name := range names {
		session, _, dotted := strings.Cut(name, ".")
		owners[i] = slices.IndexFunc(m.Scenario.Sessions, func(s string) bool { return strings.EqualFold(s, session) })
		switch {
		case !final:
			return nil, source.Errorf(query.Text.Pos, "an invariant is about the committed data and cannot read @%s; `-- finally:` can", name)
		case !dotted:
			return nil, source.Errorf(query.Text.Pos, "say whose variable @%s is, as in @%s.%s", name, m.Scenario.Sessions[0], name)
		case owners[i] < 0:
			if near, ok := suggest.Closest(session, m.Scenario.Sessions); ok {
				return nil, source.Errorf(query.Text.Pos, "@%s names no session; did you mean %s?", name, near)
			}
			return nil, source.Errorf(query.Text.Pos, "@%s names no session", name)
		}
	}
	return func(s *innodb.State) (variables expr.Variables) {
		for i, name := range names {
			_, own, _ := strings.Cut(name, ".")
			variables = variables.With(name, s.Variables(owners[i]).Get(own))
		}
		return variables
	}, nil
}
