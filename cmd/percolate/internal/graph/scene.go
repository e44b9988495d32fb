package graph

import (
	"context"
	"iter"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/structure"
)

// Scene is a picture of a network.
type Scene struct {
	scene.Scene
	circuitSites, terminals []int32  // the nodes of the sites, in that order
	ends                    [2]int32 // a node of A, and one of B
}

// Node returns the network's node for an end of one of the scene's bonds. Of a terminal, it is the first.
func (s Scene) Node(site int64) int32 {
	switch inner := int64(len(s.circuitSites)); {
	case site < 0:
		return s.ends[core.A-site]
	case site < inner:
		return s.circuitSites[site]
	default:
		return s.terminals[site-inner]
	}
}

// Scene draws bonds, which are numbered as the network's: at their nodes' positions
// if the files give any, and otherwise in a sketch.
func (g *Graph) Scene(ctx context.Context, bonds iter.Seq[structure.SampledBond], caption string) (Scene, error) {
	n, c := g.Network, g.Circuit
	s := Scene{circuitSites: c.Nodes, ends: [2]int32{c.Source[0], c.Target[0]}}
	parts, sites, points := g.Parts(), c.Sites, c.Terminals == core.Points
	switch parts.Positions = n.Positions(c.Nodes); {
	case parts.Positions == nil:
		parts.Positions = make([][]float64, 2)
		for _, place := range layOut(ctx, c) {
			parts.Positions[0], parts.Positions[1] = append(parts.Positions[0], place[0]), append(parts.Positions[1], place[1])
		}
	case points || !n.BetweenReservoirs(c):
		// The nodes of a terminal lie on no bar, so each keeps its place, as a site.
		sites, points = slices.Clone(sites), true
		for _, terminal := range [][]int32{c.Source, c.Target} {
			for _, node := range terminal[1:] {
				sites[node], s.terminals = int32(len(c.Nodes)+len(s.terminals)), append(s.terminals, node)
			}
		}
		parts.Positions = n.Positions(slices.Concat(c.Nodes, s.terminals, s.ends[:]))
	}
	if count := int64(len(c.Nodes) + len(s.terminals)); points {
		// Only terminals that are sites can have places. The scene has its own bonds.
		parts.Graph, parts.Terminals, parts.Points = &core.Graph{Sites: count + 2}, core.Points, []int64{count, count + 1}
	}
	placed, err := structure.New(parts)
	if err != nil {
		return s, err
	}
	s.Scene = scene.Of(placed, func(yield func(structure.SampledBond) bool) {
		for b := range bonds {
			if b.U, b.V = int64(sites[n.U[b.Number]]), int64(sites[n.V[b.Number]]); !yield(b) {
				return
			}
		}
	}, caption)
	s.Sides = n.Sides()
	return s, nil
}
