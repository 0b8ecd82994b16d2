package live

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

// Without gap locks, B and C slip rows with d = 5 past A's update, and commit before it.
const divergence = `-- check: binlog-consistent
CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY (c));
INSERT INTO t VALUES (0, 0, 0), (5, 5, 5), (10, 10, 10);
A: BEGIN;
A: UPDATE t SET d = 100 WHERE d = 5;
B: UPDATE t SET d = 5 WHERE id = 0;
C: INSERT INTO t VALUES (1, 1, 5);
A: COMMIT;
`

func TestReplicaDivergesAsPredicted(t *testing.T) {
	ctx, server := t.Context(), mustDial(t, livetest.MySQL57Binlog.DSN(t))
	s := mustParse(t, divergence)
	s.Settings, _ = server.fit(s.Settings, "")
	predicted, err := explain.Scenario(t.Context(), s, false)
	must(t, err)
	if len(predicted.Findings) != 1 || len(predicted.Findings[0].Contrasts) != 1 {
		t.Fatalf("want one finding on one table, got %+v", predicted.Findings)
	}
	model := map[string][]string{}
	for _, side := range predicted.Findings[0].Contrasts[0].Sides {
		model[side.Label] = rowTexts(side.Rows, false)
	}

	head, err := ask(ctx, server.db, "SHOW MASTER STATUS")
	must(t, err)
	origin, replica, r := newScratch(server), newScratch(server), &result.Replay{}
	must(t, origin.within(ctx, func(ctx context.Context) (err error) {
		must(t, origin.setUp(ctx, s.Setup))
		r.Observed, err = origin.observe(ctx, s, &explainer{}, defaultPatience)
		return err
	}))
	events, err := ask(ctx, server.db, "SHOW BINLOG EVENTS IN '"+head[0]["file"]+"' FROM "+head[0]["position"])
	must(t, err)
	var logged []source.Text
	for _, event := range events {
		if statement, ours := strings.CutPrefix(event["info"], "use "+parse.Quote(origin.name)+"; "); ours {
			logged = append(logged, source.Text{SQL: statement})
		}
	}
	observed := map[string][]string{"source": rowTexts(r.Observed.Final["t"], false)}
	must(t, replica.within(ctx, func(ctx context.Context) error {
		must(t, replica.setUp(ctx, logged))
		_, rows, err := query(ctx, server.db, "SELECT * FROM "+replica.name+".t")
		observed["replica"] = rowTexts(rows, false)
		return err
	}))

	if want := []string{"(0, 0, 100)", "(1, 1, 100)", "(10, 10, 10)", "(5, 5, 100)"}; !slices.Equal(observed["replica"], want) {
		t.Errorf("the replica has %v, want %v", observed["replica"], want)
	}
	if diff := cmp.Diff(observed, model); diff != "" {
		t.Errorf("-server +model:\n%s", diff)
	}
}
