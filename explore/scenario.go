package explore

import (
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/props"
)

// Scenario is a scenario file's content. It is immutable.
type Scenario struct {
	file *scenario.Scenario
	exec *Exec // nil without commands
}

// Parse reads a scenario file. The name stands in errors and reports.
func Parse(name string, data []byte) (*Scenario, error) {
	file, err := scenario.Parse(name, data)
	if err != nil {
		return nil, err
	}
	return &Scenario{file: file}, nil
}

// With returns the scenario with one directive overridden, as a flag does: With("isolation", "rc").
func (s *Scenario) With(directive, value string) (*Scenario, error) {
	var flag scenario.Settings
	if err := flag.Apply(directive, value); err != nil {
		return nil, err
	}
	file := *s.file
	file.Settings = flag.Over(file.Settings)
	return &Scenario{&file, s.exec}, nil
}

// WithSchema returns the scenario with the statements of another file, such as a dump, before its own set-up.
func (s *Scenario) WithSchema(name string, data []byte) (*Scenario, error) {
	file := *s.file
	if err := file.PrependSchema(name, data); err != nil {
		return nil, err
	}
	return &Scenario{&file, s.exec}, nil
}

// WithProperties returns the scenario with just these properties to check, built in or your own.
// It takes the place of the file's check directive, as With("check", ...) does.
func (s *Scenario) WithProperties(properties ...props.Property) (*Scenario, error) {
	file := *s.file
	if err := file.Choose(properties); err != nil {
		return nil, err
	}
	return &Scenario{&file, s.exec}, nil
}
