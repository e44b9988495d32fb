package frontier

import (
	"math"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
)

// window guesses a range of weights that holds the threshold, from those of
// earlier samples. A narrow one saves weighing, and a miss costs another flood,
// but neither can change a result.
//
// It counts in levels: quantiles of the weights, in steps of 1/256.
type window struct {
	samples, mean, squares float64 // of the thresholds' levels, after Welford

	drawn     bool
	quantiles [levels + 1]float64 // of supplied weights
}

const (
	levels = 256

	// rampLevels is the width of the windows that climb to a first threshold.
	// They start below it, so no flood is larger than the last.
	rampLevels = 16
	// smallLattice is the number of elements up to which one wide window is cheaper than a climb.
	smallLattice = 1 << 15
)

// turnTo starts a sample.
func (w *window) turnTo(source *weights.Source, elements int64) {
	if w.drawn = source.Drawn(); w.drawn || elements == 0 {
		return
	}
	for i := range w.quantiles {
		// Steps of the golden ratio fall in with no row or layer.
		_, place := math.Modf(float64(i) * math.Phi)
		w.quantiles[i] = source.At(int64(place * float64(elements)))
	}
	slices.Sort(w.quantiles[:])
}

func (w *window) weight(level int) float64 {
	switch {
	case level == 0:
		return math.Inf(-1)
	case level == levels:
		return math.Inf(1)
	case w.drawn:
		return float64(level) / levels
	}
	return w.quantiles[level]
}

func (w *window) guess(elements int64) (low, high int) {
	switch {
	case w.samples == 0 && elements <= smallLattice:
		return 0, levels
	case w.samples == 0:
		return 0, rampLevels
	}
	const prior = 4 // levels of doubt, which fades as samples come in
	spread := math.Sqrt((w.squares + prior) / w.samples)
	low = min(max(int(math.Floor(w.mean-2.5*spread)), 0), levels-1)
	return low, min(max(int(math.Ceil(w.mean+2.5*spread)), low+1), levels)
}

func (w *window) record(threshold float64) {
	level := threshold * levels
	if !w.drawn {
		place, _ := slices.BinarySearch(w.quantiles[:], threshold)
		level = float64(place)
	}
	w.samples++
	deviation := level - w.mean
	w.mean += deviation / w.samples
	w.squares += deviation * (level - w.mean)
}
