package laplace

import (
	"context"
	"iter"
	"math/bits"
)

// A spread is a set of voxels that grows a word at a time.
type spread struct {
	open, reached bitmap
	waiting       []bool // by word
	changed       []int32
}

func newSpread(open bitmap) *spread {
	return &spread{open: open, reached: make(bitmap, len(open)), waiting: make([]bool, len(open))}
}

// add adds those of some voxels that are open.
func (s *spread) add(word int, voxels uint64) {
	if voxels &= s.open[word] &^ s.reached[word]; voxels != 0 {
		if s.reached[word] |= voxels; !s.waiting[word] {
			s.waiting[word], s.changed = true, append(s.changed, int32(word))
		}
	}
}

// changes yields the words that have grown, breadth first, until none is left or ctx ends.
func (s *spread) changes(ctx context.Context) iter.Seq[int] {
	return func(yield func(int) bool) {
		var now []int32
		for len(s.changed) > 0 && ctx.Err() == nil {
			now, s.changed = s.changed, now[:0]
			for _, word := range now {
				if s.waiting[word] = false; !yield(int(word)) {
					return
				}
			}
		}
	}
}

// flood returns the voxels of open that are joined to a seed. It stops short if ctx ends.
func (f *frame) flood(ctx context.Context, open, seeds bitmap) bitmap {
	s := newSpread(open)
	for word, voxels := range seeds {
		s.add(word, voxels)
	}
	for word := range s.changes(ctx) {
		found := fillRuns(open[word], s.reached[word])
		s.reached[word] = found
		s.add(word-1, found<<63)
		s.add(word+1, found>>63)
		s.add(word-f.row, found)
		s.add(word+f.row, found)
		s.add(word-f.slab, found)
		s.add(word+f.slab, found)
	}
	return s.reached
}

// fillRuns returns the runs of ones in open that hold a seed. A carry goes up each run, and then down it.
func fillRuns(open, seeds uint64) uint64 {
	up := func(open, seeds uint64) uint64 { return open&((open+seeds)^open) | seeds }
	return bits.Reverse64(up(bits.Reverse64(open), bits.Reverse64(up(open, seeds))))
}
