package pluginhost_test

import (
	"syscall"
	"testing"
	"time"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/pluginhost"
	"github.com/percolate/percolate/internal/protocol"
)

// cpuTime includes the plugins of hosts that have been closed.
func cpuTime() (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		_ = syscall.Getrusage(who, &usage)
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

func BenchmarkStart(b *testing.B) {
	began := cpuTime()
	for b.Loop() {
		host := pluginhost.New(pluginhost.Options{})
		_, err := host.Find(b.Context(), protocol.Lattice, "hypercubic")
		check(b, err)
		host.Close()
	}
	b.ReportMetric(float64(cpuTime()-began)/1e6/float64(b.N), "cpu-ms/op")
}

// BenchmarkOverhead compares the CPU time, over all processes, of a 16² sample
// in the engine alone and with all that the quickstart's observables add.
func BenchmarkOverhead(b *testing.B) {
	const samples, size = 200_000, 16
	for b.Loop() {
		h := newBench(b)
		l := h.square("[16]")
		began := cpuTime()
		check(b, h.sample(l, size, samples, nil, func(int64, int64, *pluginhost.Geometry, *core.Sample) error { return nil }))
		alone := cpuTime() - began

		input := l.EngineInput("engine.e", "", nil)
		var reducers []*pluginhost.Reducer
		for _, name := range []string{"red_bonds", "blobs", "dangling_ends", "pc_variance", "backbone_fit"} {
			r, err := h.observable(name, "", input).Reducer(b.Context())
			check(b, err)
			reducers = append(reducers, r)
		}
		m, err := h.observable("blobs", "", input).Measurer(b.Context())
		check(b, err)
		rows := pluginhost.NewRows(input.Tables[0])
		reduce := func() error {
			batch := rows.Take()
			for _, r := range reducers {
				check(b, r.Send(0, batch))
			}
			return nil
		}
		check(b, h.sample(l, size, samples, nil, func(size, index int64, g *pluginhost.Geometry, s *core.Sample) error {
			_ = rows.Add(size, index, g, s, reduce)
			return m.Add(size, index, g, s)
		}))
		check(b, reduce())
		measured, err := m.Flush()
		check(b, err)
		check(b, reducers[1].Send(1, measured))
		for _, r := range reducers {
			_, err := r.Finish()
			check(b, err)
		}
		h.Close()
		b.ReportMetric(float64(alone)/samples, "engine-ns/sample")
		b.ReportMetric(float64(cpuTime()-began-2*alone)/samples, "added-ns/sample")
	}
}
