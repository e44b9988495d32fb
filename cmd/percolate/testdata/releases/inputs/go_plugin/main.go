// This plugin uses every part of the protocol that a graph and an observable can.
package main

import (
	"context"
	"fmt"

	"github.com/percolate/percolate/plugins/sdk"
)

type ladderParams struct {
	Sizes []int64 `param:"sizes" role:"budget" min:"2"`
}

var ladder = sdk.Lattice[ladderParams]{Name: "ladder", Version: 1, Plan: func(p ladderParams) (sdk.LatticePlan, error) {
	plan := sdk.LatticePlan{Dimension: 2, Dilution: sdk.BondDilution, Positions: true, Labels: true, Graph: rungs, Weights: weigh, Uniform: true}
	for _, size := range p.Sizes {
		plan.Sizes = append(plan.Sizes, sdk.Size{L: size, Sites: 2 * size, Bonds: 3 * size})
	}
	return plan, nil
}}

func rungs(_ context.Context, size int64) (sdk.Graph, error) {
	g := sdk.Graph{Sites: 2 * size, Positions: make([][]float64, 2)}
	for site := range int(g.Sites) {
		g.Positions[0], g.Positions[1] = append(g.Positions[0], float64(site/2)), append(g.Positions[1], float64(site%2))
		g.Labels = append(g.Labels, fmt.Sprint("s", site))
		if site%2 == 1 {
			g.Join(site-1, site)
		}
		if site > 1 {
			g.Join(site-2, site)
		}
	}
	g.Join(sdk.A, 0)
	g.Join(int(g.Sites)-1, sdk.B)
	return g, nil
}

func weigh(_ context.Context, d sdk.Draw) ([]float64, error) {
	weights, random := make([]float64, 3*d.Size), d.Rand()
	for i := range weights {
		weights[i] = random.Float64()
	}
	return weights, nil
}

var totals = sdk.Observable[struct{}]{
	Name: "totals", Version: 1,
	Measure: &sdk.Measure[struct{}]{
		Reads:   map[string][]string{"samples": nil, "blobs": nil, "bonds": nil, "sites": nil},
		Columns: []sdk.Column{{Name: "step", Type: sdk.Int}, {Name: "seen", Type: sdk.String}},
		Func:    measure,
	},
	Tables: []sdk.Table{{Name: "total", Columns: []sdk.Column{{Name: "read", Type: sdk.Int}, {Name: "steps", Type: sdk.Int}}}},
	Reads: func(struct{}, []sdk.Input) ([]sdk.Read, error) {
		return []sdk.Read{{}, {Measured: true}}, nil
	},
	Reduce: reduce,
}

func measure(_ struct{}, s *sdk.Sample, row *sdk.Row) error {
	seen := fmt.Sprint(s.L, s.ID, s.P, s.Spans, s.Float("threshold"))
	for b := range s.Blobs() {
		seen += fmt.Sprint(";", b.Number, b.Bonds, b.Sites)
	}
	for b := range s.Bonds() {
		seen += fmt.Sprint(";", b.U, b.V, b.Weight, b.Winding, b.Role, b.Blob)
	}
	for site := range s.Sites() {
		seen += fmt.Sprint(";", site.Number, site.Role, site.Position, site.Label)
	}
	row.SetInt("step", s.Int("step"))
	row.SetString("seen", seen)
	return nil
}

func reduce(_ struct{}, r *sdk.Reduction) error {
	for read := range r.Reads {
		var steps int64
		for batch := range r.Batches(read) {
			for _, step := range batch.Ints("step") {
				steps += step
			}
		}
		r.Add("total", read, steps)
	}
	return nil
}

func main() { sdk.Serve(ladder, totals) }
