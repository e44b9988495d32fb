package frontier

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// The search for a threshold has a bound on its work, whatever the weights and the mask.
//
//   - At most two windows lie too high. After those it starts from level 0, and
//     then only rises. They begin below twice the last sample's level, so
//     over a run they flood at most four times what its samples occupy. (After a
//     Reset they begin where they are told to, and cost about what the new network did.)
//   - A window that lies too low is flooded again only if it followed fewer links
//     than a window of rampLevels has elements.
//   - A larger flood climbs on, and takes no site twice (climb.go). It finds the
//     step that holds the threshold, and one more flood builds the tree.
//   - A window wider than that step may hold only so many doubts, and then climbs too.
//   - At most two windows are swept (sweep.go), and only for drawn weights.
//
// So but for the first point, what is occupied is flooded about twice. Only a
// small share goes through the queue, where an element costs as much as in the
// incremental strategy; in a flood it costs a fraction of that.

// Work counts what a solver has done, in all its samples.
type Work struct {
	Passes int64 // over all the weights
	Links  int64 // followed by floods and scouts
	Doubts int64 // put in the queue
}

// verdict says where the threshold lies, as seen from a window.
type verdict int

const (
	below verdict = iota
	inside
	insideTies    // and the flood may lack some elements of its weight
	insideCounted // by a sweep
	above
	crowded // not below the cut, and the queue is full
)

// A search finds out whether a sample spans, as the cut rises through a window.
type search interface {
	// margin says how many deviations below the mean a window should start.
	margin() float64
	// begin floods as far as the cut, and queues the doubts at its edge that may lie below high.
	begin(ctx context.Context, high weights.Cut) (spans bool, err error)
	// take accepts a doubt that the cut has passed, and resume floods on from those.
	take(*doubt)
	resume(context.Context) (spans bool, err error)
	// startClimb turns a search that does not span at this level into a climb.
	startClimb(ctx context.Context, level weights.Cut) (climber, error)
}

// threshold moves the cut to where a sample first spans.
type threshold struct {
	*occupancy
	doubts *doubts
	window window
	search search // the one that has come furthest
	sweep  *sweep // nil unless the network is tiled
}

// outcome says how the search for a threshold ended.
type outcome int

const (
	neverSpans outcome = iota
	reached            // the search has taken all that lies below the cut
	swept              // and has counted those elements
	amidTies           // it may have missed some elements of the cut's own weight
)

func (t *threshold) find(ctx context.Context, first search) (outcome, error) {
	t.search = first
	t.window.turnTo(t.source, t.net.own().Elements)
	end, err := t.moveWindow(ctx)
	switch {
	case err != nil:
	case end == neverSpans:
		t.window.record(weights.Cut{Weight: math.Inf(1)})
	default:
		t.window.record(t.cut)
	}
	return end, err
}

func (t *threshold) moveWindow(ctx context.Context) (outcome, error) {
	w := &t.window
	low, high := w.guess(t.search.margin())
	retry := !w.climbed // or else the thresholds are too far apart for a near miss
	w.climbed = false
	for windows := 0; ; windows++ {
		var where verdict
		var err error
		before, sweeps := t.work.Links, windows < 2 && !w.climbed && t.sweeps(low, high)
		if sweeps {
			where, err = t.sweep.through(ctx, w.cut(low), w.cut(high))
		} else {
			high = math.Ceil(high) // as brackets are
			where, err = t.invade(ctx, low, high)
		}
		switch {
		case err != nil:
			return neverSpans, err
		case where == insideTies:
			return amidTies, nil
		case where == insideCounted:
			return swept, nil
		case where == inside:
			return reached, nil
		case where == below && retry: // never at level 0, where nothing is occupied
			low, high, retry = max(low-max(high-low, 1), 0), math.Ceil(low), false
			continue
		case where == below:
			low, high = 0, min(math.Ceil(low), rampLevels)
			continue
		case where == crowded:
			high = min(w.levelOf(t.cut), high)
		case high == levels:
			return neverSpans, nil
		case sweeps:
			low, high = high, min(high+max(high-low, 1), levels)
			continue
		case t.work.Links-before <= t.net.own().Elements/(levels/rampLevels):
			low, high = high, min(high+rampLevels, levels)
			continue
		}
		w.climbed = true
		if low, high, err = t.climb(ctx, high); err != nil || low == levels {
			return neverSpans, err
		}
		if weight := w.cut(low).Weight; !t.net.Wrap && weight == w.cut(high).Weight {
			t.cut = weights.Cut{Weight: weight, Element: math.MaxInt64}
			return amidTies, nil
		}
	}
}

// invade floods the elements below one level, and then raises the cut from one
// doubtful element to the next, towards the other, until the sample spans.
func (t *threshold) invade(ctx context.Context, low, high float64) (verdict, error) {
	q, w := t.doubts, &t.window
	t.cut = w.cut(low)
	q.reset(w.probe(low), w.probe(high), t.net.Wrap, doubtLimit(t.net.own().Elements, low, high))
	defer func() { t.work.Doubts += q.pushed }()
	if spans, err := t.search.begin(ctx, w.cut(high)); err != nil || spans {
		return below, err
	}
	for steps, next := 1, q.lightest(); next != nil && !q.full(); steps, next = steps+1, q.lightest() {
		if steps%nodesPerCheck == 0 && ctx.Err() != nil { // each flood may be too small to look
			return 0, ctx.Err()
		}
		t.cut = t.net.cutAbove(next.number, next.weight)
		for ; next != nil && t.cut.Admits(next.number, next.weight); next = q.lightest() {
			t.search.take(next)
			q.pop()
		}
		if spans, err := t.search.resume(ctx); err != nil || spans {
			if !t.net.Wrap && t.cut.Weight >= w.cut(high).Weight { // the window's top parts them
				return insideTies, err
			}
			return inside, err
		}
	}
	if q.full() {
		return crowded, nil
	}
	return above, nil
}

// cutAbove returns the cut that just admits an element. Those of equal weight go together, except under Wrap.
func (n *Network) cutAbove(number int64, weight float64) weights.Cut {
	if n.Wrap {
		return weights.Cut{Weight: weight, Element: number + 1}
	}
	return weights.Cut{Weight: weight, Element: math.MaxInt64}
}

// doubtLimit is the most doubts that a window may have. A
// small lattice's usual window holds a larger share of its elements.
func doubtLimit(elements int64, low, high float64) int64 {
	if high-low <= climbLevels {
		return math.MaxInt64
	}
	return max(elements*int64(min(high, levels/2))/levels/8, min(elements, int64(16*math.Sqrt(float64(elements)))))
}
