package core

import (
	"context"
	"math"
	"math/bits"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// graphSeries is the frontier strategy on one graph after another. Its network is its own, so in site
// dilution it may leave out the sites from a ceiling up: the last p, or a weight well above the earlier thresholds.
// What spans without them has the same threshold and cluster as with them, and what does not is tried again.
type graphSeries struct {
	frontierSolver
	p []float64

	ready, whole bool // the network is this sample's; it has all of the graph
	sites        []uint64
	bonds        bondSet

	samples, mean, squares float64 // of the thresholds, after Welford
}

func newGraphSeries() *graphSeries {
	return &graphSeries{frontierSolver: frontierSolver{net: new(frontier.Network), started: true}}
}

func (s *graphSeries) start(source *weights.Source) { s.source, s.ready = source, false }

// likely returns the weight so many deviations above the mean threshold, or NaN if there has been none.
// The deviation of a few thresholds says little, so it starts from a share of their mean.
func (s *graphSeries) likely(deviations float64) float64 {
	return s.mean + deviations*(math.Sqrt(s.squares/s.samples)+math.Abs(s.mean)/(32*s.samples*s.samples))
}

func (s *graphSeries) toThreshold(ctx context.Context, out *Sample) error {
	s.index(s.likely(4))
	err := s.frontierSolver.toThreshold(ctx, out)
	if err == nil && !out.Spans && !s.whole {
		s.index(math.Inf(1))
		err = s.frontierSolver.toThreshold(ctx, out)
	}
	if out.Spans {
		s.samples++
		deviation := out.Threshold - s.mean
		s.mean += deviation / s.samples
		s.squares += deviation * (out.Threshold - s.mean)
	}
	return err
}

func (s *graphSeries) toP(ctx context.Context, p float64, out *Sample) error {
	if !s.ready {
		s.index(s.p[len(s.p)-1])
	}
	return s.frontierSolver.toP(ctx, p, out)
}

// index makes a network that has at least the sites below the ceiling.
func (s *graphSeries) index(ceiling float64) {
	l := s.lattice
	whole := l.spec.Dilution == BondDilution || !(ceiling < math.Inf(1)) || s.markBelow(ceiling) >= l.siteNumbers-l.siteNumbers/8
	if whole {
		s.bonds = l.allBonds(s.bonds)
	} else {
		s.bonds = l.bondsAmong(s.bonds, s.sites)
	}
	if s.net = l.buildNetwork(s.net, s.bonds); s.solver == nil {
		s.solver = frontier.NewSolver(s.net)
	}
	s.solver.Reset(s.net, s.likely(-1.3), s.likely(2))
	s.whole, s.ready = whole, true
}

// markBelow marks those sites and any points, and counts them.
func (s *graphSeries) markBelow(ceiling float64) (count int64) {
	l := s.lattice
	s.sites = pages.Remake(s.sites, int(l.siteNumbers+63)/64)
	s.source.Below(0, l.siteNumbers, weights.Cut{Weight: ceiling}, s.sites)
	for _, site := range l.spec.Points {
		s.sites[site/64] |= 1 << (site % 64)
	}
	for _, word := range s.sites {
		count += int64(bits.OnesCount64(word))
	}
	return count
}
