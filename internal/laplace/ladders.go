package laplace

import "context"

// climbLadders returns a part of a spanning cluster's backbone, which holds its end voxels. It stops short if ctx ends.
//
// Two rows side by side make a ladder for as long as both conduct, and four make a square wherever all do.
// No voxel cuts either, so one that has two voxels on the backbone is on it whole.
func (f *frame) climbLadders(ctx context.Context, cluster bitmap, ends [2]bitmap) bitmap {
	s := newSpread(cluster)
	for word := range cluster {
		s.add(word, ends[0][word]|ends[1][word])
	}
	for word := range s.changes(ctx) {
		for _, step := range [...]int{-f.row, f.row, -f.slab, f.slab} {
			s.climb(word, word+step)
		}
		for _, steps := range [...][2]int{{-f.row, -f.slab}, {-f.row, f.slab}, {f.row, -f.slab}, {f.row, f.slab}} {
			s.closeSquares(word, steps[0], steps[1])
		}
	}
	return s.reached
}

// climb follows the ladders between two words from a rung or a rail of the first, and on into the next words.
func (s *spread) climb(word, other int) {
	ladders, here := s.open[word]&s.open[other], s.reached[word]
	rungs, rail := here&s.reached[other], here&ladders
	if climbed := rail&(rail<<1) | rungs; (climbed|climbed<<1|climbed>>1)&ladders != rungs {
		rungs = fillRuns(ladders, climbed)
		s.add(word, rungs)
		s.add(other, rungs)
	}
	cross := func(step int, rung uint64) {
		if rung != 0 {
			rung &= s.open[word+step] & s.open[other+step]
			s.add(word+step, rung)
			s.add(other+step, rung)
		}
	}
	cross(-1, rungs<<63)
	cross(1, rungs>>63)
}

// closeSquares adds the squares that have a side or a diagonal from a word.
func (s *spread) closeSquares(word, a, b int) {
	if squares := s.reached[word] & s.open[word+a] & s.open[word+b]; squares != 0 {
		squares &= s.open[word+a+b] & (s.reached[word+a] | s.reached[word+b] | s.reached[word+a+b])
		s.add(word+a, squares)
		s.add(word+b, squares)
		s.add(word+a+b, squares)
	}
}
