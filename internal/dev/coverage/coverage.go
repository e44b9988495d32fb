// Package coverage scores error bars against a known truth, for the calibration
// tests of docs/fits.md.
package coverage

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
)

var replicas = flag.Int("replicas", 0, "run the full calibration, with this many replicas")

// Replicas returns the number that -replicas asks for, or else reduced.
func Replicas(reduced int) int {
	if *replicas > 0 {
		return *replicas
	}
	return reduced
}

// Score gathers the replicas of one estimate.
type Score struct {
	Name string

	withheld                 int
	inStat, inError, inThree int
	squaredMisses            float64
	errors                   []float64
}

// Add records how far a replica fell from the truth; NaN if it gave no number.
func (s *Score) Add(miss, statError, totalError float64) {
	if math.IsNaN(miss) {
		s.withheld++
		return
	}
	count := func(hits *int, within float64) {
		if math.Abs(miss) <= within {
			*hits++
		}
	}
	count(&s.inStat, statError)
	count(&s.inError, totalError)
	count(&s.inThree, 3*totalError)
	s.squaredMisses += miss * miss
	s.errors = append(s.errors, totalError)
}

func (s *Score) share(hits int) float64 { return float64(hits) / float64(len(s.errors)) }

func (s *Score) rmsMiss() float64 { return math.Sqrt(s.squaredMisses / float64(len(s.errors))) }

func (s *Score) medianError() float64 {
	if len(s.errors) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(s.errors))[len(s.errors)/2]
}

// String returns the score as a row of a table: the replicas without a number; the shares within stat_error,
// within error and within three errors; the RMS miss; and the median error in RMS misses.
func (s *Score) String() string {
	return fmt.Sprintf("| %s | %d | %.0f%% | %.0f%% | %.1f%% | %.2g | %.2f |", s.Name, s.withheld,
		100*s.share(s.inStat), 100*s.share(s.inError), 100*s.share(s.inThree), s.rmsMiss(), s.medianError()/s.rmsMiss())
}

// slack is the sampling error that a reduced run is allowed on a share: two
// standard deviations. A full run gets none.
func (s *Score) slack(share float64) float64 {
	if *replicas > 0 {
		return 0
	}
	return 2 * math.Sqrt(share*(1-share)/float64(len(s.errors)))
}

func (s *Score) report(t *testing.T, passes bool, wanted string) {
	t.Helper()
	t.Log(s)
	if !passes || s.withheld > len(s.errors)/10 {
		t.Errorf("%s: want a number 9 times in 10, and %s", s.Name, wanted)
	}
}

// CheckStatistical demands that the statistical error cover the truth in 60 to 76% of replicas.
func (s *Score) CheckStatistical(t *testing.T) {
	t.Helper()
	s.report(t, math.Abs(s.share(s.inStat)-0.68) <= 0.08+s.slack(0.68)/2, "stat_error to cover 60 to 76%")
}

// Demand is what the total error must achieve.
type Demand struct {
	InOne, InThree float64 // the least shares of replicas within one error, and three
	Inflation      float64 // the most that the median error may be, in RMS misses
}

// Honest is an error that covers the truth without being inflated.
var Honest = Demand{InOne: 0.60, InThree: 0.98, Inflation: 2.5}

// Check fails the test unless the total error meets the demand.
func (s *Score) Check(t *testing.T, d Demand) {
	t.Helper()
	// An RMS of n values is uncertain by 1/√(2n) of itself, which is √2 times slack's deviation at one half.
	passes := s.share(s.inError) >= d.InOne-s.slack(d.InOne) && s.share(s.inThree) >= d.InThree-s.slack(d.InThree) &&
		s.medianError() < d.Inflation*s.rmsMiss()*(1+math.Sqrt2*s.slack(0.5))
	s.report(t, passes, fmt.Sprintf("%+v", d))
}
