// Package early defines a flag of glog's name before glog is initialised.
package early

import "flag"

// Dir is the value of -log_dir.
var Dir = flag.String("log_dir", "early", "")
