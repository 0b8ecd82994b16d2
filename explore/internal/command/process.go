package command

import (
	"io"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"
)

// process is a command in a process group of its own, with whatever it starts.
//
// The group's leader is a watchdog, which waits on a pipe from us and then kills the group. So the group ends even if we
// are killed, and its id cannot pass to another while we may still signal it.
type process struct {
	line              string
	command, watchdog *exec.Cmd
	watchdogInput     io.Closer
	printed           chan struct{} // closed at the end of the output
	pipe              *os.File
	killOnce          sync.Once

	output tail
	exited atomic.Bool
	status int // once wait has returned
}

func start(line string, environment []string, r *reaper) (*process, error) {
	p := &process{line: line, printed: make(chan struct{})}
	if err := p.startWatchdog(); err != nil {
		return nil, err
	}
	r.adopt(p.watchdog.Process.Pid)
	if err := p.startCommand(append(environment, r.mark)); err != nil {
		p.kill()
		_ = p.watchdog.Wait()
		return nil, err
	}
	return p, nil
}

func (p *process) startWatchdog() (err error) {
	p.watchdog = exec.Command("sh", "-c", "trap '' HUP INT TERM; read -r _; kill -s KILL 0")
	if err := joinGroup(p.watchdog, 0); err != nil {
		return err
	}
	p.watchdogInput, err = p.watchdog.StdinPipe()
	if err != nil {
		return err
	}
	return p.watchdog.Start()
}

func (p *process) startCommand(environment []string) error {
	p.command = exec.Command("sh", "-c", p.line)
	p.command.Env = append(os.Environ(), environment...)
	if err := joinGroup(p.command, p.watchdog.Process.Pid); err != nil {
		return err
	}
	pipe, printing, err := os.Pipe()
	if err != nil {
		return err
	}
	defer printing.Close()
	p.pipe = pipe
	p.command.Stdout, p.command.Stderr = printing, printing
	if err := p.command.Start(); err != nil {
		pipe.Close()
		return err
	}
	go func() {
		_, _ = io.Copy(&p.output, pipe)
		close(p.printed)
	}()
	return nil
}

func (p *process) kill() {
	p.killOnce.Do(func() {
		killGroup(p.watchdog.Process.Pid)
		p.watchdogInput.Close()
	})
}

// outputGrace is how long to wait for the end of the output, which a process that has left the group can hold off.
const outputGrace = 200 * time.Millisecond

// wait returns once the command has exited, and the rest of its group is killed.
func (p *process) wait() {
	_ = p.command.Wait()
	p.exited.Store(true)
	p.status = statusOf(p.command.ProcessState)
	p.kill()
	_ = p.watchdog.Wait()
	select {
	case <-p.printed:
	case <-time.After(outputGrace):
	}
	p.pipe.Close()
}
