package observables

import (
	"math"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// Under seed, L counts steps along the cluster and is no length. So every fit
// also needs the engine's own samples: for the radius, and to check p.

const radiusQuantity = "radius"

var growthColumns = []string{"radius_squared", "attempts", "cluster_sites"}

// growth is how one engine's clusters grow with L.
type growth struct {
	input sdk.Input
	sizes []grownSize
}

type grownSize struct {
	l                       int64
	radius, sites, attempts scaling.Estimate
}

// withGrowth returns what must be read for [summarise] to take this read.
func withGrowth(in sdk.Input, read sdk.Read) []sdk.Read {
	switch {
	case in.Terminals != sdk.Seed:
	case in.Engine && !read.Measured:
		read.Columns = slices.Concat(read.Columns, growthColumns)
	default: // first, so that the host shares the scan with the engine's other readers
		return []sdk.Read{{Input: read.Input, Origin: true, Columns: growthColumns}, read}
	}
	return []sdk.Read{read}
}

// growthBefore takes the read that [withGrowth] put before this one, or returns nil.
// A sample's block follows from its index, so two streams still give covariances.
func growthBefore(r *sdk.Reduction, read int) *growth {
	if read == 0 || !r.Reads[read-1].Origin {
		return nil
	}
	return growthOf(tally(r, read-1, (*sdk.Batch).Floats, nil, growthColumns))
}

func growthOf(s *summary) *growth {
	g := &growth{input: s.input}
	for _, v := range s.levels {
		g.sizes = append(g.sizes, grownSize{v.l, v.get("radius_squared").Sqrt(), allSites(&v), v.get("attempts")})
	}
	return g
}

// allSites counts A and B too.
func allSites(v *level) scaling.Estimate {
	sites := v.get("cluster_sites")
	sites.Value += 2
	return sites
}

// radiusAt returns R = √⟨radius_squared⟩, which is unknown at a size without samples.
func (g *growth) radiusAt(l int64) scaling.Estimate {
	if i := slices.IndexFunc(g.sizes, func(size grownSize) bool { return size.l == l }); i >= 0 {
		return g.sizes[i].radius
	}
	return scaling.Estimate{Value: math.NaN(), Error: math.NaN()}
}

// place gives each point its radius, unless g is nil.
func (g *growth) place(series *scaling.Series) {
	if g == nil {
		return
	}
	series.NoConstant = series.Name == "attempts" // whose mean is 1 over a chance
	for i := range series.Points {
		series.Points[i].Radius = g.radiusAt(int64(series.Points[i].L))
	}
}

// scalingDimension returns the d of scaling laws such as β'/ν = d - d_b. The
// exponents of an unbounded lattice are the same from six dimensions up.
func scalingDimension(in sdk.Input) int {
	if in.Terminals == sdk.Seed {
		return min(in.Dimension, 6)
	}
	return in.Dimension
}
