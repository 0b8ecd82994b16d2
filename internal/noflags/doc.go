// Package noflags keeps glog's flags, such as -v, out of the programs that import Nextkey. Vitess's parser imports
// glog, which defines them as it is initialised. A program that uses glog itself gets them with the build tag glogflags.
package noflags
