package host

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/apache/arrow/go/v17/arrow/flight"
	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"golang.org/x/sys/unix"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// The longest waits for an outside plugin, unless its block has a timeout.
const (
	startLimit  = 30 * time.Second
	answerLimit = 10 * time.Minute
)

// program is a running plugin process, and the connection to it.
type program struct {
	source  Source
	process *process
	client  *plugin.Client
	flight  flight.Client
	plugins []*Plugin

	defaults  []string // of its environment
	catalogue protocol.Catalogue

	// These are only the first process's.
	host   *Host
	copies copies
}

func startProgram(ctx context.Context, source Source, dir string, defaults []string) (*program, error) {
	cmd, err := source.command(dir)
	if err != nil {
		return nil, fmt.Errorf("%s was not started: %w", source.title(), err)
	}
	hashes := source.hashes(dir, cmd.Path) // first, so that an edit during the start counts as a later one
	p := &program{source: source, process: &process{cmd: cmd, outside: source.Command != nil}, defaults: defaults}
	p.process.cancelled, p.process.cancel = context.WithCancelCause(context.Background())
	defer context.AfterFunc(ctx, func() { p.process.cancel(context.Cause(ctx)) })()

	err = p.within(startLimit, "start", p.connect)
	if err == nil {
		err = p.act(ctx, startLimit, protocol.ActionDescribe, struct{}{}, &p.catalogue)
	}
	// The connection outlasts its socket, which a killed host could not remove.
	_ = os.RemoveAll(p.process.socketDir)
	if err == nil {
		if err = checkCatalogue(p.catalogue); err != nil {
			err = fmt.Errorf("describes itself wrongly: %w", err)
		}
	}
	if err != nil {
		p.close()
		return nil, cmp.Or(context.Cause(ctx), fmt.Errorf("%s %w", source.title(), err))
	}
	for _, d := range p.catalogue.Plugins {
		p.plugins = append(p.plugins, &Plugin{Description: d, Command: source.Command, Hashes: hashes, program: p, dir: dir})
	}
	return p, nil
}

func (p *program) connect() error {
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  protocol.Handshake,
		Plugins:          protocol.Plugins(nil),
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Logger:           hclog.NewNullLogger(),
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketParent()},
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithIdleTimeout(0), // there will be no socket to dial again
			grpc.WithInitialWindowSize(protocol.Window), grpc.WithInitialConnWindowSize(protocol.Window),
		},
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, socketDir string) (runner.Runner, error) {
			p.process.cmd.Env, p.process.socketDir = slices.Concat(p.defaults, template.Env), socketDir
			return p.process, nil
		},
	})
	connection, err := p.client.Client()
	if err != nil {
		if p.process.socketDir == "" {
			return fmt.Errorf("has no folder for its socket; set TMPDIR to a short path of ASCII letters and digits: %w", err)
		}
		return err
	}
	service, err := connection.Dispense(protocol.Service)
	p.flight, _ = service.(flight.Client)
	return err
}

// A socket's path may have only about 100 bytes, and Python plugins put it in a URI unescaped.
var plainFolder = regexp.MustCompile(`^[A-Za-z0-9/._-]{1,60}$`)

// socketParent returns a folder for sockets.
func socketParent() string {
	for _, dir := range []string{resolve("", os.TempDir()), "/tmp", os.Getenv("XDG_RUNTIME_DIR"), "/var/tmp", "/dev/shm"} {
		info, err := os.Stat(dir)
		if err == nil && info.IsDir() && plainFolder.MatchString(dir) && unix.Access(dir, unix.W_OK) == nil {
			return dir
		}
	}
	return "/tmp"
}

// close kills the process. A plugin holds nothing worth waiting for.
func (p *program) close() {
	p.process.cancel(errClosed)
	if p.process.alive != nil {
		<-p.process.alive.Done()
	}
	p.client.Kill()
}

// whyEnded says why the process ended, and names the plugins that were in use.
func (p *program) whyEnded() error {
	var used []string
	for _, plugin := range p.plugins {
		if plugin.used.Load() {
			used = append(used, plugin.String())
		}
	}
	if used == nil {
		return errClosed // it was started only to be asked what it serves
	}
	return fmt.Errorf("%s, serving %s, %w", p.source.title(), strings.Join(used, ", "), context.Cause(p.process.alive))
}

// within calls wait, and kills an outside plugin if that takes too long. A
// built-in one may take any time, as its largest samples do.
func (p *program) within(limit time.Duration, what string, wait func() error) error {
	if p.source.Command == nil {
		return wait()
	}
	limit = cmp.Or(p.source.Timeout, limit)
	done := make(chan struct{})
	defer close(done)
	go func() {
		const steps = 4 // so that a job suspended for hours uses up only one
		for range steps {
			select {
			case <-done:
				return
			case <-time.After(limit / steps):
			}
		}
		p.process.cancel(fmt.Errorf("seems to hang: it did not %s within %v (a longer timeout can be set)", what, limit))
	}()
	return wait()
}

// act does a Flight action.
func (p *program) act(ctx context.Context, limit time.Duration, action string, request, answer any) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var result *flight.Result
	err = p.within(limit, "answer "+action, func() error {
		results, err := p.flight.DoAction(withoutDeadline{ctx}, &flight.Action{Type: action, Body: body})
		if err == nil {
			result, err = results.Recv()
		}
		return err
	})
	if err != nil {
		return p.explain(ctx, err)
	}
	if err := json.Unmarshal(result.Body, answer); err != nil {
		return fmt.Errorf("answered %s with the wrong JSON: %w", action, err)
	}
	return nil
}

// explain turns the transport's error into what the plugin did.
func (p *program) explain(ctx context.Context, err error) error {
	reported, isStatus := status.FromError(err)
	if code := reported.Code(); ctx.Err() == nil && (code == codes.Unavailable || code == codes.Canceled) {
		select { // the connection breaks just before the process is seen to end
		case <-p.process.alive.Done():
		case <-ctx.Done():
		case <-time.After(3 * time.Second):
			p.process.cancel(fmt.Errorf("broke its connection (%s)", reported.Message()))
			<-p.process.alive.Done()
		}
	}
	switch {
	case ctx.Err() != nil:
		return stopped{context.Cause(ctx), ctx.Err()}
	case p.process.alive.Err() != nil:
		return context.Cause(p.process.alive)
	case isStatus:
		err = errors.New(reported.Message())
	}
	return fmt.Errorf("failed: %w%s", err, p.process.output.quote())
}

// stopped is the end of a call's context, which is no fault of the plugin called.
type stopped struct{ cause, kind error }

func (s stopped) Error() string   { return s.cause.Error() }
func (s stopped) Unwrap() []error { return []error{s.cause, s.kind} }

// Plugin is a running plugin.
type Plugin struct {
	protocol.Description
	Command []string // nil if built in
	Hashes  Hashes

	program *program
	dir     string
	used    atomic.Bool
}

func (p *Plugin) String() string { return fmt.Sprintf("%s %q", p.Kind, p.Name) }

func (p *Plugin) use() *Plugin {
	p.used.Store(true)
	return p
}

// blame makes the plugin the subject of what went wrong.
func (p *Plugin) blame(err error) error {
	if _, innocent := errors.AsType[stopped](err); innocent || err == nil {
		return err
	}
	return fmt.Errorf("%s plugin %q %w", p.Kind, p.Name, err)
}

func (p *Plugin) blamef(format string, args ...any) error {
	return p.blame(fmt.Errorf(format, args...))
}

func (p *Plugin) configure(ctx context.Context, config protocol.Config) (*configuration, error) {
	c := &configuration{plugin: p, config: config}
	return c, p.blame(p.program.act(ctx, answerLimit, protocol.ActionConfigure, config, &c.answer))
}
