package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// reader serves the SQL layer's searches.
type reader struct {
	*handler
	snapshotsOnly bool // every read is from a snapshot, whatever its locking clause
}

// cursor is a scan's position. It holds keys, since records come and go while it waits.
type cursor struct {
	ranges   []plan.Range // those not yet finished
	rangesID digest.Sum   // their fingerprint, unless the plan fixes them
	reading  spec.Reading
	stage    cursorStage
	at       *value.Row // the key of the record last visited
	rowKey   *value.Row // the key of the clustered record behind it, once locked
	row      *value.Row // the row that the SQL layer is judging

	returned, metEnd         bool // in this range
	newEntryLock, newRowLock bool // in this visit
	unlocking                bool // the row was rejected, and its locks are still to go
	offered, insists         bool // the two halves of a semi-consistent read
}

type cursorStage uint8

const (
	atStart  cursorStage = iota
	movingOn             // to the record after at
	redoing              // at, after a wait; its neighbour if it is gone
	atRow                // to the clustered record behind at
)

// walk is a cursor with all that a step needs around it.
type walk struct {
	*handler
	*cursor
	run      *running
	scan     *plan.Scan
	index    *schema.Index
	span     *plan.Range
	backward bool
}

// readingOf says how the moving session's scan reads.
func (rd *reader) readingOf(scan *plan.Scan) spec.Reading {
	if rd.snapshotsOnly {
		return spec.SnapshotRead
	}
	s := rd.self()
	if s.locksTables() {
		at := bestLock(s.lockedAs, plan.Mention{TableUse: plan.TableUse{Table: scan.Index.Table, Write: scan.Intent == spec.UpdateRead}, Alias: scan.Alias})
		return spec.ReadsLockedTable(scan.Intent, s.txn.level, at >= 0 && s.lockedAs[at].Write)
	}
	reading := rd.Profile.Reads(scan.Intent, s.txn.level, s.txn.single)
	if s.run.inside && s.run.isOpenToWrite(scan) {
		return spec.ReadsWrittenTable(reading, s.run.plan.Kind == plan.Select)
	}
	return reading
}

// open starts a scan.
func (rd *reader) open(r *running, scan *plan.Scan, ranges []plan.Range) outcome {
	reading := rd.readingOf(scan)
	if rd.self().opensView(reading) {
		if next := rd.ensureView(); next != done {
			return next
		}
	}
	if v := rd.self().view(); v != nil && !v.coversIndex(scan.Index) {
		return rd.fail(r, staleViewError(sqlerr.DefinitionChanged))
	}
	c := &r.cursors[scan.ID]
	*c = cursor{ranges: ranges, reading: reading}
	if !scan.Fixed {
		c.rangesID = rangesFingerprint(ranges)
	}
	rd.emitSearch(Searching, r, scan)
	return done
}

// fetch walks on to a scan's next row, one record a step.
func (rd *reader) fetch(r *running, scan *plan.Scan) outcome {
	c := &r.cursors[scan.ID]
	if c.reading.Locks() {
		if next := rd.lockTable(scan.Index.Table, c.reading.TableLock()); next != done {
			return next
		}
	}
	for {
		w := rd.walk(r, scan)
		if next := w.unlockRejected(); next != done {
			return next
		}
		if w.span == nil {
			rd.emitSearch(Exhausted, r, scan)
			*c = cursor{reading: c.reading}
			r.x.Deliver(nil)
			return done
		}
		if next := w.step(); next != more {
			return next
		}
	}
}

func (rd *reader) walk(r *running, scan *plan.Scan) walk {
	w := r.cursors[scan.ID].walk(scan)
	w.handler, w.run = rd.handler, r
	return w
}

// walk returns one that can only move its cursor.
func (c *cursor) walk(scan *plan.Scan) walk {
	w := walk{cursor: c, scan: scan, index: scan.Index}
	if len(w.ranges) > 0 {
		w.span = &w.ranges[0]
		if scan.Backward {
			w.span = &w.ranges[len(w.ranges)-1]
		}
		w.backward = scan.Backward && !w.span.Forward
	}
	return w
}

// from returns the bound at which the walk goes on.
func (w *walk) from() (bound []value.Value, open bool) {
	bound, open = w.span.Low, w.span.LowOpen
	if w.backward {
		bound, open = w.span.High, w.span.HighOpen
	}
	if w.stage != atStart {
		bound, open = w.at.Values, w.stage == movingOn
	}
	return bound, open && len(bound) > 0
}

// next returns the record to visit in a tree; nil below the first.
func (w *walk) next(root *node) *record {
	bound, open := w.from()
	if w.backward {
		return root.last(w.index, bound, open)
	}
	return root.first(w.index, bound, open)
}

// past reports whether a key lies beyond the range's end.
func (w *walk) past(key *value.Row) bool {
	if key == nil {
		return true
	}
	if w.backward {
		order := compareKey(w.index, key, w.span.Low)
		return order < 0 || order == 0 && w.span.LowOpen && len(w.span.Low) > 0
	}
	order := compareKey(w.index, key, w.span.High)
	return order > 0 || order == 0 && w.span.HighOpen && len(w.span.High) > 0
}

func (w *walk) isWholeBound(key *value.Row, bound []value.Value) bool {
	return len(bound) == len(w.index.Parts) && compareKey(w.index, key, bound) == 0
}

func isUniqueSearch(ix *schema.Index, span *plan.Range) bool {
	return span.Equal && ix.Unique && len(span.Low) == ix.Declared && !slices.ContainsFunc(span.Low, value.Value.IsNull)
}

// isSingle reports whether the range ends with the first row that is found in it.
func (w *walk) isSingle() bool { return w.span.Single || isUniqueSearch(w.index, w.span) }

func (w *walk) endRange() outcome {
	if w.scan.Backward {
		w.ranges = w.ranges[:len(w.ranges)-1]
	} else {
		w.ranges = w.ranges[1:]
	}
	w.stage, w.returned, w.metEnd = atStart, false, false
	return more
}
