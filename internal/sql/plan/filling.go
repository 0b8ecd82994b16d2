package plan

import (
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// DDL that takes several statements is compiled as a program.

// Filling is a CREATE TABLE ... SELECT, in its parts.
type Filling struct {
	Text      source.Text
	Table     string
	Temporary bool
	Insert    source.Text
}

// CompileFilling compiles one as a program: it makes the table, fills it, and drops it again if that fails.
func CompileFilling(f Filling, catalog *schema.Catalog, profile *spec.Profile, inside Inside) (*Statement, error) {
	s := newScript(f.Text, catalog, profile, inside)
	s.Rest()
	part := func(sql string, quiet bool) *Nested {
		n := s.nestSQL(source.Text{SQL: sql, Pos: f.Insert.Pos})
		if n != nil {
			n.Quiet, n.Within = quiet, ""
		}
		return n
	}
	s.run(s.nest(f.Text, true, func(catalog *schema.Catalog, in Inside) (*Statement, error) {
		in.CreatesOnly = true
		return in.Statement(f.Text, catalog, in)
	}), nil)
	insert, filled := part(f.Insert.SQL, false), s.catalogs

	undo := s.newHandler([]condition{{class: anyException}}, s.end)
	drop := "DROP TABLE "
	if f.Temporary {
		drop = "DROP TEMPORARY TABLE "
	}
	s.handlerBody(undo, func() {
		s.run(part(drop+parse.Quote(f.Table), true), nil)
		s.code.emit(&signal{current: undo})
	})
	s.handlers, s.catalogs = [][]*handler{{undo}}, filled
	s.run(insert, nil)
	s.handlers = nil
	if !f.Temporary {
		s.run(part("COMMIT", true), nil)
	} else if profile.Planner.Programs.KeepsFirstRows {
		s.code.emit(&keepRows{f.Table})
	}
	return s.finish()
}

// CompileAfterCommit compiles a statement that commits, and then does what another does.
func CompileAfterCommit(text source.Text, catalog *schema.Catalog, profile *spec.Profile, inside Inside, then *Statement) (*Statement, error) {
	s := newScript(text, catalog, profile, inside)
	s.Rest()
	s.run(s.nest(text, true, func(*schema.Catalog, Inside) (*Statement, error) { return &Statement{Text: text, Kind: Commit}, nil }), nil)
	s.run(s.nest(text, true, func(*schema.Catalog, Inside) (*Statement, error) { return then, nil }), nil)
	return s.finish()
}
