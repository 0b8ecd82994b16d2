package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
)

// Merge joins all the shards of a sweep. If one of them is incomplete, so is the whole.
func Merge(parts []*Result) (*Result, error) {
	if len(parts) == 0 {
		return nil, errors.New("there is no part to merge")
	}
	parts = slices.SortedFunc(slices.Values(parts), func(a, b *Result) int { return cmp.Compare(shardOf(a).Index, shardOf(b).Index) })
	if err := checkParts(parts); err != nil {
		return nil, err
	}
	whole, err := blank(spaceOf(parts[0], Shard{}))
	if err != nil {
		return nil, err
	}
	reason := ""
	for _, part := range parts {
		if whole.Checked += part.Checked; part.Stopped != nil {
			reason = cmp.Or(reason, part.Stopped.Reason)
		}
		more := cellsOf(part)
		for i, c := range cellsOf(whole) {
			c.add(more[i].Count)
		}
	}
	noteStop(whole, reason)
	return whole, nil
}

func shardOf(part *Result) Shard {
	return cmp.Or(part.Shard, Shard{Index: 1, Total: 1})
}

func nameOf(s Shard) string { return fmt.Sprintf("part %d/%d", s.Index, s.Total) }

func spaceOf(part *Result, shard Shard) Space {
	return Space{Engine: part.Engine, Sessions: part.Sessions, Size: part.Size, Shard: shard}
}

// checkParts takes the parts in the order of their numbers.
func checkParts(parts []*Result) error {
	first := shardOf(parts[0])
	for i, part := range parts {
		switch shard := shardOf(part); {
		case !intact(part):
			return fmt.Errorf("%s is not what this version's sweep writes: it is damaged, or of another version", nameOf(shard))
		case shard.Total != first.Total:
			return fmt.Errorf("%s and %s are of different splits", nameOf(first), nameOf(shard))
		case !reflect.DeepEqual(part.Bound, parts[0].Bound):
			return fmt.Errorf("%s (%s) and %s (%s) are of different sweeps", nameOf(first), describe(parts[0].Bound), nameOf(shard), describe(part.Bound))
		case i > 0 && shard == shardOf(parts[i-1]):
			return fmt.Errorf("%s is given twice", nameOf(shard))
		}
	}
	missing := 1
	for missing <= len(parts) && shardOf(parts[missing-1]).Index == missing {
		missing++
	}
	if missing <= first.Total {
		return fmt.Errorf("%s is missing: only %d of the %d were given", nameOf(Shard{Index: missing, Total: first.Total}), len(parts), first.Total)
	}
	return nil
}

func describe(b Bound) string {
	return fmt.Sprintf("%s, %d sessions, size %d", b.Engine, b.Sessions, b.Size)
}

// intact reports whether a part has the programs and the tables that its bound and shard call for.
func intact(part *Result) bool {
	want, err := blank(spaceOf(part, part.Shard))
	return err == nil && part.Format == want.Format && reflect.DeepEqual(part.Bound, want.Bound) && part.Programs == want.Programs &&
		0 <= part.Checked && part.Checked <= part.Programs && (part.Stopped != nil) == (part.Checked < part.Programs) &&
		slices.EqualFunc(cellsOf(part), cellsOf(want), func(c, blank cell) bool {
			return c.place == blank.place && 0 <= c.Programs && c.Programs <= part.Checked && (c.Smallest != nil) == (c.Programs > 0)
		})
}

// cell is one count of a sweep's tables.
type cell struct {
	*Count
	place [2]string // its row and column
}

func cellsOf(r *Result) (cells []cell) {
	for _, level := range r.Levels {
		for i, p := range level.Properties {
			cells = append(cells, cell{&level.Properties[i].Count, [2]string{level.Isolation, p.Name}})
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

func (c cell) add(more *Count) {
	if c.Programs += more.Programs; c.Smallest == nil || more.Smallest != nil && more.Smallest.Number < c.Smallest.Number {
		c.Smallest = more.Smallest
	}
}
