package laplace

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/core"
)

// Numbers that are scattered hide the grid, so the factor then solves the same network.
func TestFatBlobsOfGridsGetMultigridAndTheSameFlow(t *testing.T) {
	t.Parallel()
	triangular, torus := hypercubic(core.BondDilution, 2, 60), hypercubic(core.BondDilution, 3, 15)
	triangular.Cell.Bonds = append(triangular.Cell.Bonds, core.CellBond{Offset: []int{1, 1}})
	torus.Cell.Periodic[0], torus.Terminals, torus.Points = true, core.Points, []int64{0, 1700}
	for name, c := range map[string]struct {
		spec        core.Spec
		p, contrast float64
		values      int
		byMultigrid bool
	}{
		"square":       {hypercubic(core.BondDilution, 2, 90), 0.85, 1, 1, true},
		"odd and even": {hypercubic(core.SiteDilution, 3, 22), 0.8, 1, 1, true},
		"an odd torus": {torus, 0.95, 100, 1000, true},
		"phases":       {hypercubic(core.BondDilution, 3, 17), 0.9, 1e6, 2, true},
		"disorder":     {hypercubic(core.BondDilution, 3, 17), 0.9, 1e12, 1000, false},
		"given up":     {hypercubic(core.BondDilution, 2, 70), 1, 1e16, 3, false},
		"triangular":   {triangular, 0.9, 1, 1, false},
		"4D":           {hypercubic(core.BondDilution, 4, 8), 0.9, 1, 1, false},
	} {
		const tolerance = 1e-10
		bonds := sample(t, c.spec, 1, core.Backbone, c.p)
		scattered := rand.New(rand.NewPCG(1, 1)).Perm(1 << 14)
		solve := func(hide bool) (*Flow, bool) {
			var n Network
			r := rand.New(rand.NewPCG(2, 2))
			for _, bond := range bonds {
				for side, site := range bond[:2] {
					if hide && site >= 0 {
						bond[side] = int64(scattered[site])
					}
				}
				n.AddConductor(bond[0], bond[1], bond[2], 1e-50*math.Pow(c.contrast, float64(r.IntN(c.values))/float64(max(c.values-1, 1))))
			}
			flow, err := n.Flow(t.Context(), Options{Tolerance: tolerance, Fields: true, Jobs: 2})
			if err != nil {
				t.Fatal(name, err)
			}
			return flow, n.solver.byMultigrid
		}
		got, byMultigrid := solve(false)
		want, hiddenByMultigrid := solve(true)
		allowed := 2 * tolerance * want.Conductance
		if byMultigrid != c.byMultigrid || hiddenByMultigrid || !(math.Abs(got.Conductance-want.Conductance) <= allowed) {
			t.Errorf("%s: got %v (by multigrid: %v), want %v", name, got.Conductance, byMultigrid, want.Conductance)
		}
		for i, current := range got.Currents {
			site := max(bonds[i][0], bonds[i][1], 0)
			if !(math.Abs(current-want.Currents[i]) <= allowed && math.Abs(got.Potential(site)-want.Potential(int64(scattered[site]))) <= 2*tolerance) {
				t.Fatalf("%s: bond %v carries %v, want %v", name, bonds[i], current, want.Currents[i])
			}
		}
	}
}
