package core

import (
	"context"
	"fmt"
	"math"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/weights"
)

// frontierSolver is the frontier strategy; package frontier explains it.
type frontierSolver struct {
	lattice      *Lattice
	net          *frontier.Network
	solver       *frontier.Solver
	source       *weights.Source
	blobSizes    []Blob
	tilesIfDrawn bool // whether supplied weights should end its use of tiles
	started      bool // whether it has looked for a threshold
}

func frontierLimit(l *Lattice) error {
	if l.siteNumbers > frontier.MaxSites {
		return fmt.Errorf("the lattice has %d sites, and the limit is %d", l.siteNumbers, frontier.MaxSites)
	}
	if steps := l.countSteps(); steps > math.MaxInt32 {
		return fmt.Errorf("the lattice is too irregular for its size: it has %d different steps, and the limit is %d", steps, math.MaxInt32)
	}
	return nil
}

func newFrontier(l *Lattice, tiled bool) *frontierSolver {
	flooded := l.network()
	if tiled {
		flooded = l.tiledNetwork()
	}
	return &frontierSolver{lattice: l, net: l.network(), solver: frontier.NewSolver(flooded)}
}

// fastestFrontier uses tiles where they pay.
func fastestFrontier(l *Lattice) *frontierSolver {
	s := newFrontier(l, l.tilesPay())
	s.tilesIfDrawn = l.tilesPay() && !l.tilesSuitScans()
	return s
}

func (s *frontierSolver) start(source *weights.Source) {
	if s.source = source; s.tilesIfDrawn && !source.Drawn() {
		s.solver, s.tilesIfDrawn = frontier.NewSolver(s.net), false
	}
}

func (s *frontierSolver) toThreshold(ctx context.Context, out *Sample) error {
	if !s.started && s.source.Drawn() {
		if err := s.guessThreshold(ctx); err != nil {
			return err
		}
	}
	s.started = true
	r, err := s.solver.AtThreshold(ctx, s.source)
	if r.Spans {
		out.Threshold, out.cut = r.Threshold.Weight, r.Threshold
	} else {
		r.Step = s.lattice.NumElements()
	}
	out.fill(r)
	return err
}

func (s *frontierSolver) toP(ctx context.Context, p float64, out *Sample) error {
	r, err := s.solver.AtP(ctx, s.source, p)
	out.fill(r)
	return err
}

func (s *Sample) fill(r frontier.Result) {
	s.Spans, s.Step = r.Spans, r.Step
	s.Counts = Counts{
		RedBonds: r.RedBonds, RedSites: r.RedSites,
		Blobs: r.Blobs, LargestBlob: r.LargestBlob,
		BackboneBonds: r.BackboneBonds, BackboneSites: r.BackboneSites,
		ClusterBonds: r.ClusterBonds, ClusterSites: r.ClusterSites,
	}
	s.derive()
}

func (s *frontierSolver) blobs() []Blob {
	s.blobSizes = s.blobSizes[:0]
	for _, blob := range s.solver.Index.Blobs() {
		s.blobSizes = append(s.blobSizes, Blob(blob))
	}
	return s.blobSizes
}

func (s *frontierSolver) eachSite(scope Scope, yield func(ClusterSite) bool) {
	s.solver.Index.EachSite(scope == Backbone, func(site uint32) bool {
		if site >= s.net.Sites || !s.lattice.isSite(int64(site)) {
			return true
		}
		return yield(ClusterSite{Site: int64(site), Role: Role(s.solver.Index.SiteRole(site))})
	})
}

// eachBond tries, of a unit cell's bonds, only those that start from a site in scope.
func (s *frontierSolver) eachBond(scope Scope, yield func(ClusterBond) bool) {
	l, more := s.lattice, true
	try := func(number int64) {
		b, exists := l.bond(number)
		if !exists {
			return
		}
		if role, blob := s.solver.Index.BondRole(scope == Backbone, number, networkSite(s.net, b.U), networkSite(s.net, b.V)); role != frontier.Outside {
			more = yield(ClusterBond{Bond: b, Weight: l.bondWeight(b, s.source), Role: Role(role), Blob: blob})
		}
	}
	var number int64
	if c := l.spec.Cell; c != nil {
		perCell := uint32(c.Sites)
		for k := 0; k < len(c.Bonds) && more; k++ {
			s.solver.Index.EachSite(scope == Backbone, func(site uint32) bool {
				if site < s.net.Sites && site%perCell == uint32(c.Bonds[k].From) {
					try(int64(k)*l.cells + int64(site/perCell))
				}
				return more
			})
		}
		number = l.firstContact()
	}
	for ; number < l.bondNumbers && more; number++ {
		try(number)
	}
}
