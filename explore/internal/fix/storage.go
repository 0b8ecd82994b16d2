package fix

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// storage fingerprints what a run has stored. It leaves out the table that a mutex adds, and the AUTO_INCREMENT ids
// of new rows, which a fix may hand out in another order.
type storage struct {
	catalog *schema.Catalog            // the user's
	oldIDs  map[string]map[string]bool // by table, those of the set-up's rows
	known   map[digest.Sum]digest.Sum  // by a server's contents
}

func newStorage(setUp *innodb.State) *storage {
	s := &storage{catalog: setUp.Catalog(), oldIDs: map[string]map[string]bool{}, known: map[digest.Sum]digest.Sum{}}
	for name, rows := range explain.Tables(setUp) {
		table := s.catalog.Table(name)
		if table == nil || table.AutoColumn == nil {
			continue
		}
		s.oldIDs[name] = map[string]bool{}
		for _, row := range rows {
			if id := row[table.AutoColumn.ID]; id != nil {
				s.oldIDs[name][*id] = true
			}
		}
	}
	return s
}

func (s *storage) ofServer(server *innodb.State) digest.Sum {
	contents := server.Contents()
	if _, ok := s.known[contents]; !ok {
		s.known[contents] = s.of(explain.Tables(server))
	}
	return s.known[contents]
}

func (s *storage) of(tables result.Tables) (sum digest.Sum) {
	for name, rows := range tables {
		if s.catalog.Table(name) == nil && strings.HasPrefix(name, mutexTable) {
			continue
		}
		for _, row := range rows {
			sum = sum.Plus(digest.Of(name).Then(rowSum(s.withoutNewID(name, row))))
		}
	}
	return sum
}

func (s *storage) withoutNewID(table string, row result.Row) result.Row {
	old := s.oldIDs[table]
	if old == nil {
		return row
	}
	column := s.catalog.Table(table).AutoColumn.ID
	if column < len(row) && row[column] != nil && !old[*row[column]] {
		row = slices.Clone(row)
		row[column] = nil
	}
	return row
}

func rowSum(row result.Row) digest.Sum {
	var h digest.Hasher
	for _, value := range row {
		h.Word(digest.Flags(value == nil))
		if value != nil {
			h.String(*value)
		}
	}
	return h.Sum()
}
