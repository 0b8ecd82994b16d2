package explain

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// statement is one run of a statement, an IF or a choice.
type statement struct {
	who      int
	entry    *scenario.Entry
	prepared *innodb.Statement
	plan     *plan.Statement // for the tables as they were when it ended
	step     int             // -1 for an IF or a choice
	order    int             // among all that were sent
	told     bool            // it has had an event
	result   plan.Result
	txn      *transaction // set where a history is kept
	nesting
}

// String names the statement as a sentence's subject: "A's UPDATE".
func (st *statement) String() string { return st.session() + "'s " + st.verb() }

// placed names the statement with its step: "A's UPDATE (step 3)".
func (st *statement) placed() string {
	if st.step < 0 {
		return st.String()
	}
	return fmt.Sprintf("%s (step %d)", st, st.step+1)
}

func (st *statement) session() string { return st.entry.Session }

// verb returns the keywords that a reader will know the statement by.
func (st *statement) verb() string {
	if st.entry.Kind == scenario.If {
		return "IF"
	}
	switch {
	case st.caller == nil:
	case st.prepared.Text.Pos == st.entry.Text.Pos:
		return st.caller.verb()
	case st.prepared.Within != "":
		return st.keywords() + " in " + st.prepared.Within
	}
	return st.keywords()
}

func (st *statement) keywords() string {
	sql := strings.ToUpper(scenario.OneLine(st.prepared.Text.SQL))
	if st.caller != nil && st.plan.Kind == plan.Assign && len(st.plan.Scans) > 0 {
		return "subquery"
	}
	switch st.plan.Kind {
	case plan.Select:
		return "SELECT" + st.lockingClause(sql)
	case plan.Insert:
		return "INSERT" + st.insertForm()
	case plan.Update:
		return "UPDATE"
	case plan.Delete:
		return "DELETE"
	case plan.Call:
		return programVerb(sql)
	case plan.LockTables:
		return "LOCK TABLES"
	case plan.FlushReadLock:
		return "FLUSH TABLES WITH READ LOCK"
	}
	return leadingKeywords.FindString(sql)
}

// programVerb names a statement that runs others.
func programVerb(sql string) string {
	switch first := leadingKeywords.FindString(sql); {
	case strings.HasPrefix(first, "CREATE"):
		return "CREATE TABLE ... SELECT"
	case strings.HasPrefix(first, "CALL"), strings.HasPrefix(first, "DROP"), strings.HasPrefix(first, "TRUNCATE"):
		return first
	}
	return "loop"
}

var leadingKeywords = regexp.MustCompile(`^[A-Z]*(?: (?:UNIQUE )?(?:TABLES?|INDEX|TRANSACTION)\b)?`)

func (st *statement) lockingClause(sql string) string {
	reads := func(intent spec.Intent) bool {
		return slices.ContainsFunc(st.plan.Scans, func(s *plan.Scan) bool { return s.Intent == intent })
	}
	switch {
	case reads(spec.UpdateRead):
		return " ... FOR UPDATE"
	case !reads(spec.ShareRead):
		return ""
	case strings.Contains(sql, "LOCK IN SHARE MODE"):
		return " ... LOCK IN SHARE MODE"
	}
	return " ... FOR SHARE"
}

func (st *statement) insertForm() string {
	switch {
	case st.upserts():
		return " ... ON DUPLICATE KEY UPDATE"
	case slices.ContainsFunc(st.plan.Writes, func(w *plan.Write) bool { return w.Count == 0 }):
		return " ... SELECT"
	}
	return ""
}

func (st *statement) upserts() bool {
	return slices.ContainsFunc(st.plan.Writes, func(w *plan.Write) bool { return w.Upsert })
}

func (st *statement) inserts() bool {
	return st.plan.Kind == plan.Insert || st.plan.Kind == plan.Replace
}

// assigned lists the variables that a statement changed, and those that its INTO gave the value they had.
func assigned(st *statement, before, after expr.Variables) (settings []string) {
	var targets []string
	if st.plan.Kind == plan.Select && st.plan.Columns == nil && len(st.result.Rows) > 0 {
		targets = variableName.FindAllString(intoClause.FindString(strings.ToLower(st.entry.Text.SQL)), -1)
	}
	for _, v := range after {
		if !slices.Contains(before, v) || slices.Contains(targets, "@"+v.Name) {
			settings = append(settings, "@"+v.Name+" = "+literal(v.Value))
		}
	}
	return settings
}

var (
	intoClause   = regexp.MustCompile(`\binto\s*(?:@[\w$.]+\s*,?\s*)+`)
	variableName = regexp.MustCompile(`@[\w$.]+`)
)
