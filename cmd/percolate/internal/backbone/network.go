package backbone

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/render/scene"
)

type graph struct {
	network *network.Network
	circuit network.Circuit
}

func readNetwork(ctx context.Context, file *input.File, o Options) (s structure, err error) {
	if o.Network.Source, err = expandLists(ctx, o.Network.Source); err != nil {
		return nil, err
	}
	if o.Network.Target, err = expandLists(ctx, o.Network.Target); err != nil {
		return nil, err
	}
	n, err := network.Read(ctx, file, o.Network)
	if err != nil {
		return nil, err
	}
	duplicates := input.Count(n.Duplicates, "duplicate")
	if o.Network.MergeDuplicates {
		duplicates += " merged"
	}
	fmt.Fprintf(o.Stderr, "Read %s: %s, %s, %s, %s.\n", n.Format,
		input.Count(n.Nodes(), "node"), input.Count(len(n.U), "bond"), duplicates, input.Count(n.SelfLoops, "self-loop"))
	sayNotes(o.Stderr, n.Notes)
	g := &graph{network: n}
	if g.circuit, err = n.Circuit(); err != nil {
		return nil, file.Wrap(err)
	}
	kind := "bars"
	if g.circuit.Points {
		kind = "points"
	}
	fmt.Fprintf(o.Stderr, "Terminals: %s, from %s to %s.\n", kind, g.describe(g.circuit.Source), g.describe(g.circuit.Target))
	return g, nil
}

// expandLists replaces each @FILE that exists by the ids on its lines.
func expandLists(ctx context.Context, given []string) (ids []string, err error) {
	for _, id := range given {
		path, isList := strings.CutPrefix(id, "@")
		if _, err := os.Stat(path); !isList || err != nil {
			ids = append(ids, id)
			continue
		}
		listed, err := network.ReadList(ctx, path)
		if err != nil {
			return nil, err
		}
		ids = append(ids, listed...)
	}
	return ids, nil
}

func (g *graph) describe(terminal []int32) string {
	if len(terminal) == 1 {
		return "node " + input.Quote(g.network.ID(terminal[0]))
	}
	return input.Count(len(terminal), "node")
}

func (g *graph) spec() core.Spec {
	spec := core.Spec{Graph: &core.Graph{Sites: int64(len(g.circuit.Nodes)), U: g.circuit.U, V: g.circuit.V}, Dilution: core.BondDilution}
	if g.circuit.Points {
		spec.Terminals = core.Points
	}
	return spec
}

func (g *graph) ends() endNames {
	n := g.network
	if ids := n.Numbers(); ids != nil {
		return endNames{numbers: func(b core.Bond) (u, v int64) { return ids[n.U[b.Number]], ids[n.V[b.Number]] }}
	}
	return endNames{texts: func(b core.Bond) (u, v string) { return n.ID(n.U[b.Number]), n.ID(n.V[b.Number]) }}
}

func (g *graph) place(ctx context.Context, subject *scene.Scene) (err error) {
	positions := layOut(ctx, g.circuit)
	subject.Axes = 2
	subject.Position = func(position []float64, site int64) []float64 { return append(position, positions[site][:]...) }
	if sites := int64(len(g.circuit.Nodes)); g.circuit.Points {
		// Only terminals that are sites can have places. The subject has its own bonds.
		subject.Lattice, err = core.NewLattice(core.Spec{Graph: &core.Graph{Sites: sites + 2}, Terminals: core.Points, Points: []int64{sites, sites + 1}})
	}
	return err
}
