package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

const fixHelp = `Fix looks for small edits after which a violated scenario holds. It derives them
from the counterexample, and checks each through every interleaving. A fix keeps
what the transactions return and store when they run one at a time.

It shows the best fixes as diffs of your file, with why each works and what it
costs, and the obvious edits that fail. A retry, or one mutex for all, is
offered only as a last resort.

Exit status: 0 a fix was found or none is needed, 1 none was found, 2 bad input,
3 a limit stopped the search before it found a violation.`

func (a *app) fixCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fix FILE",
		Short: "Find edits after which a violated scenario holds",
		Long:  fixHelp,
		Example: `  explore fix corpus:lost-update
  explore fix transfer.sql --write
  explore fix booking.sql --schema dump.sql --isolation rc`,
		Args: fileArguments(false),
	}
	loader, searcher, format := a.newLoader(cmd), a.newSearcher(cmd), formatFlag(cmd)
	searcher.offerRisks(cmd)
	write := cmd.Flags().Bool("write", false, "apply the best fix to the file")
	strict := cmd.Flags().Bool("strict", false, "exit with status 1 if the best fix leaves a risk")
	save := cmd.Flags().String("save", "", "write each fixed file into this `directory`")
	completeFlag(cmd, "save", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if err := searcher.validateStrict(*strict); err != nil {
			return err
		}
		file := args[0]
		var target *original
		if *write {
			target, err = openOriginal(file)
			if err != nil {
				return err
			}
		}
		s, err := loader.load(file)
		if err != nil {
			return err
		}
		repair, err := search(cmd.Context(), searcher, nameOf(file), s, explore.Fix)
		if err != nil {
			return err
		}
		a.warn(repair.Warnings...)
		if *strict && len(repair.Fixes) > 0 && len(repair.Fixes[0].Risks) > 0 {
			a.earn(violation)
		}
		if err := saveFixes(*save, repair); err != nil {
			a.fail(fmt.Errorf("--save: %w", err))
		}
		closing := a.settle(repair, file, target)
		if format.name == "json" {
			return report.JSON(a.stdout, repair)
		}
		return a.print(report.Repair(repair, a.style(), closing))
	}
	return cmd
}

// settle earns the exit status, writes the best fix if there is a target, and returns the report's last sentence.
func (a *app) settle(repair *result.Repair, file string, target *original) string {
	switch {
	case repair.Verdict == result.NoFixNeeded:
	case repair.Finding == nil:
		a.earn(incomplete)
	case repair.Verdict == result.Unfixed:
		a.earn(violation)
	case target != nil:
		if err := target.replace(repair.Fixes[0].File); err != nil {
			a.fail(fmt.Errorf("--write: %w; %s is unchanged", err, file))
			return ""
		}
		return "Fix 1 is written to " + file + "."
	case isPath(file):
		return "To apply fix 1, add `--write`."
	}
	return ""
}

// saveFixes writes DIR/NAME.fix-N.sql, if there is a directory.
func saveFixes(dir string, repair *result.Repair) error {
	if dir == "" || len(repair.Fixes) == 0 {
		return nil
	}
	err := os.MkdirAll(dir, 0o777)
	for i, fix := range repair.Fixes {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s.fix-%d.sql", stem(repair.File, ""), i+1)), fix.File, 0o666)
		}
	}
	return err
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

func isPath(file string) bool { return file != stdinArgument && !strings.HasPrefix(file, corpusPrefix) }

// original is a file that --write may replace, as it was before the search.
type original struct {
	path string // past any symbolic links
	mode os.FileMode
	data []byte
}

func openOriginal(file string) (*original, error) {
	if !isPath(file) {
		return nil, errors.New("--write needs a file of your own; with --format json, each fix has the whole fixed text")
	}
	info, err := os.Stat(file)
	switch {
	case err != nil:
		return nil, fileError(file, err)
	case !info.Mode().IsRegular():
		return nil, fileError(file, errors.New("--write needs a regular file"))
	case info.Mode()&0o200 == 0:
		return nil, fileError(file, errors.New("the file is read-only, so --write leaves it alone"))
	}
	o := &original{mode: info.Mode().Perm()}
	o.path, err = filepath.EvalSymlinks(file)
	if err == nil {
		o.data, err = os.ReadFile(o.path)
	}
	if err != nil {
		return nil, fileError(file, err)
	}
	return o, nil
}

// replace writes beside the file and then renames, so that a crash or a full disk leaves the old text or the new.
func (o *original) replace(data []byte) error {
	next, err := os.CreateTemp(filepath.Dir(o.path), ".explore-fix-*")
	if err != nil {
		return err
	}
	defer os.Remove(next.Name())
	_, err = next.Write(data)
	if err = errors.Join(err, next.Chmod(o.mode), next.Sync(), next.Close()); err != nil {
		return err
	}
	now, err := os.ReadFile(o.path)
	if err != nil {
		return err
	}
	if !bytes.Equal(now, o.data) {
		return errors.New("someone saved the file during the search")
	}
	return os.Rename(next.Name(), o.path)
}
