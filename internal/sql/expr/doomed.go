package expr

import (
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// doomed is an expression that a server finds fault with while it prepares the statement.
type doomed struct {
	operation
	read, write error
}

func (c *Compiler) doom(args []Expr, read, write error) Expr {
	if c.Doomed != nil {
		c.Doomed(read, write)
	}
	return &doomed{operation{args: args}, read, write}
}

func (d *doomed) Eval(env *Env) (value.Value, error) {
	if env.Strict {
		return value.Null, d.write
	}
	return value.Null, d.read
}

// doomedByDate returns a doomed comparison if it pairs a date with constant text that is none, and else nil,
// as it does where only a write fails. The operands are the fields of one side, then those of the other.
func (c *Compiler) doomedByDate(args []Expr) Expr {
	for i, arg := range args {
		constant, isConstant := arg.(*Constant)
		other := args[(i+len(args)/2)%len(args)].Type()
		if !isConstant || !constant.Value.IsText() || !other.IsTemporal() || other.Kind == value.Time {
			continue
		}
		v := constant.Value
		if v.AsMoment(c.Rules).IsComplete() {
			continue
		}
		write := value.Unreadable.Err("datetime", v, c.Rules)
		if c.Rules.BadDateComparisonFails {
			return c.doom(args, sqlerr.New(1525, "Incorrect %s value: %.128s", other.Name(), v.Literal()), write)
		} else if c.Rules.BadDateComparisonFailsWrites && c.Doomed != nil {
			c.Doomed(nil, write)
		}
	}
	return nil
}

// doomedByBytes returns a doomed REGEXP if one operand is bytes and the other text, and else nil.
func (c *Compiler) doomedByBytes(args []Expr) Expr {
	subject, pattern := args[0].Type().Collation, args[1].Type().Collation
	if !c.Rules.UnicodeRegexp || subject == nil || pattern == nil || (subject == value.Binary) == (pattern == value.Binary) {
		return nil
	}
	err := sqlerr.New(3995, "REGEXP cannot mix the character sets %s and %s", subject.Charset(), pattern.Charset())
	return c.doom(args, err, err)
}

// BadNumber returns a strict write's error for comparing a column of numbers with constant text that is none.
func (c *Compiler) BadNumber(column *value.Type, operand Expr) error {
	constant, isConstant := operand.(*Constant)
	if !isConstant || !column.IsNumber() {
		return nil
	}
	_, err := number(constant.Value, &Env{Strict: true}, c.Rules)
	return err
}
