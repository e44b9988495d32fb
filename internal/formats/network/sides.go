package network

import (
	"context"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/structure"
)

// neitherSide is the site of a reservoir that other sides have replaced.
const neitherSide = -3

// Interior is what is left of a circuit whose terminals are only sides.
type Interior struct {
	Lattice  structure.Parts // with a site for every other node, in their order
	Touching [2][]int64      // the sites with a bond to the source, and to the target; they may repeat
	Shorted  bool            // a bond joins the source to the target
}

// Interior takes the terminals out of a circuit, with their bonds. It needs [Options.Sides].
func (n *Network) Interior(c Circuit) Interior {
	in := Interior{Lattice: n.Lattice(c)}
	if c.Terminals == core.None {
		return in
	}
	g, inner := in.Lattice.Graph, make([]int32, 0, len(c.U))
	for bond, u := range g.U {
		switch low, high := min(u, g.V[bond]), max(u, g.V[bond]); {
		case low >= 0:
			inner = append(inner, int32(bond))
		case low == neitherSide:
		case high >= 0:
			in.Touching[terminalA-low] = append(in.Touching[terminalA-low], int64(high))
		case low != high:
			in.Shorted = true
		}
	}
	in.Lattice.Terminals, g.U, g.V = core.None, pick(g.U, inner), pick(g.V, inner)
	for axis, column := range n.Windings {
		if axis == 0 {
			g.Winding = pick(column, inner)
		} else {
			g.SideWindings = append(g.SideWindings, pick(column, inner))
		}
	}
	return in
}

// readAllPores reads link1 with node1, which alone tells of the pores that have no throat.
func (n *Network) readAllPores(ctx context.Context, node1 string) error {
	n.Format, n.OtherFiles = n.Format+", with the pores of "+node1, []string{node1}
	if err := n.numberPores(ctx, node1); err != nil {
		return err
	}
	if err := n.readThroats(ctx, int64(len(n.pores.places)), nil); err != nil {
		return err
	}
	return n.pores.check(n)
}
