package html

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

const (
	supremum = "supremum pseudo-record"

	maxUnfolded = 9  // an index with more records has its runs of like ones folded
	maxSlots    = 40 // beyond this many, only what somebody waits for is drawn
)

// indexLine is an index as a line of gaps and records, with a lane under it for each kind of lock that a session has.
type indexLine struct {
	Table, Name, Key string
	Slots            []slot
	Lanes            []lane
}

// slot is a record with the gap before it, or a number of records folded into one.
type slot struct {
	Key, Row string
	Marked   bool
	Supremum bool
	Folded   int
	Mixed    bool // the folded records are not all locked alike, and their locks are not drawn

	marks []mark // by lane
}

type lane struct {
	shape
	Session session
	Kind    string
	Rule    rule
	Marks   []mark // by slot
}

// mark is a lane's lock on one slot. The zero value is none.
type mark struct {
	Interval string
	Since    int  // the moment at which it appeared; -1 if that is not known
	Endless  bool // on the supremum, where only the gap is real
}

// shape is how a lock is drawn.
type shape struct {
	Mode                string // S or X
	Gap, Record, Insert bool
	Waiting, Implicit   bool
}

func shapeOf(lock result.Lock) shape {
	mode, flags, _ := strings.Cut(lock.Mode, ",")
	insert := strings.Contains(flags, "INSERT_INTENTION")
	return shape{
		Mode: mode, Insert: insert, Waiting: lock.Waiting,
		Gap: !insert && flags != "REC_NOT_GAP", Record: !insert && flags != "GAP",
	}
}

func (p *painter) indexLine(index result.Index, all []result.Lock) *indexLine {
	line := &indexLine{Table: index.Table, Name: index.Name, Key: strings.Join(index.Columns, ", ")}
	marks := map[string][]mark{} // by record, then by lane
	put := func(l lane, data string, m mark) {
		at := slices.IndexFunc(line.Lanes, func(other lane) bool {
			return other.shape == l.shape && other.Session == l.Session && other.Rule == l.Rule
		})
		if at < 0 {
			at = len(line.Lanes)
			line.Lanes = append(line.Lanes, l)
		}
		for len(marks[data]) <= at {
			marks[data] = append(marks[data], mark{})
		}
		marks[data][at] = m
	}
	locks := slices.DeleteFunc(inQueueOrder(all), func(l result.Lock) bool { return l.Table != index.Table || l.Index != index.Name })
	owned := map[[2]string]bool{} // the records that a session has locked explicitly
	for _, lock := range locks {
		if s := shapeOf(lock); s.Record && s.Mode == "X" && !s.Waiting {
			owned[[2]string{lock.Session, lock.Data}] = true
		}
	}
	for _, record := range index.Records {
		if record.Writer != "" && !owned[[2]string{record.Writer, record.Data}] {
			implicit := lane{shape: shape{Mode: "X", Record: true, Implicit: true}, Session: p.session(record.Writer), Kind: "X record", Rule: unlisted}
			put(implicit, record.Data, mark{Interval: record.Data, Since: -1})
		}
	}
	for _, lock := range locks {
		l := lane{shape: shapeOf(lock), Session: p.session(lock.Session), Kind: report.LockGroup{Lock: lock}.Kind(), Rule: ruleOf(lock.Rule)}
		put(l, lock.Data, mark{cmp.Or(lock.Interval, lock.Data), p.since[identity(lock)], lock.Data == supremum})
	}
	line.layOut(index.Records, marks)
	return line
}

// inQueueOrder puts the waiting locks after the granted ones that block them.
func inQueueOrder(locks []result.Lock) []result.Lock {
	var granted, waiting []result.Lock
	for _, lock := range locks {
		if lock.Waiting {
			waiting = append(waiting, lock)
		} else {
			granted = append(granted, lock)
		}
	}
	return append(granted, waiting...)
}

func (line *indexLine) layOut(records []result.Record, marks map[string][]mark) {
	for _, record := range records {
		if record.Omitted > 0 {
			line.Slots = append(line.Slots, slot{Folded: record.Omitted, marks: make([]mark, len(line.Lanes))})
		}
		s := slot{Key: report.Safe(record.Data), Marked: record.Marked, Supremum: record.Data == supremum, marks: make([]mark, len(line.Lanes))}
		if len(record.Row) > 1 {
			s.Row = "(" + strings.Join(literals(record.Row), ", ") + ")"
		}
		copy(s.marks, marks[record.Data])
		line.Slots = append(line.Slots, s)
	}
	if len(line.Slots) > maxUnfolded {
		line.Slots = line.cut(foldRuns(line.Slots))
	}
	for i := range line.Lanes {
		for _, s := range line.Slots {
			line.Lanes[i].Marks = append(line.Lanes[i].Marks, s.marks[i])
		}
	}
}

// foldRuns keeps the ends of each run of records that are locked alike, and folds its middle.
func foldRuns(slots []slot) (folded []slot) {
	for len(slots) > 0 {
		n := 1
		for n < len(slots) && alike(slots[0], slots[n]) {
			n++
		}
		if n > 3 {
			middle := slot{Folded: recordsIn(slots[1 : n-1]), Marked: slots[0].Marked, marks: slices.Clone(slots[1].marks)}
			for i, m := range middle.marks {
				if m.Interval != "" {
					middle.marks[i].Interval = "each of " + phrase.Counted(middle.Folded, "record")
				}
			}
			folded = append(folded, slots[0], middle, slots[n-1])
		} else {
			folded = append(folded, slots[:n]...)
		}
		slots = slots[n:]
	}
	return folded
}

func alike(a, b slot) bool {
	return a.Marked == b.Marked && a.Supremum == b.Supremum &&
		slices.EqualFunc(a.marks, b.marks, func(a, b mark) bool { return (a.Interval == "") == (b.Interval == "") })
}

// cut shortens a line that is still too long. It keeps its start, its end, and the records waited for with their gaps.
func (line *indexLine) cut(slots []slot) (kept []slot) {
	awaited := func(at int) bool {
		for i, l := range line.Lanes {
			if l.Waiting && slots[at].marks[i].Interval != "" {
				return true
			}
		}
		return false
	}
	for i, s := range slots {
		if i < maxSlots || i >= len(slots)-2 || awaited(i) || awaited(i+1) {
			kept = append(kept, s)
			continue
		}
		if !kept[len(kept)-1].Mixed {
			kept = append(kept, slot{Mixed: true, marks: make([]mark, len(line.Lanes))})
		}
		kept[len(kept)-1].Folded += recordsIn(slots[i : i+1])
	}
	return kept
}

func recordsIn(slots []slot) (count int) {
	for _, s := range slots {
		count += max(s.Folded, 1)
	}
	return count
}
