//go:build !glogflags

// Package divert is the first half of package noflags: it runs just before glog does.
//
// Go initialises, again and again, the first package by import path whose imports are done. This one waits for
// what glog waits for, but for runtime/pprof, which it precedes. So it runs before glog, and so shortly before that
// other packages' flags are hardly ever diverted with glog's.
package divert

import (
	_ "compress/gzip" // for runtime/pprof
	"flag"
	_ "log"            // for glog
	_ "os/user"        // for glog
	_ "text/tabwriter" // for runtime/pprof
)

// Own is the program's set of flags, and Diverted the one that stands in for it.
var (
	Own      = flag.CommandLine
	Diverted = flag.NewFlagSet("diverted", flag.ContinueOnError)
)

func init() { flag.CommandLine = Diverted }
