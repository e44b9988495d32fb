package report

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// Sticks, spheres, rods and particles, in words. docs/lattices.md has the same at length.

// byDistance reports whether a lattice is of particles that are joined in order of distance.
func byDistance(l *config.Lattice) bool { return is(l, "particles") && !l.Facts.Uniform }

// dilution is empty where nothing is diluted, as bodies arrive or their reach grows.
func dilution(l *config.Lattice) string {
	return page.If(!estimates.ContinuumOf(l).Exists() && !byDistance(l), l.Facts.Dilution)
}

// scaleOf says what a lattice's p is.
func scaleOf(l *config.Lattice) page.Scale {
	switch c := estimates.ContinuumOf(l); {
	case c.Exists():
		return page.Scale{Name: "density", Unit: c.Bodies + " per unit " + map[int]string{2: "area", 3: "volume"}[l.Facts.Dimension]}
	case byDistance(l):
		return page.Scale{Name: "connection distance"}
	}
	return page.Scale{Name: page.If(l.Facts.Uniform, "occupation")}
}

// nonzero is items for a number whose 0 means that it is left out.
func nonzero(l *config.Lattice, attribute string) string {
	text := items(l, attribute, ", ")
	return page.If(strings.Trim(text, "-0.") != "", text)
}

// ofContinuum names one, but for its numbers.
func ofContinuum(l *config.Lattice, c estimates.Continuum) string {
	var lengths string
	if file := items(l, "lengths", ""); file != "" {
		lengths = "lengths drawn from " + filepath.Base(file)
	} else if c.Unequal {
		lengths = "log-normal lengths"
	}
	const opening = "the percolation of randomly placed"
	switch {
	case c.Bodies == "sticks":
		return opening + " sticks of " + cmp.Or(lengths, "unit length") + page.If(nonzero(l, "length_spread") != "", " with mean 1") + " in the plane"
	case c.Bodies == "rods":
		return opening + ", overlapping spherocylinders of unit diameter" + page.If(c.Unequal, " and "+lengths)
	case c.Unequal:
		return opening + ", overlapping " + c.Bodies + " of log-normal diameters with mean 1"
	}
	return opening + ", overlapping " + c.Bodies + " of unit diameter"
}

// ofBodies lists the numbers that ofContinuum leaves out.
func ofBodies(l *config.Lattice, c estimates.Continuum) []string {
	direction := "axis 0"
	if given := items(l, "direction", ", "); strings.Contains(given, ",") {
		direction = "the direction (" + given + ")"
	} else if given != "" {
		direction = given + "° from axis 0"
	}
	junction := cmp.Or(items(l, "junction_resistance", ""), "1")
	return []string{
		labelled(page.If(c.Unequal, "mean ")+"aspect ratio", items(l, "aspect_ratio", "")),
		labelled("relative standard deviation", nonzero(l, "length_spread")+nonzero(l, "diameter_spread")),
		page.If(c.Aligned, "order parameter "+items(l, "order_parameter", "")+" about "+direction),
		page.If(c.Wired, "wire resistance "+items(l, "wire_resistance", "")+" per unit length"),
		page.If(c.Wired || junction != "1", "junction resistance "+junction),
	}
}

// ofParticles lists which of a file's particles count, and when they are joined.
func ofParticles(l *config.Lattice) []string {
	axis := cmp.Or(items(l, "axis", ""), "x")
	return []string{
		labelled("frame", items(l, "frame", "")), labelled("species", items(l, "species", " and ")), labelled("radius", items(l, "radius", " and ")),
		page.If(!byDistance(l), "joined where their surfaces are at most "+cmp.Or(items(l, "cutoff", ""), "0")+" apart"),
		page.If(l.Facts.Terminals == protocol.Bars, "bars across axis "+axis), page.If(l.Facts.Terminals == protocol.Wrap, "wrapping round axis "+axis),
	}
}

// modelOf says what a reader needs to make the same bodies again.
func modelOf(l *config.Lattice) string {
	c := estimates.ContinuumOf(l)
	return page.If(c.Bodies == "rods", " A rod's length, or aspect ratio, is that of its cylinder without the round ends.") +
		page.If(c.Aligned, " An angle θ from the direction of alignment has a weight exp(κ cos²θ), with κ set by the order parameter.") +
		page.If(c.Wired, " Each stick was cut at its junctions, and the bonds are the segments and any junctions that resist, so a wire's dead ends are dangling.") +
		page.If(byDistance(l), " Distances are between surfaces, or between centres where there are no radii.")
}

// derived says how an observable turns a continuum's results into what a laboratory quotes.
func derived(plugin string, l *config.Lattice) []string {
	c, conducts := estimates.ContinuumOf(l), plugin == "conductance" && l.Facts.Box != nil
	return []string{
		page.If(conducts && c.Exists() && !c.Wired, page.If(c.Bodies == "sticks", "Without wire resistance, all")+page.If(c.Bodies != "sticks", "All")+
			" resistance lay in the contacts between "+c.Bodies+" and with the bars, and was the same for each."),
		page.If(conducts && l.Facts.Dimension == 2, "The sheet resistance is the film's width over its length and its mean conductance."),
		page.If(conducts && l.Facts.Dimension != 2, "The conductivity is the mean conductance times the box's length over its cross-section."),
		page.If(l.Facts.MeanVolume > 0 && (conducts || plugin == "pc_variance"),
			"The volume fraction η is the density times a body's mean volume, so overlaps count twice, and the covered fraction is 1 - exp(-η)."),
	}
}
