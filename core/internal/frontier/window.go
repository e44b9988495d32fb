package frontier

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/percolate/percolate/core/internal/weights"
)

// window guesses a range of weights that holds the threshold, from those of
// earlier samples. A narrow one saves weighing, and a miss costs another flood,
// but neither can change a result.
//
// It counts in levels: quantiles of the elements, in steps of 1/256. Equal
// weights are parted by number, so that no level holds much more than its share.
type window struct {
	samples, mean, squares float64 // of the thresholds' levels, after Welford
	last                   float64 // the last sample's level
	climbed                bool    // whether it took a climb to find

	expectedError float64 // of a mean of one sample, in levels; 0 until expect gives one, which is at most 1

	// From one graph to the next a level means less than a weight does.
	aimed bool
	aim   [2]float64 // the weights of the first window

	probes []weights.Cut // of supplied weights, in order; none if they are drawn
}

const (
	levels = 256

	// rampLevels is the width of the windows that rise to a first threshold.
	// They start below it, so no flood is larger than the last.
	rampLevels = 16

	// usualMargin is how many deviations below the mean a window starts.
	usualMargin = 1.3
)

func compareCuts(a, b weights.Cut) int {
	if a.Weight != b.Weight {
		return cmp.Compare(a.Weight, b.Weight)
	}
	return cmp.Compare(a.Element, b.Element)
}

// turnTo starts a sample.
func (w *window) turnTo(source *weights.Source, elements int64) {
	if w.probes = w.probes[:0]; source.Drawn() || elements == 0 {
		return
	}
	count, jitter := min(elements/16+1, 2*levels), *rand.NewPCG(1, 2)
	for i := range count {
		// One from each stretch, at random: even steps would fall in with some size of row.
		element := (i*elements + int64(jitter.Uint64()%uint64(elements))) / count
		w.probes = append(w.probes, weights.Cut{Weight: source.At(element), Element: element})
	}
	slices.SortFunc(w.probes, compareCuts)
}

// probe is cut, but finite at both ends.
func (w *window) probe(level float64) weights.Cut {
	if len(w.probes) == 0 {
		return weights.Cut{Weight: level / levels}
	}
	return w.probes[int(level)*(len(w.probes)-1)/levels]
}

func (w *window) cut(level float64) weights.Cut {
	switch {
	case len(w.probes) > 0 && level < 1:
		return weights.Cut{Weight: math.Inf(-1)}
	case len(w.probes) > 0 && level == levels:
		return weights.Cut{Weight: math.Inf(1)}
	}
	return w.probe(level)
}

// levelOf returns the highest whole level that is not above a cut.
func (w *window) levelOf(cut weights.Cut) float64 {
	return float64(sort.Search(levels, func(level int) bool { return compareCuts(w.cut(float64(level+1)), cut) > 0 }))
}

// expect gives a window that has seen no sample a drawn weight to start from.
func (w *window) expect(weight, deviation float64) {
	w.mean, w.last, w.expectedError = weight*levels, weight*levels, min(max(deviation*levels, 1.0/levels), 1)
}

func (w *window) blind() bool { return w.samples == 0 && w.expectedError == 0 }

// guess starts close to the mean and risks a miss, because a flood is several
// times faster in one piece than when it grows by one doubtful element at a time.
func (w *window) guess(margin float64) (low, high float64) {
	if w.aimed && w.samples == 0 {
		low = min(w.levelOf(weights.Cut{Weight: w.aim[0]}), levels-1)
		return low, min(w.levelOf(weights.Cut{Weight: w.aim[1]})+1, levels)
	}
	if w.blind() {
		return 0, rampLevels
	}
	samples := max(w.samples, 1)
	deviation, ignorance := math.Sqrt(w.squares/samples), cmp.Or(w.expectedError, 1)/(samples*samples)
	low = min(max(w.mean-margin*deviation-1.7*ignorance, 0), 2*w.last, levels-1)
	return low, min(max(w.mean+2*deviation+2.3*ignorance, low)+1.0/levels, levels)
}

// record notes a threshold, which is infinite if the sample never spans.
func (w *window) record(threshold weights.Cut) {
	w.last = min(threshold.Weight, 1) * levels
	if len(w.probes) > 0 {
		if threshold.Element == math.MaxInt64 { // any of the equal weights may be the one that spans
			threshold.Element = 0
		}
		w.last = w.levelOf(threshold) + 0.5
	}
	w.samples++
	deviation := w.last - w.mean
	w.mean += deviation / w.samples
	w.squares += deviation * (w.last - w.mean)
}
