package frontier

import (
	"math"
	"runtime"
	"sort"
)

// This file estimates a solver's memory.

// What a flood takes, in bytes.
const (
	nodeBytes  = 15 // three arrays, and the doubts
	turnBytes  = 4  // for each node of a seam search
	pieceBytes = 9  // and for one that is a piece
	linkBytes  = 8  // a loop, or a step on a walk's stack
)

// Size is what a solver's memory depends on.
type Size struct {
	Sites, Elements int64
	Wrap            bool
	TiledSites      int64 // as [Grid.TiledSites] says; 0 if it is not tiled
}

// FixedBytes estimates what a solver needs whatever its samples, with its share of a tiled network.
func (s Size) FixedBytes(findsThresholds bool) int64 {
	if s.TiledSites == 0 {
		return s.Elements/4 + s.Sites/4 + 1<<19
	}
	const bitmapsAndTables, perListed = 6, 16 // in bits a site, and in bytes
	elements := float64(s.Elements) * float64(s.TiledSites) / float64(s.Sites)
	bytes := int64(elements)/4 + s.TiledSites*bitmapsAndTables/8 + 1<<20
	if findsThresholds { // an early window is about four levels wider than a usual one
		bytes += perListed * min(mostListed(s.Elements), s.Elements*4/levels+int64(16*math.Sqrt(elements)))
	}
	return bytes
}

// MostFloodBytes bounds what the floods take, in a lattice with so many independent loops.
func (s Size) MostFloodBytes(loops int64) int64 {
	perNode, links := int64(nodeBytes), loops
	if s.Wrap {
		perNode += turnBytes
	}
	if s.TiledSites > 0 {
		perNode, links = perNode+pieceBytes, loops+min(loops, max(s.Sites/2, mostWalkedLoops))
	}
	return perNode*s.Sites + linkBytes*links
}

// FloodBytes returns what the largest floods so far have taken. It reads that off
// the arrays, which costs a flood nothing.
func (s *Solver) FloodBytes() int64 {
	defer runtime.KeepAlive(s)
	t := &s.flood.tree
	nodes := written(t.site)
	bytes := nodeBytes*nodes + linkBytes*written(t.loops[:cap(t.loops)])
	if s.flood.net.Wrap {
		bytes += turnBytes * nodes
	}
	if t := s.tiles; t != nil {
		bytes += pieceBytes*written(t.pieces.sites) + linkBytes*written(t.walk.stack[:cap(t.walk.stack)])
	}
	return bytes
}

// written returns where an array's zeros begin, but for a few stray ones before.
func written[T comparable](array []T) int64 {
	const run = 8
	var zeros [run]T
	return int64(sort.Search(len(array)-run, func(i int) bool { return [run]T(array[i:]) == zeros }))
}
