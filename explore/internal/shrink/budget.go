package shrink

import (
	"context"

	"github.com/nextkey-go/nextkey/internal/world"
)

// The budgets count work and not time, so that the result is the same on every machine.
const (
	baseRows, rowsPerRow         = 50_000, 5     // rows loaded
	baseEntries, entriesPerEntry = 200_000, 10   // entries played
	rowsPerEntry                 = 32            // playing may scan every row
	lateRows, lateEntries        = 5_000, 30_000 // what is left when the context has ended
)

// cost is the work of playing a draft once.
func (d draft) cost() int { return len(d.timeline) + d.rows()/rowsPerEntry }

type budget struct {
	ctx        context.Context
	base       *world.Base // when its own context ends, nothing more can be played
	left, late int
}

func (b *budget) spend(work int) {
	if b.ctx.Err() != nil {
		b.left = min(b.left, b.late)
	}
	b.left -= work
}

func (b *budget) spent() bool { return b.left <= 0 || b.base.Stopped() != nil }
