// Package graph reads, describes and draws a user's network, for every command that takes one.
package graph

import (
	"context"
	"fmt"
	"io"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/client"
)

// Graph is a network with its terminals, if it has any.
type Graph struct {
	Network *network.Network
	Circuit network.Circuit
}

// Read reads a network, and tells w what it is. Unused words the note about any values that the command leaves out.
func Read(ctx context.Context, file *input.File, o network.Options, w io.Writer, unused func(values string) string) (*Graph, error) {
	if err := o.ExpandLists(ctx); err != nil {
		return nil, err
	}
	n, err := network.Read(ctx, file, o)
	if err != nil {
		return nil, err
	}
	duplicates := input.Count(n.Duplicates, "duplicate")
	if o.MergeDuplicates {
		duplicates += " merged"
	}
	fmt.Fprintf(w, "Read %s: %s, %s, %s, %s.\n", n.Format,
		input.Count(n.Nodes(), "node"), input.Count(len(n.U), "bond"), duplicates, input.Count(n.SelfLoops, "self-loop"))
	if n.UnusedWeights != "" {
		n.Notes = append(n.Notes, unused(n.UnusedWeights))
	}
	if caller, ok := w.(*client.Conn); ok {
		caller.Send(client.Message{Kind: "network", Matrix: n.Matrix, Merged: n.Merged})
	}
	g := &Graph{Network: n}
	g.Circuit, err = n.Circuit()
	if files.SayNotes(w, n.Notes); err != nil {
		return nil, file.Wrap(err)
	}
	switch c := g.Circuit; {
	case o.Sides && c.Source != nil:
		fmt.Fprintf(w, "Sides: from %s to %s, which are in no cluster and join none.\n", g.describe(c.Source), g.describe(c.Target))
	case c.Terminals == core.Bars:
		fmt.Fprintf(w, "Terminals: bars, from %s to %s.\n", g.describe(c.Source), g.describe(c.Target))
	case c.Terminals == core.Points:
		fmt.Fprintf(w, "Terminals: points, from %s to %s.\n", g.describe(c.Source), g.describe(c.Target))
	case c.Terminals == core.Wrap:
		fmt.Fprintf(w, "No terminals: a cycle must wind round axis %d.\n", n.Axis())
	}
	return g, nil
}

func (g *Graph) describe(terminal []int32) string {
	if len(terminal) == 1 {
		return "node " + input.Quote(g.Network.ID(terminal[0]))
	}
	return input.Count(len(terminal), "node")
}

// Parts returns the circuit's lattice.
func (g *Graph) Parts() structure.Parts { return g.Circuit.Parts(g.Network.ID) }

// Ends returns the columns u and v, for bonds that are numbered as the network's.
// They give the ids as numbers or, if some are not, as texts.
func (g *Graph) Ends() []results.Column[results.BondRow] {
	end := func(name string, nodes []int32) results.Column[results.BondRow] {
		if ids := g.Network.Numbers(); ids != nil {
			return results.Int(name, "", func(b *results.BondRow) int64 { return ids[nodes[b.Number]] })
		}
		return results.String(name, "", func(b *results.BondRow) string { return g.Network.ID(nodes[b.Number]) })
	}
	return []results.Column[results.BondRow]{end("u", g.Network.U), end("v", g.Network.V)}
}

// Windings returns a column for each axis of a periodic network, in the order in which they were named.
func (g *Graph) Windings() (columns []results.Column[results.BondRow]) {
	for axis, offsets := range g.Network.Windings {
		columns = append(columns, results.Int32(fmt.Sprint("winding_", axis), "", func(b *results.BondRow) int32 { return offsets[b.Number] }))
	}
	return columns
}
