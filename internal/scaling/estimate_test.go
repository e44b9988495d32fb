package scaling_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/scaling"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if within := math.Abs(got-want) <= tolerance; !within {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

func tallyOf(values ...float64) *scaling.Tally {
	tally := new(scaling.Tally)
	for i, value := range values {
		tally.Add(int64(i), value)
	}
	return tally
}

func TestTallyKeepsItsDigitsBesideALargeMean(t *testing.T) {
	const n, offset = 100_000, 1e9
	random, small, large := seeded(1), make([]float64, n), make([]float64, n)
	for i := range n {
		large[i] = offset + random.NormFloat64()
		small[i] = large[i] - offset
	}
	mean, variance := stat.MeanVariance(small, nil)
	tally := tallyOf(large...)
	near(t, "the mean", tally.Mean().Value, offset+mean, 1e-6)
	near(t, "its error", tally.Mean().Error, math.Sqrt(variance/n), 1e-12)
	near(t, "the variance", tally.Variance().Value, variance, 1e-10)
	near(t, "its error, over the Gaussian's", tally.Variance().Error/math.Sqrt(2.0/n), 1, 3/math.Sqrt(2*scaling.Blocks))
}

func TestTooFewSamplesGiveNoError(t *testing.T) {
	for name, unknown := range map[string]float64{
		"the mean of none":             tallyOf().Mean().Value,
		"the variance of none":         tallyOf().Variance().Value,
		"the error of a variance of 0": tallyOf().Variance().Error,
		"the error of a mean of 1":     tallyOf(3).Mean().Error,
		"the variance of 1":            tallyOf(3).Variance().Value,
		"the error of a variance of 2": tallyOf(3, 4).Variance().Error,
		"the error of a ratio of 1":    tallyOf(3).Mean().Over(tallyOf(4).Mean()).Error,
		"a ratio to zero":              tallyOf(3, 4).Mean().Over(tallyOf(0, 0).Mean()).Value,
	} {
		if !math.IsNaN(unknown) {
			t.Errorf("%s is %g, want NaN", name, unknown)
		}
	}
}

func TestARatioKeepsItsPartsCorrelation(t *testing.T) {
	x := tallyOf(1, 5, 2, 9, 4).Mean()
	near(t, "the error of 3x/x", tallyOf(3, 15, 6, 27, 12).Mean().Over(x).Error, 0, 1e-14)
	near(t, "the error of x/2", x.Over(tallyOf(2, 2, 2, 2, 2).Mean()).Error, x.Error/2, 1e-14)
}

func TestStridedSamplesFillTheBlocks(t *testing.T) {
	var tally scaling.Tally
	for i := range int64(100) {
		tally.Add(256*i, float64(i))
	}
	if e := tally.Variance(); !(e.Error > 0) {
		t.Errorf("the variance's error is %g", e.Error)
	}
}
