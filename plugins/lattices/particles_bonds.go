package lattices

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
	"github.com/percolate/percolate/plugins/sdk"
)

const (
	distanceValue = "distance"

	bytesPerPair = 200       // in the plugin, the host and one engine
	maxPairs     = 1<<30 - 3 // as of a network's bonds
)

// connect joins the particles that are within the cutoff, which it finds if they go by distance and it is nil.
func (c *cloud) connect(ctx context.Context, given *float64, byDistance bool, memory int64) (g sdk.Graph, cutoff float64, err error) {
	diameter := 2 * slices.Max(c.Radii)
	if given != nil {
		cutoff = c.round(*given)
	}
	switch {
	case given == nil && byDistance:
	case diameter == 0 && (given == nil || *given <= 0):
		return g, 0, problem("cutoff", `give a positive cutoff, or radii, or weights = "distance" with no cutoff`, "points without radii never touch")
	case diameter == 0:
		err = c.resolves("cutoff", "the cutoff", *given)
	default:
		err = c.resolves("radius", "the largest diameter", diameter)
	}
	if err != nil {
		return g, 0, err
	}
	if cutoff > c.longestCutoff() {
		return g, 0, problem("cutoff", "lower the cutoff or the radii, or repeat the cell in the file",
			"with a cutoff of %g and diameters up to %g, a particle reaches its own periodic image", cutoff, diameter)
	}
	var threshold float64
	if given == nil && byDistance {
		g, cutoff, threshold, err = c.findCutoff(ctx, memory)
	} else {
		g, threshold, err = c.join(ctx, cutoff, memory)
	}
	if err == nil {
		c.noteDoubts(g, cutoff, threshold)
	}
	return g, cutoff, err
}

// longestCutoff is just short of that at which a particle meets its own image.
func (c *cloud) longestCutoff() float64 {
	longest := math.Inf(1)
	for axis, side := range c.Sides {
		if c.Periodic[axis] {
			longest = min(longest, c.round(c.round(side-float64(2*slices.Max(c.Radii)))-c.grain))
		}
	}
	return longest
}

// join returns the graph of a cutoff, and the distance at which it first spans, or NaN.
func (c *cloud) join(ctx context.Context, cutoff float64, memory int64) (g sdk.Graph, threshold float64, err error) {
	limit, count := min(max(memory/bytesPerPair, 1), maxPairs), float64(len(c.Radii))
	// The margin allows for chance, and for a giant among the few that are tried.
	if err = bodies.ErrLimit; !c.seemsToExceed(ctx, cutoff, 2*float64(limit)+count*math.Sqrt(count)/8) {
		g, err = bodies.Graph(ctx, c.Box, c.Set, sdk.None, bodies.Options{Gap: max(cutoff, 0) + 2*c.grain, Limit: limit})
	}
	if errors.Is(err, bodies.ErrLimit) {
		return g, 0, problem("cutoff", "give a smaller cutoff, and check that it and the radii are in the file's unit",
			"over %d pairs lie within a cutoff of %g, which is the limit with %s of memory", limit, cutoff, resources.FormatBytes(memory))
	} else if err != nil {
		return g, 0, err
	}
	g.Sides, g.BondValues = c.Sides, map[string][]float64{distanceValue: c.measure(&g, cutoff)}
	if c.terminals == sdk.None {
		return g, math.NaN(), nil
	}
	if c.terminals == sdk.Bars {
		c.addBars(&g, cutoff)
	}
	threshold, err = firstSpan(ctx, g, c.terminals)
	return g, threshold, err
}

// seemsToExceed judges by a few of the particles whether a cutoff joins more than so many pairs.
func (c *cloud) seemsToExceed(ctx context.Context, cutoff, pairs float64) bool {
	share := min(1, 16/math.Sqrt(float64(len(c.Radii))))
	var few []int
	for i, random := 0, rand.New(rand.NewPCG(1, 1)); i < len(c.Radii); i++ {
		if random.Float64() < share {
			few = append(few, i)
		}
	}
	set := bodies.Set{Radii: pick(c.Radii, few)}
	for _, centres := range c.Centres {
		set.Centres = append(set.Centres, pick(centres, few))
	}
	_, err := bodies.Find(ctx, c.Box, set, bodies.Options{Gap: max(cutoff, 0), Limit: 1 + int64(pairs*share*share)})
	return errors.Is(err, bodies.ErrLimit)
}

// measure keeps the bonds whose rounded distance is within the cutoff, and returns those distances.
func (c *cloud) measure(g *sdk.Graph, cutoff float64) []float64 {
	distances, lists := make([]float64, 0, len(g.U)), append([][]int32{g.U, g.V, g.Winding}, g.SideWindings...)
	for bond, u := range g.U {
		v, squared := g.V[bond], 0.0
		for axis, centres := range c.Centres {
			apart := centres[v] - centres[u] + float64(float64(lists[2+axis][bond])*c.Sides[axis])
			squared += float64(apart * apart)
		}
		if distance := c.round(math.Sqrt(squared) - (c.Radii[u] + c.Radii[v])); distance <= cutoff {
			for _, list := range lists {
				list[len(distances)] = list[bond]
			}
			distances = append(distances, distance)
		}
	}
	for i, list := range lists {
		lists[i] = list[:len(distances)]
	}
	g.U, g.V, g.Winding, g.SideWindings = lists[0], lists[1], lists[2], lists[3:]
	return distances
}

// gapTo returns how far a particle's surface is from a bar's face.
func (c *cloud) gapTo(bar, particle int) float64 {
	if bar == sdk.A {
		return c.Centres[0][particle] - c.Radii[particle]
	}
	return c.Sides[0] - c.Centres[0][particle] - c.Radii[particle]
}

// clearance is the width of the empty space before a bar.
func (c *cloud) clearance(bar int) float64 {
	least := math.Inf(1)
	for particle := range c.Radii {
		least = min(least, c.gapTo(bar, particle))
	}
	return max(least, 0)
}

// addBars gives each particle the distance to its mirror image in a bar. So a cutoff acts as a coat of half its
// thickness, and a bar on a crystal's first layer does not reach the second. The mirror stands in the middle of any
// clearance, which thus counts once and not twice: a crystal's cell may end a whole spacing beyond its last layer.
func (c *cloud) addBars(g *sdk.Graph, cutoff float64) {
	g.Winding, g.SideWindings = nil, nil
	distances := g.BondValues[distanceValue]
	for _, bar := range []int{sdk.A, sdk.B} {
		clearance := c.clearance(bar)
		for particle := range c.Radii {
			distance := c.round(float64(2*c.gapTo(bar, particle)) - clearance)
			if distance > cutoff {
				continue
			}
			if distances = append(distances, distance); bar == sdk.A {
				g.Join(bar, particle)
			} else {
				g.Join(particle, bar)
			}
		}
	}
	g.BondValues[distanceValue] = distances
}

// firstSpan returns the threshold of a graph that is filled in order of distance, or NaN.
func firstSpan(ctx context.Context, g sdk.Graph, terminals sdk.Terminals) (threshold float64, err error) {
	if len(g.U) == 0 {
		return math.NaN(), nil
	}
	spec := core.Spec{Graph: &core.Graph{Sites: g.Sites, U: g.U, V: g.V, Winding: g.Winding}, Dilution: core.BondDilution, Terminals: core.Bars}
	if terminals == sdk.Wrap {
		spec.Terminals = core.Wrap
	}
	lattice, err := core.NewLattice(spec)
	if err != nil {
		return 0, err
	}
	engine, err := core.NewEngine(lattice, core.Options{})
	if err != nil {
		return 0, err
	}
	err = engine.Run(ctx, core.Weights{Values: g.BondValues[distanceValue]}, func(s *core.Sample) error {
		threshold = s.Threshold
		return nil
	})
	return threshold, err
}

// findCutoff returns the first round number above the threshold, or 0 if touching particles span.
// So its guesses, and the order of its trials, change only the time.
func (c *cloud) findCutoff(ctx context.Context, memory int64) (g sdk.Graph, cutoff, threshold float64, err error) {
	count, diameter, longest := float64(len(c.Radii)), 0.0, c.longestCutoff()
	for _, radius := range c.Radii {
		diameter += 2 * radius / count
	}
	sides := slices.DeleteFunc(slices.Clone(c.Sides), func(side float64) bool { return side < c.grain })
	spacing := math.Pow(count, -1/float64(len(sides)))
	for _, side := range sides {
		spacing *= math.Pow(side, 1/float64(len(sides)))
	}
	trial := max([]float64{1: 1, 2: 1.2, 3: 0.87}[len(sides)]*spacing-diameter, spacing/16) // as for random points
	for trial > 1e4*c.grain && c.seemsToExceed(ctx, min(trial, longest), 8*count) {
		trial /= 2
	}
	for tried := 0.0; ; tried = cutoff {
		cutoff = min(c.roundAbove(trial), longest)
		switch g, threshold, err = c.join(ctx, cutoff, memory); {
		case tried > 0 && errors.As(err, new(sdk.Problem)):
			return g, 0, 0, problem("file", "look for stray particles, or an empty stretch of the box", "nothing spans at a distance of %g, and more pairs lie within %g than fit in memory", tried, cutoff)
		case err != nil:
			return g, 0, 0, err
		case !math.IsNaN(threshold):
			if last := min(c.roundAbove(threshold), longest); last != cutoff {
				g, threshold, err = c.join(ctx, last, memory)
				cutoff = last
			}
			return g, cutoff, threshold, err
		case cutoff == longest:
			return g, 0, 0, problem("file", "repeat the cell in the file", "nothing spans before a particle reaches its own periodic image, at a distance of %.6g", longest)
		case len(g.U) < len(c.Radii)/4:
			trial = 2 * cutoff
		default:
			trial = cutoff + diameter/8
		}
	}
}

// roundAbove returns the first of …0.8, 1, 1.25, 1.6… that is above x, or 0 if x is not positive.
func (c *cloud) roundAbove(x float64) float64 {
	for decade := c.grain; x > 0; decade *= 10 {
		for _, step := range []float64{1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8} {
			if next := c.round(step * decade); next > x {
				return next
			}
		}
	}
	return 0
}

// noteDoubts tells of what may be a wrong box, cutoff or file.
func (c *cloud) noteDoubts(g sdk.Graph, cutoff, threshold float64) {
	twins, tied := 0, false
	for bond, distance := range g.BondValues[distanceValue] {
		if u, v := g.U[bond], g.V[bond]; min(u, v) >= 0 {
			if tied = tied || distance == threshold; distance <= 0 && distance == c.round(-c.Radii[u]-c.Radii[v]) {
				twins++
			}
		}
	}
	if twins > 0 {
		c.notef("some particles share a centre (pairs: %d): a row may be repeated, or lie on both faces of a periodic box", twins)
	}
	if math.IsNaN(threshold) && c.terminals != sdk.None {
		c.notef(`nothing spans with a cutoff of %g, even with all occupied; weights = "distance" with no cutoff finds the least that does`, cutoff)
	}
	for i, bar := range []int{sdk.A, sdk.B} {
		if clearance := c.round(c.clearance(bar)); c.terminals == sdk.Bars && clearance > 0 && (clearance > cutoff || clearance == threshold && !tied) {
			c.notef("the empty space of %g before bar %c decides when the particles span; a tighter box would remove it", clearance, "AB"[i])
		}
	}
}
