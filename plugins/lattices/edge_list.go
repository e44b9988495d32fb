package lattices

import (
	"context"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/sdk"
)

type edgeListParams struct {
	File            sdk.File              `param:"file" help:"an edge list (text, CSV, Parquet or Arrow), Matrix Market, a Statoil *_link1.dat, npy, npz or MATLAB"`
	Source          sdk.OneOrList[string] `param:"source" optional:"true" help:"one terminal: an id, or a list to short together; a Statoil network's inlet by default"`
	Target          sdk.OneOrList[string] `param:"target" optional:"true" help:"the other terminal; a Statoil network's outlet by default"`
	Terminals       string                `param:"terminals" default:"auto" choices:"auto,bars,points,wrap,none" help:"their kind; auto is points for two single ids, and wrap for windings without source and target"`
	Dilution        sdk.Dilution          `param:"dilution" default:"bond" choices:"site,bond" help:"what is occupied"`
	Weights         string                `param:"weights" optional:"true" help:"a column, by name or by number from 1, in whose order bonds are occupied instead of at random; value for a matrix; radius, shape_factor or length for a Statoil network. They are no conductances"`
	Order           string                `param:"order" default:"rising" choices:"rising,falling" help:"falling negates the weights, so the largest comes first"`
	Conductances    string                `param:"conductances" optional:"true" help:"the column of each bond's conductance, where 0 is no bond; value for a matrix; hydraulic for a Statoil network of four files, which also places its sites"`
	Resistances     string                `param:"resistances" optional:"true" help:"the column of each bond's resistance instead, where inf is no bond"`
	MergeDuplicates bool                  `param:"merge_duplicates" default:"false" help:"make repeated rows one bond"`
	Columns         []string              `param:"columns" optional:"true" help:"the two ends' columns, by name or by number from 1"`
	Windings        []string              `param:"windings" optional:"true" help:"of a periodic network: a column for each axis, with the cells from a bond's first end to its second. Under wrap a cycle must wind round the first, and bit a of wrapped is the a-th"`
	Delimiter       string                `param:"delimiter" default:"auto" help:"comma, semicolon, tab, space or one character"`
	Header          string                `param:"header" default:"auto" choices:"auto,yes,no" help:"whether the first row names the columns"`
	Skip            int                   `param:"skip" default:"0" min:"0" help:"lines to ignore at the start"`
	Comments        string                `param:"comments" default:"auto" help:"the text that starts a comment, or none"`
	IDs             string                `param:"ids" default:"auto" choices:"auto,text,numbers" help:"compare ids as they are written, or by value"`
	ReadAs          string                `param:"read_as" default:"auto" choices:"auto,edges,mtx,statoil" help:"the format of a text file"`
	Array           string                `param:"array" optional:"true" help:"the array to read from an npz or a MATLAB file"`
}

var edgeList = sdk.Lattice[edgeListParams]{
	Name: "edge_list",
	Help: "Your own network, diluted at random or filled in order of its weights. Its size L is its number of nodes, and a site's label is its id.\n\n" +
		"A row that is no bond gets no bond's number. Under terminals none, a Statoil network loses its reservoirs and their throats, and gains its lone pores.",
	Version: 1,
	Plan: func(p edgeListParams) (sdk.LatticePlan, error) {
		plan, err := planEdgeList(p)
		return plan, fileProblem(err)
	},
}

func planEdgeList(p edgeListParams) (plan sdk.LatticePlan, err error) {
	switch {
	case p.Weights != "" && p.Dilution == sdk.SiteDilution:
		return plan, problem("weights", `remove it, or use dilution = "bond"`, "the weights belong to bonds, but sites are diluted")
	case p.Weights == "" && p.Order == "falling":
		return plan, problem("order", "name their column with weights, or remove it", "order has no meaning without weights")
	}
	ctx := context.Background()
	file, err := input.Open(ctx, string(p.File))
	if err != nil {
		return plan, err
	}
	defer file.Close()
	n, err := network.Read(ctx, file, network.Options{
		Format: p.ReadAs, Delimiter: p.Delimiter, Header: p.Header, Comments: p.Comments, IDs: p.IDs, Skip: p.Skip, Columns: p.Columns, Array: p.Array,
		Weights: p.Weights, Falling: p.Order == "falling", MergeDuplicates: p.MergeDuplicates,
		Conductances: p.Conductances, Resistances: p.Resistances, Windings: p.Windings,
		Source: p.Source.Values, Target: p.Target.Values, Terminals: p.Terminals, Strict: true,
	})
	if err != nil {
		return plan, err
	}
	c, err := n.Circuit()
	if err != nil {
		return plan, err
	}
	bytesPerSite := 24.0 // of its label, on the way to the engine
	if c.Terminals == core.None {
		bytesPerSite *= 2 // as that is not empty
	}
	if err := file.Afford("a site for each of its "+input.Count(n.Nodes(), "row"), bytesPerSite*float64(n.Bare)); err != nil {
		return plan, file.Wrap(err)
	}
	for i, u := range c.U {
		if p.Dilution == sdk.SiteDilution && min(u, c.V[i]) == sdk.B && max(u, c.V[i]) == sdk.A {
			row := c.Row(int64(i))
			return plan, problem("dilution", `use dilution = "bond"`, "the bond from %q to %q joins the terminals, so in site dilution they are never apart", n.ID(n.U[row]), n.ID(n.V[row]))
		}
	}
	size := sdk.Size{L: int64(n.Nodes()), Sites: int64(len(c.Nodes) + n.Bare), Bonds: int64(len(c.U))}
	if c.Terminals == core.None {
		size.L = size.Sites // without a Statoil network's reservoirs
	}
	plan = sdk.LatticePlan{
		Sizes:    []sdk.Size{size},
		Dilution: p.Dilution, Terminals: terminalsOf[c.Terminals], Windings: len(c.Windings), Labels: true,
		Graph: func(context.Context, int64) (sdk.Graph, error) { return graphOf(n.Lattice(c)), nil },
	}
	if plan.Notes = n.Notes; n.UnusedWeights != "" && p.Weights == "" {
		note := "it does not use " + n.UnusedWeights + ": the bonds come in random order"
		if c.Conductances == nil {
			note += ", and each is a unit resistor"
		}
		plan.Notes = append(plan.Notes, note)
	}
	if c.Conductances != nil {
		plan.BondValues = []string{protocol.Conductance}
	}
	// The terminals are the same physics however they are listed.
	plan.Canonical = map[string]any{"source": nil, "target": nil, "terminals": plan.Terminals}
	if c.Source != nil {
		plan.Canonical["source"], plan.Canonical["target"] = n.SortedIDs(c.Source), n.SortedIDs(c.Target)
	}
	if n.OtherFiles != nil { // a Statoil network's, with the places of its pores
		plan.Dimension, plan.Positions = 3, true
		if plan.Canonical["file"], err = digest(append([]string{string(p.File)}, n.OtherFiles...)); err != nil {
			return plan, err
		}
	}
	if p.Weights != "" {
		plan.Weights = func(context.Context, sdk.Draw) ([]float64, error) { return c.Weights, nil }
	}
	return plan, nil
}
