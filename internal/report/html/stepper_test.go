package html

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/spec"
)

// table has the rows (10, 0), (20, 0) and so on.
func table(rows int) string {
	values := make([]string, rows)
	for i := range values {
		values[i] = fmt.Sprintf("(%d, 0)", 10*(i+1))
	}
	return "CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES " + strings.Join(values, ", ") + ";\n"
}

func play(t *testing.T, sql string) *result.Run {
	t.Helper()
	s, err := explore.Parse("test.sql", []byte(sql))
	if err != nil {
		t.Fatal(err)
	}
	run, err := explore.Run(s, explore.Options{Scenes: true})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// sketch draws a moment's indexes in text: "=" is a locked gap, "^" an insert, and a letter a locked record.
func sketch(s *stepper, moment int) (lines []string) {
	for _, p := range s.Panels {
		if p.Index == nil || !p.Shown(moment) {
			continue
		}
		var keys []string
		for _, slot := range p.Index.Slots {
			keys = append(keys, sketchSlot(slot))
		}
		lines = append(lines, strings.Join(keys, " "))
		for _, l := range p.Index.Lanes {
			lines = append(lines, sketchLane(l))
		}
	}
	return lines
}

func sketchSlot(s slot) string {
	switch {
	case s.Mixed:
		return fmt.Sprintf("[%d?]", s.Folded)
	case s.Folded > 0:
		return fmt.Sprintf("[%d]", s.Folded)
	case s.Supremum:
		return "end"
	case s.Marked:
		return "~" + s.Key
	}
	return s.Key
}

func sketchLane(l lane) (line string) {
	for _, m := range l.Marks {
		gap, record := ".", "."
		switch {
		case m.Interval != "" && l.Gap:
			gap = "="
		case m.Interval != "" && l.Insert:
			gap = "^"
		}
		if m.Interval != "" && l.Record && !m.Endless {
			record = l.Mode
		}
		line += gap + record + " "
	}
	line += l.Session.Name
	if l.Waiting {
		line += " wants"
	}
	return line + " " + l.Rule.Name
}

const gapDeadlock = `A: BEGIN; B: BEGIN;
A: DELETE FROM t WHERE id = 15; B: DELETE FROM t WHERE id = 16;
A: INSERT INTO t VALUES (15, 0); B: INSERT INTO t VALUES (16, 0);`

func TestIndexAtTheFirstMomentShown(t *testing.T) {
	for _, c := range []struct {
		name, sql string
		want      []string
	}{
		{"deadlock before its rollback", table(2) + gapDeadlock, []string{
			"10 20 end",
			".. =. .. A equality-end",
			".. =. .. B equality-end",
			".. ^. .. A wants insert-intention",
			".. ^. .. B wants insert-intention",
		}},
		{"waiter under the holder", table(2) + "A: BEGIN; B: BEGIN; B: SELECT * FROM t FOR SHARE; A: DELETE FROM t WHERE id = 20;", []string{
			"10 20 end",
			"=S =S =. B next-key",
			".. .X .. A wants unique-equality",
		}},
		{"delete mark and implicit lock", table(2) + "A: BEGIN; A: DELETE FROM t WHERE id = 10; A: INSERT INTO t VALUES (15, 0);", []string{
			"~10 15 20 end",
			".. .X .. .. A implicit",
			".X .. .. .. A unique-equality",
		}},
		{"search that locks nothing", "-- isolation: rc\n" + table(2) + "A: BEGIN; A: DELETE FROM t WHERE v = 1;", []string{"10 20 end"}},
		{"long scan", table(500) + "A: BEGIN; A: SELECT id FROM t FOR UPDATE; B: DELETE FROM t WHERE id = 1000;", []string{
			"10 [97] 990 1000 1010 [398] 5000 end",
			"=X =X =X =X =X =X =X =. A next-key",
			".. .. .. .X .. .. .. .. B wants unique-equality",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := new(page).stepper(play(t, c.sql), "s")
			if diff := cmp.Diff(c.want, sketch(s, s.Start)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestCutIndexKeepsItsCountAndWhatIsWaitedFor(t *testing.T) {
	s := new(page).stepper(play(t, "-- isolation: rc\n"+table(300)+
		"A: BEGIN; A: SELECT id FROM t WHERE id % 20 = 0 FOR UPDATE; B: DELETE FROM t WHERE id = 2000;"), "s")
	if got, want := sketch(s, s.Start)[0], " 400 [158?] 1990 2000 [99?] 3000 end"; !strings.HasSuffix(got, want) {
		t.Errorf("the index is %s, want it to end with%s", got, want)
	}
}

func TestPanelsAreDrawnOnceForAllTheirMoments(t *testing.T) {
	s := new(page).stepper(play(t, table(2)+"A: BEGIN; A: DELETE FROM t WHERE id = 15; A: SELECT 1; A: SELECT 2; A: COMMIT;"), "s")
	var got [][3]int
	for _, p := range s.Panels {
		if p.Index != nil {
			got = append(got, [3]int{p.From, p.To, len(p.Index.Lanes)})
		}
	}
	if want := [][3]int{{0, 0, 0}, {1, 3, 1}, {4, 4, 0}}; !slices.Equal(got, want) {
		t.Errorf("the index has the spans and lanes %v, want %v", got, want)
	}
}

func TestLongRunSaysWhereItsPicturesEnd(t *testing.T) {
	s := new(page).stepper(play(t, table(1)+strings.Repeat("A: UPDATE t SET v = v + 1;\n", 2*maxPanels/3)+strings.Repeat("B: UPDATE t SET v = v + 1;\n", 2*maxPanels/3)), "s")
	last := s.Panels[len(s.Panels)-1]
	if len(s.Panels) > maxPanels+5 || last.Note == "" || !last.Shown(len(s.Moments)-1) {
		t.Errorf("there are %d panels, and the last is %+v", len(s.Panels), last)
	}
}

func TestWaitingSessionIsMarkedInItsColumn(t *testing.T) {
	s := new(page).stepper(play(t, table(2)+gapDeadlock), "s")
	if early, closing := s.Moments[3], s.Moments[5]; early.Before[0] || !closing.Before[0] {
		t.Errorf("A waits beside B's DELETE: %v, and beside its INSERT: %v", early.Before, closing.Before)
	}
}

func TestManySessionsShareAColumn(t *testing.T) {
	run := play(t, table(1)+"-- session S x20\nSELECT v FROM t;")
	if s := new(page).stepper(run, "s"); len(s.Columns) != 0 || s.Moments[len(s.Moments)-1].Session.Name != "S20" {
		t.Errorf("got %d columns, and last %+v", len(s.Columns), s.Moments[len(s.Moments)-1])
	}
}

func TestSnapshotBesideTheCommittedRows(t *testing.T) {
	run := play(t, table(2)+"A: BEGIN; A: SELECT v FROM t WHERE id = 10; B: UPDATE t SET v = 7 WHERE id = 20;")
	page := render(t, func(w io.Writer) error { return Run(w, run) })
	wantWords(t, page, "SELECT v FROM t WHERE id = 10 v = 0", "A sees (snapshot of step 2) the committed rows", "committed id v 10 0 ≠ 20 7 A sees (snapshot of step 2) id v 10 0 ≠ 20 0")
	if !strings.Contains(page, "<td>20</td><td><mark>7</mark></td>") {
		t.Error("the value that differs is not marked")
	}
}

func TestEveryRuleHasAPhrase(t *testing.T) {
	for r := spec.RuleNextKey; r <= spec.RulePredicate; r++ {
		if ruleOf(r.String()).Phrase == "" {
			t.Errorf("%s has none", r)
		}
	}
}
