package live

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/world"
)

const explainTimeout = 30 * time.Second

var errNoDatabase = errors.New("the DSN names no database to take plans from: write user:password@tcp(host:3306)/DATABASE")

// PlansFrom returns a scenario whose statements have, as index directives, the plans that EXPLAIN gives on a database.
// What it cannot carry over becomes a warning. It sends nothing but SHOW, SET and EXPLAIN, and locks no row.
func PlansFrom(ctx context.Context, s *scenario.Scenario, dsn string) (*scenario.Scenario, error) {
	config, err := parseDSN(dsn)
	if err != nil {
		return nil, err
	}
	if config.DBName == "" {
		return nil, errNoDatabase
	}
	chosen := *s
	chosen.Settings.AllPlans = false
	m, err := world.Compile(ctx, &chosen)
	if err != nil {
		return nil, err
	}
	searches, err := searchesOf(m)
	if err != nil {
		return nil, err
	}
	server, err := dial(ctx, config)
	if err != nil {
		return nil, err
	}
	defer server.db.Close()
	conn, err := server.db.Conn(ctx)
	if err != nil {
		return nil, err
	}
	defer conn.Close()

	a := &adviser{model: m, conn: conn, planned: new(*s), answers: map[string][]record{}}
	a.planned.Timeline, a.planned.Warnings = slices.Clone(s.Timeline), slices.Clone(s.Warnings)
	a.planned.PlansFrom = config.DBName
	if engine, _ := server.engine(); engine != m.Settings.Engine {
		a.warn(source.Pos{File: s.Name}, "the plans are of version %s, but the engine is %s; did you mean %s?", server.variables["version"], m.Settings.Engine, engine)
	}
	if err := a.adviseAll(ctx, searches); err != nil {
		return nil, err
	}
	return a.planned, nil
}

// adviser asks a user's database for plans.
type adviser struct {
	model   *world.Model
	conn    *sql.Conn
	planned *scenario.Scenario
	answers map[string][]record // by the statement explained
	// readOnly is set once the server has refused to explain a write.
	readOnly bool
}

func (a *adviser) warn(pos source.Pos, format string, args ...any) {
	warning := source.Errorf(pos, format, args...)
	if !slices.ContainsFunc(a.planned.Warnings, func(w *source.Error) bool { return w.Error() == warning.Error() }) {
		a.planned.Warnings = append(a.planned.Warnings, warning)
	}
}

func (a *adviser) adviseAll(ctx context.Context, searches []*search) error {
	// The server must split a statement as the model has. At SERIALIZABLE, a plain read could lock.
	err := execute(ctx, a.conn,
		"SET NAMES utf8mb4, sql_mode = '', autocommit = 1, lock_wait_timeout = 5, innodb_lock_wait_timeout = 1",
		"SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ")
	if err != nil {
		return fmt.Errorf("cannot set up the connection: %w", err)
	}
	for _, s := range searches {
		sql := s.harmless()
		if sql == "" {
			a.warn(s.Text.Pos, "this keeps the plan assumed, since its EXPLAIN could lock rows")
			continue
		}
		if reason, outside := parse.Reach(source.Text{SQL: sql}); outside {
			a.warn(s.Text.Pos, "this keeps the plan assumed: it was not sent to EXPLAIN, since it %s", reason)
			continue
		}
		rows, err := a.explain(ctx, s)
		if err != nil {
			return source.Errorf(s.Text.Pos, "the database %s cannot EXPLAIN this: %w", a.planned.PlansFrom, err)
		}
		a.adopt(s, rows)
	}
	return nil
}

// writeRefusals are the errors for an account, or a server, that may only read.
var writeRefusals = []uint16{1142, 1143, 1290, 1792, 1836}

func (a *adviser) explain(ctx context.Context, s *search) ([]record, error) {
	if sql := s.harmless(); sql != s.asSelect() && !a.readOnly {
		rows, err := a.ask(ctx, sql, "SET SESSION TRANSACTION READ WRITE")
		refusal, refused := errors.AsType[*mysql.MySQLError](err)
		if !refused || !slices.Contains(writeRefusals, refusal.Number) {
			return rows, err
		}
		a.readOnly = true
		a.warn(source.Pos{File: a.planned.Name},
			"this account may not EXPLAIN a write, so each was explained as the SELECT of its rows, which now and then has another plan")
	}
	return a.ask(ctx, s.asSelect(), "SET SESSION TRANSACTION READ ONLY", "SET optimizer_switch = "+s.switches())
}

// switches returns the optimizer's settings with which a SELECT treats its subqueries as the statement itself would.
func (s *search) switches() string {
	switch rules := &s.profile.Planner; {
	case !s.isOneTableWrite() || rules.JoinsSubqueriesOfWrites:
		return "DEFAULT"
	case rules.KeepsSubqueriesOfWrites:
		return "'semijoin=off'"
	}
	return "'semijoin=off,materialization=off'"
}

func (a *adviser) ask(ctx context.Context, sql string, settings ...string) ([]record, error) {
	if rows, known := a.answers[sql]; known {
		return rows, nil
	}
	ctx, cancel := context.WithTimeout(ctx, explainTimeout)
	defer cancel()
	if err := execute(ctx, a.conn, append([]string{"SET optimizer_switch = DEFAULT"}, settings...)...); err != nil {
		return nil, err
	}
	rows, err := ask(ctx, a.conn, "EXPLAIN "+sql)
	if err == nil {
		a.answers[sql] = rows
	}
	return rows, err
}
