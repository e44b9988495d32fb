package core

import (
	"context"
	"fmt"
	"slices"
	"testing"
)

// BenchmarkFrontier times the engine alone, with the blob sizes that a run asks for.
func BenchmarkFrontier(b *testing.B) {
	for _, lattice := range [][2]int{{2, 16}, {2, 64}, {2, 1024}, {2, 4096}, {3, 16}, {3, 256}, {4, 12}, {4, 60}, {5, 8}, {5, 26}} {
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
					sample() // the first finds the window
					for b.Loop() {
						sample()
					}
					b.ReportMetric(float64(clusterSites)/float64(index), "cluster-sites")
				})
			}
		}
	}
}
