package lattices

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/lattices/internal/bodies"
	"github.com/percolate/percolate/plugins/lattices/internal/scatter"
	"github.com/percolate/percolate/plugins/sdk"
)

// boxParams are those of the box into which sticks, spheres or rods fall.
type boxParams struct {
	Sizes     []int64               `param:"sizes" role:"budget" min:"1" help:"the sides L of the box, in the unit of the bodies' lengths"`
	Aspect    []float64             `param:"aspect" optional:"true" help:"a factor per axis: the side is L times as long, rounded"`
	Boundary  sdk.OneOrList[string] `param:"boundary" default:"periodic" choices:"periodic,open" help:"the sides: one word, or one per axis after the first. Under none, the word holds for axis 0 too, and the list may start with it"`
	Terminals sdk.Terminals         `param:"terminals" default:"bars" choices:"bars,wrap,none" help:"what a cluster must join"`
}

// solidParams are those that spheres and rods share.
type solidParams struct {
	boxParams
	MaxDensity *float64 `param:"max_density" min:"0" help:"the density at which bodies stop arriving, and so the highest p; if left out, that at which each has 60 contacts on average; it may give at most 400"`
}

const (
	maxCount      = 2e9 // of bodies or contacts, which leaves room below a graph's limit of 2^31
	maxSide       = 4e9
	maxContacts   = 400 // of a body, on average
	usualContacts = 60
	leastDensity  = 1e-100
)

// A continuum is a box into which bodies fall, each with the density at which it arrives for its weight.
type continuum struct {
	boxParams
	scatter.Medium
	excluded float64 // the medium's ExcludedVolume
	periodic []bool
	stops    []sdk.Stop
}

func newContinuum(box boxParams, medium scatter.Medium) *continuum {
	return &continuum{boxParams: box, Medium: medium, excluded: medium.ExcludedVolume()}
}

func (p solidParams) plan(medium scatter.Medium) (sdk.LatticePlan, error) {
	c := newContinuum(p.boxParams, medium)
	if p.MaxDensity == nil {
		return c.plan(c.densityOf(usualContacts))
	}
	return c.plan(*p.MaxDensity)
}

// densityOf returns about the density at which a body has so many contacts.
func (c *continuum) densityOf(contacts float64) float64 { return threeDigits(contacts / c.excluded) }

// threeDigits rounds a density so that it reads well, and is the same on every processor.
func threeDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return rounded
}

// plan describes a lattice that is made by stops, of which the last is maxDensity.
func (c *continuum) plan(maxDensity float64) (sdk.LatticePlan, error) {
	plan, err := c.planBox()
	if err = errors.Join(err, c.checkDensity(maxDensity)); err != nil {
		return plan, err
	}
	likely := c.LikelyThreshold()
	if maxDensity < likely {
		plan.Notes = append(plan.Notes, fmt.Sprintf("max_density is %v, but the threshold is likely to be near %.2g, so few samples will span", maxDensity, likely))
	}
	c.stops = stopsUpTo(maxDensity, likely, c.searchMemory())
	plan.MaxP, plan.Stops, plan.Unkeyed = maxDensity, c.stops, []string{"max_density"}
	plan.RandomGraph = func(ctx context.Context, draw sdk.Draw) (sdk.Graph, error) {
		sample, err := c.drop(draw)
		if err != nil {
			return sdk.Graph{}, err
		}
		return c.graph(ctx, sample, bodies.Options{})
	}
	plan.Sizes, err = c.sizesAt(c.stops[0].P)
	return plan, err
}

// searchMemory returns a body's memory as a multiple of a site's. The search cuts long rods into pieces.
func (c *continuum) searchMemory() float64 {
	if !c.Diameters.Exist() {
		return 1
	}
	return min(1+math.Sqrt(c.Lengths.Mean())/8, 4.5)
}

// stopsUpTo starts a little above the likely threshold. Counts are multiples of the first stop's, and a body counts as so many sites.
func stopsUpTo(maxDensity, likely, sitesPerBody float64) (stops []sdk.Stop) {
	const margin, ratio = 1.07, 1.25
	first := min(threeDigits(margin*likely), maxDensity)
	for density := first; ; density = min(threeDigits(ratio*density), maxDensity) {
		growth := density / first
		if stops = append(stops, sdk.Stop{P: density, Sites: sitesPerBody * growth, Bonds: growth * growth}); density == maxDensity {
			return stops
		}
	}
}

func (c *continuum) checkDensity(density float64) error {
	switch most := c.densityOf(maxContacts); {
	case density < leastDensity:
		return problem("max_density", fmt.Sprintf("make it at least %v", leastDensity), "nothing arrives below a density of %v", density)
	case density > most:
		return problem("max_density", fmt.Sprintf("make it at most %v", most), "at a density of %v a body has %.3g contacts, and the limit is %d", density, density*c.excluded, maxContacts)
	}
	return nil
}

// planBox checks the box, and returns all of the plan that does not depend on the density.
func (c *continuum) planBox() (sdk.LatticePlan, error) {
	// A regular lattice checks and spells the boundaries. It is a small one, as a box may have far more cells than bodies.
	grid := sdk.Grid{Sizes: []int64{3}, Aspect: slices.Clone(c.Aspect), Boundary: c.Boundary, Terminals: c.Terminals, Separation: 0.5}
	for axis, factor := range c.Aspect {
		if factor > 0 {
			grid.Aspect[axis] = 1
		}
	}
	regular, err := hypercubic.Plan(hypercubicParams{c.Dimension, grid})
	if err != nil {
		return sdk.LatticePlan{}, err
	}
	tiling, _ := regular.Cell(context.Background(), 3) // a grid's never fails
	c.periodic = tiling.Periodic
	plan := sdk.LatticePlan{
		Dimension: c.Dimension, Terminals: c.Terminals, OwnWeights: true, Positions: true, Bodies: true,
		Box: slices.Repeat([]float64{1}, c.Dimension), MeanVolume: c.MeanVolume(),
		Canonical: map[string]any{"aspect": nil, "boundary": regular.Canonical["boundary"]},
	}
	if c.Aspect != nil && !slices.Equal(c.Aspect, plan.Box) {
		plan.Box, plan.Canonical["aspect"] = c.Aspect, c.Aspect
	}
	if c.Terminals != sdk.Bars {
		plan.Windings = c.Dimension
	}
	if c.Diameters.Exist() {
		plan.SiteValues = []string{protocol.Radius}
	}
	for axis := range c.Dimension {
		if c.Lengths.Exist() {
			plan.SiteValues = append(plan.SiteValues, protocol.Span(axis))
		}
	}
	for _, size := range c.Sizes {
		err = errors.Join(err, c.checkSides(size))
		if gap := c.box(size).Sides[0]; c.Terminals == sdk.Bars && gap < c.large() {
			plan.Notes = append(plan.Notes, fmt.Sprintf("at size %d the bars are %v apart, and the large bodies measure %.4g, so one alone can join them", size, gap, c.large()))
		}
	}
	return plan, err
}

// large is how far the large bodies reach, from end to end.
func (c *continuum) large() float64 { return c.Lengths.Large() + c.Diameters.Large() }

func (c *continuum) checkSides(size int64) error {
	large := c.large()
	least := max(3, math.Floor(large)+1) // a longer body would lie across its own image
	for axis, side := range c.box(size).Sides {
		switch {
		case side < 1:
			return problem("aspect", "raise the factor or the size", "at size %d, axis %d has length 0", size, axis)
		case side > maxSide:
			return problem("sizes", "use a smaller size, or a larger unit", "at size %d, axis %d is longer than the limit of %g", size, axis, maxSide)
		case c.periodic[axis] && side < least:
			cause, cure := fmt.Sprintf("at size %d, periodic axis %d has length %.0f", size, axis, side), fmt.Sprintf("make it at least %.0f", least)
			if side <= large {
				cause += fmt.Sprintf(", but the large bodies measure %.4g", large)
			}
			if c.Terminals != sdk.Wrap {
				cure += `, or set boundary = "open"`
			}
			return problem("sizes", cure, "%s", cause)
		}
	}
	return nil
}

func (c *continuum) box(size int64) bodies.Box {
	box := bodies.Box{Periodic: c.periodic}
	for _, side := range (sdk.Grid{Aspect: c.Aspect}).Extents(c.Dimension, size) {
		box.Sides = append(box.Sides, float64(side))
	}
	return box
}

// sizesAt returns each size's expected counts.
func (c *continuum) sizesAt(density float64) ([]sdk.Size, error) {
	var sizes []sdk.Size
	for _, size := range c.Sizes {
		counts, err := c.counts(size, density)
		if err != nil {
			return nil, err
		}
		sizes = append(sizes, counts)
	}
	return sizes, nil
}

func (c *continuum) counts(size int64, density float64) (sdk.Size, error) {
	count := density * scatter.Volume(c.box(size))
	contacts := count * density * c.excluded / 2
	if max(count, contacts) > maxCount {
		cure := "use a smaller size"
		if c.large() < 0.1 {
			cure = "write the lengths in a smaller unit, as a size is a whole number of those"
		}
		return sdk.Size{}, problem("sizes", cure, "size %d has %.3g bodies and %.3g contacts at a density of %v, and the limit is %g of each", size, count, contacts, density, maxCount)
	}
	return sdk.Size{L: size, Sites: int64(math.Ceil(count)), Bonds: int64(math.Ceil(contacts))}, nil
}

// drop returns the bodies below the draw's stop.
func (c *continuum) drop(draw sdk.Draw) (scatter.Sample, error) {
	if _, err := c.counts(draw.Size, draw.Stop); err != nil {
		return scatter.Sample{}, err
	}
	return c.Drop(draw.Rand(), c.box(draw.Size), draw.Stop), nil
}

// graph has a site for each body, and a bond for each contact.
func (c *continuum) graph(ctx context.Context, s scatter.Sample, options bodies.Options) (sdk.Graph, error) {
	g, err := bodies.Graph(ctx, s.Box, s.Set, c.Terminals, options)
	g.Weights = s.Arrivals
	return g, err
}
