package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/corpus"
)

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // there is no such flag
	}
}

// complete offers the flag's choices; in a list, those not yet given, after the last comma.
func (f *directiveFlag) complete(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	given := ""
	if f.list {
		given = typed[:strings.LastIndex(typed, ",")+1]
	}
	var offers []cobra.Completion
	for _, choice := range f.choices {
		if strings.HasPrefix(given+choice, typed) && !slices.Contains(strings.Split(given, ","), choice) {
			offers = append(offers, given+choice)
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}

// completeFile offers built-in scenarios once their prefix is typed, and .sql files otherwise.
func completeFile(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if strings.HasPrefix(typed, corpusPrefix) {
		return corpusOffers(corpusPrefix, typed), cobra.ShellCompDirectiveNoFileComp
	}
	return []cobra.Completion{"sql"}, cobra.ShellCompDirectiveFilterFileExt
}

func corpusOffers(prefix, typed string) (offers []cobra.Completion) {
	for _, name := range corpus.Names() {
		if strings.HasPrefix(prefix+name, typed) {
			offers = append(offers, cobra.CompletionWithDesc(prefix+name, corpus.Title(name)))
		}
	}
	return offers
}
