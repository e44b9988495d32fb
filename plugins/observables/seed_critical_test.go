package observables

import (
	"math"
	"testing"

	"github.com/percolate/percolate/internal/scaling"
)

// These are means of examples/records.hcl, at the threshold of bond dilution in 4D.
// Their excess passes zero, and is still near 0.04 at the largest sizes.
func TestALastingCorrectionIsNoWrongP(t *testing.T) {
	means := []struct {
		l, samples              int64
		radius, sites, attempts float64
	}{
		{4, 1000000, 1.30636, 12.0247, 2.12031},
		{8, 1000000, 1.93153, 33.8242, 2.94707},
		{16, 1000000, 2.8902, 107.946, 4.24541},
		{32, 1000000, 4.36161, 371.031, 6.28359},
		{64, 905097, 6.62565, 1330.94, 9.38923},
		{128, 320000, 10.1103, 4871.66, 14.1537},
		{256, 113138, 15.5026, 18081.1, 21.4255},
		{512, 40000, 23.8029, 67334.8, 32.462},
		{1024, 14143, 36.5726, 248626, 49.6411},
		{1448, 8411, 45.3389, 484211, 61.5026},
	}
	// Below the threshold, the attempts gain a factor that is exponential in L.
	for decay, want := range map[float64]string{0: "", 2e-4: "low"} {
		var g growth
		g.input.Dimension = 4
		for _, m := range means {
			attempts := m.attempts * math.Exp(decay*float64(m.l))
			g.sizes = append(g.sizes, grownSize{m.l, scaling.Estimate{Value: m.radius}, scaling.Estimate{Value: m.sites},
				scaling.Estimate{Value: attempts, Error: attempts / math.Sqrt(float64(m.samples)), Samples: m.samples}})
		}
		if side, evidence := g.sideOfThreshold(criticalSamples); side != want {
			t.Errorf("with a decay of %v, p is too %q (%s), want %q", decay, side, evidence, want)
		}
	}
}
