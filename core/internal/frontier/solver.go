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
	sites     *siteGrain
	tiles     *tiles // nil unless the network is tiled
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
	s := &Solver{sites: newSiteGrain(net)}
	f := newFlood(newOccupancy(net, &s.Work))
	s.flood = f
	s.threshold = threshold{occupancy: f.occupancy, doubts: &f.doubts}
	s.terminals = terminalSearch{flood: f, nodesAre: s.sites}
	s.seam = seamSearch{flood: f, nodesAre: s.sites}
	s.scout = newScout(&s.terminals)
	s.pivot = pivot{flood: f, backbone: &s.backbone, levels: &s.seam.sets.memory}
	s.Index = Index{flood: f, backbone: &s.backbone, pivot: &s.pivot}
	if net.tiling != nil {
		s.useTiles()
	}
	return s
}

func (s *Solver) useTiles() {
	f, t := s.flood, newTiles(s.flood, s.sites)
	s.tiles, s.Index.pruner = t, t.pruner
	s.terminals.nodesAre, s.seam.nodesAre = t.pieces, t.pieces
	var sweeper sweeper = &s.terminals
	switch {
	case f.net.Wrap:
		if sweeper = &s.seam; f.net.tiling.seamPeelings() > 0 {
			s.seam.unpeeled = t.kept // which pruning needs only later
		}
	case t.words != nil:
		sweeper = t.words
	}
	s.threshold.sweep = &sweep{flood: f, sweeper: sweeper}
}

// Expect tells a solver, before its first sample, about where the thresholds of drawn weights lie. It never changes a result.
func (s *Solver) Expect(threshold, deviation float64) {
	s.threshold.window.expect(threshold, deviation)
}

// Reset turns a solver from one graph's network to another's, in the same memory. Its first
// window will be from low to high, in weight, unless they are NaN. They never change a result.
func (s *Solver) Reset(net *Network, low, high float64) {
	f := s.flood
	f.rewind(0)
	f.fit(net)
	clear(f.open) // no pass draws their spare words, and a climb round a torus reads them
	clear(f.sure)
	f.makeRoomFor(net)
	s.sites.fit(net)
	w := &s.threshold.window
	*w = window{probes: w.probes, aimed: low <= high, aim: [2]float64{low, high}}
}

func (s *Solver) turnTo(source *weights.Source) {
	s.flood.source, s.terminals.contacts = source, s.flood.net.Contacts
	s.Index.forget()
}

// AtP finds the backbone of the elements whose weight is below p.
func (s *Solver) AtP(ctx context.Context, source *weights.Source, p float64) (r Result, err error) {
	s.turnTo(source)
	s.flood.cut = weights.Cut{Weight: p}
	if r.Step, err = s.terminals.floodAtCut(ctx); err != nil || !s.flood.reachedGoal() {
		return r, err
	}
	return r, s.traceChain(ctx, &r, reached)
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
	case end == swept:
		if r.Step = s.threshold.sweep.occupied; f.net.Wrap {
			f.reopen()
		}
	case f.net.Wrap:
		r.Step, err = f.occupy(ctx)
	case end == amidTies || s.threshold.search == s.scout:
		r.Step, err = s.terminals.floodAtCut(ctx)
	default:
		s.scout.flooded += int64(f.nodes)
		r.Step, err = f.count(ctx)
	}
	switch {
	case err != nil:
	case f.net.Wrap:
		err = s.traceRing(ctx, &r)
	default:
		err = s.traceChain(ctx, &r, end)
		s.scout.spanning += r.ClusterSites
	}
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
func (s *Solver) traceChain(ctx context.Context, r *Result, end outcome) error {
	if t := s.tiles; t != nil {
		size, err := t.pruneChain(ctx, end == swept)
		if err != nil {
			return err
		}
		if err := s.flood.fromSource(ctx, t.grainFor(size), t.contacts, everything); err != nil {
			return err
		}
		defer size.fill(r)
	}
	return s.backbone.traceChain(ctx, s.flood, r)
}

// traceRing splits the cluster of the element that closed the first winding cycle. All that is occupied must be open.
func (s *Solver) traceRing(ctx context.Context, r *Result) error {
	closing, sites := s.flood.cut.Element-1, grain(s.sites)
	if t := s.tiles; t != nil {
		size, err := t.pruneRing(ctx, closing)
		if err != nil {
			return err
		}
		sites = t.grainFor(size)
		defer size.fill(r)
	}
	return s.pivot.traceRing(ctx, sites, closing, r)
}
