//go:build unix

package core

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkFrontier times the engine alone, with the blob sizes that a run asks for.
// On Ice Lake, with the builds sharing one core, fewer instructions multiply its time by these (site, bond):
//
//	                         64²         1024²       256³        60⁴         26⁵
//	GODEBUG=cpu.avx512f=off  1.06, 1.03  1.02, 1.04  1.05, 1.12  1.02, 1.01  1.04, 1.06
//	-tags purego             2.6, 3.3    2.7, 4.8    8.1, 8.0    16, 28      26, 28
func BenchmarkFrontier(b *testing.B) {
	for _, lattice := range [][2]int{{2, 16}, {2, 64}, {2, 256}, {2, 1024}, {2, 4096}, {3, 16}, {3, 32}, {3, 64}, {3, 256}, {4, 12}, {4, 24}, {4, 60}, {5, 8}, {5, 14}, {5, 26}} {
		for dilution, dilutionName := range []string{"site", "bond"} {
			for terminals, terminalsName := range []string{"bars", "wrap"} {
				dimension, size := lattice[0], int64(lattice[1])
				b.Run(fmt.Sprintf("%d^%d/%s/%s", size, dimension, dilutionName, terminalsName), func(b *testing.B) {
					e := mustEngine(b, hypercubicSpec(Dilution(dilution), Terminals(terminals), slices.Repeat([]int64{size}, dimension)...), Options{})
					var index uint64
					var clusterSites int64
					sample := func() {
						index++
						err := e.Run(context.Background(), drawnWeights(index), func(s *Sample) error {
							clusterSites += s.ClusterSites
							s.BlobSizes()
							return nil
						})
						if err != nil {
							b.Fatal(err)
						}
					}
					for range 3 { // these find the window
						sample()
					}
					start := cpuTime(b)
					for b.Loop() {
						sample()
					}
					b.ReportMetric(float64((cpuTime(b)-start).Microseconds())/float64(b.N), "cpu-µs")
					b.ReportMetric(float64(clusterSites)/float64(index), "cluster-sites")
				})
			}
		}
	}
}

// BenchmarkRandomGraph builds and splits a graph of ten million bonds that has no locality at all.
func BenchmarkRandomGraph(b *testing.B) {
	const sites, bonds = 5_000_000, 10_000_000
	g, r := &Graph{Sites: sites}, rand.New(rand.NewPCG(1, 2))
	for range bonds {
		g.U, g.V = append(g.U, r.Int32N(sites)), append(g.V, r.Int32N(sites))
	}
	spec := Spec{Graph: g, Dilution: BondDilution, Terminals: Points, Points: []int64{int64(g.U[0]), int64(g.U[1])}}
	for b.Loop() {
		mustRun(b, mustEngine(b, spec, Options{P: []float64{2}}), Weights{}, func(s *Sample) {
			b.ReportMetric(float64(s.BackboneBonds), "backbone-bonds")
		})
	}
}
