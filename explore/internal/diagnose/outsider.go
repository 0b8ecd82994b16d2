package diagnose

import (
	"fmt"
	"slices"
)

// outsider is a transaction that makes the parties wait, and whose end wakes them together.
type outsider struct {
	query
	end  string
	cost int
}

// outsiders lists none, and then those that insert or delete the key that all parties insert.
func (p *population) outsiders() []outsider {
	found := []outsider{{}}
	ix := p.parties[0].waits.index
	for _, r := range p.written[0] {
		shared := ix != nil && ix.Unique && !slices.ContainsFunc(p.written[1:], func(rows []*row) bool {
			return !slices.ContainsFunc(rows, func(other *row) bool { return other.shares(r, declared(ix)) })
		})
		if shared && p.cast[0].inserts() {
			return append(found,
				outsider{query{sql: p.twin(r, ix).insert("INSERT")}, "ROLLBACK", 1},
				outsider{query{sql: fmt.Sprintf("DELETE FROM %s WHERE %s", quoted(r.table.Name), r.where(declared(ix)))}, "COMMIT", 1})
		}
	}
	return found
}
