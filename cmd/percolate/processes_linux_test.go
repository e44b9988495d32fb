package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// procField returns the first word after "name:" in one of a process's files
// under /proc, or "" once the process is gone.
func procField(pid int, file, name string) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, file))
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == name+":" {
			return words[1]
		}
	}
	return ""
}

// plugins returns the process's children.
func (p *process) plugins() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil && procField(pid, "status", "PPid") == strconv.Itoa(p.Process.Pid) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// socketsOf returns the paths of a process's Unix sockets.
func socketsOf(pid int) (paths []string) {
	var open []string
	descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor)
		open = append(open, target)
	}
	table, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/unix", pid))
	for line := range strings.Lines(string(table)) {
		if words := strings.Fields(line); len(words) == 8 && slices.Contains(open, "socket:["+words[6]+"]") {
			paths = append(paths, words[7])
		}
	}
	return paths
}

func TestNothingOutlivesARun(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		toPlugin, toHost syscall.Signal // 0 is no signal
		code             int
		says             []string
	}{
		"host killed":              {0, syscall.SIGKILL, -1, nil},
		"plugin killed":            {syscall.SIGKILL, 0, 1, []string{"plugin", "killed", "in progress: engine.square", "Finished work is kept"}},
		"all ended, as Slurm does": {syscall.SIGTERM, syscall.SIGTERM, 75, []string{"stopped by SIGTERM"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newSquareWorkspace(newWorkspace(t))
			p := w.startEndless("out")
			plugins := p.plugins()
			if len(plugins) != 1 || len(socketsOf(plugins[0])) == 0 {
				t.Fatalf("want one plugin process with a socket, but got %v", plugins)
			}
			plugin, socket := plugins[0], socketsOf(plugins[0])[0]
			w.check(syscall.Kill(plugin, c.toPlugin))
			w.check(p.Process.Signal(c.toHost))
			p.expect(c.code, c.says...)

			w.await("the plugin to end", func() bool {
				state := procField(plugin, "status", "State")
				return state == "" || state == "Z"
			})
			w.await("its socket's folder to go", func() bool {
				_, err := os.Lstat(filepath.Dir(socket))
				return os.IsNotExist(err)
			})
			w.resumesTo("out", "samples=300")
		})
	}
}

// A cost is what one command took, with its plugins.
type cost struct {
	seconds, cpuSeconds float64
	peakMB              float64 // proportional set size
}

func (w *workspace) measure(args ...string) cost {
	w.Helper()
	began, p := time.Now(), w.start(args...)
	done, peak := make(chan struct{}), make(chan int)
	go func() {
		most := 0
		for {
			select {
			case <-done:
				peak <- most
				return
			case <-time.After(100 * time.Millisecond):
			}
			total := 0
			for _, pid := range append(p.plugins(), p.Process.Pid) {
				kB, _ := strconv.Atoi(procField(pid, "smaps_rollup", "Pss"))
				total += kB
			}
			most = max(most, total)
		}
	}()
	p.expect(0)
	close(done)
	return cost{time.Since(began).Seconds(), (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds(), float64(<-peak) * 1024 / 1e6}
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
		b.ReportMetric(again.seconds, "again-s")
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
