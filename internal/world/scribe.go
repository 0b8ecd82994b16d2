package world

import "github.com/nextkey-go/nextkey/internal/scenario"

// scribe keeps a script's IFs whole in a trace. The branch that was not taken is written too, and a player
// skips it again; but what a failure skipped is left out, since a player would run it.
type scribe struct {
	next    int32   // the first line not yet written or passed
	open    []int32 // the IFs that are written without their END IF
	undoing bool    // the last statement was the ROLLBACK after a failure
}

// catchUp writes the lines between a client's last statement and the one that it now sends.
func (t *traceWriter) catchUp(st stretch) {
	s, ok := t.model.Clients[st.client].Program.(*script)
	if !ok {
		return
	}
	w := &t.scribes[st.client]
	switch {
	case st.leaving:
		t.closeBranches(st.client)
		return
	case st.location.Undoing:
		w.undoing = true
		return
	case w.undoing || st.location.At < w.next:
		t.leaveBranches(st.client, st.location.At)
	default:
		t.copyLines(st.client, st.location.At)
	}
	w.next, w.undoing = st.location.At+1, false
	if s.lines[st.location.At].kind == scenario.If {
		w.open = append(w.open, st.location.At)
	}
}

// copyLines writes the lines that normal control flow passed over.
func (t *traceWriter) copyLines(client int, until int32) {
	c, w := t.model.Clients[client], &t.scribes[client]
	for lines := c.Program.(*script).lines; w.next < until; w.next++ {
		t.add(c.Sessions[0], lines[w.next].entry)
		if n := len(w.open); n > 0 && lines[w.open[n-1]].end == w.next {
			w.open = w.open[:n-1]
		}
	}
}

// leaveBranches ends the open IFs that a line lies outside of.
func (t *traceWriter) leaveBranches(client int, at int32) {
	c, w := t.model.Clients[client], &t.scribes[client]
	lines := c.Program.(*script).lines
	for n := len(w.open); n > 0 && (at <= w.open[n-1] || at > lines[w.open[n-1]].end); n-- {
		t.add(c.Sessions[0], lines[lines[w.open[n-1]].end].entry)
		w.open = w.open[:n-1]
	}
}

// closeBranches ends a client's open IFs when it sends no more of its script.
func (t *traceWriter) closeBranches(client int) {
	s, ok := t.model.Clients[client].Program.(*script)
	if w := &t.scribes[client]; ok && len(w.open) > 0 {
		if !w.undoing {
			t.copyLines(client, s.lines[w.open[0]].end+1)
		}
		t.leaveBranches(client, -1)
	}
}
