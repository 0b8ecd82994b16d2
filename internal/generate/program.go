package generate

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"
)

// program draws one session's lines.
func (d drawer) program(tables []*table) (lines []string) {
	if d.session == 0 && d.has(Litter) {
		lines = append(lines, fmt.Sprintf("DELETE FROM %s WHERE id %s;", tables[0].name, oneOf(d, "= 20", "= 20", "= 10", "IN (10, 20)", "IN (20, 30)")))
	}
	if d.may(Levels, 2) {
		lines = append(lines, "SET SESSION TRANSACTION ISOLATION LEVEL "+
			oneOf(d, "READ COMMITTED", "READ COMMITTED", "READ COMMITTED", "SERIALIZABLE", "READ UNCOMMITTED")+";")
	}
	pieces := d.pieces(tables)
	if d.session == 1 && d.has(Autocommits) {
		return append(lines, slices.Concat(pieces...)...)
	}
	for len(pieces) > 0 {
		size := len(pieces)
		if d.may(Transactions, 3) {
			size = 1 + d.below(size)
		}
		lines = append(lines, d.transaction(pieces[:size], tables)...)
		pieces = pieces[size:]
	}
	if last := len(lines) - 1; lines[last] == "COMMIT;" && d.may(Disconnects, 3) {
		return lines[:last]
	}
	return lines
}

// pieces draws statements, and reads with their IFs. Rapid can drop any one member of a slice while it shrinks.
func (d drawer) pieces(tables []*table) [][]string {
	if d.eager {
		return d.exactPieces(tables)
	}
	piece := rapid.Custom(func(t *rapid.T) []string {
		d := drawer{t, d.Options, d.session}
		if d.may(Programs, 2) {
			return d.usePrograms(oneOf(d, tables...))
		}
		if d.may(Branches, 3) {
			return d.branch(oneOf(d, tables...))
		}
		return []string{d.statement(oneOf(d, tables...), oneOf(d, tables...)) + ";"}
	})
	return rapid.SliceOfN(piece, 1, d.Statements).Draw(d.t, "statements")
}

// exactPieces draws pieces until the session has its size. One of several lines counts twice.
func (d drawer) exactPieces(tables []*table) (pieces [][]string) {
	for left := d.sizes[d.session]; left > 0; {
		t, other := oneOf(d, tables...), oneOf(d, tables...)
		piece := d.logic(t, other)
		if piece == nil {
			piece = []string{d.statement(t, other) + ";"}
		}
		left -= min(2, len(piece))
		if d.may(Clocks, 2) {
			piece = slices.Insert(piece, len(piece)*(1-d.session%2), fmt.Sprintf("INSERT INTO clock VALUES (NULL, %d);", d.session))
		}
		pieces = append(pieces, piece)
	}
	return pieces
}

// transaction wraps pieces in what begins and ends one.
func (d drawer) transaction(pieces [][]string, tables []*table) []string {
	body := slices.Concat(pieces...)
	switch {
	case len(pieces) == 1 && d.may(Transactions, 2):
		return body
	case d.may(TableLocks, 8):
		lock := fmt.Sprintf("LOCK TABLES %s %s;", oneOf(d, tables...).name, oneOf(d, "WRITE", "READ"))
		return slices.Concat([]string{lock}, body, []string{"UNLOCK TABLES;"})
	case d.may(Savepoints, 6):
		from := d.below(len(pieces))
		to := from + 1 + d.below(len(pieces)-from)
		body = slices.Concat(slices.Concat(pieces[:from]...), []string{"SAVEPOINT s;"},
			slices.Concat(pieces[from:to]...), []string{"ROLLBACK TO SAVEPOINT s;"}, slices.Concat(pieces[to:]...))
	}
	if d.has(Batons) && d.session < 2 { // one takes it last and the other first
		body = slices.Insert(body, len(body)*(1-d.session), "SELECT id FROM baton WHERE id = 1 FOR UPDATE;")
	}
	begin, end := "BEGIN;", "COMMIT;"
	if d.may(Levels, 12) {
		begin = "START TRANSACTION WITH CONSISTENT SNAPSHOT;"
	}
	if d.may(Rollbacks, 4) {
		end = "ROLLBACK;"
	}
	if d.has(Transactions) && d.oneIn(12) {
		return slices.Concat([]string{"SET autocommit = 0;"}, body, []string{end, "SET autocommit = 1;"})
	}
	return slices.Concat([]string{begin}, body, []string{end})
}

// branch reads a value into a variable and acts on it.
func (d drawer) branch(t *table) []string {
	read := fmt.Sprintf("SELECT COALESCE(MAX(v), 0) INTO @x FROM %s%s;", d.search(t, false), d.lockingClause())
	if d.oneIn(3) {
		s := d.search(t, false)
		return []string{read, fmt.Sprintf("UPDATE %s SET v = @x + 1%s;", s.source, s.rest)}
	}
	lines := []string{read, fmt.Sprintf("IF @x %s %d THEN", oneOf(d, ">=", "<", "="), d.below(4)), d.statement(t, t) + ";"}
	if d.oneIn(3) {
		lines = append(lines, "ELSE", d.statement(t, t)+";")
	}
	return append(lines, "END IF;")
}
