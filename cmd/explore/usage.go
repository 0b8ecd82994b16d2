package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nextkey-go/nextkey/internal/suggest"
)

// tightenBuiltIns makes an unknown shell or help topic bad usage. Cobra would print some help and succeed.
func tightenBuiltIns(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "completion":
			cmd.Long = "Completion prints a script with which a shell completes commands, flags, their\nvalues and the names of built-in scenarios."
			cmd.Example = "  source <(explore completion bash)"
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		case "help":
			cmd.Long, cmd.Example = "", "  explore help check"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if found, rest, _ := root.Find(args); found == root {
					return noCommand(root, rest)
				}
				return nil
			}
		}
	}
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

// flagError names the flag once, and for an unknown one the nearest.
func flagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		err = fmt.Errorf("--%s: %w", invalid.GetFlag().Name, invalid.Unwrap())
	} else if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name := unknown.GetSpecifiedName()
		if word := unknown.GetSpecifiedShortnames(); word != "" { // pflag would quote the value too, which may be a password
			name, _, _ = strings.Cut(word, "=")
			name, _, _ = strings.Cut(name, ":")
			err = fmt.Errorf("unknown flag: -%s", name)
		}
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		if closest, ok := suggest.Closest(name, names); ok {
			err = fmt.Errorf("%w (did you mean --%s?)", err, closest)
		}
	}
	return usageError(cmd, err)
}

// noCommand refuses a first word that is no command, such as a scenario on its own.
func noCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		names = append(names, cmd.Name())
	}
	err := fmt.Errorf("unknown command %q", args[0])
	if closest, ok := suggest.Closest(args[0], names); ok {
		err = fmt.Errorf("%w (did you mean %s?)", err, closest)
	} else if strings.HasPrefix(args[0], corpusPrefix) || strings.HasSuffix(args[0], ".sql") {
		err = fmt.Errorf("%w (did you mean explore check %s?)", err, shellWord(args[0]))
	}
	return usageError(root, err)
}
