package compile

import (
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// How often the loops of one run of a program may go round. A set-up's may make all the rows that it is allowed.
const (
	sessionRounds = 1000
	setupRounds   = 100_000
)

func newCompiler(text source.Text, catalog *schema.Catalog, o Options) *compiler {
	nested := Options{Profile: o.Profile, Rows: o.Rows}
	inside := plan.Inside{Rounds: sessionRounds, Statement: func(text source.Text, catalog *schema.Catalog, in plan.Inside) (*plan.Statement, error) {
		c := &compiler{parse.NewReader(text, nested.Profile), catalog, nested, in}
		return c.finish(c.statement())
	}}
	if o.Setup {
		inside.Rounds = setupRounds
	}
	return &compiler{parse.NewReader(o.Quoting.respelt(text), o.Profile), catalog, o, inside}
}

// whole takes the rest of a statement that has been compiled from its text.
func (c *compiler) whole(s *plan.Statement, err error) *plan.Statement {
	c.Rest()
	c.Fail(parse.Token{}, err)
	return s
}
