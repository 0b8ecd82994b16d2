package diagnose

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

var errUnreadable = errors.New("it is not SQL that can be read, or too little of it is left")

func isSyntaxError(err error) bool {
	_, answered := errors.AsType[*sqlerr.Error](err)
	_, refused := errors.AsType[*sqlerr.Refusal](err)
	return !answered && !refused
}

// maxDropped is how many more words of a cut statement may go, until what is left can be ended.
const maxDropped = 24

// mendings returns readings of a statement whose end is lost, or all of it.
func (s *search) mendings(who int, logged text, whole bool) (found []*reading) {
	p := s.parties[who]
	if p.SQL == "" {
		sentence := fmt.Sprintf("The log has no statement for %s. This one is made up to ask for the logged lock.", p.name)
		found, _ = s.fillings(who, &reading{outlineOf(standIn(p.waits), s.catalog()), 0, []string{sentence}})
		return found
	}
	if !p.AtLimit && whole && !looksCut(p.SQL, logged) {
		return nil
	}
	sentence := fmt.Sprintf("The log cuts %s's statement. Its end is made up to reach the logged record.", p.name)
	end := func(start text, cost int) (ended []*reading) {
		for rank, ending := range endings(outlineOf(start, s.catalog()), p.waits) {
			filled, _ := s.fillings(who, &reading{outlineOf(ending, s.catalog()), cost + min(rank, 1), []string{sentence}})
			ended = append(ended, filled...)
		}
		return ended
	}
	kept, cost := len(logged), 0
	if whole {
		kept-- // the last word may be half of one
	} else if closed := closedString(p); closed.endsInPayload() {
		found = end(closed, 0)
		cost = min(len(found), 1)
	}
	for ; kept >= max(len(logged)-maxDropped, 2); kept-- {
		if ended := end(logged[:kept], cost); ended != nil {
			return append(found, ended...)
		}
	}
	return found
}

// closedString returns a statement that is cut inside a string with that string closed, or else nil.
func closedString(p *party) text {
	closed, whole := split(strings.TrimRight(strings.ToValidUTF8(p.SQL, ""), `\`)+"'", p.Waits.ANSIQuotes)
	if !whole {
		return nil
	}
	return closed
}

// endsInPayload reports whether the last word is a string so long that it is more likely a text than a key.
func (t text) endsInPayload() bool {
	const longestKey = 64
	last := t.at(len(t) - 1)
	return last.Kind == parse.String && len(last.Text) > longestKey
}

// looksCut tells a statement that a person or another server has cut from one with syntax that the model lacks.
func looksCut(sql string, logged text) bool {
	const leastLimit = 250 // of any server
	return len(logged.opened()) > 0 || len(sql) >= leastLimit || strings.HasSuffix(sql, "...") || logged.at(len(logged)-1).Is(",", "=")
}

// opened lists the parentheses that are still open at the end.
func (t text) opened() (open []int) {
	for i, w := range t {
		if w.Is("(") {
			open = append(open, i)
		} else if w.Is(")") && len(open) > 0 {
			open = open[:len(open)-1]
		}
	}
	return open
}

// endings returns whole statements that start as a cut one does, with placeholders for what the wait must supply.
func endings(o *outline, wait *claim) []text {
	start := o.text
	for start.at(len(start)-1).Is(",", ".") {
		start = start[:len(start)-1]
	}
	if start.inserts() && start.has("VALUES", "VALUE") && !start.has("DUPLICATE") && len(o.mentions) > 0 {
		return insertEndings(start, o.mentions[0].table, wait)
	}
	open := start.opened()
	closing := strings.Repeat(")", len(open))
	var starts []string
	if last := len(open) - 1; last >= 0 && start.at(open[last]-1).Is("IN") && len(start) > open[last]+1 {
		starts = append(starts, start.String()+", "+placeholdersLike(start, open[last]+1)+closing)
	} else if last := len(start) - 1; start.at(last).Is("=") {
		starts = append(starts, start.String()+" ?"+closing)
	} else if _, isColumn := o.fieldAt(last); isColumn && start.at(0).Is("UPDATE") && !start.has("WHERE", "=") {
		starts = append(starts, start.String()+" = ?"+closing)
	}
	starts = append(starts, start.String()+closing)
	var whole []text
	for _, sql := range starts {
		whole = append(whole, withClauses(textOf(sql), wait))
	}
	return whole
}

// placeholdersLike returns placeholders in the form of a list's item: one, or a row of them.
func placeholdersLike(t text, item int) string {
	if !t.at(item).Is("(") {
		return "?"
	}
	return placeholders(len(t.items(item + 1)))
}

func placeholders(n int) string {
	return "(" + strings.Join(slices.Repeat([]string{"?"}, n), ", ") + ")"
}

func insertEndings(start text, table *schema.Table, wait *claim) []text {
	values := start.until(0, "VALUES", "VALUE")
	width := len(table.Columns)
	if columns := slices.IndexFunc(start[:values], func(w word) bool { return w.Is("(") }); columns >= 0 {
		width = len(start.items(columns + 1))
	}
	var sql string
	switch open := start.opened(); {
	case len(open) > 0 && open[0] == values+1: // the first row is cut: keep its whole values
		items := start.items(values + 2)
		kept := min(len(items), width) - 1
		sql = start[:items[kept].from].String() + placeholders(width - kept)[1:]
		if len(open) == 1 && start.endsInPayload() {
			sql = start.String() + strings.Repeat(", ?", width-kept-1) + ")"
		}
	case len(open) > 0:
		sql = start[:open[0]].String() + placeholders(width)
	case len(start) == values+1:
		sql = start.String() + " " + placeholders(width)
	default:
		sql = start.String() + ", " + placeholders(width)
	}
	if start.at(0).Is("REPLACE") {
		return []text{textOf(sql)}
	}
	plain, upsert := textOf(sql), textOf(sql+upsertClause(table))
	if wait.Mode == spec.X && !wait.isInsertIntention() { // only an upsert checks a duplicate exclusively
		return []text{upsert, plain}
	}
	return []text{plain, upsert}
}

// upsertClause changes a column that no index has, or else nothing.
func upsertClause(t *schema.Table) string {
	c := spareColumn(t)
	if c == nil || !c.Type.IsNumber() {
		return fmt.Sprintf(" ON DUPLICATE KEY UPDATE %s = %[1]s", quoted(t.Columns[0].Name))
	}
	return fmt.Sprintf(" ON DUPLICATE KEY UPDATE %s = %[1]s + 1", quoted(c.Name))
}

// withClauses adds the FROM, the WHERE and the locking clause that a statement has lost.
func withClauses(t text, wait *claim) text {
	sql, selects := t.String(), t.at(0).Is("SELECT")
	if selects && !t.has("FROM") {
		sql += " FROM " + quoted(wait.table.Name)
		if dot := slices.IndexFunc(t, func(w word) bool { return w.Is(".") }); dot > 0 && t[dot-1].Text != wait.table.Name {
			sql += " " + quoted(t[dot-1].Text)
		}
	}
	if !t.has("WHERE") && !t.inserts() {
		sql += whereKey(wait)
	}
	if selects && !t.has("FOR", "LOCK") {
		sql += " " + lockingClause(wait.Mode)
	}
	return textOf(sql)
}

func whereKey(wait *claim) string {
	ix := wait.index
	if ix == nil || wait.isInsertIntention() {
		ix = wait.table.Indexes[0]
	}
	var terms []string
	for _, column := range declared(ix) {
		terms = append(terms, quoted(ix.Table.Columns[column].Name)+" = ?")
	}
	if terms == nil {
		return ""
	}
	return " WHERE " + strings.Join(terms, " AND ")
}

// standIn returns the plainest statement that asks for a lock.
func standIn(wait *claim) text {
	if wait.Index != "" && !wait.isInsertIntention() {
		return withClauses(textOf("SELECT *"), wait)
	}
	var names []string
	for _, c := range wait.table.Columns {
		if c.Generated == nil && (c != wait.table.AutoColumn || wait.index != nil && slices.Contains(declared(wait.index), c.ID)) {
			names = append(names, quoted(c.Name))
		}
	}
	return textOf(fmt.Sprintf("INSERT INTO %s (%s) VALUES %s", quoted(wait.table.Name), strings.Join(names, ", "), placeholders(len(names))))
}
