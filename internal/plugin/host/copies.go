package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// copies are the further processes of a program whose catalogue asks for them, as
// Python's does for its interpreter's lock. They change only while no exchange is open.
type copies struct {
	started []*replica
	serving int  // so many of them, from the first, take workers
	failed  bool // one has, so no more are started
}

// A replica is one of the copies.
type replica struct {
	*program
	told    map[*configuration]bool
	unwatch func() bool
}

// A Stage is a [Lattice] or an [Observable].
type Stage interface{ configured() *configuration }

// A configuration is what a program's first process was told of a stage, and its answer.
type configuration struct {
	plugin *Plugin
	config protocol.Config
	answer protocol.Configured
}

func (c *configuration) configured() *configuration { return c }

var errChanged = errors.New("it has changed since it was started, or does not start the same twice")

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

// HasCopies reports whether workers may each get a process of the plugin.
func (p *Plugin) HasCopies() bool { return p.program.catalogue.Copies }

// PID returns the id of the plugin's first process.
func (p *Plugin) PID() int { return p.program.process.cmd.Process.Pid }

// Processes returns the most that any program has.
func (h *Host) Processes() (most int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, p := range h.programs {
		most = max(most, 1+len(p.copies.started))
	}
	return most
}

// LimitProcesses ends those of each program beyond n. No exchange may be open.
func (h *Host) LimitProcesses(n int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, p := range h.programs {
		p.copies.keep(n - 1)
	}
}

func (c *copies) keep(n int) {
	n = min(n, len(c.started))
	for _, r := range c.started[n:] {
		r.close()
	}
	c.started, c.serving = c.started[:n], min(c.serving, n)
}

// Spread gives the plugin's program n processes, configured for those of the stages that are its own.
// A script may fill a scratch file as it starts or is configured, and read that from then on. So no
// exchange may be open, and the copies take turns, but for the start of one that is read-only.
//
// Once the turns have outlasted the patience, the rest are left for another call, and left is the time
// that they would take. A copy that fails is done without. The note says why there are fewer than n for good.
func (p *Plugin) Spread(ctx context.Context, n int, stages []Stage, patience time.Duration) (left time.Duration, note string, err error) {
	first, c := p.program, &p.program.copies
	if !p.HasCopies() {
		if why := first.catalogue.WhyNoCopies; why != "" && n > 1 {
			note = fmt.Sprintf("Note: %s keeps to one process, since %s.", first.source.title(), why)
		}
		return 0, note, nil
	}
	var own []*configuration
	for _, s := range stages {
		if s.configured().plugin.program == first {
			own = append(own, s.configured())
		}
	}
	for {
		if c.failed {
			n = min(n, 1+len(c.started))
		}
		left, failure := p.readyCopies(ctx, n-1, own, patience)
		if failure == nil || ctx.Err() != nil {
			return left, note, context.Cause(ctx)
		}
		c.failed = true
		note = fmt.Sprintf("Note: %s gets no further processes: %v", first.source.title(), failure)
		if errors.Is(failure, errChanged) {
			continue
		}
		c.keep(len(c.started) / 2) // they may have used up something that the run needs too, such as open files
		// The copy may have left a scratch file half written.
		if err := (&replica{program: first, told: map[*configuration]bool{}}).tell(ctx, own); err != nil {
			return 0, note, fmt.Errorf("%s cannot be configured again; in Python, serve it with one_process=True: %w", first.source.title(), err)
		}
	}
}

// readyCopies makes n copies serve, or as many as patience allows. It stops at one that fails, and drops it.
func (p *Plugin) readyCopies(ctx context.Context, n int, own []*configuration, patience time.Duration) (left time.Duration, err error) {
	first, c := p.program, &p.program.copies
	if c.serving = 0; first.catalogue.ReadOnly {
		if err := p.startCopies(ctx, n-len(c.started)); err != nil {
			return 0, err
		}
	}
	for began := time.Now(); c.serving < n; c.serving++ {
		if spent := time.Since(began); spent > patience && c.serving > 0 {
			return spent / time.Duration(c.serving) * time.Duration(n-c.serving), nil
		}
		if err := p.startCopies(ctx, c.serving+1-len(c.started)); err != nil {
			return 0, err
		}
		r := c.started[c.serving]
		r.unwatch() // its death now would not be the plugin's
		if err := r.tell(ctx, own); err != nil {
			r.close()
			c.started = slices.Delete(c.started, c.serving, c.serving+1)
			return 0, err
		}
		r.unwatch = first.host.watch(r.program)
	}
	return 0, nil
}

// startCopies starts so many more at once. It keeps none that is another program
// than the first process, so an edit during a run neither ends it nor mixes two programs' rows.
func (p *Plugin) startCopies(ctx context.Context, count int) error {
	first := p.program
	edited := func() bool { return first.source.hashes(p.dir, first.process.cmd.Path) != p.Hashes }
	if count <= 0 {
		return nil
	} else if edited() {
		return errChanged
	}
	started, failures := make([]*program, count), make([]error, count)
	var starting sync.WaitGroup
	for i := range count {
		starting.Go(func() { started[i], failures[i] = startProgram(ctx, first.source, p.dir, first.defaults) })
	}
	starting.Wait()
	var changed error
	if edited() {
		changed = errChanged
	}
	for _, s := range started {
		switch {
		case s == nil:
		case changed != nil || !sameProgram(first.catalogue, s.catalogue):
			changed = errChanged
			s.close()
		default:
			s.plugins = first.plugins
			first.copies.started = append(first.copies.started, &replica{s, map[*configuration]bool{}, func() bool { return false }})
		}
	}
	return cmp.Or(changed, cmp.Or(failures...))
}

func sameProgram(a, b protocol.Catalogue) bool {
	for path, stamp := range a.Loaded {
		if other, loaded := b.Loaded[path]; loaded && other != stamp {
			return false
		}
	}
	return reflect.DeepEqual(a.Plugins, b.Plugins)
}

// tell gives a process the configurations that it has not had.
func (r *replica) tell(ctx context.Context, all []*configuration) error {
	for _, c := range all {
		if r.told[c] {
			continue
		}
		var answer protocol.Configured
		if err := r.act(ctx, answerLimit, protocol.ActionConfigure, c.config, &answer); err != nil {
			return c.plugin.blame(err)
		}
		if len(answer.Diagnostics) > 0 {
			return c.plugin.blamef("refused its block: %w", answer.Diagnostics[0])
		} else if !reflect.DeepEqual(answer, c.answer) {
			return errChanged
		}
		r.told[c] = true
	}
	return nil
}

// processFor returns the process that serves a worker in this stage.
func (c *configuration) processFor(worker int) *program {
	first := c.plugin.program
	if i := worker%(1+first.copies.serving) - 1; i >= 0 && first.copies.started[i].told[c] {
		return first.copies.started[i].program
	}
	return first
}
