// Smallworld serves a lattice that is a new graph in each sample: a square grid
// with a few shortcuts between random sites.
package main

import (
	"context"

	"github.com/percolate/percolate/plugins/sdk"
)

type params struct {
	Sizes     []int64 `param:"sizes" role:"budget" min:"3" max:"30000" help:"the grid's sides"`
	Shortcuts float64 `param:"shortcuts" default:"0.01" min:"0" max:"0.25" help:"shortcuts per site"`
}

var plugin = sdk.Lattice[params]{
	Name:    "small_world",
	Help:    "A square grid with shortcuts between random sites.",
	Version: 1,
	Plan: func(p params) (sdk.LatticePlan, error) {
		plan := sdk.LatticePlan{Dimension: 2, RandomGraph: p.graph}
		for _, l := range p.Sizes {
			plan.Sizes = append(plan.Sizes, sdk.Size{L: l, Sites: l * l, Bonds: 9 * l * l / 4})
		}
		return plan, nil
	},
}

func (p params) graph(_ context.Context, draw sdk.Draw) (sdk.Graph, error) {
	l, random := int(draw.Size), draw.Rand()
	g := sdk.Graph{Sites: int64(l * l)}
	for site := range l * l {
		g.Join(site, site/l*l+(site+1)%l)
		g.Join(max(site-l, sdk.A), site) // the first layer touches A
		if site+l >= l*l {
			g.Join(site, sdk.B)
		}
		if random.Float64() < p.Shortcuts {
			g.Join(site, random.IntN(l*l))
		}
	}
	return g, nil
}

func main() { sdk.Serve(plugin) }
