package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
)

// Merge joins all the shards of a sweep. If one of them is incomplete, so is the whole.
func Merge(parts []*result.Sweep) (*result.Sweep, error) {
	if len(parts) == 0 {
		return nil, errors.New("there is no part to merge")
	}
	parts = slices.SortedFunc(slices.Values(parts), func(a, b *result.Sweep) int { return cmp.Compare(shardOf(a).Index, shardOf(b).Index) })
	if err := checkParts(parts); err != nil {
		return nil, err
	}
	whole, err := blank(spaceOf(parts[0], result.Shard{}))
	if err != nil {
		return nil, err
	}
	reason := ""
	for _, part := range parts {
		whole.Checked += part.Checked
		if part.Stopped != nil {
			reason = cmp.Or(reason, part.Stopped.Reason)
		}
		more := cellsOf(part)
		for i, c := range cellsOf(whole) {
			c.add(more[i].ProgramCount)
		}
	}
	noteStop(whole, reason)
	return whole, nil
}

func shardOf(part *result.Sweep) result.Shard {
	return cmp.Or(part.Shard, result.Shard{Index: 1, Total: 1})
}

func nameOf(s result.Shard) string { return fmt.Sprintf("part %d/%d", s.Index, s.Total) }

func spaceOf(part *result.Sweep, shard result.Shard) Space {
	return Space{Engine: part.Engine, Sessions: part.Sessions, Size: part.Size, Shard: shard}
}

// checkParts takes the parts in the order of their numbers.
func checkParts(parts []*result.Sweep) error {
	first := shardOf(parts[0])
	for i, part := range parts {
		switch shard := shardOf(part); {
		case !intact(part):
			return fmt.Errorf("%s is not what this version's sweep writes: it is damaged, or of another version", nameOf(shard))
		case shard.Total != first.Total:
			return fmt.Errorf("%s and %s are of different splits", nameOf(first), nameOf(shard))
		case !reflect.DeepEqual(part.SweepBound, parts[0].SweepBound):
			return fmt.Errorf("%s (%s) and %s (%s) are of different sweeps", nameOf(first), describe(parts[0].SweepBound), nameOf(shard), describe(part.SweepBound))
		case i > 0 && shard == shardOf(parts[i-1]):
			return fmt.Errorf("%s is given twice", nameOf(shard))
		}
	}
	missing := 1
	for missing <= len(parts) && shardOf(parts[missing-1]).Index == missing {
		missing++
	}
	if missing <= first.Total {
		return fmt.Errorf("%s is missing: only %d of the %d were given", nameOf(result.Shard{Index: missing, Total: first.Total}), len(parts), first.Total)
	}
	return nil
}

func describe(b result.SweepBound) string {
	return fmt.Sprintf("%s, %d sessions, size %d", b.Engine, b.Sessions, b.Size)
}

// intact reports whether a part has the programs and the tables that its bound and shard call for.
func intact(part *result.Sweep) bool {
	want, err := blank(spaceOf(part, part.Shard))
	return err == nil && part.Format == want.Format && reflect.DeepEqual(part.SweepBound, want.SweepBound) && part.Programs == want.Programs &&
		0 <= part.Checked && part.Checked <= part.Programs && (part.Stopped != nil) == (part.Checked < part.Programs) &&
		slices.EqualFunc(cellsOf(part), cellsOf(want), func(c, blank cell) bool {
			return c.place == blank.place && 0 <= c.Programs && c.Programs <= part.Checked && (c.Smallest != nil) == (c.Programs > 0)
		})
}

// cell is one count of a sweep's tables.
type cell struct {
	*result.ProgramCount
	place [2]string // its row and column
}

func cellsOf(r *result.Sweep) (cells []cell) {
	for _, level := range r.Levels {
		for i, p := range level.Properties {
			cells = append(cells, cell{&level.Properties[i].ProgramCount, [2]string{level.Isolation, p.Name}})
		}
	}
	for _, rule := range r.Rules {
		for i, p := range rule.Properties {
			place := [2]string{rule.Rule, p.Name}
			cells = append(cells, cell{&rule.Properties[i].More, place}, cell{&rule.Properties[i].Fewer, place})
		}
	}
	return cells
}

func (c cell) add(more *result.ProgramCount) {
	c.Programs += more.Programs
	if c.Smallest == nil || more.Smallest != nil && more.Smallest.Number < c.Smallest.Number {
		c.Smallest = more.Smallest
	}
}
