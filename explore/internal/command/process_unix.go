//go:build unix

package command

import (
	"os"
	"os/exec"
	"syscall"
)

// joinGroup puts a command in a process group, or for 0 in a new one.
func joinGroup(c *exec.Cmd, group int) error {
	c.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	return nil
}

func killGroup(group int) { _ = syscall.Kill(-group, syscall.SIGKILL) }

// statusOf gives a signal as a shell does.
func statusOf(state *os.ProcessState) int {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return 128 + int(status.Signal())
	}
	return state.ExitCode()
}
