// Package sqlgen has generators of pgregory.net/rapid for rows, statements and transactions over a schema,
// so that rapid varies the data while package exploretest varies the schedule.
//
// It is a package of its own because importing rapid adds rapid's flags to a test binary.
package sqlgen

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Schema makes generators for some tables. It is immutable. Its methods panic at the name of a table or a column
// that it does not have, as rapid's own constructors do at a bad argument.
type Schema struct {
	base   *world.Base
	values map[*schema.Column]*rapid.Generator[string]
}

// Parse reads the SQL that creates the tables, and any rows that they always have.
func Parse(sql string) (*Schema, error) {
	s, err := scenario.Parse("Schema", []byte(sql))
	if err != nil {
		return nil, err
	}
	base, err := world.SetUp(context.Background(), s)
	if err != nil {
		return nil, err
	}
	parsed := &Schema{base: base, values: map[*schema.Column]*rapid.Generator[string]{}}
	if len(parsed.tables(nil)) == 0 {
		return nil, errors.New("the schema has no table that is modelled")
	}
	return parsed, nil
}

// WithValues returns the schema with a generator of SQL literals for one column, named as "table.column".
// Without one, a column has only a few values, so that statements often meet the same rows.
func (s *Schema) WithValues(column string, literals *rapid.Generator[string]) *Schema {
	table, name, _ := strings.Cut(column, ".")
	c := s.tables([]string{table})[0].Column(name)
	if c == nil {
		panic(fmt.Sprintf("sqlgen: the schema has no column %q", column))
	}
	with := &Schema{base: s.base, values: maps.Clone(s.values)}
	with.values[c] = literals
	return with
}

// tables returns the named tables, or with no names all that are modelled.
func (s *Schema) tables(names []string) (tables []*schema.Table) {
	catalog := s.base.Data.Catalog()
	for _, name := range names {
		table, err := catalog.Lookup(name)
		if err != nil {
			panic("sqlgen: " + err.Error())
		}
		tables = append(tables, table)
	}
	for _, table := range catalog.Tables {
		if len(names) == 0 && table.RefuseUse == nil && table.RefuseWrite == nil && len(table.Definition.Triggers) == 0 {
			tables = append(tables, table)
		}
	}
	return tables
}
