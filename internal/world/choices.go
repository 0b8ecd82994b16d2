package world

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
)

// WithValues returns a scenario in which each choice from a query has that query's answer, on the set-up's rows.
func (b *Base) WithValues(s *scenario.Scenario) (*scenario.Scenario, error) {
	asks := func(e scenario.Entry) bool { return e.Kind == scenario.Choose && e.Values == nil }
	if !slices.ContainsFunc(s.Timeline, asks) {
		return s, nil
	}
	answered := *s
	answered.Timeline = slices.Clone(s.Timeline)
	for i, e := range s.Timeline {
		if !asks(e) {
			continue
		}
		values, err := b.valuesOf(e)
		if err != nil {
			return nil, err
		}
		answered.Timeline[i].Text.SQL, answered.Timeline[i].Values = "", values
	}
	return &answered, nil
}

func (b *Base) valuesOf(e scenario.Entry) (values []source.Text, err error) {
	pos := e.Text.Pos
	query, err := b.Prepare(e.Text)
	switch {
	case err != nil:
		return nil, err
	case len(query.Plan.ReadsVariables) > 0:
		return nil, source.Errorf(pos, "this query runs once, on the set-up's rows, and cannot read @%s; to relate two values, choose a pair: "+
			"`(@a, @b) in (SELECT ...)`", query.Plan.ReadsVariables[0])
	case len(query.Plan.Columns) != len(e.Variables) && !query.Plan.Doomed:
		return nil, source.Errorf(pos, "this query must have one column for each variable: %d, not %d", len(e.Variables), len(query.Plan.Columns))
	}
	var none expr.Variables
	answer, err := innodb.NewReplayer(innodb.Config{Profile: b.Profile}).Query(b.Data, query, none)
	switch {
	case err != nil:
		return nil, err
	case answer.Err != nil:
		return nil, source.Errorf(pos, "this query fails: %w", answer.Err)
	case len(answer.Rows) == 0:
		return nil, source.Errorf(pos, "this query finds no row in the set-up, so there is nothing to choose")
	}
	for _, row := range answer.Rows {
		var literals []string
		for _, v := range row.Values[:len(e.Variables)] {
			literals = append(literals, v.Literal())
		}
		value := source.Text{SQL: strings.Join(literals, ", "), Pos: pos}
		if len(literals) > 1 {
			value.SQL = "(" + value.SQL + ")"
		}
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
		if len(values) > scenario.MaxChoices {
			return nil, source.Errorf(pos, "this query gives more than the limit of 1,000 values")
		}
	}
	return values, nil
}
