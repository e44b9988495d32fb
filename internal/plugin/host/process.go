package host

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

var errClosed = errors.New("was closed")

// process runs a plugin's program for go-plugin. That library's own runner would
// let it outlive a killed host, lose its last words, and wait for its children.
type process struct {
	cmd       *exec.Cmd
	outside   bool // it is not ours, so it may not watch the lifeline
	socketDir string
	handshake string

	alive     context.Context // ends, with the reason, once it has gone and its output is read
	cancelled context.Context // ends, with the reason, when it should be killed
	cancel    context.CancelCauseFunc
	output    tail
}

// guardScript leads a plugin's process group, and ends all of it when the host has gone.
const guardScript = `trap '' INT TERM HUP; read -r _; rm -rf -- "$1"; kill -s KILL 0`

// Start starts the program and waits for its handshake.
func (p *process) Start(context.Context) error {
	var ours, theirs [3]*os.File // of standard output, standard error and the lifeline
	var failures [3]error
	ours[0], theirs[0], failures[0] = os.Pipe()
	ours[1], theirs[1], failures[1] = os.Pipe()
	theirs[2], ours[2], failures[2] = os.Pipe()
	closeAll := func(files [3]*os.File) {
		for _, file := range files {
			_ = file.Close()
		}
	}
	var guard *exec.Cmd
	err := errors.Join(failures[:]...)
	if err == nil {
		guard, err = p.spawn(theirs[0], theirs[1], theirs[2])
	}
	closeAll(theirs)
	if err != nil {
		closeAll(ours)
		return fmt.Errorf("could not be started: %w", err)
	}
	firstLine := make(chan string, 1)
	var reading sync.WaitGroup
	reading.Go(func() { _, _ = io.Copy(&p.output, ours[1]) })
	reading.Go(func() {
		stdout := bufio.NewReader(ours[0])
		if line := p.readHandshake(stdout); line != "" {
			firstLine <- line
		}
		_, _ = io.Copy(&p.output, stdout)
	})
	var markEnded context.CancelCauseFunc
	p.alive, markEnded = context.WithCancelCause(context.Background())
	go func() {
		reason := p.wait(guard)
		giveUp := time.AfterFunc(time.Second, func() { closeAll(ours) }) // a child in another group may hold the pipes
		reading.Wait()
		giveUp.Stop()
		closeAll(ours)
		markEnded(p.output.explain(reason))
	}()
	select {
	case p.handshake = <-firstLine:
		if err := checkHandshake(p.handshake); err != nil {
			p.cancel(err)
			end := p.Wait(context.Background())
			if !errors.Is(end, err) { // it ended by itself first
				return printedAndEnded(p.handshake, end)
			}
			return end
		}
		return nil
	case <-p.alive.Done():
		if len(firstLine) > 0 {
			return printedAndEnded(<-firstLine, context.Cause(p.alive))
		}
		return fmt.Errorf("gave no handshake, and %w", context.Cause(p.alive))
	}
}

func printedAndEnded(line string, end error) error {
	return fmt.Errorf("printed %.200q, and %w", strings.TrimSpace(line), end)
}

// readHandshake returns what should be the handshake. The built-in plugins may be
// served by a user's program, whose other packages can print as they start.
func (p *process) readHandshake(stdout *bufio.Reader) string {
	for {
		line, err := stdout.ReadSlice('\n')
		if p.outside {
			return string(line)
		}
		if at := bytes.Index(line, fmt.Appendf(nil, "1|%d|unix|", protocol.Version)); at >= 0 {
			return string(line[at:])
		}
		if _, _ = p.output.Write(line); err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return ""
		}
	}
}

// spawn starts the program in a new process group, and returns that group's guard if it has one.
func (p *process) spawn(stdout, stderr, lifeline *os.File) (guard *exec.Cmd, err error) {
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.ExtraFiles = stdout, stderr, []*os.File{lifeline}
	if p.cmd.Env = append(p.cmd.Env, protocol.LifelineKey+"=3"); !p.outside {
		p.cmd.Env = append(p.cmd.Env, protocol.BuiltinKey+"=1")
	}
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if p.outside {
		guard = exec.Command("/bin/sh", "-c", guardScript, "percolate-guard", p.socketDir)
		guard.Stdin, guard.SysProcAttr = lifeline, &syscall.SysProcAttr{Setpgid: true}
		if guard.Start() == nil {
			p.cmd.SysProcAttr.Pgid = guard.Process.Pid
		} else {
			guard = nil // without a shell, the lifeline must do
		}
	}
	if err = p.cmd.Start(); err != nil && guard != nil {
		_ = guard.Process.Kill()
		_ = guard.Wait()
	}
	return guard, err
}

// wait returns why the program ended, once its whole group has.
func (p *process) wait(guard *exec.Cmd) error {
	group := p.cmd.Process.Pid
	if guard != nil {
		group = guard.Process.Pid
	}
	stopWatching := context.AfterFunc(p.cancelled, func() { _ = p.cmd.Process.Kill() })
	_ = p.cmd.Wait() // ProcessState says how it went
	stopWatching()
	_ = syscall.Kill(-group, syscall.SIGKILL)
	if guard != nil {
		_ = guard.Wait()
	}
	if p.cancelled.Err() != nil {
		return context.Cause(p.cancelled)
	}
	if status, _ := p.cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() && status.Signal() == syscall.SIGKILL {
		return errors.New("died (signal: killed, as when memory runs out)")
	}
	return fmt.Errorf("died (%v)", p.cmd.ProcessState)
}

func checkHandshake(line string) error {
	line = strings.TrimSpace(line)
	fields := strings.Split(line, "|")
	if len(fields) < 5 || fields[0] != "1" {
		return fmt.Errorf("printed %.200q before the handshake; a plugin must print to standard error until then", line)
	}
	switch version, err := strconv.Atoi(fields[1]); {
	case err != nil || fields[2] != "unix" || fields[4] != "grpc":
		return fmt.Errorf("gave the handshake %.200q instead of \"1|%d|unix|SOCKET|grpc\"", line, protocol.Version)
	case version < protocol.Version:
		return fmt.Errorf("is too old: it speaks protocol %d, and this percolate speaks %d; build it again with this version's SDK", version, protocol.Version)
	case version > protocol.Version:
		return fmt.Errorf("is too new: it speaks protocol %d, and this percolate speaks %d; use a newer percolate", version, protocol.Version)
	}
	return nil
}

// Wait returns why the program ended.
func (p *process) Wait(context.Context) error {
	<-p.alive.Done()
	return context.Cause(p.alive)
}

func (p *process) Kill(context.Context) error {
	p.cancel(errClosed)
	return nil
}

// The rest of go-plugin's Runner has nothing to do.

func (p *process) Stdout() io.ReadCloser           { return io.NopCloser(strings.NewReader(p.handshake)) }
func (p *process) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (p *process) Name() string                    { return p.cmd.Path }
func (p *process) ID() string                      { return p.cmd.Path }
func (p *process) Diagnose(context.Context) string { return "" }

func (p *process) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (p *process) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
