package host_test

import (
	"cmp"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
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
		processes := host.New(host.Options{})
		_, err := processes.Find(b.Context(), protocol.Lattice, "hypercubic")
		check(b, err)
		processes.Close()
	}
	b.ReportMetric(float64(cpuTime()-began)/1e6/float64(b.N), "cpu-ms/op")
}

// BenchmarkOverhead measures the CPU time, over all processes, that keys, rows
// and the quickstart's five observables add to a 16² sample.
func BenchmarkOverhead(b *testing.B) {
	const size, made, repeats = 16, 1000, 1000
	for b.Loop() {
		h := newBench(b)
		l := h.square("[16]")
		began := cpuTime()
		check(b, h.sample(l, size, made, nil, func(*results.Sample) error { return nil }))
		engine := cpuTime() - began

		input := engineOn(l, "engine.e", nil)
		var reducers []*host.Reducer
		for _, name := range []string{"blobs", "red_bonds", "dangling_ends", "pc_variance", "backbone_fit"} {
			r, err := h.observable(name, "", input).Reducer(b.Context(), 0)
			check(b, err)
			reducers = append(reducers, r)
		}
		m, err := h.observable("blobs", "", input).Measurer(b.Context(), 0)
		check(b, err)
		rows, err := results.Matching.NewRows(input.Tables[0], results.Layout{}, core.Cluster)
		check(b, err)
		var measured []arrow.Record
		reduce := func() error {
			made, err := m.Flush()
			measured = append(measured, made...)
			batch := rows.Take()
			for _, r := range reducers {
				check(b, r.Send(0, batch))
			}
			return err
		}
		// Each sample stands for many, or the engine's noise would hide the rest.
		check(b, h.sample(l, size, made, nil, func(s *results.Sample) (err error) {
			first := s.Index
			for s.Index = first * repeats; s.Index < (first+1)*repeats && err == nil; s.Index++ {
				l.Key(1, size, s.Index)
				err = cmp.Or(m.Add(s), rows.Add(s, reduce))
			}
			return err
		}))
		check(b, reduce())
		for _, batch := range measured {
			check(b, reducers[0].Send(1, batch))
		}
		for _, r := range reducers {
			_, err := r.Finish()
			check(b, err)
		}
		h.Close()
		b.ReportMetric(float64(engine)/made, "engine-ns/sample")
		b.ReportMetric(float64(cpuTime()-began-2*engine)/(made*repeats), "added-ns/sample")
	}
}
