package main

import (
	"fmt"
	"math"
	"strings"
)

// A medium is a lattice whose bodies arrive at random.
type medium struct {
	name, plugin, attributes string
	dimension                int
	density                  float64 // about its threshold, from which the sizes are chosen
}

var media = []medium{
	{"sticks", "sticks", "", 2, 5.64},
	{"discs", "spheres", "dimension = 2", 2, 1.44},
	{"spheres", "spheres", "dimension = 3", 3, 0.653},
	{"rods of aspect ratio 10", "rods", "aspect_ratio = 10", 3, 0.0081},
}

// holding returns an experiment that has about so many bodies at its threshold.
func (m *medium) holding(bodies float64) experiment {
	side := math.Pow(bodies/m.density, 1/float64(m.dimension))
	e := plain(lattice{m.dimension, int(math.Round(side))}, "site")
	e.medium = m
	return e
}

// printContinuum gives the CPU time of a sample, that for a body at its threshold, and the latter's ratio to the
// first column's. On Zen 5, with -seconds 15 -rounds 2:
//
//	bodies                   10⁴                     10⁵                    10⁶                   4·10⁶
//	sticks                   6.09 ms, 620 ns, 1.00   54.1 ms, 545 ns, 0.88  537 ms, 540 ns, 0.87  3.39 s, 851 ns, 1.37
//	discs                    4.06 ms, 414 ns, 1.00   33 ms, 331 ns, 0.80    324 ms, 326 ns, 0.79  1.63 s, 409 ns, 0.99
//	spheres                  4.54 ms, 447 ns, 1.00   37.4 ms, 364 ns, 0.82  388 ms, 392 ns, 0.88  1.86 s, 464 ns, 1.04
//	rods of aspect ratio 10  9.94 ms, 1006 ns, 1.00  96.6 ms, 968 ns, 0.96  975 ms, 973 ns, 0.97  4.91 s, 1228 ns, 1.22
//
// Most of the time goes to making the bodies and finding their contacts. Equal, isotropic sticks are made
// up to max_density, which is 1.8 times as many as the threshold needs. A worker's first sample is its slowest.
func printContinuum(b *bench) error {
	counts := []float64{1e4, 1e5, 1e6, 4e6}
	fmt.Printf("| bodies | 10⁴ | 10⁵ | 10⁶ | 4·10⁶ |\n|%s\n", strings.Repeat("---|", 1+len(counts)))
	for _, m := range media {
		bodies, trials := make([]float64, len(counts)), make([]trial, len(counts))
		for i, count := range counts {
			e := m.holding(count)
			trials[i] = trial{e.lattice, func(samples int) (float64, error) {
				c, err := b.run(e, samples)
				if err == nil {
					bodies[i], err = b.lastMean("step")
				}
				return c.cpu, err
			}}
		}
		seconds, err := b.inTurns(trials...)
		if err != nil {
			return err
		}
		fmt.Printf("| %s |", m.name)
		for i := range counts {
			perBody := seconds[i] / bodies[i]
			fmt.Printf(" %v, %.0f ns, **%.2f** |", threeDigits(seconds[i]), 1e9*perBody, perBody*bodies[0]/seconds[0])
		}
		fmt.Println()
	}
	return nil
}
