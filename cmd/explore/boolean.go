package main

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// truths are the words that directives use for a switch, with what pflag calls them.
var truths = map[string]string{"on": "true", "off": "false", "true": "true", "false": "false"}

// spellBooleans lets every boolean flag take those words, after an equals sign or as the next argument.
// A next argument that names a file stays a file.
func spellBooleans(root *cobra.Command, args []string) []string {
	cmd, _, err := root.Find(args)
	if err != nil {
		return args
	}
	args = slices.Clone(args)
	for at := 0; at < len(args) && args[at] != "--"; at++ {
		name, word, joined := strings.Cut(args[at], "=")
		flag := longFlag(cmd, name)
		switch {
		case flag == nil:
		case flag.Value.Type() != "bool":
			if !joined && flag.NoOptDefVal == "" {
				at++ // its value
			}
		case joined:
			if truth, ok := truths[strings.ToLower(word)]; ok {
				args[at] = name + "=" + truth
			}
		case at+1 < len(args):
			if truth, ok := truths[strings.ToLower(args[at+1])]; ok && !exists(args[at+1]) {
				args = slices.Replace(args, at, at+2, name+"="+truth)
			}
		}
	}
	return args
}

func longFlag(cmd *cobra.Command, arg string) *pflag.Flag {
	name, ok := strings.CutPrefix(arg, "--")
	if !ok {
		return nil
	}
	return cmd.Flags().Lookup(name)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
