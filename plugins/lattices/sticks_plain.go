package lattices

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

// Stored results depend on how equal, isotropic sticks are drawn and numbered, and on the order of
// their bonds. They count all the sticks and crossings up to max_density, so these have no stops.

// planWhole takes the stops out of a plan of plain sticks.
func (f films) planWhole(plan sdk.LatticePlan) (_ sdk.LatticePlan, err error) {
	plan.Stops = nil
	plan.RandomGraph = func(ctx context.Context, draw sdk.Draw) (sdk.Graph, error) {
		film, squares := f.dropBySquares(draw)
		return f.graph(ctx, film, bodies.Options{Squares: squares})
	}
	plan.Sizes, err = f.sizesAt(f.maxDensity)
	return plan, err
}

// dropBySquares fills one unit square after another, up to max_density.
// It also returns each square's first stick, and then the number of sticks.
func (f films) dropBySquares(draw sdk.Draw) (film scatter.Sample, squares []int) {
	random, box := draw.Rand(), f.box(draw.Size)
	film = f.Empty(box, scatter.Volume(box)*f.maxDensity)
	centres, spans, none := film.Set.Centres, film.Set.Spans, math.Exp(-f.maxDensity)
	for row := range int(box.Sides[0]) {
		for column := range int(box.Sides[1]) {
			squares = append(squares, len(film.Arrivals))
			// Knuth's method: the factors that keep a product above e^-λ are Poisson in number.
			for product := random.Float64(); product > none; product *= random.Float64() {
				centres[0] = append(centres[0], float64(row)+random.Float64())
				centres[1] = append(centres[1], float64(column)+random.Float64())
				x, y := towardsB(random)
				spans[0], spans[1] = append(spans[0], x), append(spans[1], y)
				film.Arrivals = append(film.Arrivals, f.maxDensity*random.Float64())
			}
		}
	}
	return film, append(squares, len(film.Arrivals))
}

// towardsB returns the direction of a random point of the half disc on the side of B.
func towardsB(random *rand.Rand) (x, y float64) {
	for {
		x, y = random.Float64(), 2*random.Float64()-1
		if r := math.Sqrt(float64(x*x) + float64(y*y)); 0 < r && r <= 1 {
			return x / r, y / r
		}
	}
}
