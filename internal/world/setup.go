package world

import (
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

const maxRows = 100_000

// WithSetUp returns a server with the same settings after another set-up, whose foreign keys may lack their parents.
func (b *Base) WithSetUp(setup []source.Text) (*Base, error) { return b.load(setup, true) }

// loader runs a set-up.
type loader struct {
	*Base
	machine  *innodb.Machine
	result   plan.Result
	rows     int64
	quoting  compile.Quoting
	settings expr.Settings
	// unchecked: foreign_key_checks is off. excused are the tables that DDL has touched meanwhile.
	unchecked bool
	excused   map[string]bool
	// refers: some table has a foreign key, so a checked write needs them tied.
	refers bool
}

func (b *Base) load(setup []source.Text, orphansAllowed bool) (*Base, error) {
	loaded := *b
	loaded.Data = new(innodb.State)
	l := &loader{Base: &loaded, quoting: compile.QuotesStrings, excused: map[string]bool{}}
	l.machine = innodb.New(innodb.Config{Context: b.ctx, Profile: b.Profile, SettingUp: true, Features: innodb.Features{RowCount: true, LastInsertID: true}})
	l.machine.Observe = func(e *innodb.Event) {
		if e.Kind == innodb.Finished {
			l.result = *e.Result
		}
	}
	for _, text := range append(slices.Clip(setup), source.Text{SQL: "COMMIT"}) {
		if err := l.take(text); err != nil {
			return nil, err
		}
	}
	if err := l.tie(); err != nil {
		return nil, err
	}
	l.machine.Save(loaded.Data)
	excused := func(child *schema.Table, r schema.Reference) bool {
		return orphansAllowed || l.excused[child.Name] || l.excused[r.Parent]
	}
	if err := ddl.CheckParents(loaded.Data.Catalog(), excused); err != nil {
		return nil, err
	}
	return &loaded, nil
}

func (l *loader) take(text source.Text) error {
	statement, err := l.prepare(text, l.machine.CatalogOf(0), compile.Statement, compile.Options{Setup: true, Quoting: l.quoting, Modes: l.settings.Switched})
	if err != nil {
		return err
	}
	p := statement.Plan
	if len(p.Writes) > 0 && l.rows+int64(p.Writes[0].Count) > maxRows { // before it runs, since that is the slow part
		return tooManyRows(text)
	}
	if p.Changes() && l.refers && !l.unchecked {
		if err := l.tie(); err != nil {
			return err
		}
	}
	if err := l.run(statement); err != nil {
		return err
	}
	l.note(p)
	if l.rows > maxRows {
		return tooManyRows(text)
	}
	return nil
}

func (l *loader) run(statement *innodb.Statement) error {
	m := l.machine
	m.Send(0, statement)
	m.Advance(0, innodb.Unlimited)
	if errors.Is(m.Err, limit.Loops) {
		return source.Errorf(statement.Text.Pos, "a loop of the set-up goes round more than 100,000 times, which is the limit")
	} else if m.Err != nil {
		return m.Err
	}
	if l.result.Err != nil {
		return source.Errorf(statement.Text.Pos, "the set-up fails: %w", l.result.Err)
	}
	m.PurgeAll()
	return nil
}

// note follows a statement that has run.
func (l *loader) note(p *plan.Statement) {
	l.quoting = l.quoting.After(p)
	if p.Kind == plan.Insert || p.Kind == plan.Replace {
		l.rows += l.result.Affected
	}
	for _, setting := range p.Settings {
		setting.Mirror(&l.settings)
		if setting.Name == plan.ForeignKeyChecks {
			l.unchecked = !setting.On
		}
	}
	if p.Kind != plan.Define {
		return
	}
	for _, use := range p.Tables {
		l.excused[use.Table.Name] = l.excused[use.Table.Name] || l.unchecked
	}
	if len(p.Tables) > 0 && !l.refers {
		l.refers = slices.ContainsFunc(p.Change.Catalog.Tables, func(t *schema.Table) bool { return len(t.Definition.References) > 0 })
	}
	for _, table := range p.Change.Named {
		l.excused[table.Name] = l.unchecked
		l.refers = l.refers || len(table.Definition.References) > 0
	}
}

// tie ties the foreign keys of the tables that were only appended, if there are any.
func (l *loader) tie() error {
	if !l.machine.Catalog().Untied {
		return nil
	}
	statement, err := innodb.Prepare(source.Text{}, "", l.machine.Catalog(), func(c *schema.Catalog) (*plan.Statement, error) {
		return compile.Tie(c, l.Profile)
	})
	if err != nil {
		return err
	}
	return l.run(statement)
}

func tooManyRows(text source.Text) error {
	return source.Errorf(text.Pos, "the set-up inserts more than 100,000 rows, which is the limit; keep the few that the transactions touch")
}
