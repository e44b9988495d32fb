package frontier

import (
	"cmp"
	"context"
	"math/bits"
)

// A climb raises the cut by whole steps, and weighs nothing. Each step opens its
// elements, and the flood goes on from those that touch it. It only asks whether
// the sample spans, so its tree is of no use afterwards.

// climbLevels is the height of a step. Each costs a pass over the weights, and
// the last goes through the queue, which should take little memory beside the flood.
const climbLevels = 4

// A climber is a search that can climb.
type climber interface {
	search
	// step takes the flood up to the cut.
	step(context.Context) (spans bool, err error)
}

// climb carries on a search, which does not span at a level, and returns the
// step that does. If none does, low is the top level.
func (t *threshold) climb(ctx context.Context, level float64) (low, high float64, err error) {
	w := &t.window
	c, err := t.search.startClimb(ctx, w.cut(level))
	if err != nil {
		return 0, 0, err
	}
	t.search = c
	for low = level; low < levels; low = high {
		high = min(low+climbLevels, levels)
		for !t.net.Wrap && high < levels && w.cut(high+1).Weight == w.cut(low).Weight {
			high++ // equal weights go together
		}
		t.cut = w.cut(high)
		if spans, err := c.step(ctx); err != nil || spans {
			return low, high, err
		}
	}
	return levels, levels, nil
}

// climbStep links each element that the cut has passed. It floods while the bitmaps are half
// drawn, which is safe: an element that it finds closed will find the flood in its turn.
func climbStep(ctx context.Context, f *flood, link func(element int64), flood func(context.Context) (bool, error)) (spans bool, err error) {
	passErr := f.raise(ctx, func(first int64, fresh bitmap) bool {
		for i, word := range fresh {
			if eachBit(first+64*int64(i), word, link); len(f.links) < batchLinks {
				continue
			}
			if spans, err = flood(ctx); spans || err != nil {
				return false
			}
		}
		return true
	})
	if spans || err != nil || passErr != nil {
		return spans, cmp.Or(err, passErr)
	}
	return flood(ctx)
}

func eachBit(first int64, word uint64, visit func(int64)) {
	for ; word != 0; word &= word - 1 {
		visit(first + int64(bits.TrailingZeros64(word)))
	}
}
