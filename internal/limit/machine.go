package limit

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"
)

// DefaultMemory is half of what the machine or the process's container has, and at most GOMEMLIMIT.
func DefaultMemory() int64 { return min(available()/2, debug.SetMemoryLimit(-1)) }

var available = sync.OnceValue(func() int64 {
	bytes := cgroupMemory(os.DirFS("/"))
	if total := int64(memory.TotalMemory()); total > 0 {
		return min(bytes, total)
	}
	return bytes
})

// cgroupMemory returns the lowest limit on the process's control group and those above it, in either version.
// A container often has its own group mounted as the root, which the walk upwards also finds.
func cgroupMemory(root fs.FS) int64 {
	lowest := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // only Linux has it
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for dir := path.Clean("/" + group); ; dir = path.Dir(dir) {
			lowest = min(lowest, limitIn(root, path.Join(mount, dir, file)))
			if dir == "/" {
				break
			}
		}
	}
	return lowest
}

// limitIn takes a missing file, or one that says "max", for no limit.
func limitIn(root fs.FS, file string) int64 {
	text, _ := fs.ReadFile(root, file)
	bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	if err != nil || bytes <= 0 {
		return math.MaxInt64
	}
	return bytes
}
