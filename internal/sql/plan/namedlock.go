package plan

import (
	"slices"
	"strings"
	"unicode/utf8"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// LockVerb is what a call does with named locks.
type LockVerb uint8

// The verbs, each with its answer.
const (
	GetLock         LockVerb = iota // 1, or 0 if it has given up
	ReleaseLock                     // 1, 0 for another's lock, or NULL for a free one
	ReleaseAllLocks                 // how many there were
	IsFreeLock                      // 1 or 0
	IsUsedLock                      // 1 for its own lock, 0 for another's, or NULL
)

var lockVerbs = map[string]LockVerb{
	"get_lock": GetLock, "release_lock": ReleaseLock, "release_all_locks": ReleaseAllLocks,
	"is_free_lock": IsFreeLock, "is_used_lock": IsUsedLock,
}

// NamedLock is a call of GET_LOCK or one of its relatives.
type NamedLock struct {
	Verb  LockVerb
	Name  string
	Waits bool // its timeout is not 0
}

func isUsedLock(node sqlparser.SQLNode) bool {
	call, ok := node.(*sqlparser.LockingFunc)
	return ok && call.Type == sqlparser.IsUsedLock
}

func isConnectionID(node sqlparser.SQLNode) bool {
	call, ok := node.(*sqlparser.FuncExpr)
	return ok && call.Name.EqualString("connection_id")
}

// holderTest returns the CONNECTION_ID() that a node tests an IS_USED_LOCK against, or nil.
func holderTest(node sqlparser.SQLNode) sqlparser.Expr {
	test, ok := node.(*sqlparser.ComparisonExpr)
	switch {
	case !ok || !slices.Contains([]sqlparser.ComparisonExprOperator{sqlparser.EqualOp, sqlparser.NotEqualOp, sqlparser.NullSafeEqualOp}, test.Operator):
	case isUsedLock(test.Left) && isConnectionID(test.Right):
		return test.Right
	case isUsedLock(test.Right) && isConnectionID(test.Left):
		return test.Left
	}
	return nil
}

// guardHolder refuses a use of IS_USED_LOCK that shows the holder's id. The model only knows whether that is the
// session's own, and takes it to be 1 then.
func (c *compiler) guardHolder(node, parent sqlparser.SQLNode) {
	if id := holderTest(node); id != nil {
		c.ownIDs = append(c.ownIDs, id)
	}
	test, tested := parent.(*sqlparser.IsExpr)
	tested = tested && (test.Right == sqlparser.IsNullOp || test.Right == sqlparser.IsNotNullOp)
	if isUsedLock(node) && !tested && holderTest(parent) == nil {
		c.refuse("IS_USED_LOCK", "the id that IS_USED_LOCK() gives, unless it is tested for NULL or against CONNECTION_ID(),")
	}
}

// asPlainCall turns the parser's own node for these functions into an ordinary call.
func asPlainCall(n *sqlparser.LockingFunc) *sqlparser.FuncExpr {
	args := slices.DeleteFunc([]sqlparser.Expr{n.Name, n.Timeout}, func(arg sqlparser.Expr) bool { return arg == nil })
	return &sqlparser.FuncExpr{Name: sqlparser.NewIdentifierCI(n.Type.ToString()), Exprs: args}
}

func (c *compiler) lockCall(call *sqlparser.FuncExpr, verb LockVerb, args []expr.Expr, r *routine) operation {
	if want := [...]int{GetLock: 2, ReleaseLock: 1, IsFreeLock: 1, IsUsedLock: 1}[verb]; len(args) != want {
		c.reject(call.Name.String(), 1582, "%s takes %d argument(s)", strings.ToUpper(call.Name.String()), want)
	}
	c.statement.Opaque, c.statement.NamesLocks = true, true
	return &lockCall{verb, args, r.rows, c.rules.Programs.LockNamesAreChecked}
}

// lockCall asks the engine about a named lock.
type lockCall struct {
	verb    LockVerb
	args    []expr.Expr
	rows    int
	checked bool
}

const maxLockName = 64

func (in *lockCall) run(x *Execution) error {
	args, err := evaluate(in.args, &x.env)
	if err != nil {
		return err
	}
	named := &NamedLock{Verb: in.verb}
	if in.verb == ReleaseAllLocks {
		return x.ask(Request{Op: Lock, Named: named})
	}
	name, timeout := args.Values[0], args.Values[len(args.Values)-1]
	if !name.IsNull() {
		named.Name = name.String()
	}
	switch {
	case utf8.RuneCountInString(named.Name) > maxLockName:
		return sqlerr.Refuse("a named lock of more than %d characters", maxLockName)
	case in.checked && named.Name == "":
		return sqlerr.New(3057, "Incorrect user-level lock name")
	case in.checked:
		named.Name, named.Waits = strings.ToLower(named.Name), timeout.Int64() != 0
	case named.Name == "", in.verb == GetLock && (timeout.IsNull() || timeout.Int64() < 0):
		x.yield(in.rows, value.Null)
		return nil
	default:
		named.Waits = timeout.IsTrue()
	}
	return x.ask(Request{Op: Lock, Named: named})
}

// Locked answers a Lock.
func (x *Execution) Locked(answer value.Value) { x.yield(x.asked().(*lockCall).rows, answer) }
