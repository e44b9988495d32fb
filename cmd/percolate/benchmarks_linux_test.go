package main

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A cost is what one command took, with its plugins.
type cost struct {
	seconds, cpuSeconds float64
	peakMB              float64 // proportional set size, as often as it was read
	peaksMB             float64 // the sum of each process's own peak, which is never less than the true one
	stdout              string
}

func (w *workspace) measure(args ...string) cost {
	w.Helper()
	began, p := time.Now(), w.start(args...)
	done, peaks := make(chan struct{}), make(chan cost)
	go func() {
		for c := (cost{}); ; {
			select {
			case <-done:
				peaks <- c
				return
			case <-time.After(100 * time.Millisecond):
			}
			pids := append(p.plugins(), p.Process.Pid)
			sum := func(file, field string) (megabytes float64) {
				for _, pid := range pids {
					kB, _ := strconv.Atoi(procField(pid, file, field))
					megabytes += float64(kB) * 1024 / 1e6
				}
				return megabytes
			}
			c.peakMB, c.peaksMB = max(c.peakMB, sum("smaps_rollup", "Pss")), max(c.peaksMB, sum("status", "VmHWM"))
		}
	}()
	p.expect(0)
	close(done)
	c := <-peaks
	c.seconds, c.cpuSeconds, c.stdout = time.Since(began).Seconds(), (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds(), p.stdout.String()
	return c
}

// scale returns n, or a tenth of it under -short.
func scale(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

// BenchmarkManySamples runs one million and then ten million samples of 16² with
// all five observables, and the latter again with nothing to do.
// On Ice Lake the ten million take 8.6 times as long and 239 MB for 229 (PSS, all processes), and again 1.2 s.
func BenchmarkManySamples(b *testing.B) {
	for b.Loop() {
		w := newSquareWorkspace(newWorkspace(b))
		run := func(dir string, samples int) cost {
			return w.measure(runStudy(dir, "sizes=[16]", fmt.Sprint("samples=", samples))...)
		}
		samples := scale(10_000_000)
		few, many, again := run("few", samples/10), run("many", samples), run("many", samples)
		b.ReportMetric(few.peakMB, "few-MB")
		b.ReportMetric(many.peakMB, "many-MB")
		b.ReportMetric(many.seconds, "many-s")
		b.ReportMetric(many.seconds/few.seconds, "many/few")
		b.ReportMetric(many.cpuSeconds/few.cpuSeconds, "cpu-many/few")
		b.ReportMetric(again.seconds, "again-s")
		b.ReportMetric(again.cpuSeconds, "again-cpu-s")
		b.ReportMetric(many.cpuSeconds/float64(samples)*1e6, "cpu-µs/sample")
		b.ReportMetric(w.number(w.table("many", "engine.square.timing")[0], "cpu_seconds")/float64(samples)*1e6, "engine-µs/sample")
	}
}

// BenchmarkTwoWorkers reports how many times as fast two workers are as one.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, c := range []struct{ size, samples int }{{16, 2_000_000}, {64, 300_000}, {4096, 200}} {
		b.Run(fmt.Sprint("L=", c.size), func(b *testing.B) {
			for b.Loop() {
				w := newSquareWorkspace(newWorkspace(b))
				run := func(jobs string) cost {
					return w.measure(runStudy(jobs, "--jobs", jobs, fmt.Sprintf("sizes=[%d]", c.size), fmt.Sprint("samples=", scale(c.samples)))...)
				}
				one, two := run("1"), run("2")
				b.ReportMetric(one.seconds/two.seconds, "speed-up")
				b.ReportMetric(one.cpuSeconds/one.seconds, "cores-with-one")
				b.ReportMetric(two.cpuSeconds/two.seconds, "cores-with-two")
			}
		})
	}
}

// BenchmarkSweep reports the CPU time of a run at 200 values of p, over that of the
// incremental strategy's run at the largest.
// On Zen 3, with -short, that is 1.0 to 1.1.
func BenchmarkSweep(b *testing.B) {
	const counts = `observable "red_bonds" "red" { input = engine.x }`
	for name, observables := range map[string]string{"counts": counts, "five observables": strings.ReplaceAll(squareObservables, "square", "x")} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				w := newWorkspace(b)
				run := func(dir, engine string) float64 {
					lattice := fmt.Sprint(`dimension = 2; dilution = "site"; sizes = [1024]; samples = `, scale(200))
					w.write("study.hcl", oneEngine("hypercubic", lattice, engine)+observables)
					return w.measure(runStudy(dir, "--jobs=1")...).cpuSeconds
				}
				b.ReportMetric(run("sweep", "p = linspace(0.5, 0.7, 200)")/run("alone", `strategy = "incremental"; p = 0.7`), "sweep/alone")
			}
		})
	}
}
