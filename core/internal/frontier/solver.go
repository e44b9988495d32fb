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
	sites     grain   // the one that makes a node of each site
	pruner    *pruner // nil unless the network is tiled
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
	var nodesAre batchGrain
	if net.tiling == nil {
		nodesAre = newSiteGrain(net)
		s.sites = nodesAre
	} else {
		s.sites = newWalkGrain(net)
		s.pruner = newPruner(f, newPieceGrain(net))
		nodesAre = s.pruner.pieces
	}
	s.terminals = terminalSearch{flood: f, nodesAre: nodesAre}
	s.seam = seamSearch{flood: f, nodesAre: nodesAre}
	switch {
	case net.tiling == nil:
	case net.Wrap:
		s.threshold.sweeper = &s.seam
	case s.small():
		s.threshold.sweeper = newWordSweep(f)
	default:
		s.threshold.sweeper = &s.terminals
	}
	s.scout = newScout(&s.terminals)
	s.pivot = pivot{flood: f, backbone: &s.backbone, levels: &s.seam.sets.memory}
	s.Index = Index{flood: f, backbone: &s.backbone, pivot: &s.pivot, pruner: s.pruner}
	return s
}

func (s *Solver) turnTo(source *weights.Source) {
	s.flood.source, s.terminals.contacts = source, s.flood.net.Contacts
	s.Index.forget()
	s.Index.pruner = s.pruner
}

var SmallWords uint32 = 1000

func (s *Solver) small() bool { return s.flood.net.Sites/64 < SmallWords }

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
	case end == swept && s.small():
		r.Step = s.threshold.occupied
		size, err := s.pruner.pruneWords(ctx, s.threshold.sweeper.(*wordSweep))
		if err != nil {
			return r, err
		}
		if err := f.fromSource(ctx, s.sites, s.pruner.contacts, everything); err != nil {
			return r, err
		}
		defer size.fill(&r)
		return r, s.backbone.traceChain(ctx, f, &r)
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
	if err := f.fromSource(ctx, s.sites, s.pruner.contacts, everything); err != nil {
		return err
	}
	defer size.fill(r)
	return s.backbone.traceChain(ctx, f, r)
}

// traceRing splits the cluster of the element that closed the first winding cycle.
func (s *Solver) traceRing(ctx context.Context, r *Result) error {
	f, closing := s.flood, s.flood.cut.Element-1
	if s.small() {
		s.Index.pruner = nil
	} else if s.pruner != nil {
		site := uint32(closing)
		if f.net.ByBond {
			site, _, _ = f.net.own().Ends(closing)
		}
		site = f.net.place(site)
		f.start(s.pruner.pieces, f.net.Sites, allSteps)
		f.plant(site, 0)
		if err := f.run(ctx, everything); err != nil {
			return err
		}
		size, err := s.pruner.prune(ctx, site)
		if err != nil {
			return err
		}
		defer size.fill(r)
	}
	return s.pivot.traceRing(ctx, s.sites, closing, r)
}
