package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/nextkey-go/nextkey/internal/report"
)

// terminalWidth returns the columns of the terminal that a stream leads to, if it leads to a capable one.
func terminalWidth(w io.Writer) (columns int, ok bool) {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0, false
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	return columns, err == nil
}

// style is how text should look on standard output.
func (a *app) style() report.Style {
	columns, terminal := terminalWidth(a.stdout)
	return report.Style{Width: columns, Color: terminal && os.Getenv("NO_COLOR") == ""}
}

// progressLine is one line of a terminal, rewritten while a search runs.
type progressLine struct {
	out     io.Writer
	columns int
	start   time.Time
	drawn   bool
}

// newProgressLine returns nil if the stream is not a terminal.
func newProgressLine(out io.Writer) *progressLine {
	columns, terminal := terminalWidth(out)
	if !terminal {
		return nil
	}
	return &progressLine{out: out, columns: columns, start: time.Now()}
}

const eraseLine = "\r\x1b[K"

func (p *progressLine) draw(text string) {
	fmt.Fprint(p.out, eraseLine, text)
	p.drawn = true
}

func (p *progressLine) erase() {
	if p.drawn {
		fmt.Fprint(p.out, eraseLine)
	}
}
