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

func (w *window) weight(level float64) float64 {
	switch {
	case w.drawn:
		return level / levels
	case level == 0:
		return math.Inf(-1)
	case level == levels:
		return math.Inf(1)
	}
	return w.quantiles[int(level)]
}

// guess starts close to the mean and risks a miss, because a flood is several
// times faster in one piece than when it grows by one doubtful element at a time.
// High is a whole level, as brackets are.
func (w *window) guess(elements int64, scouting bool) (low, high float64) {
	switch {
	case w.samples == 0 && elements <= smallLattice:
		return 0, levels
	case w.samples == 0:
		return 0, rampLevels
	}
	deviation, ignorance := math.Sqrt(w.squares/w.samples), 1/(w.samples*w.samples)
	margin := 1.7
	if scouting { // after a miss below, it floods only the spanning cluster again
		margin = 0.5
	}
	low = min(max(w.mean-margin*deviation-1.7*ignorance, 0), levels-1)
	return low, min(math.Floor(max(w.mean+2.3*(deviation+ignorance), low))+1, levels)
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
