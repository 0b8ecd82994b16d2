//go:build !glogflags

package noflags

import (
	"flag"
	"slices"

	_ "github.com/golang/glog" // so that this runs after it

	"github.com/nextkey-go/nextkey/internal/noflags/divert"
)

var glogFlags = []string{
	"alsologtostderr", "log_backtrace_at", "log_dir", "log_link", "logbuflevel", "logtostderr", "stderrthreshold", "v", "vmodule",
}

func init() {
	flag.CommandLine = divert.Own
	divert.Diverted.VisitAll(func(f *flag.Flag) {
		if !slices.Contains(glogFlags, f.Name) {
			flag.Var(f.Value, f.Name, f.Usage)
		}
	})
}
