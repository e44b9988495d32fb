package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// A clusters engine counts all clusters, so it has no spanning cluster, backbone or threshold to speak of.

// counting ends the account of how a clusters engine's samples are made.
func (r *findings) counting(e *config.Engine, element string) string {
	sites := "sites" + page.If(element != protocol.SiteDilution, ", and in bond percolation a site without occupied bonds is a cluster")
	switch l := r.Lattice(e.Lattice); {
	case estimates.ContinuumOf(l).Wired:
		sites = "sites, which are the ends of segments"
	case estimates.ContinuumOf(l).Exists():
		sites = estimates.ContinuumOf(l).Bodies
	case is(l, "particles"):
		sites = "particles"
	}
	return ", and all clusters were counted in every sample. A cluster's size is its number of " + sites + "." +
		page.If(r.measuresWrapping(e), " A sample wraps round an axis if some cycle of occupied bonds winds round it.")
}

func (r *findings) measuresWrapping(e *config.Engine) bool {
	return slices.ContainsFunc(r.Observables, func(o *config.Observable) bool {
		return o.Plugin.Builtin() && o.Plugin.Name == "wrapping" && slices.Contains(r.enginesOf(o), e)
	})
}

// censusAlgorithms says how the clusters engines worked.
func (r *findings) censusAlgorithms(m *page.Methods) []string {
	var ran, swept, wrapping, structure bool
	for _, e := range r.Engines {
		if !estimates.AllClusters(e) {
			continue
		}
		for _, t := range r.timing[e.Address] {
			ran, swept = true, swept || t.Strategy == core.Sweep.String() && len(e.P) > 1
			wrapping, structure = wrapping || r.measuresWrapping(e), structure || e.Structure
		}
	}
	if !ran {
		return nil
	}
	sentences := []string{
		fmt.Sprintf("Clusters%s were found by union-find, after Newman and Ziff %s %s.", page.If(wrapping, ", and the cycles that wrap,"), m.Cite(newmanZiffLetter), m.Cite(newmanZiff)),
		page.If(swept, "For a list of p, a sample was filled once and read at each p on the way, with no binomial convolution."),
	}
	if structure {
		sentences = append(sentences, "Occupied bonds were classified after Xu et al. "+m.Cite(xu)+": a bridge is one whose removal splits its cluster, "+
			"and it is a branch if either part is a tree, and otherwise a junction. Removing all bridges leaves the bridge-free clusters.")
	}
	return sentences
}

// pictured returns the p at which an engine is drawn: of a clusters engine's list, that nearest
// to the published threshold, or else the middle one. The matching engine's sweep is drawn at its threshold.
func (r *findings) pictured(e *config.Engine) []float64 {
	switch pc, published := r.Lattice(e.Lattice).Threshold(); {
	case len(e.P) == 1:
		return e.P
	case !estimates.AllClusters(e):
		return nil
	case published:
		return []float64{slices.MinFunc(e.P, func(a, b float64) int { return cmp.Compare(math.Abs(a-pc.Value), math.Abs(b-pc.Value)) })}
	}
	return e.P[len(e.P)/2:][:1]
}

// A limit is what a summary's quantity tends to at p_c.
type limit struct {
	value  float64
	source string
}

// The wrapping probabilities hold for any lattice on a square torus, and the densities for the square lattice's bonds alone.
var (
	onSquareTorus = map[string]limit{
		"axis_0": {0.521058290, newmanZiff}, "any_axis": {0.690473725, newmanZiff}, "all_axes": {0.351642855, newmanZiff}, "only_axis_0": {0.169415435, newmanZiff},
	}
	ofSquareBonds = map[string]limit{"cluster_density": {(3*math.Sqrt(3) - 5) / 2, ziffFinch}, "bridge_density": {0.25, xu}, "non_bridge_density": {0.25, xu}}
)

// atPC returns the published p_c of an observable's lattices, or the limit there of a series of its summary.
func (r *findings) atPC(o *config.Observable, series string) (k page.Known, ok bool) {
	engines := r.enginesOf(o)
	if isThreshold(series) {
		return r.acceptedOfSweep(series, engines...)
	}
	all := func(holds func(*config.Lattice) bool) bool {
		return r.allBuiltin(o) && !slices.ContainsFunc(engines, func(e *config.Engine) bool { return !holds(r.Lattice(e.Lattice)) })
	}
	if l, ok := onSquareTorus[series]; ok && all(isSquareTorus) {
		return page.Known{Value: l.value, Where: "on a square torus", Source: exact + l.source}, true
	}
	if l, ok := ofSquareBonds[series]; ok && all(isSquareBonds) {
		return page.Known{Value: l.value, Where: "for bond percolation on the square lattice", Source: exact + l.source}, true
	}
	return k, false
}

// allBuiltin reports whether no outside observable, which may mean something else by a name, has a part in this one.
func (r *findings) allBuiltin(o *config.Observable) bool {
	return o == nil || o.Plugin.Builtin() && !slices.ContainsFunc(o.Inputs, func(in config.Input) bool { return !r.allBuiltin(r.Observable(in.Stage)) })
}

// acceptedLimit returns what a scaling_fit should find, if it seeks the limit of one quantity at p_c.
func (r *findings) acceptedLimit(o *config.Observable) (page.Known, bool) {
	engines, names := r.enginesOf(o), page.Distinct(estimates.Names(o, "quantity"))
	if len(names) != 1 || !estimates.AllClusters(engines...) || slices.ContainsFunc(engines, func(e *config.Engine) bool { return !estimates.Critical(r.Pipeline, e) }) {
		return page.Known{}, false
	}
	return r.atPC(o, names[0])
}

func isSquareTorus(l *config.Lattice) bool {
	var aspect []float64
	return isRectangle(l) && sides(l) == "periodic boundaries" && items(l, "shape", "") == "" &&
		physics(l, "aspect", &aspect) && len(slices.Compact(aspect)) <= 1
}

func isSquareBonds(l *config.Lattice) bool {
	return is(l, "hypercubic") && l.Facts.Dimension == 2 && l.Facts.Dilution == protocol.BondDilution && items(l, "shape", "") == ""
}
