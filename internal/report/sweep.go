package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// sweepColumns name the programs that break a property, where its own name would read as the opposite.
var sweepColumns = map[string]string{
	"serializable": "anomaly", "phantom-free": "phantom", "binlog-consistent": "binlog", "deadlock-free": "deadlock", result.WaitFree: "wait",
}

const sweepKey = "Programs that can break serializable (anomaly), phantom-free, binlog-consistent and deadlock-free, " +
	"and that can wait for a lock. Under each count is the smallest."

// sweepPage gathers the programs that its tables name, to list each of them once.
type sweepPage struct {
	*page
	named map[int64]*result.SweepProgram
}

// Sweep returns the report of a sweep: levels against properties, what each rule buys, and the smallest programs.
func Sweep(s *result.Sweep, style Style) string {
	p := sweepPage{newPage(style), map[int64]*result.SweepProgram{}}
	p.text(0, bold.of(sweepTitle(s)))
	p.subject(result.Subject{Engine: s.Engine}, phrase.Counted(s.Sessions, "session"),
		fmt.Sprintf("each a transaction of up to %s out of %d", phrase.Counted(s.Size, "statement"), len(s.Alphabet)))
	p.gap()
	for _, sql := range s.Setup {
		p.text(margin, plain.of(sql+";"))
	}
	p.stopped(s.Stopped)
	p.section(bold.of("what each level allows"))
	p.text(0, faint.of(sweepKey))
	p.gap()
	p.levels(s.Levels)
	p.section(bold.of("what each rule buys"))
	p.text(0, faint.of("How many more (+) and fewer (-) at REPEATABLE READ, with one rule switched off."))
	p.gap()
	p.rules(s)
	p.programs()
	return p.String()
}

func sweepTitle(s *result.Sweep) string {
	title := "sweep"
	if s.Shard.Total > 0 {
		title += fmt.Sprintf(", part %d/%d", s.Shard.Index, s.Shard.Total)
	}
	if s.Stopped != nil {
		return fmt.Sprintf("%s: INCOMPLETE, %s of %s", title, phrase.Grouped(s.Checked), phrase.Counted(s.Programs, "program"))
	}
	return title + ": " + phrase.Counted(s.Programs, "program")
}

func sweepHeader(first string, level result.SweepLevel) []cell {
	header := []cell{faint.of(first)}
	for _, property := range level.Properties {
		header = append(header, bold.of(cmp.Or(sweepColumns[property.Name], property.Name)))
	}
	return header
}

func (p sweepPage) levels(levels []result.SweepLevel) {
	grid := [][]cell{sweepHeader("level", levels[0])}
	for _, level := range levels {
		counts, smallest := []cell{plain.of(level.Isolation)}, []cell{{}}
		for _, property := range level.Properties {
			counts = append(counts, plain.of(phrase.Grouped(property.Programs)))
			smallest = append(smallest, p.cite(property.ProgramCount))
		}
		grid = append(grid, counts, smallest)
	}
	p.table(margin, grid)
}

func (p sweepPage) rules(s *result.Sweep) {
	grid := [][]cell{sweepHeader("without", s.Levels[0])}
	var summaries [][]cell
	for _, rule := range s.Rules {
		summaries = append(summaries, []cell{bold.of(rule.Rule), plain.of(ruleSummary(rule, s.Engine))})
		if rule.AlreadyOff {
			continue
		}
		counts, smallest := []cell{plain.of(rule.Rule)}, []cell{{}}
		for _, effect := range rule.Properties {
			change := strings.TrimSpace(signed("+", effect.More) + " " + signed("-", effect.Fewer))
			counts = append(counts, plain.of(cmp.Or(change, "0")))
			smallest = append(smallest, faint.of(strings.TrimSpace(p.cite(effect.More).text+" "+p.cite(effect.Fewer).text)))
		}
		grid = append(grid, counts, smallest)
	}
	p.table(margin, grid)
	p.gap()
	p.table(margin, summaries)
}

func signed(sign string, c result.ProgramCount) string {
	if c.Programs == 0 {
		return ""
	}
	return sign + phrase.Grouped(c.Programs)
}

// ruleSummary says what becomes unsafe without a rule, and the net change in waits and deadlocks.
func ruleSummary(rule result.SweepRule, engine string) string {
	if rule.AlreadyOff {
		return "It is already off in " + engine + "."
	}
	var unsafe, costs []string
	for _, effect := range rule.Properties {
		switch net := effect.More.Programs - effect.Fewer.Programs; {
		case effect.Name != "deadlock-free" && effect.Name != result.WaitFree:
			if effect.More.Programs > 0 {
				unsafe = append(unsafe, fmt.Sprintf("%s for %s", effect.Name, phrase.Counted(effect.More.Programs, "program")))
			}
		case net > 0:
			costs = append(costs, phrase.Grouped(net)+" more "+sweepColumns[effect.Name])
		case net < 0:
			costs = append(costs, phrase.Grouped(-net)+" fewer "+sweepColumns[effect.Name])
		default:
			costs = append(costs, "as many "+sweepColumns[effect.Name])
		}
	}
	if len(unsafe) == 0 {
		return "Without it nothing becomes unsafe; " + phrase.Listed(costs, "and") + "."
	}
	return "It keeps " + phrase.Listed(unsafe, "and") + ". Without it " + phrase.Listed(costs, "and") + "."
}

// cite returns the number of a count's smallest program, and notes that program for the list at the end.
func (p sweepPage) cite(c result.ProgramCount) cell {
	if c.Smallest == nil {
		return cell{}
	}
	p.named[c.Smallest.Number] = c.Smallest
	return faint.of(fmt.Sprint("#", c.Smallest.Number))
}

func (p sweepPage) programs() {
	if len(p.named) == 0 {
		return
	}
	p.section(bold.of("the smallest programs, without their BEGIN and COMMIT"))
	var rows [][]cell
	for _, number := range slices.Sorted(maps.Keys(p.named)) {
		label := fmt.Sprint("#", number)
		for i, statements := range p.named[number].Transactions {
			session := string(rune('A'+i)) + ":"
			for _, sql := range statements {
				rows = append(rows, []cell{bold.of(label), plain.of(session), plain.of(sql + ";")})
				label, session = "", ""
			}
		}
	}
	p.table(margin, rows)
	p.gap()
	p.text(0, faint.of("--format json has each as a scenario file, for explore check."))
}

// SweepProgress returns a line on a running sweep, short enough not to wrap.
func SweepProgress(done, total int64, elapsed time.Duration, columns int) string {
	line := fmt.Sprintf("%s of %s in %s", phrase.Grouped(done), phrase.Counted(total, "program"), elapsed.Round(time.Second))
	return clip(line, Style{Width: columns}.columns()-1)
}
