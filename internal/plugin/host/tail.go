package host

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"syscall"
)

// logVariable, if set, copies all that plugins print to standard error.
const logVariable = "PERCOLATE_PLUGIN_LOG"

const (
	tailBytes = 4096
	tailLines = 20
)

// tail keeps the end of what a plugin prints.
type tail struct {
	mutex sync.Mutex
	text  []byte
	crash string // the headline of a Go crash, which its stacks would push out
}

func (t *tail) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if os.Getenv(logVariable) != "" {
		_, _ = os.Stderr.Write(p)
	}
	t.text = append(t.text, p...)
	for line := range strings.Lines(string(t.text)) {
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			t.crash = strings.TrimSpace(line[:min(len(line), tailBytes)])
		}
	}
	t.text = append(t.text[:0], t.text[max(0, len(t.text)-tailBytes):]...)
	return len(p), nil
}

// explain adds the last lines to why a program ended, unless they are only Go's dump for want of memory.
func (t *tail) explain(end error) error {
	t.mutex.Lock()
	crash := t.crash
	t.mutex.Unlock()
	if strings.HasPrefix(crash, "fatal error: ") && (strings.Contains(crash, "out of memory") || strings.Contains(crash, "cannot allocate memory")) {
		return fmt.Errorf("%w: %w", end, syscall.ENOMEM)
	}
	return fmt.Errorf("%w%s", end, t.quote())
}

// quote returns the last lines as the end of a message, or "" if there are none.
func (t *tail) quote() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	text := strings.TrimSpace(strings.ToValidUTF8(string(t.text), "?"))
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	text = strings.Join(lines[max(0, len(lines)-tailLines):], "\n  ")
	if !strings.Contains(text, t.crash) {
		text = t.crash + "\n  ...\n  " + text
	}
	return "; its last output:\n  " + text
}
