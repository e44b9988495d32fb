package transport

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/percolate/percolate/internal/system/client"
)

// A progress shows how far a long task has come: in one line that a terminal
// redraws, and elsewhere in lines that come ever more rarely.
type progress struct {
	state      atomic.Pointer[string]
	tolerance  float64
	quit, done chan struct{}
}

// showProgress starts to report on a task, such as "Solving", once it has taken a second.
func (o Options) showProgress(task string) *progress {
	p := &progress{tolerance: o.Tolerance, quit: make(chan struct{}), done: make(chan struct{})}
	p.state.Store(new(""))
	go p.show(o.Stderr, task)
	return p
}

// report is the solver's Progress.
func (p *progress) report(iteration int, bound float64) {
	state := fmt.Sprintf(", iteration %d", iteration)
	if bound < 1 {
		state += fmt.Sprintf(", error %.1e (to reach %g)", bound, p.tolerance)
	}
	p.state.Store(&state)
}

// stop returns when nothing more will be written.
func (p *progress) stop() {
	close(p.quit)
	<-p.done
}

func (p *progress) show(w io.Writer, task string) {
	defer close(p.done)
	const erase = "\r\x1b[K"
	f, isFile := w.(*os.File)
	terminal := isFile && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
	start, drawn := time.Now(), false
	line := func() string {
		return fmt.Sprintf("%s: %s%s", task, time.Since(start).Round(time.Second), *p.state.Load())
	}
	if caller, ok := w.(*client.Conn); ok {
		caller.ShowProgress(p.quit, func() (string, *float64) { return line(), nil })
		return
	}
	for pause := time.Second; ; {
		select {
		case <-p.quit:
			if drawn {
				fmt.Fprint(w, erase)
			}
			return
		case <-time.After(pause):
		}
		if terminal {
			fmt.Fprint(w, erase, line())
			pause, drawn = time.Second/4, true
		} else {
			fmt.Fprintln(w, line())
			pause = min(2*pause, 10*time.Minute)
		}
	}
}
