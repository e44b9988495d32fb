// Package host finds and starts plugins, and checks all that they send.
package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// Source is a `plugin` block.
type Source struct {
	Command []string      // a path with a slash is relative to Options.Dir; a bare name is looked up on PATH
	SHA256  string        // if not empty, the program's checksum in hex
	Timeout time.Duration // the longest wait for one answer; 0 for the defaults
}

// Options say where plugins come from.
type Options struct {
	Dir         string            // the HCL file's folder: commands run there, and paths start there
	Declared    map[string]Source // the `plugin` blocks, by name
	BuiltinOnly bool              // refuse to start any outside plugin, with ErrOutside

	ConfigureOnly bool // no plugin will be asked for samples or rows
}

// ErrOutside is wrapped by Find's error for a plugin that Options.BuiltinOnly rules out.
var ErrOutside = errors.New("it is not built in")

// NotFoundError is Find's error for an unknown name.
type NotFoundError struct {
	Kind  protocol.Kind
	Name  string
	Known []string // the names that there are, for a suggestion
}

func (e *NotFoundError) Error() string {
	return fmt.Sprintf("there is no %s plugin %q", e.Kind, e.Name)
}

// Host owns plugin processes: one for all built-ins, and one for each outside
// command, which may have [copies]. Each program starts when first needed. A Host is safe for concurrent use,
// but for [Plugin.Spread] and [Host.LimitProcesses].
type Host struct {
	options     Options
	healthy     context.Context // ends when a plugin dies
	reportDeath context.CancelCauseFunc

	mutex    sync.Mutex
	programs map[string]*program // by their source; nil once closed
}

// New returns a host, which must be closed.
func New(o Options) *Host {
	h := &Host{options: o, programs: map[string]*program{}}
	h.healthy, h.reportDeath = context.WithCancelCause(context.Background())
	return h
}

// Close ends every process.
func (h *Host) Close() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, p := range h.programs {
		p.close()
		for _, r := range p.copies.started {
			r.close()
		}
	}
	h.programs = nil
}

// Watch returns a context that also ends, with the error as its cause, as soon as a plugin dies.
func (h *Host) Watch(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(h.healthy, func() { cancel(context.Cause(h.healthy)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

// Find returns a plugin: declared, or else built in, or else on PERCOLATE_PLUGIN_PATH.
func (h *Host) Find(ctx context.Context, kind protocol.Kind, name string) (*Plugin, error) {
	if source, declared := h.options.Declared[name]; declared {
		return h.findDeclared(ctx, kind, name, source)
	}
	missing := &NotFoundError{Kind: kind, Name: name}
	for declared := range h.options.Declared {
		missing.Known = append(missing.Known, declared)
	}
	var failures []error
	for _, source := range append([]Source{{}}, onPluginPath(name)...) {
		if source.Command != nil && h.options.BuiltinOnly {
			break
		}
		served, err := h.Served(ctx, source)
		if err != nil && source.Command == nil {
			return nil, fmt.Errorf("%s %q: %w", kind, name, err)
		}
		failures = append(failures, err)
		for _, p := range served {
			if p.Kind == kind && p.Name == name {
				return p.use(), nil
			} else if p.Kind == kind {
				missing.Known = append(missing.Known, p.Name)
			}
		}
	}
	if h.options.BuiltinOnly {
		return nil, fmt.Errorf("%s %q: %w", kind, name, ErrOutside)
	}
	if err := errors.Join(failures...); err != nil {
		return nil, fmt.Errorf("looking for %s %q on %s: %w", kind, name, PathVariable, err)
	}
	slices.Sort(missing.Known)
	return nil, missing
}

func (h *Host) findDeclared(ctx context.Context, kind protocol.Kind, name string, source Source) (*Plugin, error) {
	if h.options.BuiltinOnly {
		return nil, fmt.Errorf("%s %q: %w", kind, name, ErrOutside)
	}
	served, err := h.Served(ctx, source)
	if err != nil {
		return nil, fmt.Errorf("plugin %q: %w", name, err)
	}
	var others []string
	for _, p := range served {
		if p.Kind == kind && p.Name == name {
			return p.use(), nil
		}
		others = append(others, p.String())
	}
	return nil, fmt.Errorf("plugin %q: %s serves no %s of that name, only %s", name, source.title(), kind, strings.Join(others, ", "))
}

// Served starts a program, if it is not running, and returns all its plugins.
// A source without a command means the built-ins.
func (h *Host) Served(ctx context.Context, source Source) ([]*Plugin, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.programs == nil {
		return nil, errClosed
	}
	key := fmt.Sprintf("%q", source)
	if h.programs[key] == nil {
		p, err := startFirst(ctx, source, h.options)
		if err != nil {
			return nil, err
		}
		h.programs[key], p.host = p, h
		h.watch(p)
	}
	return h.programs[key].plugins, nil
}

// watch reports the death of a process.
func (h *Host) watch(p *program) (stop func() bool) {
	return context.AfterFunc(p.process.alive, func() {
		if err := p.whyEnded(); !errors.Is(err, errClosed) {
			h.reportDeath(err)
		}
	})
}
