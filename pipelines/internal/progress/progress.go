// Package progress shows how far a run has come: as a bar on a terminal, as
// messages to a client, and as plain lines elsewhere.
package progress

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/percolate/percolate/internal/system/client"
)

// State is a run's progress at one moment.
type State struct {
	Done, Total int64         // samples
	Fraction    float64       // of the work, in which large samples weigh more
	Left        time.Duration // negative while there is nothing to judge by
}

func (s State) percent() string { return fmt.Sprintf("%3d%%", int(100*s.Fraction)) }

func (s State) detail() string {
	left := "time left not yet known"
	if s.Left >= 0 {
		left = Duration(max(s.Left, time.Second)) + " left"
	}
	return fmt.Sprintf("%s of %s samples, %s", Count(s.Done), Count(s.Total), left)
}

// Show reports to w what state returns, until stop is called.
func Show(w io.Writer, state func() State) (stop func()) {
	show := showLines
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		show = showBar
	}
	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		if caller, ok := w.(*client.Conn); ok {
			caller.ShowProgress(quit, func() (string, *float64) {
				s := state()
				return s.detail(), &s.Fraction
			})
			return
		}
		show(w, state, quit)
	}()
	return func() {
		close(quit)
		<-done
	}
}

// showLines writes ever more rarely, so that the log of a week's job stays short.
func showLines(w io.Writer, state func() State, quit <-chan struct{}) {
	const first, longest = 2 * time.Second, 10 * time.Minute
	for pause := first; ; pause = min(pause*3/2, longest) {
		select {
		case <-quit:
			return
		case <-time.After(pause):
			s := state()
			fmt.Fprintf(w, "%s  %s\n", s.percent(), s.detail())
		}
	}
}

func showBar(w io.Writer, state func() State, quit <-chan struct{}) {
	const steps, refresh = 1000, 200 * time.Millisecond
	display := mpb.New(mpb.WithOutput(w), mpb.WithRefreshRate(refresh))
	bar := display.New(steps+1, // never reached: the run says when it is over
		mpb.BarStyle().Lbound("").Filler("█").Tip("█").Padding("░").Rbound(""),
		mpb.BarWidth(30),
		mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return state().percent() })),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return state().detail() })))
	for tick := time.Tick(refresh); ; {
		select {
		case <-quit:
			bar.Abort(true)
			display.Wait()
			return
		case <-tick:
			bar.SetCurrent(int64(steps * state().Fraction))
		}
	}
}

// Count writes a number that is not negative with commas between its thousands.
func Count(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}

// Duration writes d no more precisely than an estimate deserves.
func Duration(d time.Duration) string { return Seconds(d.Seconds()) }

// Seconds is [Duration] for spans of any length.
func Seconds(s float64) string {
	const minute, hour, day, year = 60, 3600, 86400, 365.25 * 86400
	whole := int64(s + 0.5)
	switch {
	case s == 0:
		return "0 s"
	case s < 0.0995e-3:
		return fmt.Sprintf("%.2g µs", s*1e6)
	case s < 0.995e-3:
		return fmt.Sprintf("%.0f µs", s*1e6)
	case s < 0.0995:
		return fmt.Sprintf("%.2g ms", s*1e3)
	case s < minute-0.5:
		return fmt.Sprintf("%.2g s", s)
	case s < hour-0.5:
		return fmt.Sprintf("%d min %02d s", whole/minute, whole%minute)
	case s < 2*day:
		return fmt.Sprintf("%d h %02d min", whole/hour, whole%hour/minute)
	case s < 2*year:
		return fmt.Sprintf("%.1f days", s/day)
	}
	return fmt.Sprintf("%.3g years", s/year)
}
