package live

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

var (
	// A plan for a variable that is not yet set says nothing of the plan for its value.
	variableSearchPattern = regexp.MustCompile(`(?i)\b(?:where|on)\b.*@`)
	searchPattern         = regexp.MustCompile(`(?i)^(?:select|update|delete from) `)
	lockingClausePattern  = regexp.MustCompile(`(?i) (?:for update|for share|lock in share mode)(?: nowait| skip locked)?$`)
	lockingWordPattern    = regexp.MustCompile(`(?i).\b(?:update|share)\b`)
	serverLockPattern     = regexp.MustCompile(`(?i)^(?:lock|flush|alter|create|drop|rename|truncate)\b`)
)

// explainer holds the model's plans against the server's.
type explainer struct {
	conn   *connection
	plans  []result.Plan
	others []result.OtherPlan
	// mayWait is set once a session has asked for a table or metadata lock, for which an EXPLAIN would wait.
	mayWait bool
}

// newExplainer asks for each statement's plan on the starting rows.
func newExplainer(ctx context.Context, conn *connection, plans []result.Plan) (*explainer, error) {
	e := &explainer{conn: conn, plans: plans}
	for _, plan := range plans {
		if err := e.explain(ctx, plan, scenario.OneLine(plan.SQL)); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// again asks once more just before a statement is sent, since on a small table one new row can change the plan.
// That must lock nothing, and EXPLAIN may read rows: so it is only for one table, and without the locking clause.
func (e *explainer) again(ctx context.Context, statement source.Text) error {
	sql := scenario.OneLine(statement.SQL)
	plain := lockingClausePattern.ReplaceAllString(sql, "")
	e.mayWait = e.mayWait || serverLockPattern.MatchString(sql)
	if e.mayWait || !searchPattern.MatchString(sql) || lockingWordPattern.MatchString(unquoted(plain)) {
		return nil
	}
	own := slices.DeleteFunc(slices.Clone(e.plans), func(p result.Plan) bool {
		return p.Line != statement.Pos.Line || scenario.OneLine(p.SQL) != sql
	})
	if len(own) != 1 {
		return nil
	}
	return e.explain(ctx, own[0], plain)
}

func (e *explainer) explain(ctx context.Context, plan result.Plan, sql string) error {
	known := slices.ContainsFunc(e.others, func(o result.OtherPlan) bool {
		return o.Line == plan.Line && o.Table == plan.Table && o.Alias == plan.Alias
	})
	if known || variableSearchPattern.MatchString(unquoted(sql)) {
		return nil
	}
	rows, err := ask(ctx, e.conn, "EXPLAIN "+sql)
	if _, refused := errors.AsType[*mysql.MySQLError](err); refused {
		return nil // the statement's own turn will show why
	}
	if path, differs := otherPath(plan, rows); differs {
		e.others = append(e.others, result.OtherPlan{Plan: plan, Explained: path})
	}
	return err
}

// otherPath returns the server's path for the plan's table, unless one of its paths is the plan.
func otherPath(plan result.Plan, explained []record) (path string, differs bool) {
	scansTable, scansIndex := strings.HasPrefix(plan.Access, "table scan"), strings.HasPrefix(plan.Access, "full scan")
	for _, row := range explained {
		if !strings.EqualFold(row["table"], cmp.Or(plan.Alias, plan.Table)) || row["type"] == "" ||
			row["select_type"] == "INSERT" || row["select_type"] == "REPLACE" {
			continue
		}
		same := strings.EqualFold(row["key"], plan.Index)
		switch row["type"] {
		case "ALL":
			path, same = "table scan", scansTable
		case "index":
			path, same = "full scan of index "+row["key"], same && (scansTable || scansIndex)
		case "eq_ref", "unique_subquery": // a range on the same index would mean another order of the join
			path, same = "lookup for each outer row on index "+row["key"], same && strings.Contains(plan.Access, "lookup")
		default:
			path, same = row["type"]+" on index "+row["key"], same && !scansTable && !scansIndex
		}
		if same {
			return "", false
		}
	}
	return path, path != "" && !strings.HasPrefix(plan.Access, "no search")
}
