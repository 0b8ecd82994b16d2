package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/spec"
)

// described puts what the log shows of a party into the report's words.
func (p *party) described() result.LoggedTransaction {
	t := result.LoggedTransaction{
		Session: p.name, SQL: p.SQL, State: p.State, Waits: p.waits.described()[0], Holds: []result.LoggedLock{},
		UndoEntries: p.UndoEntries, LockStructs: p.LockStructs, RowLocks: p.RowLocks,
	}
	t.Waits.Waiting = false
	for _, c := range p.holds {
		t.Holds = append(t.Holds, c.described()...)
	}
	return t
}

// described returns a lock for each of a claim's records, or one if it has none.
func (c *claim) described() (locks []result.LoggedLock) {
	lock := result.LoggedLock{Table: c.Table, Index: c.Index, Mode: c.Listed(), Waiting: c.Waiting, Text: c.words(nil)}
	for _, e := range c.entries {
		lock.Data = e.data()
		lock.Text = c.words(e)
		locks = append(locks, lock)
	}
	if locks == nil {
		return append(locks, lock)
	}
	return locks
}

var strengths = map[spec.Mode]string{
	spec.S: "a shared", spec.X: "an exclusive", spec.IS: "an intention-shared", spec.IX: "an intention-exclusive", spec.AutoInc: "the AUTO-INC",
}

// words says what a lock is on one of its records, or on nil for one that the log leaves out.
func (c *claim) words(e *entry) string {
	lock := strengths[c.Mode] + " lock on "
	switch end := c.OnSupremum || e != nil && e.Supremum(); {
	case c.Index == "":
		return lock + "table " + c.Table
	case end && c.isInsertIntention():
		return "room to insert into the gap at the end of " + c.indexName() + ", or of one of its pages"
	case end:
		return lock + "the gap at the end of " + c.indexName() + ", or of one of its pages"
	case c.isInsertIntention():
		return "room to insert into the gap before " + c.recordName(e)
	case c.Kind == spec.Gap:
		return lock + "the gap before " + c.recordName(e)
	case c.Kind == spec.NextKey:
		return lock + c.recordName(e) + " and the gap before it"
	}
	return lock + c.recordName(e)
}

func (c *claim) indexName() string { return "index " + c.Table + "." + c.Index }

func (c *claim) recordName(e *entry) string {
	noun, whole := "entry", c.indexName()
	if c.Index == "PRIMARY" || c.Index == "GEN_CLUST_INDEX" || c.index != nil && c.index.ID == 0 {
		noun, whole = "row", c.Table
	}
	if e == nil || len(e.Fields) == 0 {
		return "some " + noun + " of " + whole
	}
	if e.Marked {
		noun = "the deleted " + noun
	}
	return noun + " " + e.key() + " of " + whole
}

// key writes a record's key: "id = 1", "(c, id) = (10, 1)", or without a schema "(10, 1)".
func (e *entry) key() string {
	if e.index == nil {
		return "(" + e.data() + ")"
	}
	var names, values []string
	for i, part := range e.index.Parts {
		name, text := "row id", e.Fields[i].LockData(nil)
		if part.Column < len(e.index.Table.Columns) {
			v, _ := e.Fields[i].Value(part.Type)
			name, text = e.index.Table.Columns[part.Column].Name, v.LockData()
		}
		if slices.Contains(e.cut, i) {
			text += "..."
		}
		names = append(names, name)
		values = append(values, text)
	}
	return tuple(names) + " = " + tuple(values)
}

// data writes a record's key as performance_schema.data_locks does.
func (e *entry) data() string {
	if e.Supremum() {
		return "supremum pseudo-record"
	}
	var parts []string
	for i, field := range e.Fields[:keyLength(e.Fields)] {
		switch {
		case e.index == nil:
			parts = append(parts, field.LockData(nil))
		case i >= len(e.index.Parts):
		case e.index.Parts[i].Column == len(e.index.Table.Columns):
			parts = append(parts, fmt.Sprintf("0x%X", field.Bytes))
		default:
			parts = append(parts, field.LockData(e.index.Parts[i].Type))
		}
	}
	return strings.Join(parts, ", ")
}

// tuple writes "1" or "(1, 2)".
func tuple(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return list(items)
}

// clipped keeps a statement short enough for a sentence.
func clipped(sql string) string {
	const most = 160
	if runes := []rune(sql); len(runes) > most {
		return string(runes[:most]) + "..."
	}
	return sql
}

// ended puts a full stop after words, unless they end in the dots of a clipped statement.
func ended(words string) string { return strings.TrimSuffix(words, ".") + "." }

func list(items []string) string { return "(" + strings.Join(items, ", ") + ")" }
