package observables

import (
	"errors"
	"slices"
	"sync"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/structure/adjacency"
	"github.com/percolate/percolate/plugins/sdk"
)

// The observables that measure transport from one terminal to the other, all
// of which goes along the backbone.

var twoTerminals = []sdk.Terminals{sdk.Bars, sdk.Points, sdk.Seed}

var (
	spansColumn    = column("spans", sdk.Bool, "whether the terminals connect")
	conductsColumn = column(spansColumn.Name, sdk.Bool, "whether the terminals connect, by bonds whose conductance is not 0")
)

// Under seed a path of L bonds always joins A to B. So no rare sample dominates the mean
// conductance or the mean resistance, and the two have one exponent.
var conductanceObservable = sdk.Observable[fits.Settings]{
	Name: "conductance",
	Help: `The conductance between the terminals, of unit resistors unless the lattice gives conductances, and t/ν from its mean ~ L^(d-2-t/ν).

The summary has conductance, and the fit t_over_nu; under seed, d counts as 6 above six dimensions.
At a fixed p, a film also has sheet_resistance, width / (length · mean conductance), which is null if no sample conducts.
A solid has conductivity, mean conductance · length / area. Spheres and rods also have volume_fraction and covered_fraction.`,
	Version:   1,
	Terminals: twoTerminals,
	Measure: &sdk.Measure[fits.Settings]{
		Reads:        map[string][]string{"bonds": {"u", "v", "blob", protocol.AllValues}},
		BackboneOnly: true,
		Columns:      []sdk.Column{column("conductance", sdk.Float, "proven to a relative 1e-9, or else the run fails; 0 if the sample does not span"), conductsColumn},
		Func:         measureConductance,
	},
	Tables: standardTables(),
	Reads:  readMeasured,
	Reduce: func(settings fits.Settings, r *sdk.Reduction) error {
		s := summarise(r, len(r.Reads)-1, func(v *level) { addTransport(r.Inputs[0], v) }, "conductance")
		s.write(r, "conductance")
		exponent := scaling.Refusal(`It needs the lattice's dimension d, and this one has none: fit the conductance itself with "scaling_fit".`)
		if d := scalingDimension(s.input); d > 0 {
			exponent = s.exponent(settings, "conductance").Affine(float64(d-2), -1)
		}
		fitsOf(r).Write("t_over_nu", exponent)
		return nil
	},
}

var shortestPath = sdk.Observable[fits.Settings]{
	Name: "shortest_path",
	Help: `The fewest bonds from one terminal to the other, and d_min from their mean ~ L^d_min.

The summary has length, which ignores conductances. Under seed it is always L, so scaling_fit with column = "L" gives d_min
without measuring.`,
	Version:   1,
	Terminals: twoTerminals,
	Measure: &sdk.Measure[fits.Settings]{
		Reads:        map[string][]string{"bonds": {"u", "v"}},
		BackboneOnly: true,
		Columns:      []sdk.Column{column("length", sdk.Int, "in bonds, contacts included; null if the sample does not span"), spansColumn},
		Func:         measureLength,
	},
	Tables: standardTables(),
	Reads:  readMeasured,
	Reduce: func(settings fits.Settings, r *sdk.Reduction) error {
		s := summarise(r, len(r.Reads)-1, nil, "length")
		s.write(r, "length")
		fitsOf(r).Write("d_min", s.exponent(settings, "length"))
		return nil
	},
}

func readMeasured(s fits.Settings, inputs []sdk.Input) ([]sdk.Read, error) {
	return withGrowth(inputs[0], sdk.Read{Measured: true}), s.Check()
}

// pathSearch is the memory that finding a shortest path needs.
type pathSearch struct {
	bonds  adjacency.Bonds
	lists  adjacency.Lists
	forest adjacency.Forest
}

var (
	networks = sync.Pool{New: func() any { return new(laplace.Network) }}
	searches = sync.Pool{New: func() any { return new(pathSearch) }}
)

func measureConductance(_ fits.Settings, sample *sdk.Sample, row *sdk.Row) error {
	value, err := conductanceOf(sample)
	row.SetFloat("conductance", value)
	row.SetBool(conductsColumn.Name, value > 0)
	return err
}

// conductanceOf solves a sample's backbone.
func conductanceOf(sample *sdk.Sample) (float64, error) {
	network := networks.Get().(*laplace.Network)
	defer networks.Put(network)
	network.Reset()
	conductance := conductancesIn(sample.Input)
	for b := range sample.Bonds() {
		network.AddConductor(b.U, b.V, b.Blob, conductance(b))
	}
	return network.Solve(sample.Context())
}

// conductancesIn returns the function that gives a bond of this input its conductance.
func conductancesIn(in sdk.Input) func(sdk.Bond) float64 {
	if slices.Contains(in.BondValues, protocol.Conductance) {
		return func(b sdk.Bond) float64 { return b.Value(protocol.Conductance) }
	}
	return func(sdk.Bond) float64 { return 1 }
}

func measureLength(_ fits.Settings, sample *sdk.Sample, row *sdk.Row) error {
	row.SetBool(spansColumn.Name, sample.Spans)
	if !sample.Spans {
		return nil
	}
	s := searches.Get().(*pathSearch)
	defer searches.Put(s)
	s.bonds.Reset()
	for b := range sample.Bonds() {
		s.bonds.Add(b.U, b.V)
	}
	if err := s.bonds.Err(); err != nil {
		return err
	}
	s.lists.Build(s.bonds.Nodes(), s.bonds.List)
	if s.forest.Grow(&s.lists, adjacency.A); s.forest.Parent[adjacency.B] == adjacency.Unreached {
		return errors.New("the sample spans, but its bonds do not join A to B")
	}
	var length int64
	for node := int32(adjacency.B); node != adjacency.A; node = s.forest.Parent[node] {
		length++
	}
	row.SetInt("length", length)
	return nil
}
