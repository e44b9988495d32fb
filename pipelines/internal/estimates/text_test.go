package estimates

import (
	"math"
	"testing"
)

func TestWithError(t *testing.T) {
	for want, c := range map[string][2]float64{
		"1.6433 ± 0.0021": {1.64333, 0.00213},
		"0.750 ± 0.010":   {0.75, 0.00997},
		"1235 ± 120":      {1234.6, 120.2},
		"0.5":             {0.5, math.NaN()},
		"2":               {2, 0},
		"none":            {math.NaN(), math.NaN()},
	} {
		if got := WithError(c[0], c[1]); got != want {
			t.Errorf("WithError(%v) = %q, want %q", c, got, want)
		}
	}
}

func TestAnAssumptionIsPrintedWithTheFreeEstimate(t *testing.T) {
	var s study
	bounded, unbounded, plain := s.add(1.1), s.add(1.2), s.add(1.3)
	bounded.MinOmega, bounded.FreeValue, bounded.FreeError = 0.7, 1.15, 0.1
	unbounded.MinOmega, unbounded.FreeValue, unbounded.Warning, unbounded.Disagreement = 1, math.NaN(), "Poor.", "Odd."
	plain.MinOmega, plain.Warning = math.NaN(), "Poor."
	const want = `
stage          quantity  estimate       assuming  without that
observable.n0  inv_nu    1.100 ± 0.010  ω ≥ 0.7   1.15 ± 0.10
observable.n1  inv_nu    1.200 ± 0.010  ω ≥ 1     none  [1]  [2]
observable.n2  inv_nu    1.300 ± 0.010  -         -  [1]

[1] Poor.
[2] Odd.

`
	if got := string(format(s.all)); got != want {
		t.Errorf("got %s", got)
	}
}
