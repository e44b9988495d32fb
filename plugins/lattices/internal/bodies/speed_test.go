package bodies

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// medium is a random set in a periodic cube. Its length or, for balls, its diameter is log-normal.
type medium struct {
	name                      string
	axes                      int
	density                   float64
	length, diameter, spread  float64
	aligned, squares, clumped bool
}

func (m medium) draw(count int, seed uint64) (Box, Set, Options) {
	random := rand.New(rand.NewPCG(seed, 0))
	side := math.Round(math.Pow(float64(count)/m.density, 1/float64(m.axes)))
	count = int(m.density * math.Pow(side, float64(m.axes)))
	var box Box
	var set Set
	var options Options
	for range m.axes {
		centres := make([]float64, count)
		for i := range centres {
			centres[i] = side * random.Float64()
		}
		set.Centres, box.Sides, box.Periodic = append(set.Centres, centres), append(box.Sides, side), append(box.Periodic, true)
	}
	if m.squares {
		options.Squares = make([]int, int(side*side)+1)
		for i := range count {
			options.Squares[int(set.Centres[0][i])*int(side)+int(set.Centres[1][i])+1]++
		}
		for square := range int(side * side) {
			options.Squares[square+1] += options.Squares[square]
			for i := options.Squares[square]; i < options.Squares[square+1]; i++ {
				set.Centres[0][i], set.Centres[1][i] = float64(square/int(side))+random.Float64(), float64(square%int(side))+random.Float64()
			}
		}
	} else {
		order := Order(box, set)
		for a, centres := range set.Centres {
			set.Centres[a] = make([]float64, count)
			for i, body := range order {
				set.Centres[a][i] = centres[body]
			}
		}
	}
	if m.length > 0 {
		set.Spans = make([][]float64, m.axes)
	}
	sigma := math.Sqrt(math.Log1p(m.spread * m.spread))
	for range count {
		factor := math.Exp(sigma*random.NormFloat64() - sigma*sigma/2)
		if m.length > 0 {
			span := point{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
			if clear(span[m.axes:]); m.aligned {
				span[0] = 20
			}
			for a := range set.Spans {
				set.Spans[a] = append(set.Spans[a], m.length*factor*span[a]/math.Sqrt(inner(span, span)))
			}
			factor = 1
		}
		if m.diameter > 0 {
			set.Radii = append(set.Radii, factor*m.diameter/2)
		}
	}
	for a := 0; m.clumped && a < m.axes; a++ {
		box.Sides[a], set.Centres[a][0] = 1e9, 5e8
	}
	return box, set, options
}

// media are near their thresholds.
var media = []medium{
	{name: "squares", axes: 2, density: 10, length: 1, squares: true},
	{name: "sticks", axes: 2, density: 5.6, length: 1},
	{name: "sticks_spread_1", axes: 2, density: 2.8, length: 1, spread: 1},
	{name: "sticks_spread_2", axes: 2, density: 1.1, length: 1, spread: 2},
	{name: "discs", axes: 2, density: 1.44, diameter: 1},
	{name: "discs_spread_2", axes: 2, density: 0.35, diameter: 1, spread: 2},
	{name: "spheres", axes: 3, density: 0.65, diameter: 1},
	{name: "spheres_spread_0.3", axes: 3, density: 0.53, diameter: 1, spread: 0.3},
	{name: "spheres_spread_1", axes: 3, density: 0.1, diameter: 1, spread: 1},
	{name: "spheres_spread_2", axes: 3, density: 0.007, diameter: 1, spread: 2},
	{name: "spheres_clumped", axes: 3, density: 0.65, diameter: 1, clumped: true},
	{name: "rods_1", axes: 3, density: 0.21, length: 1, diameter: 1},
	{name: "rods_10", axes: 3, density: 7.5e-3, length: 10, diameter: 1},
	{name: "rods_100", axes: 3, density: 7.6e-5, length: 100, diameter: 1},
	{name: "rods_100_spread_1", axes: 3, density: 3.8e-5, length: 100, diameter: 1, spread: 1},
	{name: "rods_100_aligned", axes: 3, density: 7e-4, length: 100, diameter: 1, aligned: true},
	{name: "rods_1000", axes: 3, density: 7.6e-7, length: 1000, diameter: 1},
}

func BenchmarkFind(b *testing.B) {
	for _, m := range media {
		for _, count := range []int{1e3, 3e4, 1e6} {
			b.Run(fmt.Sprintf("%s/%d", m.name, count), func(b *testing.B) {
				box, set, options := m.draw(count, 1)
				contacts, err := Find(b.Context(), box, set, options) // fills the scratch memory
				for b.Loop() && err == nil {
					_, err = Find(b.Context(), box, set, options)
				}
				if err != nil {
					b.Fatal(err)
				}
				bodies := float64(len(set.Centres[0]))
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/bodies, "ns/body")
				b.ReportMetric(float64(len(contacts.U))/bodies, "contacts/body")
			})
		}
	}
}
