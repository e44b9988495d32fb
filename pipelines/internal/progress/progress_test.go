package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestLinesThinOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		stop := Show(&log, func() State { return State{1500, 20000, 0.075, 95 * time.Second} })
		time.Sleep(24 * time.Hour)
		stop()
		lines := strings.Split(log.String(), "\n")
		if want := "  7%  1,500 of 20,000 samples, 1 min 35 s left"; lines[0] != want {
			t.Errorf("got %q, want %q", lines[0], want)
		}
		if len(lines) < 144 || len(lines) > 170 {
			t.Errorf("a day took %d lines, not about one in ten minutes", len(lines))
		}
	})
}

func TestSeconds(t *testing.T) {
	for seconds, want := range map[float64]string{
		0: "0 s", 2.54e-6: "2.5 µs", 99.7e-6: "100 µs", 0.0123: "12 ms", 0.25: "0.25 s", 59.4: "59 s",
		59.6: "1 min 00 s", 3599.7: "1 h 00 min", 9000: "2 h 30 min", 3e5: "3.5 days", 1e9: "31.7 years",
	} {
		if got := Seconds(seconds); got != want {
			t.Errorf("Seconds(%v) = %q, want %q", seconds, got, want)
		}
	}
}
