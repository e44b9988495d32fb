package core

import (
	"context"

	"github.com/percolate/percolate/core/internal/census"
	"github.com/percolate/percolate/core/internal/search"
)

// structureSearch finds the bridges and blocks of all clusters. Its zero value is ready.
type structureSearch struct{ bridges *search.Bridges }

func structureLimit(l *Lattice) error { return searchLimit(l, "the structure of clusters is measured") }

// structureMemory bounds the bytes for so many occupied bonds. A 2-core has no more sites than bonds.
func structureMemory(l *Lattice, bonds int64) int64 {
	return search.BridgesMemory(search.Size{Numbers: l.siteNumbers, Sites: min(l.sites, bonds), Bonds: bonds})
}

// measure fills in the structure of out, whose clusters have been counted.
func (s *structureSearch) measure(ctx context.Context, l *Lattice, o *census.Occupation, out *Clusters) error {
	if s.bridges == nil {
		s.bridges = search.NewBridges(l.searchSize())
	}
	bridges := s.bridges
	bridges.Reset()
	err := o.EachLink(ctx, func(links []census.Link) {
		for _, link := range links {
			bridges.Add(link.U, link.V)
		}
	})
	if err != nil {
		return err
	}
	found, err := bridges.Count(ctx)
	out.BranchBonds, out.JunctionBonds, out.NonBridges = found.Branches, found.Junctions, found.NonBridges
	out.LargestBridgeFree, out.LargestBlock = max(found.LargestBridgeFree, min(out.Count, 1)), found.LargestBlock
	return err
}
