package collapse

import (
	"fmt"
	"math"
	"slices"
)

// coarse returns a warning if the values of x are too far apart to follow the transition.
// The two largest sizes may be too sharp for their grid, as long as two others give f its shape.
// If few fits are accepted, the second largest is asked too.
// Noise can hide the corner. With 60 or 150 samples of the square lattice at L = 16 to 128, and steps
// in p of 0.033 to 0.1, 13 of 240 collapses gave a number, and one was over three errors off.
func (d *data) coarse() string { return d.curves[max(1, len(d.curves)-fewestSizes)].coarse() }

// coarse asks the curve and not a fit, for a fit to such data can find too small an inv_nu, by which they look close enough.
func (c curve) coarse() string {
	const advised = 41
	i, found := c.corner()
	if !found || c.broadPeak() {
		return ""
	}
	x := func(i int) float64 { return c.points[min(max(i, 0), len(c.points)-1)].source.X }
	return fmt.Sprintf("The values of x are too far apart to follow the transition: at L = %g, y turns sharply at x = %.8g. Try %d values from %.8g to %.8g, or smaller sizes.",
		c.l, x(i), advised, x(i-2), x(i+2))
}

// corner returns the point at which the slope changes most, beyond noise, and whether the curve looks like a kink or a jump there.
// Wherever those fall between the points, the slope crosses half of its range or more at one of them.
func (c curve) corner() (at int, found bool) {
	const leastShare, leastErrors, many, medianOfNoise = 0.45, 4, 25, 0.6745
	var turns, signals []float64
	var low, high float64 // of the slopes and 0, so that a nearly straight line has no corner
	for i := 1; i < len(c.points)-1; i++ {
		a, b, next := c.points[i-1].source, c.points[i].source, c.points[i+1].source
		left, right := 1/(b.X-a.X), 1/(next.X-b.X)
		before, after := (b.Value-a.Value)*left, (next.Value-b.Value)*right
		low, high = min(low, before, after), max(high, before, after)
		turn, signal := math.Abs(after-before), 0.0
		if turn > 0 {
			signal = turn / math.Hypot(math.Hypot(a.Error*left, next.Error*right), b.Error*(left+right))
		}
		turns, signals = append(turns, turn), append(signals, signal)
	}
	least := float64(leastErrors)
	if len(signals) >= many { // most turns are then noise, of which the largest grows with their number and with errors that are understated
		understated := min(max(1, slices.Sorted(slices.Values(signals))[len(signals)/2]/medianOfNoise), math.Sqrt(mostInflation))
		least = understated * (2 + math.Sqrt(2*math.Log(float64(len(signals)))))
	}
	largest := leastShare * (high - low)
	for i, turn := range turns {
		if signals[i] > least && turn > largest {
			largest, at, found = turn, i+1, true
		}
	}
	return at, found
}

// broadPeak reports whether the curve is a peak or a dip with several points on each flank. Its tip may then be a corner, and do no harm.
func (c curve) broadPeak() bool {
	const leastSteps = 2.5
	top, bottom, step := math.Inf(-1), math.Inf(1), 0.0
	for i, p := range c.points {
		top, bottom = max(top, p.source.Value), min(bottom, p.source.Value)
		step = max(step, math.Abs(p.source.Value-c.points[max(i-1, 0)].source.Value))
	}
	first, last := c.points[0].source.Value, c.points[len(c.points)-1].source.Value
	return max(top-max(first, last), min(first, last)-bottom) > leastSteps*step
}
