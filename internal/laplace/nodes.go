package laplace

import (
	"iter"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// The colours of a chessboard. No two red nodes are neighbours.
const (
	black = iota
	red
)

// slabs is the order of a level's nodes: after the terminals all the black ones, slab by slab, and then the red.
// For each colour it has the first node of each slab, and the end of the last.
type slabs [2][]int32

func newSlabs(count int) slabs { return slabs{make([]int32, count+1), make([]int32, count+1)} }

// accumulate turns the nodes that each slab has into the number of its first.
func (s *slabs) accumulate() {
	next := int32(adjacency.FirstSite)
	for _, list := range s {
		for slab, count := range list {
			list[slab], next = next, next+count
		}
	}
}

func (s *slabs) count() int32 { return int32(len(s[black]) - 1) }

// nodes returns those of one colour in some slabs.
func (s *slabs) nodes(colour int, some span) span {
	return span{s[colour][some.from], s[colour][some.to]}
}

func (s *slabs) coloured(colour int) span { return s.nodes(colour, span{0, s.count()}) }

// sites returns all nodes but the terminals.
func (s *slabs) sites() span { return span{adjacency.FirstSite, s[red][s.count()]} }

// A span is the nodes, or slabs, from one number up to another.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// parts yields it in parts of at most some length.
func (s span) parts(length int) iter.Seq[span] {
	return func(yield func(span) bool) {
		for rest := s; rest.len() > 0; rest.from += int32(min(rest.len(), length)) {
			if !yield(span{rest.from, rest.from + int32(min(rest.len(), length))}) {
				return
			}
		}
	}
}

// within returns a span's part of a vector.
func within[T any](s span, vector []T) []T { return vector[s.from:s.to] }
