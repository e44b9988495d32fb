package laplace

import (
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// Flow is what goes through a network, with A at the potential 1 and B at 0.
// It is valid until the network changes.
type Flow struct {
	Conductance float64
	// Currents go from u to v, by bond in the order added. They need [Options.Fields].
	Currents []float64

	network *Network
	behind  []float64 // by node: how far below A it is, at a total current of 1
}

// Flow is [Network.Solve] to any tolerance, and with fields on request.
func (n *Network) Flow(ctx context.Context, o Options) (*Flow, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if err := o.afford(BytesPerBond * float64(len(n.blobs))); err != nil {
		return nil, err
	}
	f := &Flow{network: n}
	var recorded *Flow
	if o.Fields {
		n.listConductances()
		recorded, f.Currents, f.behind = f, make([]float64, len(n.blobs)), slices.Repeat([]float64{math.NaN()}, n.bonds.Nodes())
	}
	var err error
	if f.Conductance, err = n.solve(ctx, o, recorded); err != nil {
		return nil, err
	}
	for i := range f.Currents {
		f.Currents[i] *= f.Conductance
	}
	return f, nil
}

// record keeps the fields of the link just solved, at a total current of 1. Before is the resistance from A to it.
func (f *Flow) record(l link, conductance, before float64) {
	n := f.network
	for i, local := range n.grouped[l.from:l.to] {
		number := n.numbers[int(l.from)+i]
		potentials := [2]float64{float64(adjacency.B - local[0]), float64(adjacency.B - local[1])}
		drop := potentials[0] - potentials[1]
		if l.to-l.from > 1 {
			potentials, drop = [2]float64{n.solver.potential[local[0]], n.solver.potential[local[1]]}, n.solver.drop(local)
		}
		f.Currents[number] = n.conductances[number] * drop / conductance
		for side, node := range n.bonds.List[number] {
			f.behind[node] = before + (1-potentials[side])/conductance
		}
	}
}

// Potential returns that of a site or a terminal, or NaN if no bond joins it to both terminals. It needs [Options.Fields].
func (f *Flow) Potential(site int64) float64 {
	node, known := f.network.bonds.Node(site)
	if !known {
		return math.NaN()
	}
	return min(max(1-f.behind[node]/f.behind[adjacency.B], 0), 1)
}
