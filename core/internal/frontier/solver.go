package frontier

import (
	"context"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// Solver works out one sample after another, in the same memory.
type Solver struct {
	Scouting Scouting
	Work     Work

	net    *Network
	source *weights.Source
	ctx    context.Context // of the call in progress

	// open marks the elements that may be occupied and that the flood has yet
	// to use. Those that sure lacks must be weighed first.
	open, sure bitmap
	allSure    bool        // every bit of sure is set
	cut        weights.Cut // the elements below it are occupied
	premature  bool        // to span at this cut would show only that it is too high
	doubts     doubts      // links at the flood's edge that lie above the cut
	window     window
	marks      tile // scratch for a climb

	contacts []Run // those of the source that may matter: the network's, or narrowed
	narrowed []Run
	scout    scout

	tree
	reached   bitmap  // by site
	expanded  uint32  // nodes whose steps have been tried
	fetched   uint32  // nodes whose rows have been fetched
	fetchSum  int64   // keeps the compiler from dropping the fetches
	links     []link  // steps tried and not yet followed
	linkBonds []int64 // their numbers, in bond dilution; it is as long as links can be
	linkRoom  int     // the most that one node can add to links
	overSeam  bool    // whether the flood takes steps that wind
	treeless  bool    // whether it only asks what it can reach
	directory directory
	listed    uint32 // nodes in the directory
	resolved  int    // loops whose far end is a node already

	torus torus
	pivot pivot
	backbone
	mappings mappings
}

// tree is a flood's spanning tree, and the other bonds among its nodes. Node 0
// is the root, and a parent always comes before its child.
type tree struct {
	nodes  uint32
	site   []uint32
	parent []uint32
	label  []uint32 // in turn: the directory's chains, the blocks, and the tags
	loops  []link   // the bonds outside the tree; to is a node once they are resolved
}

// Result is a sample's outcome. The rest is zero unless it spans.
type Result struct {
	Spans     bool
	Step      int64
	Threshold weights.Cut

	RedBonds, RedSites           int64
	Blobs, LargestBlob           int64
	BackboneBonds, BackboneSites int64
	ClusterBonds, ClusterSites   int64
}

// NewSolver returns a solver for net.
func NewSolver(net *Network) *Solver {
	s := &Solver{net: net, linkRoom: net.maxDegree()}
	s.linkBonds = make([]int64, batchLinks+s.linkRoom)
	s.links = make([]link, 0, len(s.linkBonds))
	s.doubts.first = make([]uint32, 64+int(math.Sqrt(float64(net.Elements))))
	if net.probes.steps != nil {
		// Each node, of at least one probe, may add a contact with the goal.
		s.scout.leads = make([]uint64, 2*(batchProbes+net.probes.width)+weights.Spare)
		s.scout.probes = make([]weights.Probe, 0, len(s.scout.leads))
	}
	// A graph's flood is wide, so the nodes that it looks up are not so young.
	s.directory.resize(min(net.Sites, uint32(max(1<<13, len(net.Rows)))))

	s.reserve()
	return s
}

// AtP finds the backbone of the elements whose weight is below p.
func (s *Solver) AtP(ctx context.Context, source *weights.Source, p float64) (r Result, err error) {
	s.ctx, s.source, s.cut, s.premature = ctx, source, weights.Cut{Weight: p}, false
	s.contacts, s.scout.active = s.net.Contacts, false
	if r.Step, err = s.occupy(); err != nil {
		return r, err
	}
	if err := s.floodFromSource(); err != nil || !s.reachedGoal() {
		return r, err
	}
	return r, s.traceChain(&r)
}

// AtThreshold finds the threshold, and the backbone there. If there is none,
// Step is left zero.
func (s *Solver) AtThreshold(ctx context.Context, source *weights.Source) (r Result, err error) {
	s.ctx, s.source = ctx, source
	s.contacts, s.scout.active = s.net.Contacts, s.shouldScout()
	found, err := s.findThreshold()
	if err != nil {
		return r, err
	}
	if !found {
		s.window.record(weights.Cut{Weight: math.Inf(1)})
		return r, nil
	}
	s.window.record(s.cut)
	r.Threshold = s.cut
	switch {
	case s.net.Wrap:
		if r.Step, err = s.occupy(); err != nil {
			return r, err
		}
		return r, s.traceRing(&r)
	case s.scout.active:
		r.Step, err = s.floodScouted()
	default:
		s.scout.flooded += int64(s.nodes)
		r.Step, err = s.countOccupied()
	}
	if err == nil {
		err = s.traceChain(&r)
	}
	s.scout.spanning += r.ClusterSites
	return r, err
}
