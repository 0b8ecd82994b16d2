package main

import (
	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
)

// loader turns FILE arguments into scenarios, with the flags applied.
type loader struct {
	app        *app
	flags      []*directiveFlag
	plans      *plansSource
	schema     string
	schemaData []byte // kept, since the schema may be a pipe
}

// newLoader gives a command --schema, --plans-from and the flag of each directive.
func (a *app) newLoader(cmd *cobra.Command) *loader {
	l := &loader{app: a, flags: directiveFlags()}
	cmd.Flags().SortFlags = false
	for _, f := range l.flags {
		flag := cmd.Flags().VarPF(f, f.name, "", f.usage)
		if f.boolean {
			flag.NoOptDefVal = "true"
		} else {
			completeFlag(cmd, f.name, f.complete)
		}
	}
	cmd.Flags().StringVar(&l.schema, "schema", "", "a `file`, such as a dump, to run before the scenario's own set-up")
	l.plans = plansFromFlag(cmd)
	cmd.ValidArgsFunction = completeFile
	return l
}

// withhold turns a directive's flag into a list that load leaves alone.
func (l *loader) withhold(cmd *cobra.Command, name, usage string) *directiveFlag {
	f := flagNamed(l.flags, name)
	f.list, f.withheld = true, true
	cmd.Flag(name).Usage = usage
	return f
}

func (l *loader) load(file string) (*explore.Scenario, error) {
	s, err := l.parse(file)
	if err != nil {
		return nil, err
	}
	return l.plans.apply(s)
}

func (l *loader) parse(file string) (*explore.Scenario, error) {
	s, err := readAs(l.app, file, explore.Parse)
	if err != nil {
		return nil, err
	}
	s, err = applyFlags(s, l.flags)
	if err != nil {
		return nil, err
	}
	if l.schema == "" {
		return s, nil
	}
	if l.schemaData == nil {
		l.schemaData, err = l.app.read(l.schema)
		if err != nil {
			return nil, err
		}
	}
	return s.WithSchema(nameOf(l.schema), l.schemaData)
}
