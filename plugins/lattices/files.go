package lattices

import (
	"cmp"
	"errors"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/plugins/sdk"
)

// The lattices that come from files are those of `percolate backbone`, put in the SDK's terms.

var terminalsOf = map[core.Terminals]sdk.Terminals{core.Bars: sdk.Bars, core.Points: sdk.Points, core.Wrap: sdk.Wrap, core.None: sdk.None}

func tilingOf(p structure.Parts) sdk.Tiling {
	t := sdk.Tiling{Cell: sdk.Cell{Vectors: p.Vectors}, Shape: p.Cell.Shape, Periodic: p.Cell.Periodic, Mask: p.Mask}
	for _, bond := range p.Cell.Bonds {
		t.Bonds = append(t.Bonds, sdk.CellBond(bond))
	}
	return t
}

func graphOf(p structure.Parts) sdk.Graph {
	g := sdk.Graph{Sites: p.Graph.Sites, U: p.Graph.U, V: p.Graph.V, Positions: p.Positions, Labels: make([]string, p.Graph.Sites)}
	g.Winding, g.SideWindings = p.Graph.Winding, p.Graph.SideWindings
	for site := range g.Sites {
		if label := p.Label(site); label != "" { // pages that are never written take no memory
			g.Labels[site] = label
		}
	}
	if p.BondValues != nil {
		g.BondValues = map[string][]float64{}
	}
	for _, values := range p.BondValues {
		g.BondValues[values.Name] = values.ByNumber
	}
	return g
}

// fileProblem shows a reader's error at the attribute that can cure it.
func fileProblem(err error) error {
	if _, ok := errors.AsType[sdk.Problem](err); ok || err == nil {
		return err
	}
	if p, ok := errors.AsType[*input.Problem](err); ok {
		return sdk.Problem{Attribute: cmp.Or(p.Option(), "file"), Cause: p.Cause, Cure: p.HCL()}
	}
	return sdk.Problem{Attribute: "file", Cause: err.Error()}
}
