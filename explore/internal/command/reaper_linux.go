package command

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// reaper finds the processes that have left their command's group, as a daemon does. While there is one, orphans among our
// descendants become our children. The commands' are told from those of the program that calls us by a mark in their environment.
type reaper struct {
	mark   string
	groups map[int]bool
}

var reapers struct {
	sync.Mutex
	count int
}

func newReaper() *reaper {
	countReapers(1)
	return &reaper{mark: "NEXTKEY_EXEC=" + rand.Text(), groups: map[int]bool{}}
}

func countReapers(change int) {
	reapers.Lock()
	defer reapers.Unlock()
	reapers.count += change
	_ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, uintptr(min(reapers.count, 1)), 0, 0, 0)
}

func (r *reaper) adopt(group int) { r.groups[group] = true }

// close kills and collects the orphans, and then theirs. The commands themselves must have been waited for.
func (r *reaper) close() {
	defer countReapers(-1)
	for found := len(r.groups) > 0; found; {
		found = false
		for _, pid := range r.orphans() {
			_ = syscall.Kill(pid, syscall.SIGKILL)
			_, err := syscall.Wait4(pid, nil, 0, nil)
			found = found || err == nil || err == syscall.EINTR
		}
	}
}

func (r *reaper) orphans() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		parent, group := parentAndGroup(pid)
		if parent == os.Getpid() && (r.groups[group] || r.marks(pid)) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// parentAndGroup returns zeros for a process that has gone.
func parentAndGroup(pid int) (parent, group int) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	afterName := string(stat[bytes.LastIndexByte(stat, ')')+1:])
	if fields := strings.Fields(afterName); len(fields) > 2 {
		parent, _ = strconv.Atoi(fields[1])
		group, _ = strconv.Atoi(fields[2])
	}
	return parent, group
}

func (r *reaper) marks(pid int) bool {
	environment, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))
	return bytes.Contains(environment, []byte(r.mark))
}
