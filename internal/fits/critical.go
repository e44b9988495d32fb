package fits

import (
	"math"

	"github.com/percolate/percolate/internal/scaling"
)

// NotCritical is in every warning that an engine's p is not critical. A run that aims at an error looks for it.
const NotCritical = "does not look critical"

// TooCoarse is in every warning that a list of p limits an estimate, which more samples and sizes cannot cure.
const TooCoarse = "is too coarse for"

// Drifts reports whether the fractions that span at two sizes differ by more than they can at a critical p.
func Drifts(a, b scaling.Estimate) bool {
	const allowed = 0.05 // what corrections to scaling may cause
	return math.Abs(a.Value-b.Value) > allowed+3*math.Hypot(a.Error, b.Error)
}
