package live

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

// keeper is the third client of a race. It holds rows before a round, and puts them back after one.
type keeper struct {
	*connection
	initial result.Tables
	tables  []string
	refills map[string]string // for each table, the statement that fills it from its copy
}

// newKeeper copies the tables as they are now.
func newKeeper(ctx context.Context, db *scratch) (*keeper, error) {
	conn, err := db.connect(ctx, "SET foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO', lock_wait_timeout = 1")
	if err != nil {
		return nil, err
	}
	k := &keeper{connection: conn, refills: map[string]string{}}
	if k.initial, err = committed(ctx, conn); err != nil {
		return nil, err
	}
	k.tables = slices.Sorted(maps.Keys(k.initial))
	for i, table := range k.tables {
		columns, err := ask(ctx, conn, "SHOW COLUMNS FROM "+parse.Quote(table))
		if err != nil {
			return nil, err
		}
		var stored []string
		for _, column := range columns {
			if !strings.Contains(column["extra"], " GENERATED") {
				stored = append(stored, parse.Quote(column["field"]))
			}
		}
		list, saved := strings.Join(stored, ", "), fmt.Sprint(db.name, "_", i)
		k.refills[table] = fmt.Sprintf("INSERT INTO %s (%s) SELECT * FROM %s", parse.Quote(table), list, saved)
		if err := execute(ctx, conn.Conn, fmt.Sprintf("CREATE TEMPORARY TABLE %s SELECT %s FROM %s", saved, list, parse.Quote(table))); err != nil {
			return nil, err
		}
	}
	return k, nil
}

// restore refills the tables that a round has changed.
func (k *keeper) restore(ctx context.Context, final result.Tables) error {
	var statements []string
	for _, table := range k.tables {
		if !slices.Equal(rowTexts(k.initial[table], false), rowTexts(final[table], false)) {
			statements = append(statements, "DELETE FROM "+parse.Quote(table), k.refills[table])
		}
	}
	if statements == nil {
		return nil
	}
	return execute(ctx, k.Conn, slices.Concat([]string{"BEGIN"}, statements, []string{"COMMIT"})...)
}

// holds are the ways to hold a table. Each stops the sessions at other points: any search, or only writes and inserts.
var holds = []struct{ level, clause string }{
	{"READ COMMITTED", "FOR UPDATE"},
	{"REPEATABLE READ", "FOR UPDATE"},
	{"REPEATABLE READ", "/*!80000 FOR SHARE */ /*M! LOCK IN SHARE MODE */"}, // each server takes SKIP LOCKED after its own words only
}

// hold locks the free rows of some tables. It never waits for a row, so it is in no deadlock.
func (k *keeper) hold(ctx context.Context) error {
	way := holds[rand.IntN(len(holds))]
	statements := []string{"SET TRANSACTION ISOLATION LEVEL " + way.level, "BEGIN"}
	for n, i := range rand.Perm(len(k.tables)) {
		if n == 0 || rand.IntN(2) == 0 {
			statements = append(statements, "SELECT * FROM "+parse.Quote(k.tables[i])+" USE INDEX () "+way.clause+" SKIP LOCKED")
		}
	}
	if err := execute(ctx, k.Conn, statements...); !timedOut(err) { // a session may have locked the whole table
		return err
	}
	return nil
}

func (k *keeper) release(ctx context.Context) error { return execute(ctx, k.Conn, "ROLLBACK") }
