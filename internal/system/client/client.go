// Package client is the command's end of a call from the Python package.
//
// The caller passes a socket, whose descriptor is in PERCOLATE_CLIENT_FD. What would go to standard error
// goes there instead, as a line of JSON for each [Message]. When the caller shuts the socket, or dies,
// the command stops as it does on Ctrl-C. Both ends are released together, so none of this is promised.
package client

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	variable = "PERCOLATE_CLIENT_FD"
	version  = 1 // raise it, here and in pipelines/python, if the two ends change
)

// Message is one thing that the command says.
type Message struct {
	Kind string `json:"kind"` // "hello", "info", "warning", "error", "progress" or "network"
	Text string `json:"text,omitempty"`

	Version  int      `json:"version,omitempty"`  // of hello
	Fraction *float64 `json:"fraction,omitempty"` // of progress, if it is known

	// Matrix and Merged say how a network's bonds follow from the caller's data.
	Matrix bool    `json:"matrix,omitempty"`
	Merged []int32 `json:"merged,omitempty"`
}

// Conn is the socket. It takes each write for one message.
type Conn struct {
	mutex  sync.Mutex
	socket *json.Encoder
}

var connected bool

// Pipe returns the one that the caller has named as client:DESCRIPTOR, or nil. Without a caller, that is a file's name.
func Pipe(name string) *os.File {
	number, named := strings.CutPrefix(name, "client:")
	if descriptor, err := strconv.Atoi(number); connected && named && err == nil {
		return os.NewFile(uintptr(descriptor), name)
	}
	return nil
}

// Connect returns where messages go, which without a caller is standard error, and a context that ends when the caller leaves.
func Connect(ctx context.Context) (context.Context, io.Writer) {
	descriptor, err := strconv.Atoi(os.Getenv(variable))
	if err != nil || descriptor < 0 {
		return ctx, os.Stderr
	}
	// A plugin must not take the socket for its own.
	_ = os.Unsetenv(variable) // which cannot fail on Unix
	syscall.CloseOnExec(descriptor)

	connected = true
	socket := os.NewFile(uintptr(descriptor), variable)
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		_, _ = io.Copy(io.Discard, socket) // any end means the same
		cancel(errors.New("stopped by its caller"))
	}()
	c := &Conn{socket: json.NewEncoder(socket)}
	c.Send(Message{Kind: "hello", Version: version})
	return ctx, c
}

// Send sends a message, unless the caller has left.
func (c *Conn) Send(m Message) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	_ = c.socket.Encode(m)
}

var kinds = map[string]string{"Note": "warning", "Warning": "warning", "percolate": "error"}

// Write tells a message's kind by its first word.
func (c *Conn) Write(p []byte) (int, error) {
	m := Message{Kind: "info", Text: strings.TrimSpace(string(p))}
	if word, rest, _ := strings.Cut(m.Text, ": "); kinds[word] != "" {
		m = Message{Kind: kinds[word], Text: rest}
	}
	c.Send(m)
	return len(p), nil
}

// ShowProgress sends what state returns a few times a second, until quit is closed.
func (c *Conn) ShowProgress(quit <-chan struct{}, state func() (text string, fraction *float64)) {
	for tick := time.Tick(time.Second / 2); ; {
		select {
		case <-quit:
			return
		case <-tick:
			text, fraction := state()
			c.Send(Message{Kind: "progress", Text: text, Fraction: fraction})
		}
	}
}
