package graph

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// FindClusters is FindBackbone for all the clusters and, if asked, their bridges and blocks.
func FindClusters(ctx context.Context, file *input.File, parts structure.Parts, bridges bool, visit func(*results.Sample) error) error {
	engine := results.Runner{Engine: results.Clusters, Settings: results.Settings{Structure: bridges}}
	return occupy(ctx, file, parts, engine, "finding the clusters", 0, visit)
}

// SketchClusters gives places to the sites of a graph without terminals: the largest cluster
// lies between two of its sites that are far apart, and the others in rows below it.
func SketchClusters(ctx context.Context, g *core.Graph, c *core.Clusters) [][]float64 {
	circuit := network.Circuit{Network: structure.Network{Nodes: make([]int32, g.Sites), U: g.U, V: g.V}}
	largest := results.Largest(c, 1)
	for site, number := range c.Sites() {
		if number != largest[0].Number {
			continue
		}
		s := newSketch(circuit)
		farthest := func(from int32) int32 {
			reached := s.search(make([]float64, len(s.places)), from+firstSite)
			return reached[len(reached)-1] - firstSite
		}
		first := farthest(int32(site))
		circuit.U, circuit.V = append(slices.Clip(g.U), core.A, core.B), append(slices.Clip(g.V), first, farthest(first))
		break
	}
	return byAxis(layOut(ctx, circuit)[:g.Sites])
}
