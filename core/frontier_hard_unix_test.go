//go:build unix

package core

import (
	"flag"
	"runtime"
	"syscall"
	"testing"
	"time"
)

var hardSide = flag.Int64("side", 64, "the side of BenchmarkHardCases' cubes")

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkHardCases gives the frontier strategy's CPU time over the incremental
// one's, as they take turns on the same samples: in all, and for the first alone.
//
// On its 110 lattices of about 64³, a first sample alone takes up to 3.9 times as long, where it spans
// within milliseconds. Of the larger cases in cmd/percolate's BenchmarkPlan, on Zen 3, one sample of the
// 256³ neck takes the engine 2.5 s against 12 s, and one of the 200³ gradient 2.3 s against 4.5 s.
func BenchmarkHardCases(b *testing.B) {
	for _, c := range hardCases(*hardSide) {
		b.Run(c.name, func(b *testing.B) {
			engines := [2]*Engine{mustEngine(b, c.spec, Options{Strategy: Frontier}), mustEngine(b, c.spec, Options{Strategy: Incremental})}
			var spent, first [2]time.Duration
			for sample := uint64(0); b.Loop(); sample++ {
				w := c.weights(engines[0].lattice, sample)
				for i, e := range engines {
					runtime.GC() // or it would run on either's time
					start := cpuTime(b)
					if err := e.Run(b.Context(), w, askForBlobs); err != nil {
						b.Fatal(err)
					}
					spent[i] += cpuTime(b) - start
				}
				if sample == 0 {
					first = spent
				}
			}
			b.ReportMetric(float64(spent[0])/float64(b.N)/float64(engines[0].lattice.NumWeights()), "ns/element")
			b.ReportMetric(float64(spent[0])/float64(spent[1]), "ratio")
			b.ReportMetric(float64(first[0])/float64(first[1]), "first-ratio")
			b.ReportMetric(0, "ns/op")
		})
	}
}
