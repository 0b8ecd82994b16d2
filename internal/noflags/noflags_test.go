//go:build !glogflags

package noflags_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	_ "github.com/nextkey-go/nextkey/corpus"
	_ "github.com/nextkey-go/nextkey/explore"
	_ "github.com/nextkey-go/nextkey/explore/exploretest"
	_ "github.com/nextkey-go/nextkey/internal/noflags/testdata/early"
	_ "github.com/nextkey-go/nextkey/props"
)

var _ = flag.Bool("v", false, "defined after glog is initialised")

func TestThePublicPackagesDefineNoFlag(t *testing.T) {
	var names []string
	flag.VisitAll(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "test.") {
			names = append(names, f.Name+"="+f.DefValue)
		}
	})
	if want := []string{"log_dir=early", "v=false"}; !slices.Equal(names, want) {
		t.Errorf("the flags are %q, want only the program's own, %q", names, want)
	}
}
