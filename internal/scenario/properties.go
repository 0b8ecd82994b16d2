package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/props"
)

// Choose makes some properties the ones to check, in place of any that were chosen before.
func (s *Scenario) Choose(properties []props.Property) error {
	if len(properties) == 0 {
		return errors.New("no property is given")
	}
	var own []props.Property
	properties = lists.AppendNew([]props.Property(nil), properties...)
	for _, p := range properties {
		name := p.String()
		switch {
		case strings.TrimSpace(name) == "":
			return errors.New("a property needs a name")
		case p.Kind() == props.KindBuiltIn:
			continue
		case name == "all" || slices.Contains(propertyNames, name) || slices.Contains(namesOf(own), name):
			return fmt.Errorf("two properties are called %q", name)
		}
		own = append(own, p)
	}
	s.Settings.Properties, s.Predicates = namesOf(properties), own
	return nil
}
