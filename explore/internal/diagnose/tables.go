package diagnose

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/statuslog"
	"github.com/nextkey-go/nextkey/internal/world"
)

// tables is the part of the user's schema that a deadlock can involve.
type tables struct {
	definitions []source.Text
	base        *world.Base // after them, without rows
	partitioned []string    // the tables that are defined here without their partitions
}

var (
	fillsTable     = regexp.MustCompile(`(?i)^\s*(INSERT|REPLACE)\b`)
	definesNothing = regexp.MustCompile(`(?i)^\s*(DO|SELECT|CALL|UPDATE|DELETE|LOCK|UNLOCK)\b`)
	ansiTable      = regexp.MustCompile(`(?i)^\s*CREATE TABLE (IF NOT EXISTS )?"`)
	partitions     = regexp.MustCompile(`(?is)^(\s*CREATE TABLE (?:IF NOT EXISTS )?(\S+) .*?\)[^()]*?)\s(?:/\*!\d+ )?PARTITION BY\b.*`)
	noForeignKeys  = source.Text{SQL: "SET foreign_key_checks = 0"}
)

func setUp(ctx context.Context, settings scenario.Settings, setup []source.Text) (*world.Base, error) {
	return world.SetUp(ctx, &scenario.Scenario{Settings: settings, Setup: setup})
}

// readTables runs the schema, and the application's own set-up after it. If that has the tables too, it runs alone.
// A definition that cannot be read is left out, unless it is of one of the logged tables.
func readTables(ctx context.Context, settings scenario.Settings, given, own []source.Text, d *statuslog.Deadlock) (*tables, error) {
	const tableExists, maxSkipped = 1050, 50
	setup := slices.Concat(given, own)
	for skipped := 0; ; skipped++ {
		t, err := define(ctx, settings, setup)
		if failure, ok := errors.AsType[*sqlerr.Error](err); ok && failure.Number == tableExists && len(own) > 0 && len(given) > 0 {
			return readTables(ctx, settings, nil, own, d)
		}
		at := culprit(setup, err)
		if at < 0 || skipped == maxSkipped || concerns(setup[at], d) {
			return t, err
		}
		setup = slices.Delete(setup, at, at+1)
	}
}

// culprit returns the place of the statement that an error lies in, or -1.
func culprit(setup []source.Text, err error) int {
	placed, ok := errors.AsType[*source.Error](err)
	if !ok {
		return -1
	}
	for i, statement := range slices.Backward(setup) {
		if statement.Pos.File == placed.Pos.File && statement.Pos.Line <= placed.Pos.Line {
			return i
		}
	}
	return -1
}

// concerns reports whether a statement may define a table that a log names. One that is no definition at all may.
func concerns(statement source.Text, d *statuslog.Deadlock) bool {
	words, _ := split(statement.SQL, false)
	if !words.at(0).Is("CREATE", "ALTER", "DROP", "SET") {
		return true
	}
	names := slices.Concat(loggedTexts(d)...)
	head := words[:words.until(0, "(", "ADD")]
	return head.has("TABLE", "INDEX") && slices.ContainsFunc(head, func(w word) bool {
		return w.IsName() && slices.ContainsFunc(names, func(name word) bool { return strings.EqualFold(name.Text, w.Text) })
	})
}

// define runs a set-up without its rows. Tables that were pasted one by one may come before their parents.
func define(ctx context.Context, settings scenario.Settings, setup []source.Text) (*tables, error) {
	t := &tables{}
	for _, statement := range setup {
		if ansiTable.MatchString(statement.SQL) {
			statement.SQL = parse.Backticked(statement.SQL)
		}
		if match := partitions.FindStringSubmatch(statement.SQL); match != nil {
			statement.SQL = match[1]
			t.partitioned = append(t.partitioned, strings.Trim(match[2], "`"))
		}
		if !fillsTable.MatchString(statement.SQL) && !definesNothing.MatchString(statement.SQL) {
			t.definitions = append(t.definitions, statement)
		}
	}
	var err error
	t.base, err = setUp(ctx, settings, t.definitions)
	if err == nil {
		return t, nil
	}
	t.definitions = slices.Concat([]source.Text{noForeignKeys}, t.definitions, []source.Text{{SQL: "SET foreign_key_checks = 1"}})
	t.base, err = setUp(ctx, settings, t.definitions)
	return t, err
}

func (t *tables) catalog() *schema.Catalog { return t.base.Data.Catalog() }

// guesses has a sentence for each way in which the tables are simpler than the schema's.
func (t *tables) guesses() (sentences []string) {
	for _, name := range t.partitioned {
		if t.catalog().Table(name) != nil {
			sentences = append(sentences, "The partitions of "+name+", which are not modelled, make no difference.")
		}
	}
	return sentences
}

// named lists the tables whose names a text has, in its order.
func (t *tables) named(statement text) (found []*schema.Table) {
	for _, w := range statement {
		if table := t.catalog().Table(w.Text); table != nil && (w.Kind == parse.Word || w.Kind == parse.Name) {
			found = lists.AppendNew(found, table)
		}
	}
	return found
}

// loggedTexts returns each logged statement, followed by the names of its transaction's locked tables.
func loggedTexts(d *statuslog.Deadlock) (texts []text) {
	for _, logged := range d.Transactions {
		statement, _ := split(logged.SQL, logged.Waits.ANSIQuotes)
		for _, lock := range append([]*statuslog.Lock{logged.Waits}, logged.Holds...) {
			statement = append(statement, word{Token: parse.Token{Kind: parse.Name, Text: lock.Table}})
		}
		texts = append(texts, statement)
	}
	return texts
}

// involved lists the tables that some statements name, their children, and the parents of all.
func (t *tables) involved(statements []text) (found []*schema.Table) {
	for _, table := range t.named(slices.Concat(statements...)) {
		found = lists.AppendNew(found, table)
		for _, key := range table.ReferencedBy {
			found = lists.AppendNew(found, key.Child.Table)
		}
	}
	return withParents(found)
}

func withParents(found []*schema.Table) []*schema.Table {
	for i := 0; i < len(found); i++ {
		for _, key := range found[i].ForeignKeys {
			if key.Parent != nil {
				found = lists.AppendNew(found, key.Parent.Table)
			}
		}
	}
	return found
}

// narrowed keeps only the statements that define some tables, if they then come out the same.
func (t *tables) narrowed(ctx context.Context, keep []*schema.Table) *tables {
	var definitions []source.Text
	for _, definition := range t.definitions {
		statement, _ := split(definition.SQL, false)
		named := t.named(statement)
		if statement.at(0).Is("CREATE", "ALTER") && (len(named) > 0 && slices.Contains(keep, named[0]) || statement.has("VIEW", "FUNCTION")) {
			definitions = append(definitions, definition)
		}
	}
	narrow, err := define(ctx, t.base.Settings, definitions)
	if err != nil || slices.ContainsFunc(keep, func(table *schema.Table) bool { return !alike(table, narrow.catalog().Table(table.Name)) }) {
		return t
	}
	narrow.partitioned = t.partitioned
	return narrow
}

func alike(a, b *schema.Table) bool {
	sameColumn := func(a, b *schema.Column) bool { return a.Name == b.Name && a.Type.String() == b.Type.String() }
	sameIndex := func(a, b *schema.Index) bool { return a.Name == b.Name && slices.Equal(declared(a), declared(b)) }
	return b != nil && slices.EqualFunc(a.Columns, b.Columns, sameColumn) && slices.EqualFunc(a.Indexes, b.Indexes, sameIndex) &&
		len(a.ForeignKeys) == len(b.ForeignKeys) && len(a.Definition.Triggers) == len(b.Definition.Triggers)
}
