package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

var (
	dilutions    = []string{"site", "bond"}
	paperLargest = []lattice{{2, 4096}, {3, 256}, {4, 60}, {5, 26}}
	tableSizes   = append([]lattice{{2, 64}, {2, 1024}}, paperLargest...)
)

// printGrid prints a Markdown table with a row per dilution, each cell as soon as it is known.
func printGrid[Column any](columns []Column, cell func(Column, string) (string, error)) error {
	fmt.Print("| dilution |")
	for _, column := range columns {
		fmt.Printf(" %v |", column)
	}
	fmt.Printf("\n|%s\n", strings.Repeat("---|", 1+len(columns)))
	for _, dilution := range dilutions {
		fmt.Printf("| %s |", dilution)
		for _, column := range columns {
			text, err := cell(column, dilution)
			if err != nil {
				return err
			}
			fmt.Printf(" %s |", text)
		}
		fmt.Println()
	}
	return nil
}

func threeDigits(seconds float64) time.Duration {
	d, unit := time.Duration(seconds*float64(time.Second)), time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit)
}

func printTable(b *bench) error {
	return printGrid(tableSizes, func(l lattice, dilution string) (string, error) {
		ours, theirs, err := b.pair(b.cpuOf(plain(l, dilution)), b.baselineOf(l, dilution), l)
		return fmt.Sprintf("%v, **%.1f×**", threeDigits(ours), theirs/ours), err
	})
}

func printIncremental(b *bench) error {
	return printGrid(paperLargest, func(l lattice, dilution string) (string, error) {
		e := plain(l, dilution)
		e.strategy = "incremental"
		ours, theirs, err := b.pair(b.cpuOf(e), b.baselineOf(l, dilution), l)
		return fmt.Sprintf("%.2f", ours/theirs), err
	})
}

func printWrap(b *bench) error {
	lattices := append([]lattice{{2, 64}, {3, 16}, {4, 12}, {5, 8}}, paperLargest...)
	return printGrid(lattices, func(l lattice, dilution string) (string, error) {
		e := plain(l, dilution)
		e.terminals = "wrap"
		wrap, bars, err := b.pair(b.cpuOf(e), b.cpuOf(plain(l, dilution)), l)
		return fmt.Sprintf("%.1f", wrap/bars), err
	})
}

func printWorkers(b *bench) error {
	return printGrid([]lattice{{2, 64}, {2, 1024}, {3, 256}, {5, 26}}, func(l lattice, dilution string) (string, error) {
		wallWith := func(jobs int) timer {
			e := plain(l, dilution)
			e.jobs = jobs
			return func(samples int) (float64, error) {
				c, err := b.run(e, samples)
				return c.wall, err
			}
		}
		one, two, err := b.pair(wallWith(1), wallWith(2), l)
		return fmt.Sprintf("%.2f", one/two), err
	})
}

func printBillion(b *bench) error {
	return printGrid([]lattice{{2, 32768}, {3, 1024}, {4, 180}, {5, 64}}, func(l lattice, dilution string) (string, error) {
		c, err := b.run(plain(l, dilution), 1)
		if err != nil {
			return "", err
		}
		pc, err := b.lastMean("occupied_fraction")
		return fmt.Sprintf("%.0f s, %.1f GiB, p_c %.5f", c.wall, float64(c.peakBytes)/(1<<30), pc), err
	})
}

// grown is a hypercubic lattice whose size is a distance along the cluster.
type grown lattice

func (g grown) String() string { return fmt.Sprintf("%dD, L = %d", g.dimension, g.size) }

func printSeed(b *bench) error {
	thresholds := map[string][]float64{"site": {3: 0.3116077, 5: 0.14079633}, "bond": {3: 0.24881182, 5: 0.11817145}}
	return printGrid([]grown{{3, 64}, {3, 1024}, {5, 64}, {5, 1024}}, func(g grown, dilution string) (string, error) {
		e := plain(lattice(g), dilution)
		e.terminals, e.p = "seed", fmt.Sprint(thresholds[dilution][g.dimension])
		var peak int64
		whole := func(samples int) (float64, error) {
			c, err := b.run(e, samples)
			peak = max(peak, c.peakBytes)
			return c.cpu, err
		}
		ours, theirs, err := b.pair(whole, timerOf(b.leath, []string{dilution, strconv.Itoa(g.dimension), e.p, strconv.Itoa(g.size)}, nil), e.lattice)
		return fmt.Sprintf("%v, **%.1f×**, %.0f MB", threeDigits(ours), theirs/ours, float64(peak)/1e6), err
	})
}

// torus is an experiment that counts all clusters, at the p of an expression in which %s is p_c.
func torus(l lattice, dilution, p string) experiment {
	e := plain(l, dilution)
	e.terminals, e.census, e.p = "wrap", true, fmt.Sprintf(p, fmt.Sprintf(`critical_p("hypercubic", %d, %q)`, l.dimension, dilution))
	return e
}

func printClusters(b *bench) error {
	return printGrid([]lattice{{2, 1024}, {3, 128}}, func(l lattice, dilution string) (string, error) {
		var cells []string
		for _, p := range []string{"%s", "[for share in linspace(0.006, 1.2, 200) : share * %s]"} {
			ours, theirs, err := b.pair(b.cpuOf(torus(l, dilution, p)), b.baselineOf(l, dilution, "1", "threshold"), l)
			if err != nil {
				return "", err
			}
			cells = append(cells, fmt.Sprintf("%v, **%.2f×**", threeDigits(ours), theirs/ours))
		}
		small, err := b.run(torus(lattice{l.dimension, 8}, dilution, "%s"), 4)
		if err != nil {
			return "", err
		}
		l.size *= 4 // so that the lattice outweighs the program
		large, err := b.run(torus(l, dilution, "%s"), 4)
		return fmt.Sprintf("%s; %.1f B", strings.Join(cells, "; "), float64(large.peakBytes-small.peakBytes)/l.sites()), err
	})
}
