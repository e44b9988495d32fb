package core

import (
	"math"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/core/internal/brute"
	"github.com/percolate/percolate/core/internal/weights"
)

// This file grows a sample as docs/lattices.md and docs/weights.md state it, with maps and lists.

// spot is a site of an unbounded lattice.
type spot struct {
	cell [7]int64
	site int
}

// way is a bond of the cell, in one of its directions.
type way struct {
	bond    int
	forward bool
}

type grownBond struct {
	from, to int
	weight   float64
}

// grown is an attempt.
type grown struct {
	spots       []spot
	depths      []int64
	tree, loops []grownBond
}

func waysOf(c *Cell, site int) (ways []way) {
	for k, bond := range c.Bonds {
		if bond.From == site {
			ways = append(ways, way{k, true})
		}
		if bond.To == site {
			ways = append(ways, way{k, false})
		}
	}
	return ways
}

func (s spot) along(c *Cell, w way) spot {
	bond, sign := c.Bonds[w.bond], int64(1)
	if s.site = bond.To; !w.forward {
		s.site, sign = bond.From, -1
	}
	for axis, d := range bond.Offset {
		s.cell[axis] += sign * int64(d)
	}
	return s
}

func (s spot) place(c *Cell) uint64 {
	siteBits := bits.Len(uint(c.Sites - 1))
	axisBits, place := min(24, (64-siteBits)/len(c.Shape)), uint64(s.site)
	for axis := range c.Shape {
		place |= uint64(s.cell[axis]+1<<(axisBits-1)) << (siteBits + axis*axisBits)
	}
	return place
}

// attemptPlainly takes the weights of bonds from the number draw on, and moves that on.
func attemptPlainly(spec Spec, p float64, source *weights.Source, attempt uint64, draw *int64) grown {
	c, width := spec.Cell, 1
	for site := range c.Sites {
		width = max(width, len(waysOf(c, site))-1)
	}
	g, numbers, back := grown{spots: []spot{{}}, depths: []int64{0}}, map[spot]int{{}: 0}, []way{{}}
	siteWeight := func(s spot) float64 {
		if s == (spot{}) {
			return 0
		}
		return source.Placed(attempt, s.place(c))
	}
	for from := 0; from < len(g.spots) && g.depths[from] < spec.Distance; from++ {
		ways, first := waysOf(c, g.spots[from].site), *draw
		if *draw += int64(len(ways)); from > 0 {
			i := slices.Index(ways, back[from])
			ways, *draw = slices.Concat(ways[i+1:], ways[:i]), first+int64(width)
		}
		for i, w := range ways {
			target := g.spots[from].along(c, w)
			weight := max(siteWeight(g.spots[from]), siteWeight(target))
			if spec.Dilution == BondDilution {
				weight = source.At(first + int64(i))
			}
			switch to, known := numbers[target]; {
			case weight >= p:
			case !known:
				numbers[target], g.tree = len(g.spots), append(g.tree, grownBond{from, len(g.spots), weight})
				g.spots, g.depths, back = append(g.spots, target), append(g.depths, g.depths[from]+1), append(back, way{w.bond, !w.forward})
			case to > from:
				g.loops = append(g.loops, grownBond{from, to, weight})
			}
		}
	}
	return g
}

// growPlainly returns a sample, with B's number. It gives up after so many attempts.
func growPlainly(spec Spec, p float64, w Weights, attempts int64) (g grown, growth Growth, end int, ok bool) {
	var source weights.Source
	w.load(&source)
	for draw := int64(1); growth.ShellSites == 0; {
		if growth.Attempts++; growth.Attempts > attempts {
			return g, growth, 0, false
		}
		g = attemptPlainly(spec, p, &source, uint64(growth.Attempts), &draw)
		if first := slices.Index(g.depths, spec.Distance); first >= 0 {
			growth.ShellSites = int64(len(g.spots) - first)
			end = first + int(source.At(0)*float64(growth.ShellSites))
		}
	}
	growth.RadiusSquared = g.radiusSquared(spec.Cell)
	return g, growth, end, true
}

func (g grown) radiusSquared(c *Cell) (total float64) {
	n := float64(len(g.spots))
	for component := range c.Shape {
		var sum, squares float64
		for _, s := range g.spots {
			var x float64
			for axis := range c.Shape {
				along := float64(s.cell[axis])
				if c.Positions != nil {
					along += c.Positions[axis][s.site]
				}
				if c.Vectors != nil {
					x += along * c.Vectors[axis][component]
				} else if axis == component {
					x = along
				}
			}
			sum, squares = sum+x, squares+x*x
		}
		total += squares/n - sum*sum/n/n
	}
	return total
}

func (g grown) bonds() []grownBond { return slices.Concat(g.tree, g.loops) }

func terminalOr(site, a, b int) int {
	switch site {
	case a:
		return A
	case b:
		return B
	}
	return site
}

// outcome classifies the attempt by brute force, between its seed and another site.
func (g grown) outcome(end int, p float64) outcome {
	r, bonds := reference{spec: Spec{Dilution: BondDilution, Terminals: Points}}, g.bonds()
	var all []int64
	for i, b := range bonds {
		r.bonds, all = append(r.bonds, Bond{Number: int64(i), U: int64(terminalOr(b.from, 0, end)), V: int64(terminalOr(b.to, 0, end))}), append(all, int64(i))
	}
	for site := 1; site < len(g.spots); site++ {
		if site != end {
			r.sites = append(r.sites, int64(site))
		}
	}
	o := r.classify(all, func(bond int64) float64 { return bonds[bond].weight }, p, math.NaN())
	o.Step = 0
	return o
}

// bruteCounts returns the bonds of the backbone between two sites, and its red ones.
func (g grown) bruteCounts(a, b int) (backbone, red int64) {
	var ends []brute.Ends
	for _, bond := range g.bonds() {
		ends = append(ends, brute.Ends{U: terminalOr(bond.from, a, b), V: terminalOr(bond.to, a, b)})
	}
	for _, role := range brute.Classify(ends, brute.Points).BondRoles {
		if role != brute.Dangling {
			backbone++
		}
		if role == brute.Red {
			red++
		}
	}
	return backbone, red
}

// meansOverPairs asks about each pair of sites in turn.
func (g grown) meansOverPairs(counts func(a, b int) (backbone, red int64)) (backbone, red float64) {
	for a := range g.spots {
		for b := range a {
			bonds, reds := counts(a, b)
			backbone, red = backbone+2*float64(bonds), red+2*float64(reds)
		}
	}
	pairs := float64(len(g.spots) * len(g.spots))
	return backbone / pairs, red / pairs
}
