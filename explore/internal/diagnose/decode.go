package diagnose

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/statuslog"
	"github.com/nextkey-go/nextkey/spec"
)

// party is a member of the deadlock, with its locks tied to the schema.
type party struct {
	*statuslog.Transaction
	name  string
	waits *claim
	holds []*claim
}

// claim is a logged lock.
type claim struct {
	*statuslog.Lock
	table   *schema.Table // nil if the schema lacks it
	index   *schema.Index // likewise, and for a table lock
	entries []*entry
}

// entry is a logged record. Claims on one record share it.
type entry struct {
	statuslog.Record
	index  *schema.Index // nil if the record cannot be read by the schema
	row    *row          // as much of it as the record shows; nil for the supremum, and without an index
	writer string        // the id of the transaction that last changed a clustered record
	cut    []int         // the parts of the key that the log has cut
}

func (c *claim) isInsertIntention() bool { return c.Index != "" && c.Kind == spec.InsertIntention }

// checksDuplicate reports whether a lock could be that of a write which meets its new key in a unique index.
func (c *claim) checksDuplicate() bool {
	return c.index != nil && c.index.Unique && c.Mode == spec.S && c.OnRecord()
}

// row returns the row under a lock on one record, or nil.
func (c *claim) row() *row {
	if len(c.entries) == 0 {
		return nil
	}
	return c.entries[0].row
}

func (p *party) claims() []*claim { return append([]*claim{p.waits}, p.holds...) }

// decoder ties a deadlock to a schema.
type decoder struct {
	catalog *schema.Catalog
	entries map[recordPlace]*entry
	needs   []string // a SHOW CREATE TABLE for each table that is missing
	misfits []string // a sentence for each way in which the schema is not the log's
}

// recordPlace has the index too, since a log that was edited may give one page two names.
type recordPlace struct {
	table, index string
	page         statuslog.Page
	heap         int
}

func (d *decoder) parties(deadlock *statuslog.Deadlock) (parties []*party) {
	d.entries = map[recordPlace]*entry{}
	for i, t := range deadlock.Transactions {
		p := &party{Transaction: t, name: fmt.Sprint("T", i+1), waits: d.claim(t.Waits)}
		for _, lock := range t.Holds {
			p.holds = append(p.holds, d.claim(lock))
		}
		parties = append(parties, p)
	}
	return parties
}

func (d *decoder) claim(lock *statuslog.Lock) *claim {
	c := &claim{Lock: lock, table: d.catalog.Table(lock.Table)}
	switch {
	case c.table == nil:
		d.needs = lists.AppendNew(d.needs, showCreate(lock.Database, lock.Table))
	case lock.Index != "":
		c.index = c.table.Index(lock.Index)
		if c.index == nil {
			d.misfits = lists.AppendNew(d.misfits, fmt.Sprintf("The log names the index %s, which the schema's table %s lacks.", lock.Index, lock.Table))
		}
	}
	for _, record := range lock.Records {
		at := recordPlace{lock.Table, lock.Index, lock.Page, record.Heap}
		if known := d.entries[at]; known == nil || len(known.Fields) < len(record.Fields) {
			d.entries[at] = d.entry(c.index, record)
		}
		c.entries = append(c.entries, d.entries[at])
	}
	return c
}

func showCreate(database, table string) string {
	if database == "" {
		return "SHOW CREATE TABLE " + quoted(table) + ";"
	}
	return "SHOW CREATE TABLE " + quoted(database) + "." + quoted(table) + ";"
}

// The hidden fields of a record, by their lengths.
const (
	rowIDBytes   = 6
	writerBytes  = 6
	pointerBytes = 7
)

func (d *decoder) entry(ix *schema.Index, record statuslog.Record) *entry {
	e := &entry{Record: record}
	if ix == nil || record.Supremum() || len(record.Fields) == 0 {
		return e
	}
	r, fields := newRow(ix.Table), record.Fields
	keyFields := len(fields)
	if ix.ID == 0 {
		keyFields = keyLength(fields)
	}
	fits := keyFields == len(ix.Parts)
	for i := 0; fits && i < len(ix.Parts); i++ {
		part := ix.Parts[i]
		if part.Column == len(ix.Table.Columns) {
			r.id, fits = fields[i].Bytes, fields[i].Length == rowIDBytes
			continue
		}
		r.values[part.Column], fits = fields[i].Value(part.Type)
		if fields[i].Cut() {
			e.cut = append(e.cut, i)
		}
	}
	if !fits {
		d.misfits = lists.AppendNew(d.misfits, fmt.Sprintf("The logged records of index %s do not fit the schema's table %s, "+
			"so their values are guessed from the bytes. Has the table changed?", ix.Name, ix.Table.Name))
		return e
	}
	e.index, e.row = ix, r
	// After a clustered key come the writer's id, the roll pointer and the columns, unless the log has lost them.
	if rest := fields[len(ix.Parts):]; len(rest) > 0 {
		id, _ := strconv.ParseUint(fmt.Sprintf("%x", rest[0].Bytes), 16, 64)
		e.writer = strconv.FormatUint(id, 10)
		r.readColumns(rest[2:])
	}
	return e
}

// keyLength counts the fields before a clustered record's hidden ones; all of them in any other record.
func keyLength(fields []statuslog.Field) int {
	for i := 1; i+1 < len(fields); i++ {
		if fields[i].Length == writerBytes && fields[i+1].Length == pointerBytes && strings.HasPrefix(fields[i].Bytes, "\x00") {
			return i
		}
	}
	return len(fields)
}

// readColumns takes the fields that follow a clustered record's key. A column that was added or dropped in place
// puts them out of the schema's order, so one field of the wrong length discredits all.
func (r *row) readColumns(fields []statuslog.Field) {
	found := map[int]value.Value{}
	for _, c := range r.table.Columns {
		inKey := slices.ContainsFunc(r.table.Indexes[0].Parts, func(p schema.Part) bool { return p.Column == c.ID && p.Prefix == 0 })
		if inKey || c.Generated != nil && !r.table.Definition.Columns[c.ID].Stored || len(fields) == 0 {
			continue
		}
		v, ok := fields[0].Value(&c.Type)
		switch {
		case ok && (!v.IsNull() || !c.NotNull):
			found[c.ID] = v
		case !fields[0].Absent && (c.Type.IsNumber() || c.Type.IsTemporal()):
			return
		}
		fields = fields[1:]
	}
	maps.Copy(r.values, found)
}
