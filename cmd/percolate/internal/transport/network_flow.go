package transport

import (
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/cmd/percolate/internal/graph"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/results"
)

// networkFlow is a solved network.
type networkFlow struct {
	*graph.Graph
	conductance float64 // 0 only if it does not span

	// These are filled in if fields are wanted. The bonds are the network's, with those of no conductance.
	roles      []core.Role
	blobs      []int32
	currents   []float64
	potentials []float64 // by site, after those of B and A
}

// place returns the index in potentials of a site or a terminal.
func place(site int32) int32 { return site - core.B }

func solveNetwork(ctx context.Context, file *input.File, g *graph.Graph, o Options) (*networkFlow, error) {
	// What is held beside the engine and the solver: the network, its circuit and its fields.
	const bytesPerBond, bytesPerSite = 64, 48
	held := float64(bytesPerBond*len(g.Network.U) + bytesPerSite*len(g.Circuit.Sites))
	progress := o.showProgress("Solving")
	defer progress.stop()

	f := &networkFlow{Graph: g}
	var backbone laplace.Network
	var rows []int32 // of the backbone's bonds
	name := siteNames(g)
	err := graph.FindBackbone(ctx, file, g.Parts(), held, func(sample *results.Sample) error {
		if bonds := len(g.Network.U); o.wantsFields() {
			f.roles, f.blobs, f.currents = make([]core.Role, bonds), slices.Repeat([]int32{-1}, bonds), make([]float64, bonds)
			f.potentials = slices.Repeat([]float64{math.NaN()}, len(g.Circuit.Nodes)+2)
		}
		for b := range sample.Matching.Bonds(core.Cluster) {
			row := g.Circuit.Row(b.Number)
			if f.roles != nil {
				f.roles[row], f.blobs[row] = b.Role, int32(b.Blob)
			}
			if b.Role >= core.InBlob {
				backbone.AddConductor(name(g.Circuit.U[b.Number]), name(g.Circuit.V[b.Number]), b.Blob, f.conductanceOf(row))
				rows = append(rows, int32(row))
			}
		}
		return nil
	})
	if err != nil || rows == nil {
		return f, err
	}
	flow, err := backbone.Flow(ctx, laplace.Options{
		Tolerance: o.Tolerance, Jobs: o.Jobs, Fields: o.wantsFields(), Progress: progress.report,
		Afford: func(bytes float64) error { return file.Afford("finding the conductance", held+bytes) },
	})
	if err != nil {
		return nil, file.Wrap(err)
	}
	if f.conductance = flow.Conductance; o.wantsFields() {
		for i, row := range rows {
			f.currents[row] = flow.Currents[i] + 0 // and not -0
		}
		for i := range f.potentials {
			f.potentials[i] = flow.Potential(name(int32(i) + core.B))
		}
		f.fillDanglingEnds()
	}
	return f, nil
}

// siteNames returns the numbers by which the solver knows the sites: the user's own if it can, since they may show it a grid.
func siteNames(g *graph.Graph) func(site int32) int64 {
	ids := g.Network.Numbers()
	usable := ids != nil && !slices.ContainsFunc(g.Circuit.Nodes, func(node int32) bool { return ids[node] < 0 })
	return func(site int32) int64 {
		if site < 0 || !usable {
			return int64(site)
		}
		return ids[g.Circuit.Nodes[site]]
	}
}

func (f *networkFlow) conductanceOf(row int64) float64 {
	if f.Network.Conductances == nil {
		return 1
	}
	return f.Network.Conductances[row]
}

func (f *networkFlow) potentialOf(node int32) float64 {
	return f.potentials[place(f.Circuit.Sites[node])]
}

// fillDanglingEnds gives each the potential of the backbone's site from which it hangs.
// It joins them in sets, each of which can hold only one site that has a potential.
func (f *networkFlow) fillDanglingEnds() {
	parents := make([]int32, len(f.potentials))
	for i := range parents {
		parents[i] = int32(i)
	}
	find := func(i int32) int32 {
		for parents[i] != i {
			parents[i] = parents[parents[i]]
			i = parents[i]
		}
		return i
	}
	for row, role := range f.roles {
		if role != core.Dangling {
			continue
		}
		root, other := find(place(f.Circuit.Sites[f.Network.U[row]])), find(place(f.Circuit.Sites[f.Network.V[row]]))
		if math.IsNaN(f.potentials[root]) {
			root, other = other, root
		}
		if math.IsNaN(f.potentials[other]) {
			parents[other] = root
		}
	}
	for i := range parents {
		f.potentials[i] = f.potentials[find(int32(i))]
	}
}
