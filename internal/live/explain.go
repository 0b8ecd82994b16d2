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
)

// OtherPlan is an access path of the model that the server's EXPLAIN does not bear out.
type OtherPlan struct {
	result.Plan
	Explained string `json:"explained"` // the server's, in words
}

// A plan for a variable that is not yet set says nothing of the plan for its value.
var variableSearchPattern = regexp.MustCompile(`(?i)\b(?:where|on)\b.*@`)

// otherPlans asks for each statement's plan on the starting rows.
func otherPlans(ctx context.Context, conn *connection, plans []result.Plan) (others []OtherPlan, err error) {
	explained := map[string][]record{}
	for _, plan := range plans {
		sql := scenario.OneLine(plan.SQL)
		rows, asked := explained[sql]
		if !asked && !variableSearchPattern.MatchString(unquoted(sql)) {
			rows, err = ask(ctx, conn, "EXPLAIN "+sql)
			if _, refused := errors.AsType[*mysql.MySQLError](err); err != nil && !refused {
				return nil, err
			}
			explained[sql] = rows
		}
		if path, differs := otherPath(plan, rows); differs && !slices.ContainsFunc(others, func(o OtherPlan) bool {
			return o.Line == plan.Line && o.Alias == plan.Alias && o.Table == plan.Table
		}) {
			others = append(others, OtherPlan{plan, path})
		}
	}
	return others, nil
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
		default:
			path, same = row["type"]+" on index "+row["key"], same && !scansTable && !scansIndex
		}
		if same {
			return "", false
		}
	}
	return path, path != "" && !strings.HasPrefix(plan.Access, "no search")
}
