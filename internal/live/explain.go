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
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

var serverLockPattern = regexp.MustCompile(`(?i)^(?:lock|flush|alter|create|drop|rename|truncate)\b`)

// explainer holds the model's plans against the server's.
type explainer struct {
	plans    []result.Plan
	searches []*search

	conn       *connection
	others     []result.OtherPlan
	singledOut []*search // those with another plan
	// mayWait is set once a session has asked for a table or metadata lock, for which an EXPLAIN would wait.
	mayWait bool
}

// start asks for each statement's plan on the starting rows.
func (e *explainer) start(ctx context.Context, conn *connection) error {
	e.conn = conn
	for _, s := range e.searches {
		if err := e.explain(ctx, s, s.valued); err != nil {
			return err
		}
	}
	return nil
}

// again asks once more just before a statement is sent, since on a small table one new row can change the plan.
// It leaves out a join, whose harmless form may be planned otherwise.
func (e *explainer) again(ctx context.Context, entry scenario.Entry) error {
	e.mayWait = e.mayWait || serverLockPattern.MatchString(sqlOf(entry))
	i := slices.IndexFunc(e.searches, func(s *search) bool { return s.is(entry) })
	if e.mayWait || i < 0 || e.searches[i].isJoin() {
		return nil
	}
	return e.explain(ctx, e.searches[i], e.searches[i].harmless())
}

func (e *explainer) explain(ctx context.Context, s *search, sql string) error {
	if sql == "" || slices.Contains(e.singledOut, s) {
		return nil
	}
	rows, err := ask(ctx, e.conn, "EXPLAIN "+sql)
	if _, refused := errors.AsType[*mysql.MySQLError](err); refused {
		return nil // the statement's own turn will show why
	}
	for _, other := range otherPlans(e.plans, s.Entry, rows) {
		e.singledOut = append(e.singledOut, s)
		known := slices.ContainsFunc(e.others, func(o result.OtherPlan) bool {
			return o.Line == other.Line && o.Table == other.Table && o.Alias == other.Alias
		})
		if !known {
			e.others = append(e.others, other)
		}
	}
	return err
}

// otherPlans returns those of a statement's plans that its EXPLAIN does not bear out.
func otherPlans(plans []result.Plan, statement scenario.Entry, explained []record) (others []result.OtherPlan) {
	sql := scenario.OneLine(statement.Text.SQL)
	for _, plan := range plans {
		if plan.Line != statement.Text.Pos.Line || plan.SQL != sql {
			continue
		}
		if path, differs := otherPath(plan, explained); differs {
			others = append(others, result.OtherPlan{Plan: plan, Explained: path})
		}
	}
	return others
}

// otherPath returns the server's path for the plan's table, unless one of its paths is the plan.
func otherPath(plan result.Plan, explained []record) (path string, differs bool) {
	scansTable, scansIndex := strings.HasPrefix(plan.Access, "table scan"), strings.HasPrefix(plan.Access, "full scan")
	for _, row := range explained {
		if !strings.EqualFold(row["table"], cmp.Or(plan.Alias, plan.Table)) || !isSearch(row) {
			continue
		}
		same := strings.EqualFold(row["key"], plan.Index) && !strings.HasPrefix(plan.Access, "intersection")
		switch row["type"] {
		case "ALL":
			path, same = "table scan", scansTable
		case "index":
			path, same = "full scan of index "+row["key"], same && (scansTable || scansIndex)
		case "index_merge":
			indexes := strings.Split(row["key"], ",")
			path, same = "union of indexes "+phrase.Listed(indexes, "and"), slices.Contains(indexes, plan.Index) || plan.Index == "PRIMARY" && !scansTable
			if strings.Contains(row["extra"], "intersect") {
				path = "intersection of indexes " + phrase.Listed(indexes, "and")
				same = strings.EqualFold(path, plan.Access)
			}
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

// isSearch tells a row of EXPLAIN that reads a table from one that fills it, or that is only a remark.
func isSearch(row record) bool {
	return row["type"] != "" && row["select_type"] != "INSERT" && row["select_type"] != "REPLACE"
}
