package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/corpus"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

type corpusEntry struct {
	Format int    `json:"format,omitempty"`
	Name   string `json:"name"`
	Title  string `json:"title"`
	SQL    string `json:"sql,omitempty"`
}

func (a *app) corpusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "corpus [NAME]",
		Short: "List the built-in scenarios, or print one",
		Long: `Corpus lists the built-in scenarios, or prints one. Every other command takes
them as corpus:NAME.`,
		Example: `  explore corpus
  explore corpus lost-update > mine.sql`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 {
				return usageError(cmd, fmt.Errorf("corpus takes one name, not %d", len(args)))
			}
			return nil
		},
		ValidArgsFunction: func(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return corpusOffers("", typed), cobra.ShellCompDirectiveNoFileComp
		},
	}
	format := formatFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return a.listCorpus(format)
		}
		name := strings.TrimPrefix(args[0], corpusPrefix)
		data, err := readCorpus(name)
		if err != nil {
			return err
		}
		if format.name == "json" {
			return report.JSON(a.stdout, corpusEntry{result.Format, name, corpus.Title(name), string(data)})
		}
		return a.print(string(data))
	}
	return cmd
}

func (a *app) listCorpus(format *format) error {
	var entries []corpusEntry
	var lines [][2]string
	for _, name := range corpus.Names() {
		title := corpus.Title(name)
		entries = append(entries, corpusEntry{Name: name, Title: title})
		lines = append(lines, [2]string{name, title})
	}
	if format.name == "text" {
		return a.print(report.Listing(lines, a.style()))
	}
	return report.JSON(a.stdout, struct {
		Format    int           `json:"format"`
		Scenarios []corpusEntry `json:"scenarios"`
	}{result.Format, entries})
}
