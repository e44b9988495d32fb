package core

import (
	"context"

	"github.com/percolate/percolate/core/internal/census"
	"github.com/percolate/percolate/core/internal/search"
)

func structureLimit(l *Lattice) error { return searchLimit(l, "the structure of clusters is measured") }

// structureMemory bounds the bytes for so many occupied bonds. A 2-core has no more sites than bonds.
func structureMemory(l *Lattice, bonds int64) int64 {
	return search.BridgesMemory(search.Size{Numbers: l.siteNumbers, Sites: min(l.sites, bonds), Bonds: bonds})
}

// measureStructure finds the bridges and blocks at the current p, once its clusters have been counted.
func (c *Census) measureStructure(ctx context.Context) error {
	if err := c.draw(ctx); err != nil {
		return err
	}
	bridges, out := &c.bridges, &c.clusters
	bridges.Reset()
	err := c.occupation.EachLink(ctx, func(links []census.Link) {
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
