package backbone

import (
	"context"
	"fmt"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

type graph struct {
	network *network.Network
	circuit network.Circuit
}

func readNetwork(ctx context.Context, file *input.File, o Options) (subject, error) {
	if err := o.Network.ExpandLists(ctx); err != nil {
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
	if unused := n.UnusedWeights; unused != "" && o.Conductance {
		n.Notes = append(n.Notes, "the conductance does not use "+unused+": every bond is a unit resistor")
	} else if unused != "" {
		n.Notes = append(n.Notes, "the backbone does not use "+unused+": every bond is present")
	}
	files.SayNotes(o.Stderr, n.Notes)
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

func (g *graph) describe(terminal []int32) string {
	if len(terminal) == 1 {
		return "node " + input.Quote(g.network.ID(terminal[0]))
	}
	return input.Count(len(terminal), "node")
}

func (g *graph) parts() structure.Parts { return g.circuit.Parts(g.network.ID) }

// ends gives the ids as numbers or, if some are not, as texts.
func (g *graph) ends() []results.Column[results.BondRow] {
	end := func(name string, nodes []int32) results.Column[results.BondRow] {
		if ids := g.network.Numbers(); ids != nil {
			return results.Int(name, "", func(b *results.BondRow) int64 { return ids[nodes[b.Number]] })
		}
		return results.String(name, "", func(b *results.BondRow) string { return g.network.ID(nodes[b.Number]) })
	}
	return []results.Column[results.BondRow]{end("u", g.network.U), end("v", g.network.V)}
}

func (g *graph) placed(ctx context.Context) (*structure.Structure, error) {
	parts := g.parts()
	if sites := parts.Graph.Sites; g.circuit.Points {
		// Only terminals that are sites can have places. The scene has its own bonds.
		parts.Graph, parts.Points = &core.Graph{Sites: sites + 2}, []int64{sites, sites + 1}
	}
	parts.Positions = make([][]float64, 2)
	for _, place := range layOut(ctx, g.circuit) {
		parts.Positions[0], parts.Positions[1] = append(parts.Positions[0], place[0]), append(parts.Positions[1], place[1])
	}
	return structure.New(parts)
}
