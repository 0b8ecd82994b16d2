//go:build !linux

package command

// reaper has nothing to do here: a process that leaves its group cannot be found again.
type reaper struct{ mark string }

func newReaper() *reaper  { return &reaper{mark: "NEXTKEY_EXEC=1"} }
func (*reaper) adopt(int) {}
func (*reaper) close()    {}
