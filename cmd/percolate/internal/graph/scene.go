package graph

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/network"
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
	if c.Terminals == core.Wrap {
		return g.cutOpen(ctx, bonds, caption+", cut open at the seam")
	}
	s := Scene{circuitSites: c.Nodes, ends: [2]int32{c.Source[0], c.Target[0]}}
	parts, sites, points := g.Parts(), c.Sites, c.Terminals == core.Points
	switch parts.Positions = n.Positions(c.Nodes); {
	case parts.Positions == nil:
		parts.Positions = byAxis(layOut(ctx, c))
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
	parts.Sides = n.Sides()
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
	return s, nil
}

// cutOpen sketches a network that wraps as if its seam were two bars. A bond
// that crosses the seam becomes two stubs, each of which ends on a site of its own.
func (g *Graph) cutOpen(ctx context.Context, bonds iter.Seq[structure.SampledBond], caption string) (Scene, error) {
	c := g.Circuit
	open := network.Circuit{Network: structure.Network{Nodes: c.Nodes}}
	var stubs [][2]int32 // the sites at which each such bond leaves, and comes back
	firstStub := map[int64]int64{}
	for bond, u := range c.U {
		v, winding := c.V[bond], c.Windings[0][bond]
		if winding == 0 {
			open.U, open.V = append(open.U, u), append(open.V, v)
			continue
		} else if winding < 0 {
			u, v = v, u
		}
		open.U, open.V = append(open.U, u, core.A), append(open.V, core.B, v)
		firstStub[int64(bond)], stubs = int64(len(c.Nodes)+2*len(stubs)), append(stubs, [2]int32{u, v})
	}
	places, margin := layOut(ctx, open)[:len(c.Nodes)], 0.35/math.Sqrt(float64(len(c.Nodes)))
	for _, ends := range stubs {
		places = append(places, [2]float64{1 + margin, places[ends[0]][1]}, [2]float64{-margin, places[ends[1]][1]})
	}
	placed, err := structure.New(structure.Parts{
		Spec: core.Spec{Graph: &core.Graph{Sites: int64(len(places))}, Terminals: core.None}, Positions: byAxis(places),
	})
	return Scene{circuitSites: c.Nodes, Scene: scene.Of(placed, func(yield func(structure.SampledBond) bool) {
		for b := range bonds {
			if stub, crosses := firstStub[b.Number]; crosses {
				ends := stubs[(stub-int64(len(c.Nodes)))/2]
				if b.U, b.V = int64(ends[0]), stub; !yield(b) {
					return
				}
				b.U, b.V = stub+1, int64(ends[1])
			}
			if !yield(b) {
				return
			}
		}
	}, caption)}, err
}

func byAxis(places [][2]float64) [][]float64 {
	positions := make([][]float64, 2)
	for _, place := range places {
		positions[0], positions[1] = append(positions[0], place[0]), append(positions[1], place[1])
	}
	return positions
}
