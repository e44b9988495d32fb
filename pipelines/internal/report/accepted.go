package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// The values in this file are only ever shown. Nothing that estimates can import them.

func known(value, err float64, source string) page.Known {
	return page.Known{Value: value, Error: err, Source: source}
}

const (
	exact         = "exact. "
	zhangBackbone = zhang + " It is measured there on bridge-free clusters."
)

// exponents holds the accepted values by dimension. The backbone's is unsettled in three.
var exponents = map[int]map[string]page.Known{
	2: {"inv_nu": known(0.75, 0, exact+smirnovWerner), "d_b": known(1.6433331633, 0, exact+nolin), "d_f": known(91.0/48, 0, exact+smirnovWerner),
		"d_min": known(1.13077, 0.00002, zhou), "t_over_nu": known(0.9826, 0.0008, "as others quote it from "+grassberger)},
	3: {"inv_nu": known(1.1410, 0.0015, wang), "d_f": known(2.52295, 0.00015, wang),
		"d_min": known(1.3756, 0.0003, wang), "t_over_nu": known(2.282, 0.005, batrouni)},
	4: {"inv_nu": known(1.461, 0.005, zhang), "d_b": known(1.9844, 0.0011, zhangBackbone), "d_f": known(3.0446, 0.0007, zhang), "d_min": known(1.6042, 0.0005, zhang)},
	5: {"inv_nu": known(1.743, 0.010, zhang), "d_b": known(2.0226, 0.0027, zhangBackbone), "d_f": known(3.5260, 0.0014, zhang), "d_min": known(1.8137, 0.0016, zhang)},
}

// moukarzel holds Moukarzel's own results, by dimension.
var moukarzel = map[int]map[string]page.Known{
	2: {"inv_nu": {Value: 0.75, Error: 0.01}, "d_b": {Value: 1.650, Error: 0.005}},
	3: {"inv_nu": {Value: 1.13, Error: 0.02}, "d_b": {Value: 1.86, Error: 0.01}},
	4: {"inv_nu": {Value: 1.44, Error: 0.05}, "d_b": {Value: 1.95, Error: 0.05}},
	5: {"inv_nu": {Value: 1.63, Error: 0.05}, "d_b": {Value: 2.00, Error: 0.05}},
}

// lookUp returns the value that a table gives a quantity, if it is the same for all the engines.
func (r *findings) lookUp(table map[int]map[string]page.Known, quantity string, engines ...*config.Engine) (value page.Known, ok bool) {
	for i, e := range engines {
		l := r.Lattice(e.Lattice)
		k, found := derive(table, quantity, l.Facts.Dimension)
		if quantity == "tau" && estimates.AllClusters(e) {
			k, found = derive(table, fisherTau, l.Facts.Dimension)
		}
		k.Where = fmt.Sprintf("in %dD", l.Facts.Dimension)
		if pc, published := l.Threshold(); isThreshold(quantity) {
			k, found = known(pc.Value, pc.Error, page.If(pc.Error == 0, exact)+pc.Source), published
			k.Where = "for " + subject(l)
			for _, loading := range fits.Loadings {
				if value, slope := loading.At(pc.Value, l.Facts.MeanVolume); loading.Name == quantity {
					k.Value, k.Error = value, slope*pc.Error
				}
			}
			found = found && k.Value > 0
		}
		if !estimates.Critical(r.Pipeline, e) || !estimates.ContinuumOf(l).HasUsual(quantity) || !found || i > 0 && k != value {
			return page.Known{}, false
		}
		value, ok = k, true
	}
	return value, ok
}

func isThreshold(quantity string) bool {
	return slices.Contains([]string{"p_c", "p_c_crossings", page.VolumeFraction, page.CoveredFraction}, quantity)
}

func reference(k page.Known) string { return strings.TrimPrefix(k.Source, exact) }

// fisherTau is the τ of all clusters' sizes, as against the blobs'.
const fisherTau = "tau of clusters"

func derive(table map[int]map[string]page.Known, quantity string, dimension int) (page.Known, bool) {
	invNu := table[dimension]["inv_nu"]
	backbone, settled := table[dimension]["d_b"]
	mass, massKnown := table[dimension]["d_f"]
	switch quantity {
	case "gamma_over_nu":
		return known(2*mass.Value-float64(dimension), 2*mass.Error, "2·d_f − d, with d_f from "+reference(mass)), massKnown
	case fisherTau:
		ratio := float64(dimension) / mass.Value
		return known(1+ratio, ratio*mass.Error/mass.Value, "1 + d/d_f, with d_f from "+reference(mass)), massKnown
	case "beta_prime_over_nu":
		return known(float64(dimension)-backbone.Value, backbone.Error, "the dimension less the backbone's, for which see "+reference(backbone)), settled
	case "beta_over_nu":
		return known(float64(dimension)-mass.Value, mass.Error, "the dimension less the cluster's, for which see "+reference(mass)), massKnown
	case "tau":
		source := "1 + 1/(ν·d_b), with ν from " + strings.TrimSuffix(reference(invNu), ".") + " and d_b from " + reference(backbone)
		ratio := invNu.Value / backbone.Value
		return known(1+ratio, ratio*math.Hypot(invNu.Error/invNu.Value, backbone.Error/backbone.Value), source), settled
	}
	k, found := table[dimension][quantity]
	return k, found
}

func (r *findings) accepted(quantity string, engines ...*config.Engine) (page.Known, bool) {
	return r.lookUp(exponents, quantity, engines...)
}

// acceptedOfSweep returns what holds for the transition itself, at whichever p it is sampled.
func (r *findings) acceptedOfSweep(quantity string, engines ...*config.Engine) (page.Known, bool) {
	var critical []*config.Engine
	for _, e := range engines {
		critical = append(critical, &config.Engine{Lattice: e.Lattice})
	}
	return r.accepted(quantity, critical...)
}

// papers returns Moukarzel's own result for a quantity.
func (r *findings) papers(quantity string, engines ...*config.Engine) (page.Known, bool) {
	k, ok := r.lookUp(moukarzel, quantity, engines...)
	return k, ok && !isThreshold(quantity) && quantity != "tau"
}
