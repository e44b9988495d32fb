package core

import (
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// pilot is what a few samples of a lattice's smaller likeness show.
type pilot struct {
	flood                float64 // the most bytes that one took, for each site
	allSpan              bool
	threshold, deviation float64
}

// pilot tries a likeness that has about so many sites, at these p or at its threshold. It returns nil if there is none.
func (l *Lattice) pilot(ctx context.Context, sites int64, ps []float64) (_ *pilot, err error) {
	const samples = 5
	defer pages.Catch(&err)
	small := l.likeness(sites, len(ps) == 0)
	if small == nil {
		return nil, nil
	}
	s, p := newFrontier(small, l.tilesPay()), &pilot{allSpan: true}
	var source weights.Source
	var squares float64
	for i := range samples {
		var out Sample
		Weights{Key: Key{byte(i)}}.load(&source)
		if s.start(&source); len(ps) == 0 {
			err = s.toThreshold(ctx, &out)
		} else {
			err = s.toP(ctx, ps[0], &out)
		}
		if err != nil {
			return nil, err
		}
		p.allSpan, p.threshold, squares = p.allSpan && out.Spans, p.threshold+out.Threshold/samples, squares+out.Threshold*out.Threshold
	}
	p.deviation = math.Sqrt(max(squares-samples*p.threshold*p.threshold, 0) / (samples - 1))
	p.flood = float64(s.solver.FloodBytes()) / float64(small.sites)
	return p, nil
}

// guessThreshold spares a large lattice's first sample most of its search, for a few percent of its time.
func (s *frontierSolver) guessThreshold(ctx context.Context) error {
	const large, ratio = 1 << 23, 256
	l := s.lattice
	if l.sites < large || l.spec.Terminals == Points {
		return nil
	}
	p, err := l.pilot(ctx, l.sites/ratio, nil)
	if p != nil && p.allSpan {
		s.solver.Expect(p.threshold, p.deviation)
	}
	return err
}

// likeness returns a regular lattice with about so many sites, or nil. A long lattice's
// threshold rises with its length, and a thin one's flood at fixed p falls with its width.
func (l *Lattice) likeness(sites int64, inProportion bool) *Lattice {
	if l.spec.Cell == nil || l.spec.Mask != nil {
		return nil
	}
	cell := *l.spec.Cell
	cell.Shape = shrink(cell.Shape, float64(sites)/float64(l.sites), inProportion)
	spec := Spec{Cell: &cell, Dilution: l.spec.Dilution, Terminals: l.spec.Terminals}
	if spec.Terminals == Points { // bars reach whatever two points would
		spec.Terminals, cell.Periodic = Bars, slices.Concat([]bool{false}, cell.Periodic[1:])
	}
	small, err := NewLattice(spec)
	if err != nil || small.sites > 4*sites { // its bonds are too long, or its cell too large
		return nil
	}
	return small
}

// shrink cuts a shape to a share of its volume: in proportion, or else the longest axes first.
func shrink(shape []int64, share float64, inProportion bool) []int64 {
	const shortest = 4
	small := slices.Clone(shape)
	for left := 1.0; left > share && slices.Max(small) > shortest; {
		axis, most := 0, 0.0
		for i, extent := range small {
			excess := float64(extent)
			if inProportion {
				excess /= float64(shape[i])
			}
			if extent > shortest && excess > most {
				axis, most = i, excess
			}
		}
		cut := small[axis] - 1 - small[axis]/16
		left, small[axis] = left*float64(cut)/float64(small[axis]), cut
	}
	return small
}
