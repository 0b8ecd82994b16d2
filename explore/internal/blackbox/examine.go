package blackbox

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Examine lets a caller search the programs' model in its own way. The work is done again whenever the model turns out
// not to cover what the programs did in it, so only its last result counts.
func (e *Explorer) Examine(ctx context.Context, work func(*world.Model)) error {
	_, release := e.bound(ctx, check.Options{})
	defer release()
	_, err := untilStable(e, func() (*world.Model, error) {
		m, err := e.model(e.trees)
		if err == nil {
			work(m)
		}
		return m, err
	})
	return err
}

// failure is one error of the statements of one line.
type failure struct {
	pos    source.Pos
	number int
}

// Handles reports whether the programs get over an error: no run that had it as its last is known to have failed.
// It suits a Base's Tolerates.
func (e *Explorer) Handles(failed *innodb.Event) bool {
	return !e.unhandled[failure{failed.Statement.Text.Pos, innodb.ErrorNumber(failed.Result.Err)}]
}

// noteUnhandled blames the failure of a run on the last error that it was given.
func (e *Explorer) noteUnhandled(end *node) {
	for n := end; n.parent != nil; n = n.parent {
		if n.answer.Err == nil {
			continue
		}
		f := failure{n.parent.act.Text.Pos, innodb.ErrorNumber(n.answer.Err)}
		if !e.unhandled[f] && e.Base.Tolerates != nil {
			e.grown = true // the search has let that error pass
		}
		e.unhandled[f] = true
		return
	}
}
