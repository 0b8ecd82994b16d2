package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/report/html"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

const checkHelp = `Check explores every interleaving of a scenario's sessions, and gives a verdict
on each property: holds, violated, or incomplete if a limit stopped the search.
A violation comes with the smallest schedule that shows it.

After the verdicts it looks for risks: what breaks with another plan, other rows
or one more session, and errors that only a race gives. A risk changes no
verdict, and no exit status without --strict.

FILE is a path, a directory of .sql files, - for standard input, or corpus:NAME.
A flag outranks the file's directive of the same name.

A line such as "-- expect: serializable violated" pins a verdict: the file then
passes with that verdict, and fails with the other.

Exit status: 0 all holds or is as expected, 1 a violation or another verdict
than expected, 2 bad input, 3 incomplete with no violation found.`

// checker is the check command.
type checker struct {
	*app
	loader   *loader
	searcher *searcher
	format   *format
	saver    saver
	shard    shard
	strict   bool

	several bool // there is, or could have been, more than one file
	printed bool
	spaced  bool // the last thing printed needs an empty line after it
	tally   report.Tally
	junit   report.JUnit
	page    html.Checks
}

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Explore every interleaving, and give a verdict on each property",
		Long:  checkHelp,
		Example: `  explore check corpus:lost-update
  explore check transfer.sql --isolation rc --props all
  explore check booking.sql --schema dump.sql --plans all --save findings
  explore check schema.sql --exec 'php pay.php 1' --exec 'php pay.php 2'
  explore check scenarios --shard 1/4 --timeout 1m --format junit > report.xml`,
		Args: fileArguments(true),
	}
	c := &checker{app: a, loader: a.newLoader(cmd), searcher: a.newSearcher(cmd), format: formatFlag(cmd, "html", "junit")}
	c.searcher.execFlag(cmd)
	cmd.Flags().StringVar(&c.saver.dir, "save", "", "write each counterexample into this `directory`, as a regression test")
	cmd.Flags().Var(&c.shard, "shard", "check only part `I/N` of the files")
	c.searcher.offerRisks(cmd)
	cmd.Flags().BoolVar(&c.strict, "strict", false, "exit with status 1 on a risk too")
	completeFlag(cmd, "save", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	completeFlag(cmd, "shard", cobra.NoFileCompletions)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return c.checkAll(cmd.Context(), args) }
	return cmd
}

func (c *checker) checkAll(ctx context.Context, args []string) error {
	if err := c.searcher.validateStrict(c.strict); err != nil {
		return err
	}
	c.junit.Strict = c.strict
	c.searcher.scenes = c.format.name == "html"
	for _, file := range c.shard.pick(c.expand(args)) {
		if ctx.Err() != nil {
			c.skip(file)
			continue
		}
		start := time.Now()
		var checked *result.Check
		err := guarded(func() (err error) {
			checked, err = c.check(ctx, file)
			return err
		})
		if err != nil {
			c.refuse(file, err)
			continue
		}
		if err := c.show(checked, time.Since(start)); err != nil {
			return err
		}
	}
	if c.tally.Unchecked > 0 {
		c.warn(fmt.Sprintf("interrupted with %d of the files not reached", c.tally.Unchecked))
	}
	switch {
	case c.format.name == "junit":
		return c.junit.Write(c.stdout)
	case c.format.name == "html":
		return c.page.Write(c.stdout)
	case c.format.name == "text" && c.several:
		return c.paragraph(c.tally.Text(c.style()), true)
	}
	return nil
}

// expand puts each directory's scenarios in its place.
func (c *checker) expand(args []string) (files []string) {
	c.several = len(args) > 1 || c.shard.total > 1
	for _, arg := range args {
		if info, err := os.Stat(arg); arg == stdinArgument || err != nil || !info.IsDir() {
			files = append(files, arg)
			continue
		}
		found, err := scenariosIn(arg, c.loader.schema)
		if err != nil {
			c.refuse(arg, err)
		}
		files = append(files, found...)
		c.several = true
	}
	return files
}

func (c *checker) check(ctx context.Context, file string) (*result.Check, error) {
	s, err := c.loader.load(file)
	if err != nil {
		return nil, err
	}
	checked, err := search(ctx, c.searcher, nameOf(file), s, explore.Check)
	const tableExists = 1050
	if failure, ok := errors.AsType[*sqlerr.Error](err); ok && failure.Number == tableExists && c.loader.schema != "" {
		err = fmt.Errorf("%w; a file with its own tables, such as a saved counterexample, needs no --schema", err)
	}
	return checked, err
}

func (c *checker) refuse(file string, err error) {
	err = placed(file, err)
	c.fail(err)
	c.tally.Refused++
	c.unchecked(file, err)
}

func (c *checker) skip(file string) {
	c.earn(incomplete)
	c.tally.Unchecked++
	c.unchecked(file, errors.New("interrupted before this file was reached"))
}

// unchecked gives a file without a verdict its place in the reports that are written at the end.
func (c *checker) unchecked(file string, why error) {
	c.junit.AddError(nameOf(file), why)
	c.page.AddError(nameOf(file), why)
}

// show reports one file's check. Its error is that of standard output.
func (c *checker) show(checked *result.Check, took time.Duration) error {
	standing := c.standingOf(checked)
	c.earn([...]status{report.Passed: success, report.Undecided: incomplete, report.Failed: violation}[standing])
	c.tally.Checked[standing]++
	c.warn(checked.Warnings...)
	saved, err := c.saver.save(checked)
	if err != nil {
		c.fail(err)
	}
	switch {
	case c.format.name == "json":
		for _, surprise := range report.Surprises(checked) {
			fmt.Fprintln(c.stderr, report.Safe(checked.File+": "+surprise))
		}
		return report.JSON(c.stdout, checked)
	case c.format.name == "junit":
		c.junit.Add(checked, took)
		return nil
	case c.format.name == "html":
		c.page.Add(checked)
		return nil
	case c.several && standing == report.Passed:
		return c.paragraph(report.Headline(checked, c.style()), false)
	}
	return c.paragraph(report.Check(checked, c.style(), saved.rerun)+c.fixHint(checked), true)
}

// paragraph prints a text, set apart from its neighbours if it or they ask for that.
func (c *checker) paragraph(text string, apart bool) error {
	if c.printed && (apart || c.spaced) {
		text = "\n" + text
	}
	c.printed, c.spaced = true, apart
	return c.print(text)
}

// fixHint points from a check's report to the fix command, unless that has nothing to work on.
func (c *checker) fixHint(checked *result.Check) string {
	hasSchedule := func(p result.Property) bool { return p.Run != nil && len(p.Run.Steps) > 0 }
	if len(c.searcher.commands) > 0 || !slices.ContainsFunc(checked.Properties, hasSchedule) {
		return ""
	}
	file := shellWord(checked.File)
	if checked.File == nameOf(stdinArgument) {
		file = stdinArgument
	}
	return "\nTo look for a checked fix, with the same flags:\n  explore fix " + report.Safe(file) + "\n"
}
