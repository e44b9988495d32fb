package scatter

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// expectMean allows four standard errors.
func expectMean(t *testing.T, name string, values []float64, of func(float64) float64, want float64) {
	t.Helper()
	mapped := make([]float64, len(values))
	for i, value := range values {
		mapped[i] = of(value)
	}
	mean, deviation := stat.MeanStdDev(mapped, nil)
	if err := deviation / math.Sqrt(float64(len(values))); !(math.Abs(mean-want) <= 4*err+1e-12) {
		t.Errorf("%s is %v ± %.2g, want %v", name, mean, err, want)
	}
}

func draws(count int, draw func(*rand.Rand) float64) []float64 {
	random, values := seeded(), make([]float64, count)
	for i := range values {
		values[i] = draw(random)
	}
	return values
}

func power(n float64) func(float64) float64 {
	return func(x float64) float64 { return math.Pow(x, n) }
}

func above(limit float64) func(float64) float64 {
	return func(x float64) float64 {
		if x > limit {
			return 1
		}
		return 0
	}
}

func TestPortableFunctions(t *testing.T) {
	for x := -20.0; x < 20; x += 0.137 {
		if got := exp(x); math.Abs(got/math.Exp(x)-1) > 1e-14 {
			t.Errorf("exp(%v) is %v", x, got)
		}
	}
	waits, deviates := draws(100000, exponential), draws(100000, normal)
	for _, x := range []float64{0.1, 0.5, 1, 2, 3} {
		expectMean(t, fmt.Sprint("the share of waits over ", x), waits, above(x), math.Exp(-x))
		expectMean(t, fmt.Sprint("the share of deviates over ", x), deviates, above(x), math.Erfc(x/math.Sqrt2)/2)
		expectMean(t, fmt.Sprint("the share of deviates over ", -x), deviates, above(-x), math.Erfc(-x/math.Sqrt2)/2)
	}
}

func TestSizesHaveTheirMeanAndSpread(t *testing.T) {
	for _, spread := range []float64{0, 0.2, 1} {
		sizes := LogNormal(7, spread)
		values := draws(50000, sizes.draw)
		expectMean(t, "the mean", values, power(1), 7)
		expectMean(t, "the mean square", values, power(2), 49*(1+spread*spread))
		if spread > 0 {
			expectMean(t, "the share above the median", values, above(7/math.Hypot(1, spread)), 0.5)
			expectMean(t, "the share of large ones", values, above(sizes.Large()), 0.001)
		}
	}
	values := draws(10000, Measured([]float64{1, 5, 1, 2}).draw)
	for limit, want := range map[float64]float64{0.9: 1, 1: 0.5, 2: 0.25, 5: 0} {
		expectMean(t, fmt.Sprint("the share of measured sizes over ", limit), values, above(limit), want)
	}
}

func TestMeanVolume(t *testing.T) {
	for _, test := range []struct {
		Medium
		want float64
	}{
		{Medium{Dimension: 2, Lengths: LogNormal(1, 0.5)}, 0},
		{Medium{Dimension: 2, Diameters: LogNormal(1, 0.5)}, math.Pi / 4 * 1.25},
		{Medium{Dimension: 3, Diameters: LogNormal(1, 0.5)}, math.Pi / 6 * 1.25 * 1.25 * 1.25},
		{Medium{Dimension: 3, Diameters: LogNormal(1, 0), Lengths: LogNormal(10, 0.5)}, math.Pi/6 + 2.5*math.Pi},
		{Medium{Dimension: 3, Diameters: LogNormal(1, 0), Lengths: Measured([]float64{2, 6})}, math.Pi/6 + math.Pi},
	} {
		if got := test.MeanVolume(); math.Abs(got-test.want) > 1e-7*test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}

// cosines returns the mean of each power of cos θ under the weight exp(κ cos²θ), by the midpoint rule.
func cosines(kappa float64, dimension int) (square, fourth float64) {
	const steps = 20000
	var total float64
	for i := range steps {
		sin, cos := math.Sincos((float64(i) + 0.5) * math.Pi / 2 / steps)
		weight := math.Exp(kappa*cos*cos-max(kappa, 0)) * math.Pow(sin, float64(dimension-2))
		total, square, fourth = total+weight, square+weight*cos*cos, fourth+weight*cos*cos*cos*cos
	}
	return square / total, fourth / total
}

func TestDirectionsHaveTheGreatestEntropyForTheirOrder(t *testing.T) {
	for _, director := range [][]float64{{3, -4}, {1, 2, -2}} {
		q := float64(len(director))
		for _, kappa := range []float64{-300, -3, 0, 0.5, 6, 2000} {
			square, fourth := cosines(kappa, len(director))
			d := Aligned((q*square-1)/(q-1), director)
			if got := (1/(d.shrink*d.shrink) - 1) / 2; math.Abs(got-math.Abs(kappa)) > 1e-5*(1+got) {
				t.Errorf("%v: |κ| is %v, want %v", director, got, kappa)
			}
			name, axis := fmt.Sprintf("%v, κ = %v: ", director, kappa), vector(append(director, 0)).unit()
			along := draws(10000, func(random *rand.Rand) float64 { return d.draw(random, len(director)).dot(axis) })
			expectMean(t, name+"cos²", along, power(2), square)
			expectMean(t, name+"cos⁴", along, power(4), fourth)
			side := vector{axis[1], -axis[0]}.unit()
			across := draws(10000, func(random *rand.Rand) float64 { return d.draw(random, len(director)).dot(side) })
			expectMean(t, name+"the square across", across, power(2), (1-square)/(q-1))
		}
	}
}

func TestDirectionsAtTheLimitsOfOrder(t *testing.T) {
	for order, want := range map[float64]float64{1: 0, 1 - 1e-12: 2e-12 / 3, -0.5: 1} {
		d := Aligned(order, []float64{0, 0, 5})
		sines := draws(2000, func(random *rand.Rand) float64 {
			u := d.draw(random, 3)
			return (u[0]*u[0] + u[1]*u[1]) / cmp.Or(want, 1)
		})
		expectMean(t, fmt.Sprintf("at S = %v, sin² over %v", order, want), sines, power(1), math.Ceil(want))
	}
}

var (
	room = bodies.Box{Sides: []float64{9, 5, 7}, Periodic: []bool{false, true, true}}
	rods = Medium{Dimension: 3, Diameters: LogNormal(1, 0), Lengths: LogNormal(2, 0.3), Directions: Aligned(0.4, []float64{1, 1, 0})}
)

func (s Sample) byArrival() (list [][8]float64) {
	for i, arrival := range s.Arrivals {
		c, h := s.Set.Centres, s.Set.Spans
		list = append(list, [8]float64{arrival, c[0][i], c[1][i], c[2][i], h[0][i], h[1][i], h[2][i], s.Set.Radii[i]})
	}
	slices.SortFunc(list, func(a, b [8]float64) int { return cmp.Compare(a[0], b[0]) })
	return list
}

func TestAHigherDensityOnlyAddsBodies(t *testing.T) {
	all := rods.Drop(seeded(), room, 1).byArrival()
	for _, count := range []int{0, 1, 100, len(all) - 1} {
		if got := rods.Drop(seeded(), room, all[count][0]).byArrival(); !slices.Equal(got, all[:count]) {
			t.Errorf("the %d bodies below arrival %d are not the first ones", len(got), count)
		}
	}
}

func TestTheCountInAPartOfTheBoxIsPoisson(t *testing.T) {
	const mean = 3 * 2 * 3 * 0.05
	counts := draws(3000, func(random *rand.Rand) (count float64) {
		for _, body := range rods.Drop(random, room, 0.07).byArrival() {
			if body[0] > 0.02 && body[1] > 6 && body[2] < 2 && body[3] > 4 {
				count++
			}
		}
		return count
	})
	expectMean(t, "the count", counts, power(1), mean)
	expectMean(t, "its square", counts, power(2), mean+mean*mean)
	expectMean(t, "the chance of any", counts, above(0), 1-math.Exp(-mean))
}
