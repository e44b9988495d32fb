package observables

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/structure/adjacency"
	"github.com/percolate/percolate/plugins/sdk"
)

// A conductor is a bond of a backbone.
type conductor struct {
	number, u, v, blob int64
	conductance        float64
}

// conductingBackbone returns the backbone that a sample has without its bonds of conductance 0.
func conductingBackbone(sample *sdk.Sample) ([]conductor, error) {
	var bonds []conductor
	conductance := conductancesIn(sample.Input)
	for b := range sample.Bonds() {
		bonds = append(bonds, conductor{b.Number(), b.U, b.V, b.Blob, conductance(b)})
	}
	all := len(bonds)
	if bonds = slices.DeleteFunc(bonds, func(b conductor) bool { return b.conductance == 0 }); len(bonds) == all || len(bonds) == 0 {
		return bonds, nil
	}
	return backboneAmong(sample.Context(), bonds)
}

// backboneAmong keeps the bonds that lie between A and B, in their order, and numbers their blobs anew.
func backboneAmong(ctx context.Context, bonds []conductor) ([]conductor, error) {
	var numbered adjacency.Bonds
	for _, b := range bonds {
		numbered.Add(b.u, b.v)
	}
	if err := numbered.Err(); err != nil {
		return nil, err
	}
	graph := &core.Graph{Sites: int64(numbered.Nodes())}
	for _, ends := range numbered.List {
		graph.U, graph.V = append(graph.U, ends[0]), append(graph.V, ends[1])
	}
	lattice, err := core.NewLattice(core.Spec{Graph: graph, Dilution: core.BondDilution, Terminals: core.Points, Points: []int64{adjacency.A, adjacency.B}})
	if err != nil {
		return nil, err
	}
	engine, err := core.NewEngine(lattice, core.Options{P: []float64{1}})
	if err != nil {
		return nil, err
	}
	kept := bonds[:0]
	err = engine.Run(ctx, core.Weights{}, func(whole *core.Sample) error {
		for found := range whole.Bonds(core.Backbone) {
			b := bonds[found.Number]
			b.blob = found.Blob
			kept = append(kept, b)
		}
		return nil
	})
	return kept, err
}
