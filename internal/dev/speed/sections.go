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

// printTable gave these against a baseline in C, with -seconds 8 on Ice Lake and 5 on Zen 4:
//
//	                64²            1024²           4096²        256³          60⁴           26⁵
//	Ice Lake, site  90.8 µs, 1.9×  8.63 ms, 11.6×  119 ms, 24×  46.0 ms, 35×  16.9 ms, 54×  13.0 ms, 67×
//	Ice Lake, bond  121 µs, 2.6×   11.0 ms, 14.8×  165 ms, 27×  87.1 ms, 39×  46.7 ms, 45×  39.3 ms, 54×
//	Zen 4, site     92.0 µs, 2.0×  10.2 ms, 15.5×  144 ms, 26×  55.9 ms, 37×  17.8 ms, 57×  12.6 ms, 71×
//	Zen 4, bond     122 µs, 2.4×   12.0 ms, 17.9×  214 ms, 24×  89.0 ms, 42×  55.1 ms, 40×  38.0 ms, 46×
//
// At 1024² a third of the time goes to the flood of pieces, and two fifths to the sites that are left and their
// blocks. At 64² a fifth is spent outside the engine, and in 5D about half on drawing weights.
func printTable(b *bench) error {
	return printGrid(tableSizes, func(l lattice, dilution string) (string, error) {
		ours, theirs, err := b.pair(b.cpuOf(plain(l, dilution)), b.baselineOf(l, dilution), l)
		return fmt.Sprintf("%v, **%.1f×**", threeDigits(ours), theirs/ours), err
	})
}

// printIncremental gives that strategy's time over the baseline's. On Zen 3, with -seconds 8 and the one in C:
//
//	dilution  4096²  256³  60⁴   26⁵
//	site      1.68   1.25  0.87  0.84
//	bond      1.62   1.53  0.89  1.06
func printIncremental(b *bench) error {
	return printGrid(paperLargest, func(l lattice, dilution string) (string, error) {
		e := plain(l, dilution)
		e.strategy = "incremental"
		ours, theirs, err := b.pair(b.cpuOf(e), b.baselineOf(l, dilution), l)
		return fmt.Sprintf("%.2f", ours/theirs), err
	})
}

// printWrap gives a torus's time over that of bars. It floods both sides of the seam, with a larger cluster and no scout:
//
//	dilution  64²  16³  12⁴  8⁵   4096²  256³  60⁴  26⁵
//	site      2.1  2.0  2.0  1.9  2.3    2.0   3.9  4.1
//	bond      2.1  2.4  2.6  3.0  2.2    2.6   4.0  5.2
func printWrap(b *bench) error {
	lattices := append([]lattice{{2, 64}, {3, 16}, {4, 12}, {5, 8}}, paperLargest...)
	return printGrid(lattices, func(l lattice, dilution string) (string, error) {
		e := plain(l, dilution)
		e.terminals = "wrap"
		wrap, bars, err := b.pair(b.cpuOf(e), b.cpuOf(plain(l, dilution)), l)
		return fmt.Sprintf("%.1f", wrap/bars), err
	})
}

// printWorkers goes by the clock, so a value over 2 is noise. On Zen 3, with -seconds 4 -rounds 2:
//
//	dilution  64²   1024²  256³  26⁵
//	site      1.84  2.33   1.83  1.98
//	bond      1.97  1.74   1.66  1.86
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

// printBillion gives one sample's time by the clock, peak memory and occupied fraction. On Zen 5:
//
//	dilution  32768²                  1024³                  180⁴                   64⁵
//	site      4 s, 1.4 GiB, 0.59278   2 s, 1.3 GiB, 0.31169  2 s, 0.7 GiB, 0.19687  1 s, 0.7 GiB, 0.14030
//	bond      6 s, 2.1 GiB, 0.49986   3 s, 1.9 GiB, 0.24881  3 s, 1.6 GiB, 0.16004  5 s, 1.9 GiB, 0.11779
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

// printSeed gave these with -seconds 10 -rounds 6, against a program in C with a hash table, the same
// condensation and the same means over pairs:
//
//	processor, dilution  3D, L = 64            3D, L = 1024          5D, L = 64            5D, L = 1024
//	Ice Lake, site       54.9µs, 2.0×, 166 MB  6.33ms, 4.4×, 122 MB  48.4µs, 2.2×, 169 MB  9.89ms, 4.1×, 141 MB
//	Ice Lake, bond       32.9µs, 2.8×, 169 MB  7.74ms, 3.1×, 150 MB  34.9µs, 2.8×, 166 MB  9.5ms, 3.1×, 189 MB
//	Zen 4, site          45.9µs, 1.9×, 174 MB  5.69ms, 4.0×, 127 MB  52.8µs, 1.7×, 167 MB  10.6ms, 3.1×, 136 MB
//	Zen 4, bond          34.1µs, 2.4×, 158 MB  7.49ms, 3.1×, 152 MB  32µs, 2.3×, 162 MB    10.4ms, 2.9×, 187 MB
//
// Small clusters gain least: they fit the cache, so there are no misses to overlap. On Zen 4 at L = 64 in 5D,
// site dilution spends a third of its time on AES, and a tenth on start-up, storing and reducing.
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

// printClusters gave these on Zen 5, with -rounds 4 and the baseline in C, which stops at its threshold and so is union-find alone:
//
//	                               1024², site   1024², bond    128³, site     128³, bond
//	at p_c                         2.73ms, 8.5×  4.88ms, 6.8×   5.44ms, 8.4×   12.3ms, 11.3×
//	200 values of p up to 1.2 p_c  34ms, 0.69×   31.5ms, 1.03×  38.4ms, 1.04×  74.8ms, 1.83×
//	bytes a site at p_c            2.4           4.2            2.4            5.6
//
// At these sizes the engine's structure would add 25 to 50 ms for each p near p_c.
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
