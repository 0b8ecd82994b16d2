package command

import (
	"strings"
	"sync"
)

const (
	maxOutputBytes = 4 << 10
	maxOutputLines = 20
)

// tail keeps the end of what a process prints.
type tail struct {
	mutex sync.Mutex
	text  []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.text = append(t.text, p...)
	if extra := len(t.text) - maxOutputBytes; extra > 0 {
		t.text = t.text[:copy(t.text, t.text[extra:])]
	}
	return len(p), nil
}

// String returns the last lines.
func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	text := strings.ReplaceAll(strings.ToValidUTF8(string(t.text), "\ufffd"), "\r\n", "\n")
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(len(lines)-maxOutputLines, 0):], "\n")
}
