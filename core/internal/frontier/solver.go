package frontier

import (
	"context"

	"github.com/percolate/percolate/core/internal/weights"
)

// Solver works out one sample after another, in the same memory.
type Solver struct {
	Scouting Scouting
	Work     Work
	Index    Index

	flood     *flood
	sites     grain      // the one that makes a node of each site
	pruner    *pruner    // nil unless the network is tiled
	words     *wordSweep // nil unless it is small too
	threshold threshold
	terminals terminalSearch
	seam      seamSearch
	scout     *scout
	backbone  backbone
	pivot     pivot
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
	s := new(Solver)
	f := newFlood(newOccupancy(net, &s.Work))
	s.flood = f
	s.threshold = threshold{occupancy: f.occupancy, doubts: &f.doubts, reached: f.reached}
	s.terminals.flood, s.seam.flood = f, f
	if net.tiling == nil {
		sites := newSiteGrain(net)
		s.sites, s.terminals.nodesAre, s.seam.nodesAre = sites, sites, sites
	} else {
		s.useTiles()
	}
	s.scout = newScout(&s.terminals)
	s.pivot = pivot{flood: f, backbone: &s.backbone, levels: &s.seam.sets.memory}
	s.Index = Index{flood: f, backbone: &s.backbone, pivot: &s.pivot, pruner: s.pruner}
	return s
}

func (s *Solver) useTiles() {
	f, n := s.flood, s.flood.net
	pieces := newPieceGrain(n)
	s.sites, s.terminals.nodesAre, s.seam.nodesAre = newWalkGrain(n), pieces, pieces
	s.pruner, s.threshold.sweeper = newPruner(f, pieces), &s.terminals
	if len(f.reached) <= mostSweptWords {
		s.words = newWordSweep(f)
		s.threshold.sweeper = s.words
	}
	if n.Wrap {
		if s.threshold.sweeper = &s.seam; n.tiling.seamPeelings() > 0 {
			s.seam.core = s.pruner.kept
		}
	}
}

// Expect tells a solver, before its first sample, about where the thresholds of drawn weights lie. It never changes a result.
func (s *Solver) Expect(threshold, deviation float64) {
	s.threshold.window.expect(threshold, deviation)
}

func (s *Solver) turnTo(source *weights.Source) {
	s.flood.source, s.terminals.contacts = source, s.flood.net.Contacts
	s.Index.forget()
}

func (c clusterSize) fill(r *Result) { r.ClusterSites, r.ClusterBonds = c.sites, c.bonds }

// AtP finds the backbone of the elements whose weight is below p.
func (s *Solver) AtP(ctx context.Context, source *weights.Source, p float64) (r Result, err error) {
	s.turnTo(source)
	s.flood.cut = weights.Cut{Weight: p}
	if r.Step, err = s.terminals.floodAtCut(ctx); err != nil || !s.flood.reachedGoal() {
		return r, err
	}
	return r, s.traceChain(ctx, &r)
}

// AtThreshold finds the threshold, and the backbone there. If there is none,
// Step is left zero.
func (s *Solver) AtThreshold(ctx context.Context, source *weights.Source) (r Result, err error) {
	s.turnTo(source)
	f := s.flood
	end, err := s.threshold.find(ctx, s.firstSearch())
	if err != nil || end == neverSpans {
		return r, err
	}
	r.Threshold = f.cut
	switch {
	case f.net.Wrap && end == swept:
		r.Step = s.threshold.occupied
		copy(f.open, f.sure)
		return r, s.traceRing(ctx, &r)
	case end == swept && s.words != nil:
		r.Step = s.threshold.occupied
		size, err := s.pruner.pruneReached(ctx, s.words.spanningCluster())
		if err != nil {
			return r, err
		}
		return r, s.tracePruned(ctx, size, &r)
	case end == swept:
		r.Step = s.threshold.occupied
	case f.net.Wrap:
		if r.Step, err = f.occupy(ctx); err != nil {
			return r, err
		}
		return r, s.traceRing(ctx, &r)
	case end == amidTies || s.threshold.search == s.scout:
		r.Step, err = s.terminals.floodAtCut(ctx)
	default:
		s.scout.flooded += int64(f.nodes)
		r.Step, err = f.count(ctx)
	}
	if err == nil {
		err = s.traceChain(ctx, &r)
	}
	s.scout.spanning += r.ClusterSites
	return r, err
}

func (s *Solver) firstSearch() search {
	switch {
	case s.flood.net.Wrap:
		return &s.seam
	case s.scout.wanted(s.Scouting):
		return s.scout
	}
	return &s.terminals
}

// traceChain splits the cluster of a flood that has reached the goal.
func (s *Solver) traceChain(ctx context.Context, r *Result) error {
	f := s.flood
	if s.pruner == nil {
		return s.backbone.traceChain(ctx, f, r)
	}
	size, err := s.pruner.prune(ctx, f.net.Goal)
	if err != nil {
		return err
	}
	return s.tracePruned(ctx, size, r)
}

func (s *Solver) tracePruned(ctx context.Context, size clusterSize, r *Result) error {
	if err := s.flood.fromSource(ctx, s.sites, s.pruner.contacts, everything); err != nil {
		return err
	}
	defer size.fill(r)
	return s.backbone.traceChain(ctx, s.flood, r)
}

// traceRing splits the cluster of the element that closed the first winding cycle.
func (s *Solver) traceRing(ctx context.Context, r *Result) error {
	closing := s.flood.cut.Element - 1
	if s.pruner != nil {
		size, err := s.pruneRing(ctx, closing)
		if err != nil {
			return err
		}
		defer size.fill(r)
	}
	return s.pivot.traceRing(ctx, s.sites, closing, r)
}

func (s *Solver) pruneRing(ctx context.Context, closing int64) (clusterSize, error) {
	f, site := s.flood, uint32(closing)
	if f.net.ByBond {
		site, _, _ = f.net.own().Ends(closing)
	}
	if site = f.net.place(site); s.words != nil {
		s.words.clusterOf(site)
		return s.pruner.pruneReached(ctx, 0)
	}
	f.start(s.pruner.pieces, f.net.Sites, allSteps)
	f.plant(site, 0)
	if err := f.run(ctx, everything); err != nil {
		return clusterSize{}, err
	}
	return s.pruner.prune(ctx, site)
}
