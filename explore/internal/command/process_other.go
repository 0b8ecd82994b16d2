//go:build !unix

package command

import (
	"errors"
	"os"
	"os/exec"
)

func joinGroup(*exec.Cmd, int) error {
	return errors.New("commands need sh and process groups, which this system lacks; on Windows, use WSL")
}

func killGroup(int) {}

func statusOf(state *os.ProcessState) int { return state.ExitCode() }
