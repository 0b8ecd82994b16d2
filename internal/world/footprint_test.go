package world

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// The seed is fixed unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// The reduction trusts what it foresees of a client. No step may touch more, unless it says that it touches everything.
func TestStepsStayWithinTheirForeseenFootprints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := generate.Scenario(generate.Options{
			Engine:   rapid.SampledFrom([]string{"mysql-8.0", "mysql-5.7", "mariadb-10.11"}).Draw(t, "engine"),
			Features: generate.Everything &^ generate.TableLocks, Sessions: 3, Statements: 4, Tables: 2, Rows: 6,
		}).Draw(t, "scenario")
		file, err := scenario.Parse("generated.sql", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		m, err := Compile(t.Context(), file)
		if err != nil {
			t.Fatal(err)
		}
		q := m.Ask(monitor.Default, true)
		q.Precision = innodb.WithWeights
		s, w := m.NewStepper(q)
		for {
			s.survey(w)
			var moves []*World
			for i := range eachOf(s.expansion.enabled) {
				s.foresee(i)
				p := s.try(i)
				if !p.step.Everything && !covers(&p.future, &p.step) {
					t.Fatalf("client %d at line %d touches %+v, beyond %+v\n%s", i, w.clients[i].point.Options[0].Text.Pos.Line, p.step, p.future, text)
				}
				moves = append(moves, p.worlds...)
			}
			if len(moves) == 0 {
				return
			}
			w = moves[rapid.IntRange(0, len(moves)-1).Draw(t, "move")]
		}
	})
}

func covers(future, step *innodb.Footprint) bool {
	var none innodb.ZoneSet
	return step.Writes.Except(future.Writes) == none && step.Shares.Except(future.Shares.Union(future.Writes)) == none &&
		step.Publishes.Except(future.Publishes) == none && step.Sees.Except(future.Sees) == none && (future.Ordered || !step.Ordered)
}
