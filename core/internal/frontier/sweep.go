package frontier

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// A sweep goes through a narrow window by listing all its elements beforehand,
// where an invasion weighs those that the flood meets. Weighing in bulk is
// several times cheaper, the flood has no doubts to look for, and the same pass
// counts what is occupied.

// A sweeper is a search that can sweep.
type sweeper interface {
	search
	// beginSweep floods what is open, once the window's elements have been listed.
	beginSweep(context.Context) (spans bool, err error)
	// add occupies an element, and reports whether the search must resume.
	add(element int64) bool
}

// sweeps says whether a window is known well enough, and is narrow enough. A
// small lattice's usual window holds a larger share of its elements.
func (t *threshold) sweeps(low, high float64) bool {
	elements := float64(t.net.own().Elements)
	return t.net.tiling != nil && t.window.samples > 0 && (high-low <= 2*climbLevels || (high-low)/levels*elements <= 16*math.Sqrt(elements))
}

// sweep is invade for such a window. Only if the threshold is inside may the search go on.
func (t *threshold) sweep(ctx context.Context, s sweeper, low, high float64) (_ verdict, err error) {
	w, r := &t.window, &t.roster
	t.cut = w.cut(low)
	if t.occupied, err = t.list(ctx, w.cut(high)); err != nil {
		return 0, err
	}
	t.work.Listed += int64(len(r.listed))
	if spans, err := s.beginSweep(ctx); err != nil || spans {
		return below, err
	}
	r.start(w.probe(low).Weight, w.probe(high).Weight)
	for some := r.take(); some != nil; some = r.take() {
		touched := false
		for i, c := range some {
			if t.occupied++; t.occupied%nodesPerCheck == 0 && ctx.Err() != nil { // each flood may be too small to look
				return 0, ctx.Err()
			}
			touched = s.add(t.net.placeElement(c.Element)) || touched
			if !touched || !t.net.Wrap && i+1 < len(some) && some[i+1].Weight == c.Weight {
				continue
			}
			t.cut, touched = t.cutAbove(c), false
			if spans, err := s.resume(ctx); err != nil || spans {
				return inside, err
			}
		}
	}
	return above, nil
}

// cutAbove returns the cut that just admits an element, and any that go together with it.
func (t *threshold) cutAbove(c weights.Cut) weights.Cut {
	if t.net.Wrap {
		return weights.Cut{Weight: c.Weight, Element: c.Element + 1}
	}
	return weights.Cut{Weight: c.Weight, Element: math.MaxInt64}
}
