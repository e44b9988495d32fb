package lattices

import (
	"context"
	"slices"

	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/plugins/sdk"
)

// planCubes makes each sample a cube of the scan. Its mask differs from sample to
// sample, as a unit cell's cannot, so it is sent as a random graph.
func (s scan) planCubes(plan *sdk.LatticePlan, sizes []int64) error {
	for _, side := range sizes {
		switch most := slices.Min(s.Shape); {
		case side > most:
			return problem("sizes", "use smaller ones", "a side of %d does not fit in an image of %s", side, volume.FormatShape(s.ImageShape()))
		case side < 3 && slices.Contains(s.Periodic, true):
			return problem("sizes", "use larger ones", "size %d is too small for a periodic axis, which needs at least 3", side)
		}
		voxels := s.cubeOf(side).Parts(nil).SiteNumbers()
		bonds := min(voxels, s.count)*int64(len(s.Offsets)) + 2*voxels/side // at most
		plan.Sizes = append(plan.Sizes, sdk.Size{L: side, Sites: voxels, Bonds: bonds})
	}
	plan.Positions, plan.OwnWeights, plan.Windings = true, s.weights != nil, s.windings()
	if s.terminals == sdk.Bars {
		plan.SiteValues = []string{protocol.LengthOverArea}
	}
	plan.RandomGraph = func(_ context.Context, draw sdk.Draw) (sdk.Graph, error) {
		random, corner := draw.Rand(), make([]int64, len(s.Shape))
		for i, extent := range s.Shape {
			corner[i] = random.Int64N(extent - draw.Size + 1)
		}
		return s.cube(corner, draw.Size)
	}
	return nil
}

func (s scan) cubeOf(side int64) structure.Image {
	cube := s.Image
	cube.Shape = slices.Repeat([]int64{side}, len(s.Shape))
	return cube
}

// cube cuts one out. Its corner goes by the lattice's axes, and its sites are numbered as a whole image's would be.
func (s scan) cube(corner []int64, side int64) (sdk.Graph, error) {
	inScan := s.sitesOfCube(corner, side)
	g := sdk.Graph{Sites: int64(len(inScan)), Mask: make([]uint64, (len(inScan)+63)/64)}
	for site, at := range inScan {
		g.Mask[site/64] |= s.mask[at/64] >> (at % 64) & 1 << (site % 64)
		if s.weights != nil {
			g.Weights = append(g.Weights, s.weights[at])
		}
	}
	box, err := structure.New(s.partsOf(s.cubeOf(side), g.Mask))
	if err != nil {
		return g, err
	}
	g.Positions, g.Periods = s.positionsOf(inScan), box.Periods
	if s.terminals == sdk.Bars {
		g.SiteValues = map[string][]float64{protocol.LengthOverArea: slices.Repeat([]float64{s.lengthOverArea(side)}, len(inScan))}
	}
	g.U, g.V = make([]int32, 0, box.Lattice.NumBonds()), make([]int32, 0, box.Lattice.NumBonds())
	var conductances []float64
	if s.material != nil {
		conductances = make([]float64, 0, box.Lattice.NumBonds())
	}
	of := s.conductances(g.Sites, func(site int64) int64 { return inScan[site] })
	for bond := range box.Lattice.Bonds() {
		if g.Join(int(bond.U), int(bond.V)); s.material != nil {
			conductances = append(conductances, of(bond))
		}
	}
	if s.material != nil {
		g.BondValues = map[string][]float64{protocol.Conductance: conductances}
	}
	if s.windings() > 0 {
		s.wind(&g)
	}
	return g, nil
}

// windings returns the number of axes for which a cube gives them.
func (s scan) windings() int {
	if s.terminals == sdk.Bars || !slices.Contains(s.Periodic, true) {
		return 0
	}
	return len(s.Axes)
}

// wind gives a cube's bonds their windings. One crosses a seam if its ends are not neighbours within the cube.
func (s scan) wind(g *sdk.Graph) {
	windings := make([][]int32, len(s.Axes))
	for i, axis := range s.Axes {
		windings[i] = make([]int32, len(g.U))
		for bond, u := range g.U {
			if step := g.Positions[axis][g.V[bond]] - g.Positions[axis][u]; step < -1 {
				windings[i][bond] = 1
			} else if step > 1 {
				windings[i][bond] = -1
			}
		}
	}
	g.Winding, g.SideWindings = windings[0], windings[1:]
}

// sitesOfCube returns the scan's number for each site of a cube.
func (s scan) sitesOfCube(corner []int64, side int64) []int64 {
	sites := []int64{0}
	for i, extent := range s.Shape {
		finer := make([]int64, 0, int64(len(sites))*side)
		for _, site := range sites {
			for x := range side {
				finer = append(finer, site*extent+corner[i]+x)
			}
		}
		sites = finer
	}
	return sites
}

// positionsOf returns the index of each site's voxel, along each of the image's own axes.
func (s scan) positionsOf(sites []int64) [][]float64 {
	positions, stride := make([][]float64, len(s.Axes)), int64(1)
	for i, axis := range slices.Backward(s.Axes) {
		positions[axis] = make([]float64, len(sites))
		for k, site := range sites {
			positions[axis][k] = float64(site / stride % s.Shape[i])
		}
		stride *= s.Shape[i]
	}
	return positions
}
