package growth

import (
	"context"
	"reflect"

	"github.com/percolate/percolate/core/internal/weights"
)

// As in package weights, the kernels are tried against their twins at start-up.

// Faults names the instructions that failed, and are therefore not used.
var Faults []string

func init() { Faults = checkKernels(trialSample) }

// checkKernels makes a sample with the tuned kernels and without, and leaves them off unless the two agree.
func checkKernels(sample func() Result) (faults []string) {
	if !tuned {
		return nil
	}
	got := sample()
	tuned = false
	if tuned = reflect.DeepEqual(got, sample()); !tuned {
		return []string{"BMI or AVX2"}
	}
	return nil
}

// trialSample is on a slanted lattice, and has loops and several words of steps to a shell.
func trialSample() Result {
	l, _ := NewLattice(Cell{ // which is valid
		Axes: 2, Sites: 1, ByBond: true, Vectors: [][]float64{{1, 0}, {0.5, 1}},
		Bonds: []Bond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}, {Offset: []int{1, -1}}},
	})
	var source weights.Source
	source.Reset(weights.AES, [16]byte{1}, nil)
	r, _ := New(l, 8, 0.5).Sample(context.Background(), &source) // a failure shows in the result
	return r
}
