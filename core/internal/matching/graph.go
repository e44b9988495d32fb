// Package matching is the matching algorithm with condensation of
// C. Moukarzel, "A fast algorithm for backbones" (1998).
//
// It keeps a loop-free directed graph in which at most one arrow points at each
// node. A node with none is uncovered. A new bond either becomes an arrow, or
// closes a loop, which is condensed into one loop-node. The loop's sites stay
// attached to it by auxiliary arrows, so a later loop that shares just one site
// with it remains a node of its own. Between any two sites, the plain arrows on
// the path are then the red bonds, and the loop-nodes are the blobs.
//
// The paper learns whether a bond closes a loop by trying to uncover both its
// ends. Here a union-find of the clusters says so beforehand, and tells which
// end is cheaper to uncover, which bounds the work for n bonds by O(n log n).
package matching

import (
	"math"
	"unsafe"

	"github.com/percolate/percolate/internal/system/pages"
)

// Sites are numbered from First. Zero is no site, so that cleared memory is a
// graph without bonds.
const (
	// B and A are the terminals. Loops pass through them, but clusters end at
	// them. As bits, they also say which terminals a cluster touches.
	B     = 1
	A     = 2
	First = 3

	// MaxSize is the most sites, and the most bonds, that a graph can have.
	MaxSize = math.MaxInt32 - 8
)

// site holds all about one site in a quarter of a cache line.
type site struct {
	tail   int32 // whence its arrow comes: a site, minus a loop-node, or uncovered
	leader int32 // a site nearer its cluster's leader; at the leader, 1 - the cluster's sites
	bonds  int32 // at a leader, the cluster's bonds
	touch  uint8 // at a leader, the terminals that the cluster touches
	seen   bool  // only while looking for a loop
	red    bool  // on the traced backbone, a red site or an end
}

const uncovered = 0

// loopNode stands for a biconnected block. An auxiliary arrow runs to it from
// one of the block's sites, and from it to each of the others.
type loopNode struct {
	into    int32 // the loop-node that it was condensed into, or 0
	tail    int32 // the site whence its arrow comes
	bonds   int32
	covered int32 // its sites, but for tail
	blob    int32 // on the traced backbone, 1 + its place in Backbone.Blobs
}

// Mass counts sites and bonds.
type Mass struct{ Sites, Bonds int64 }

// Graph is a growing graph, condensed as it grows.
type Graph struct {
	sites    []site
	loops    []loopNode // from 1
	turns    []int32    // on a torus, the winding from each site's leader to it
	touching [4]Mass    // the clusters in total, by the terminals that they touch
	spans    bool
	backbone Backbone
	loaded   int32 // keeps Prefetch's loads from being optimised away
}

// New returns a graph of so many sites, and no bonds. On a torus, bonds are
// added with [Graph.AddWinding] alone.
func New(sites int, torus bool) *Graph {
	n := First + sites
	// Each new loop-node replaces a plain arrow, so there are fewer than sites.
	g := &Graph{sites: pages.Make[site](n), loops: pages.Make[loopNode](n)[:1]}
	if torus {
		g.turns = pages.Make[int32](n)
	}
	// Enough for the chain of any lattice but a nearly one-dimensional one.
	g.backbone.reserve(min(n, 1<<14))
	return g
}

// Memory returns the most bytes that a graph of so many sites needs, if its backbone has so many blobs.
func Memory(sites, blobs int64, torus bool) int64 {
	const perBlob = (4 + 4 + 16) * 5 / 4 // with a red site, in lists that grow by a quarter
	perSite := int64(unsafe.Sizeof(site{}) + unsafe.Sizeof(loopNode{}))
	if torus {
		perSite += 4
	}
	return (First+sites)*perSite + blobs*perBlob
}

// Reset removes all bonds. It asks stop now and then, and returns its error.
func (g *Graph) Reset(stop func() error) error {
	for rest := g.sites; len(rest) > 0; {
		if err := stop(); err != nil {
			return err
		}
		n := min(len(rest), 1<<20)
		clear(rest[:n])
		rest = rest[n:]
	}
	g.loops, g.touching, g.spans = g.loops[:1], [4]Mass{}, false
	g.backbone.empty()
	return nil
}

// Ends are the sites or terminals that a bond joins.
type Ends struct{ U, V, Winding int32 }

// Prefetch starts loading what adding these bonds will need. The cache misses
// of a batch overlap here; one bond at a time, each would be waited for.
func (g *Graph) Prefetch(bonds []Ends) {
	var sum int32
	for _, b := range bonds {
		sum += g.sites[b.U].tail + g.sites[b.V].tail
	}
	for _, b := range bonds {
		u, v := &g.sites[b.U], &g.sites[b.V]
		sum += g.sites[max(u.leader, 0)].leader + g.sites[max(v.leader, 0)].leader
		sum += g.loops[max(-u.tail, 0)].into + g.loops[max(-v.tail, 0)].into
	}
	g.loaded = sum
}
