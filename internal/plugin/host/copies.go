package host

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// copies are the further processes of a program whose catalogue asks for them, as
// Python's does for its interpreter's lock. The first process, number 0, describes and
// configures. Each other starts when a worker first needs it, and is told all that the first was.
type copies struct {
	mutex      sync.Mutex
	byNumber   map[int]*replica
	configured []configuration // in the first process, in order
	changed    bool            // the program is no longer what the first process runs
}

// A replica is one of the copies.
type replica struct {
	mutex   sync.Mutex
	program *program // nil until it has started
	told    int      // so many of the configurations
	closed  bool
}

type configuration struct {
	config protocol.Config
	answer protocol.Configured
}

var errChanged = errors.New("has changed")

// wantsCopies remembers what each command's catalogue last said, which spares a command's later hosts a start.
var wantsCopies sync.Map

// startFirst starts a program's first process. One that may have copies needs their environment,
// and no other may get it, but only its catalogue tells. So a wrong guess costs a second start.
func startFirst(ctx context.Context, source Source, o Options) (*program, error) {
	key := fmt.Sprintf("%q %q", o.Dir, source.Command)
	last, _ := wantsCopies.Load(key)
	guess, _ := last.(bool)
	p, err := startProgram(ctx, source, o.Dir, environment(guess))
	if err != nil || p.catalogue.Copies == guess {
		return p, err
	}
	if wantsCopies.Store(key, !guess); o.ConfigureOnly {
		return p, nil
	}
	p.close()
	return startProgram(ctx, source, o.Dir, environment(!guess))
}

// environment returns defaults for all processes of a program, however few, so that they compute
// alike. NumPy's threads would crowd the other workers' cores, and their number changes how sums
// are rounded. The seed decides the order of a Python set.
func environment(withCopies bool) []string {
	if !withCopies {
		return nil
	}
	return []string{"OMP_NUM_THREADS=1", "VECLIB_MAXIMUM_THREADS=1", fmt.Sprint("PYTHONHASHSEED=", rand.Uint32())}
}

// AllowProcesses sets how many each program may have, which at first is one, and ends any beyond that.
// Worker i is served by process i modulo n. No exchange may be open.
func (h *Host) AllowProcesses(n int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.allowed.Store(int64(n))
	for _, p := range h.programs {
		p.copies.closeFrom(n)
	}
}

func (c *copies) closeFrom(first int) {
	c.mutex.Lock()
	all := maps.Clone(c.byNumber)
	maps.DeleteFunc(c.byNumber, func(number int, _ *replica) bool { return number >= first })
	c.mutex.Unlock()
	for number, r := range all {
		if number >= first {
			r.close()
		}
	}
}

func (r *replica) close() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.closed = true; r.program != nil {
		r.program.close()
	}
}

// Copies returns the most processes that any program was asked for, and a note on each that could not have them.
func (h *Host) Copies() (most int, notes []string) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, p := range h.programs {
		p.copies.mutex.Lock()
		if most = max(most, 1+len(p.copies.byNumber)); p.copies.changed {
			notes = append(notes, fmt.Sprintf("Note: %s has changed since it was started, or does not start the same twice, so it got no further processes.", p.source.title()))
		}
		p.copies.mutex.Unlock()
	}
	slices.Sort(notes)
	return most, notes
}

// HasCopies reports whether workers may each get a process of the plugin.
func (p *Plugin) HasCopies() bool { return p.program.catalogue.Copies }

// PID returns the id of the plugin's first process.
func (p *Plugin) PID() int { return p.program.process.cmd.Process.Pid }

// processFor returns the process that serves a worker. That is the first if a copy would be
// another program, so an edit during a run neither ends it nor mixes two programs' rows.
func (p *Plugin) processFor(ctx context.Context, worker int) (*program, error) {
	first, c := p.program, &p.program.copies
	number := worker % int(first.host.allowed.Load())
	if number == 0 || !p.HasCopies() {
		return first, nil
	}
	c.mutex.Lock()
	if c.byNumber[number] == nil && !c.changed && first.process.cancelled.Err() == nil {
		c.byNumber[number] = &replica{}
	}
	r, configured := c.byNumber[number], c.configured
	c.mutex.Unlock()
	if r == nil {
		return first, nil
	}

	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.closed {
		return first, nil
	}
	err := r.catchUp(ctx, p, configured)
	if !errors.Is(err, errChanged) {
		return r.program, err
	}
	r.closed = true // but its process stays, as another worker may be using it
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.changed = true
	return first, nil
}

// catchUp starts the replica if need be, and gives it the configurations that it has not had.
func (r *replica) catchUp(ctx context.Context, p *Plugin, configured []configuration) error {
	first := p.program
	if r.program == nil {
		edited := func() bool { return first.source.hashes(p.dir, first.process.cmd.Path) != p.Hashes }
		if edited() {
			return errChanged
		}
		started, err := startProgram(ctx, first.source, p.dir, first.defaults)
		switch {
		case edited() || err == nil && !sameProgram(first.catalogue, started.catalogue):
			if err == nil {
				started.close()
			}
			return errChanged
		case err != nil:
			return fmt.Errorf("%v needs a further process, but %w", p, err)
		}
		r.program, started.plugins = started, first.plugins
		first.host.watch(started)
	}
	for ; r.told < len(configured); r.told++ {
		var answer protocol.Configured
		if err := r.program.act(ctx, answerLimit, protocol.ActionConfigure, configured[r.told].config, &answer); err != nil {
			return p.blame(err)
		}
		if !reflect.DeepEqual(answer, configured[r.told].answer) {
			return errChanged
		}
	}
	return nil
}

func sameProgram(a, b protocol.Catalogue) bool {
	for path, stamp := range a.Loaded {
		if other, loaded := b.Loaded[path]; loaded && other != stamp {
			return false
		}
	}
	return reflect.DeepEqual(a.Plugins, b.Plugins)
}
