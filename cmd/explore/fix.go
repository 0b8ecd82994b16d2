package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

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

// fixer is the fix command.
type fixer struct {
	*app
	loader        *loader
	searcher      *searcher
	format        *format
	write, strict bool
	save          string
}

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
	f := &fixer{app: a, loader: a.newLoader(cmd), searcher: a.newSearcher(cmd), format: formatFlag(cmd)}
	f.searcher.offerRisks(cmd)
	cmd.Flags().BoolVar(&f.write, "write", false, "apply the best fix to the file")
	cmd.Flags().BoolVar(&f.strict, "strict", false, "exit with status 1 if the best fix leaves a risk")
	cmd.Flags().StringVar(&f.save, "save", "", "write each fixed file into this `directory`")
	completeFlag(cmd, "save", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.fix(cmd.Context(), args[0]) }
	return cmd
}

func (f *fixer) fix(ctx context.Context, file string) (err error) {
	if err := f.searcher.validateStrict(f.strict); err != nil {
		return err
	}
	var target *original
	if f.write {
		target, err = openOriginal(file)
		if err != nil {
			return err
		}
	}
	s, err := f.loader.load(file)
	if err != nil {
		return err
	}
	repair, err := search(ctx, f.searcher, nameOf(file), s, explore.Fix)
	if err != nil {
		return err
	}
	f.warn(repair.Warnings...)
	f.earn(f.statusOf(repair))
	if err := saveFixes(f.save, repair); err != nil {
		f.fail(fmt.Errorf("--save: %w", err))
	}
	closing := f.apply(repair, file, target)
	if f.format.name == "json" {
		return report.JSON(f.stdout, repair)
	}
	return f.print(report.Repair(repair, f.style(), closing))
}

func (f *fixer) statusOf(repair *result.Repair) status {
	switch {
	case repair.Verdict == result.NoFixNeeded:
		return success
	case repair.Finding == nil:
		return incomplete
	case repair.Verdict == result.Unfixed, f.strict && len(repair.Fixes[0].Risks) > 0:
		return violation
	}
	return success
}

// apply writes the best fix if there is a target, and returns the report's last sentence.
func (f *fixer) apply(repair *result.Repair, file string, target *original) string {
	switch {
	case len(repair.Fixes) == 0:
	case target != nil:
		if err := target.replace(repair.Fixes[0].File); err != nil {
			f.fail(fmt.Errorf("--write: %w; %s is unchanged", err, file))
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
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, fix := range repair.Fixes {
		name := fmt.Sprintf("%s.fix-%d.sql", stem(repair.File, ""), i+1)
		if err := os.WriteFile(filepath.Join(dir, name), fix.File, 0o666); err != nil {
			return err
		}
	}
	return nil
}
