package scaling_test

import (
	"math"
	"math/rand/v2"

	"github.com/percolate/percolate/internal/scaling"
)

// truth is the exponent of all synthetic data. It belongs to no real system.
const truth = 1.3

var (
	wideSizes  = []float64{8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256}
	shortSizes = []float64{4, 5, 6, 8, 10, 12, 16, 20, 26}
)

type law func(l float64) float64

func pure(l float64) float64 { return 2 * math.Pow(l, truth) }

func corrected(a, omega float64) law {
	return func(l float64) float64 { return pure(l) * (1 + a*math.Pow(l, -omega)) }
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x5ca1e)) }

// sampled draws skewed samples about a law, enough to fill every block, whose
// means have this relative error.
func sampled(random *rand.Rand, name string, mean law, sizes []float64, relativeError float64) scaling.Series {
	const samples = 2 * scaling.Blocks
	series := scaling.Series{Name: name}
	for _, l := range sizes {
		var tally scaling.Tally
		height := mean(l)
		for i := range int64(samples) {
			tally.Add(i, height*(1+relativeError*math.Sqrt(samples)*(random.ExpFloat64()-1)))
		}
		series.Points = append(series.Points, scaling.Point{L: l, Estimate: tally.Mean()})
	}
	return series
}

// noiseless puts the points exactly on a law, with this relative error.
func noiseless(name string, mean law, sizes []float64, relativeError float64) scaling.Series {
	series := scaling.Series{Name: name}
	for _, l := range sizes {
		series.Points = append(series.Points, scaling.Point{L: l, Estimate: scaling.Estimate{Value: mean(l), Error: relativeError * mean(l)}})
	}
	return series
}
