package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// What an engine's samples are, in words. docs/definitions.md has the same at length.

// describe sums it up for a heading.
func (r *findings) describe(e *config.Engine) string {
	l := r.Lattice(e.Lattice)
	name := page.If(l.Facts.Dimension > 0, fmt.Sprintf("%dD ", l.Facts.Dimension)) + l.Plugin.Name
	parts := []string{name, page.If(dilution(l) != "", dilution(l)+" dilution"), r.ensembleInBrief(e), sides(l)}
	if n := len(l.Sizes); n > 0 {
		parts = append(parts, "L = "+between(l.Sizes[0].L, l.Sizes[n-1].L)+page.If(r.grown(e), " steps"))
	}
	if n := len(e.P); n > 0 {
		parts = append(parts, "p = "+between(page.Number(e.P[0], 11), page.Number(e.P[n-1], 11)))
	}
	return strings.Join(page.Distinct(parts), ", ")
}

func (r *findings) ensembleInBrief(e *config.Engine) string {
	terminals := map[string]string{protocol.Bars: "bus bars", protocol.Wrap: "wrapping", protocol.Points: "two points"}[r.Lattice(e.Lattice).Facts.Terminals]
	switch {
	case r.grown(e):
		return "grown from a seed"
	case estimates.AllClusters(e):
		return "all clusters, at fixed p"
	case len(e.P) > 0:
		return terminals + ", at fixed p"
	}
	return terminals + ", each sample at its own threshold"
}

// is reports whether a lattice is one of these built-in ones.
func is(l *config.Lattice, names ...string) bool {
	return l.Plugin.Builtin() && slices.Contains(names, l.Plugin.Name)
}

// items spells an attribute that is one value or a list, and is empty if it is not set.
func items(l *config.Lattice, attribute, separator string) string {
	var value any
	if json.Unmarshal(l.Params[attribute], &value) != nil || value == nil {
		return ""
	}
	list, isList := value.([]any)
	if !isList {
		list = []any{value}
	}
	var words []string
	for _, item := range list {
		word, isText := item.(string)
		words = append(words, page.If(isText, word)+page.If(!isText, spell(item)))
	}
	return strings.Join(words, separator)
}

// sides spells a lattice's boundaries, where they are known.
func sides(l *config.Lattice) string {
	switch {
	case is(l, "edge_list"):
		return labelled("periodic by the offsets", items(l, "windings", " and "))
	case !l.Plugin.Builtin() || l.Facts.Terminals == protocol.Seed:
		return ""
	case is(l, "particles"):
		var axes []string
		physics(l, "periodic", &axes)
		return cmp.Or(labelled("periodic along", page.List(axes)), "open sides")
	case is(l, "voxels") && items(l, "periodic", "") != "":
		return "periodic along axis " + items(l, "periodic", " and ")
	case l.Facts.Terminals == protocol.Wrap:
		return "periodic boundaries"
	case is(l, "voxels"):
		return "open sides"
	}
	return cmp.Or(items(l, "boundary", "/"), "periodic") + map[bool]string{true: " sides", false: " boundaries"}[l.Facts.Terminals == protocol.Bars]
}

// subject names what percolates.
func subject(l *config.Lattice) string {
	return page.If(dilution(l) != "", dilution(l)+" percolation on ") + medium(l)
}

// undiluted reports whether all of the lattice is occupied.
func (r *findings) undiluted(e *config.Engine) bool {
	return r.Lattice(e.Lattice).Facts.Uniform && slices.Equal(e.P, []float64{1})
}

// medium names the lattice itself.
func medium(l *config.Lattice) string {
	d, file := l.Facts.Dimension, filepath.Base(items(l, "file", ""))
	name := "the " + l.Plugin.Name + " lattice"
	switch c := estimates.ContinuumOf(l); {
	case !l.Plugin.Builtin():
		name = fmt.Sprintf("the lattice of the plugin %s, version %d", l.Plugin.Name, l.ResultVersion) + page.If(d > 0, fmt.Sprintf(", in %d dimensions", d))
	case c.Exists():
		name = ofContinuum(l, c)
	case is(l, "particles"):
		name = "the particles of " + file
	case is(l, "hypercubic"):
		name = cmp.Or(map[int]string{2: "the square lattice", 3: "the simple cubic lattice"}[d], fmt.Sprintf("the %d-dimensional hypercubic lattice", d))
	case is(l, "unit_cell"):
		name = fmt.Sprintf("a %d-dimensional lattice given by its unit cell", d)
	case is(l, "edge_list"):
		name = "the network " + file
	case is(l, "voxels"):
		name = page.If(isCut(l), page.If(d == 2, "squares")+page.If(d != 2, "cubes")+" of side L cut at random places from ") + "the image " + file
	}
	return name
}

// isCut reports whether each sample is a piece of one image.
func isCut(l *config.Lattice) bool { return is(l, "voxels") && items(l, "sizes", "") != "" }

// ofImage lists which voxels conduct, and how.
func ofImage(l *config.Lattice) []string {
	values := page.Distinct([]string{items(l, "phase", " or "), labelled("at least", items(l, "min", "")), labelled("at most", items(l, "max", ""))})
	return []string{
		labelled("region", items(l, "region", "")), labelled("voxels of value", page.List(values)), labelled("conductivities", items(l, "conductivity", " and ")),
		"neighbours at " + cmp.Or(items(l, "neighbours", ""), "faces"),
		page.If(l.Facts.Terminals == protocol.Bars, "bars across axis "+cmp.Or(items(l, "axis", ""), "0")),
		page.If(l.Facts.Terminals == protocol.Wrap, labelled("wrapping round its axis", items(l, "axis", ""))),
	}
}

func labelled(label, value string) string { return page.If(value != "", label+" "+value) }

// geometry lists what else sets a built-in lattice's shape.
func geometry(l *config.Lattice) []string {
	if !l.Plugin.Builtin() {
		return nil
	}
	details := []string{labelled("aspect", items(l, "aspect", ":")), page.If(!is(l, "voxels"), labelled("shape", items(l, "shape", " × "))), sides(l)}
	switch c := estimates.ContinuumOf(l); {
	case is(l, "voxels"):
		details = append(ofImage(l), details...)
	case is(l, "particles"):
		details = append(ofParticles(l), details...)
	case c.Exists():
		details = append(ofBodies(l, c), details...)
	}
	if l.Facts.Terminals == protocol.Points && !is(l, "edge_list") {
		apart := "terminals " + cmp.Or(items(l, "separation", ""), "0.5") + " of the length apart"
		details = append(details, cmp.Or(labelled("terminals at", items(l, "points", " and ")), apart))
	}
	return details
}

// ensemble says how each sample is made of elements, such as sites, and which samples count. It passes references to cite.
func (r *findings) ensemble(e *config.Engine, element string, cite func(reference string) string) string {
	l := r.Lattice(e.Lattice)
	if r.grown(e) {
		return fmt.Sprintf("Single clusters were grown from a seed on an unbounded lattice by Leath's method%s, each %s being occupied with probability p. "+
			"A sample is conditioned on reaching the chemical distance L from its seed, and is cut off there. "+
			"The length that scales is R, the samples' root-mean-square radius of gyration.", cite(leath), element)
	}
	joined := map[string]string{
		protocol.Bars: "joined two bus bars", protocol.Wrap: "wrapped round one given axis", protocol.Points: "joined two given sites",
	}[l.Facts.Terminals]
	elements := strings.Replace(element, " or", "s or", 1) + "s"
	filled, fixed := elements+" were occupied in random order", "Each "+element+" was occupied with a fixed probability p"
	switch c := estimates.ContinuumOf(l); {
	case c.Exists():
		filled, fixed = c.Bodies+" were added", strings.ToUpper(c.Bodies[:1])+c.Bodies[1:]+" were dropped at a fixed mean density p"
	case byDistance(l):
		filled, fixed = "pairs of particles were joined in order of distance", "Particles less than a fixed distance p apart were joined"
	case !l.Facts.Uniform:
		filled, fixed = elements+" were occupied in the order of their given weights", "Each "+element+" whose given weight is below a fixed p was occupied"
	}
	if r.undiluted(e) {
		fixed = "Nothing was removed at random"
	}
	fixed += page.If(len(e.P) > 1, ", the same samples serving for every p")
	provisos := modelOf(l) + page.If(isCut(l), " The samples may overlap, so errors are those of this image, and not of its material.")
	if estimates.AllClusters(e) {
		return fixed + r.counting(e, element) + provisos
	}
	provisos = r.conditioning(e) + provisos
	if len(e.P) == 0 {
		return fmt.Sprintf("Each sample was taken at its own threshold: %s until a cluster first %s.", filled, joined) + provisos
	}
	return fmt.Sprintf("%s, and a sample spans if a cluster %s.", fixed, strings.NewReplacer("joined", "joins", "wrapped", "wraps").Replace(joined)) + provisos
}

// conditioning says what the built-in observables do with samples that do not span, if there can be any.
func (r *findings) conditioning(e *config.Engine) string {
	var overAll bool
	var spanning []string
	for _, o := range r.Observables {
		if !o.Plugin.Builtin() || !slices.Contains(r.enginesOf(o), e) {
			continue
		}
		someFail := len(e.P) > 0 || len(page.Where(r.table(o, tables.Summary), "quantity", "spanning_fraction")) > 0
		switch name := o.Plugin.Name; {
		case !someFail:
		case name == "currents":
			spanning = append(spanning, "moments of the currents")
		case name == "shortest_path":
			spanning = append(spanning, "shortest paths")
		case name == "pc_variance":
			spanning = append(spanning, page.If(len(e.P) == 0, "thresholds"))
		case name == "distribution" && r.results(o).Settings["over"] != `"all"`:
			spanning = append(spanning, "distributions")
		default:
			overAll = true
		}
	}
	spanning = page.Distinct(spanning)
	return page.If(overAll, " Unless said otherwise, means are over all samples, and one that does not span counts as zero.") +
		page.If(spanning != nil, " Only samples that span enter the "+page.List(spanning)+".")
}
