package explain

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// shortIndex is how many records an index may have and still be shown whole.
const shortIndex = 16

// painter makes scenes, which share the rows that did not change between them.
type painter struct {
	*narrator
	printed map[digest.Sum][]result.Row
}

func (p *painter) paint() *result.Scene {
	scene := &result.Scene{Locks: append(p.locks(), p.serverLocks()...), Committed: result.Tables{}}
	tables := p.server.Catalog().Tables
	for _, t := range tables {
		scene.Committed[t.Name] = p.print(t, p.server.Rows(t))
		for _, ix := range t.Indexes {
			scene.Indexes = append(scene.Indexes, result.Index{Table: t.Name, Name: ix.Name, Columns: keyColumns(ix), Records: p.records(ix)})
		}
	}
	for who, name := range p.run.Sessions {
		view := p.server.View(who)
		if view == nil {
			continue
		}
		opener, _ := view.Opened()
		snapshot := result.Snapshot{Session: name, Step: p.stamped(opener).step, Tables: result.Tables{}}
		for _, t := range tables {
			if rows, ok := p.server.Snapshot(who, t); ok {
				snapshot.Tables[t.Name] = p.print(t, rows)
			}
		}
		scene.Snapshots = append(scene.Snapshots, snapshot)
	}
	return scene
}

func (p *painter) print(t *schema.Table, rows []*value.Row) []result.Row {
	sum := t.Sum
	for _, row := range rows {
		sum = sum.Then(row.Sum)
	}
	if p.printed == nil {
		p.printed = map[digest.Sum][]result.Row{}
	}
	if p.printed[sum] == nil {
		p.printed[sum] = world.PrintRows(rows, len(t.Shown()))
	}
	return p.printed[sum]
}

// records lists an index. Of a long one it keeps the two ends, and what is locked or changed with its neighbours.
func (p *painter) records(ix *schema.Index) (records []result.Record) {
	entries := slices.Collect(p.server.Entries(ix))
	notable := func(e innodb.Entry) bool { return e.Key == nil || e.Locked || e.Marked || e.Newest.Stamp != 0 }
	omitted := 0
	for i, e := range entries {
		if len(entries) > shortIndex+1 && i > 0 && !slices.ContainsFunc(entries[i-1:min(i+2, len(entries))], notable) {
			omitted++
			continue
		}
		r := result.Record{Data: innodb.LockData(ix, e.Key), Marked: e.Marked, Omitted: omitted}
		if e.Newest.Row != nil {
			r.Row = world.PrintRow(e.Newest.Row, len(ix.Table.Shown()))
		}
		if e.Writer >= 0 {
			r.Writer = p.name(e.Writer)
		}
		records, omitted = append(records, r), 0
	}
	return records
}
