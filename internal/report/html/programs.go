package html

import (
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

// commandTable is how some commands end.
type commandTable struct {
	Title string
	Rows  []commandRow
}

type commandRow struct {
	Session, Command string
	Endings          []result.Ending
	More             int
}

// commandsOf returns nil if there are no commands.
func commandsOf(title string, commands []result.Command) *commandTable {
	if len(commands) == 0 {
		return nil
	}
	table := &commandTable{Title: title}
	for _, c := range commands {
		row := commandRow{Session: c.Session, Command: c.Command}
		row.Endings, row.More = report.Endings(c)
		table.Rows = append(table.Rows, row)
	}
	return table
}

type volatileTable struct {
	Title string
	Rows  []volatileRow
}

type volatileRow struct{ Session, SQL, Value string }

// withPrograms adds what is assumed of sessions that are programs.
func (a assumptions) withPrograms(s result.Subject) assumptions {
	a.Commands, a.Volatile.Title = commandsOf(report.CommandsTitle, s.Commands), report.VolatileTitle
	for _, v := range s.Volatile {
		a.Volatile.Rows = append(a.Volatile.Rows, volatileRow{v.Session, oneLine(v.SQL), report.VolatileValue(v)})
	}
	return a
}
