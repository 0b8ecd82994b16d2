package html

import (
	"maps"
	"reflect"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

// maxPanels bounds a page's size: a schedule is drawn until its picture has changed this often.
const maxPanels = 600

// panel is one part of the picture of the server, drawn once for all the moments through which it stays the same.
type panel struct {
	From, To int // moments, both included
	content
}

// content has one field set.
type content struct {
	Index      *indexLine
	TableLocks []tableLock
	Rows       *contrast
	Note       string
}

// tableLock is a lock on something larger than a record.
type tableLock struct {
	Session     session
	Mode, Table string
	Waiting     bool
}

// indexName tells an index from all others.
type indexName struct{ table, name string }

// painter draws a run's scenes in order.
type painter struct {
	*page
	run     *result.Run
	indexes []indexName // those in which something happens
	tables  []string
	shown   map[string]shownRows // by table
	since   map[result.Lock]int  // the moment from which each lock has been there
}

// shownRows remembers a table's last contrast, since most steps leave it alone and a long table is slow to compare.
type shownRows struct {
	sides    []result.Side
	contrast contrast
}

// Shown reports whether the panel belongs to a moment.
func (p *panel) Shown(moment int) bool { return p.From <= moment && moment <= p.To }

// panels returns the panels of all moments, in their order on the page.
func (p *page) panels(run *result.Run) []*panel {
	painter := newPainter(p, run)
	var places [][]*panel // the panels that take turns in each place
	count := 0
	for moment, e := range run.Events {
		if e.Scene == nil {
			continue
		}
		if count > maxPanels {
			note := content{Note: "The pictures end before this step, to keep the page small. `explore run --locks` lists the locks after every step."}
			places = append(places, []*panel{{moment, len(run.Events) - 1, note}})
			break
		}
		for place, c := range painter.paint(moment, e.Scene) {
			if place == len(places) {
				places = append(places, nil)
			}
			drawn := places[place]
			switch last := len(drawn) - 1; {
			case reflect.ValueOf(c).IsZero():
			case last >= 0 && drawn[last].To == moment-1 && reflect.DeepEqual(drawn[last].content, c):
				drawn[last].To = moment
			default:
				places[place] = append(drawn, &panel{moment, moment, c})
				count++
			}
		}
	}
	return slices.Concat(places...)
}

// newPainter finds what is worth drawing: the indexes that are ever locked or written, and the tables in use.
func newPainter(p *page, run *result.Run) *painter {
	tables := map[string]bool{}
	for _, plan := range run.Plans {
		tables[plan.Table] = true
	}
	var order []indexName
	busy := map[indexName]bool{}
	for _, e := range run.Events {
		if e.Scene == nil {
			continue
		}
		for _, lock := range e.Scene.Locks {
			busy[indexName{lock.Table, lock.Index}], tables[lock.Table] = true, true
			// An intention lock means a search under lock, and it is news if that locked no record.
			clustered := slices.IndexFunc(e.Scene.Indexes, func(i result.Index) bool { return i.Table == lock.Table })
			if (lock.Mode == "IS" || lock.Mode == "IX") && clustered >= 0 {
				busy[indexName{lock.Table, e.Scene.Indexes[clustered].Name}] = true
			}
		}
		for _, index := range e.Scene.Indexes {
			name := indexName{index.Table, index.Name}
			if !slices.Contains(order, name) {
				order = append(order, name)
			}
			if slices.ContainsFunc(index.Records, func(r result.Record) bool { return r.Marked || r.Writer != "" }) {
				busy[name], tables[index.Table] = true, true
			}
		}
	}
	for table := range report.ChangedTables(run) {
		tables[table] = true
	}
	if len(run.Plans) == 0 { // nothing says which tables are only read
		for table := range run.Final {
			tables[table] = true
		}
	}
	return &painter{
		page: p, run: run, shown: map[string]shownRows{},
		indexes: slices.DeleteFunc(order, func(name indexName) bool { return !busy[name] }),
		tables:  slices.Sorted(maps.Keys(tables)),
	}
}

// paint returns a scene's contents, each in the same place at every moment.
func (p *painter) paint(moment int, scene *result.Scene) (contents []content) {
	since := map[result.Lock]int{}
	for _, lock := range scene.Locks {
		first, old := p.since[identity(lock)]
		if !old {
			first = moment
		}
		since[identity(lock)] = first
	}
	p.since = since
	for _, name := range p.indexes {
		var c content
		if at := slices.IndexFunc(scene.Indexes, func(i result.Index) bool { return indexName{i.Table, i.Name} == name }); at >= 0 {
			c.Index = p.indexLine(scene.Indexes[at], scene.Locks)
		}
		contents = append(contents, c)
	}
	contents = append(contents, content{TableLocks: p.tableLocks(scene.Locks)})
	for _, table := range p.tables {
		contents = append(contents, content{Rows: p.rows(table, scene)})
	}
	return contents
}

// identity leaves out what can change while a lock stays the same lock.
func identity(lock result.Lock) result.Lock {
	lock.Interval = ""
	return lock
}

func (p *painter) tableLocks(locks []result.Lock) (listed []tableLock) {
	for _, lock := range inQueueOrder(locks) {
		if lock.Index == "" {
			listed = append(listed, tableLock{p.session(lock.Session), lock.Mode, lock.Table, lock.Waiting})
		}
	}
	return listed
}

// rows sets what each snapshot sees of a table beside its committed rows.
func (p *painter) rows(table string, scene *result.Scene) *contrast {
	committed, exists := scene.Committed[table]
	if !exists {
		return nil
	}
	sides, viewers := []result.Side{{Label: "committed", Rows: committed}}, []session{{}}
	var current []grid
	for _, snapshot := range scene.Snapshots {
		label := "sees"
		if snapshot.Step >= 0 {
			label += " (snapshot of step " + phrase.Grouped(snapshot.Step+1) + ")"
		}
		switch rows, sees := snapshot.Tables[table]; {
		case !sees:
		case reflect.DeepEqual(rows, committed):
			current = append(current, grid{Session: p.session(snapshot.Session), Label: label, Remark: "the committed rows"})
		default:
			sides = append(sides, result.Side{Label: label, Rows: rows})
			viewers = append(viewers, p.session(snapshot.Session))
		}
	}
	if !reflect.DeepEqual(p.shown[table].sides, sides) {
		p.shown[table] = shownRows{sides, contrastOf(result.Contrast{Title: "Rows of " + table, Columns: p.run.Columns[table], Sides: sides})}
	}
	c := p.shown[table].contrast
	c.Grids = slices.Concat(c.Grids, current)
	for i, viewer := range viewers {
		c.Grids[i].Session = viewer
	}
	return &c
}
