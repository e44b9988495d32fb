package report

import (
	"math"

	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// The values in this file are only ever shown. Nothing that estimates can import them.

// known is a published value. Its error is 0 if it is exact.
type known struct {
	value, error float64
	source       string
}

const (
	exact         = "Exact."
	nolin         = "Exact: Nolin, Qian, Sun and Zhuang, arXiv:2309.05050."
	zhou          = "Zhou et al., arXiv:1112.3428."
	wang          = "Wang et al., arXiv:1302.0421."
	zhang         = "Zhang et al., arXiv:2004.11289."
	zhangBackbone = "Zhang et al., arXiv:2004.11289, from bridge-free clusters."
	grassberger   = "Grassberger (1999)."
	batrouni      = "Batrouni, Hansen and Larson, arXiv:cond-mat/9508041."
	scalingLaw    = "From the accepted 1/ν and backbone dimension, by τ = 1 + 1/(ν·d_b)."
)

// exponents holds the accepted values by dimension. The backbone's is unsettled in three.
var exponents = map[int]map[string]known{
	2: {"inv_nu": {0.75, 0, exact}, "d_b": {1.6433331633, 0, nolin}, "d_f": {91.0 / 48, 0, exact},
		"d_min": {1.13077, 0.00002, zhou}, "t_over_nu": {0.9826, 0.0008, grassberger}},
	3: {"inv_nu": {1.1410, 0.0015, wang}, "d_f": {2.52295, 0.00015, wang},
		"d_min": {1.3756, 0.0003, wang}, "t_over_nu": {2.282, 0.005, batrouni}},
	4: {"inv_nu": {1.461, 0.005, zhang}, "d_b": {1.9844, 0.0011, zhangBackbone}, "d_f": {3.0446, 0.0007, zhang}, "d_min": {1.6042, 0.0005, zhang}},
	5: {"inv_nu": {1.743, 0.010, zhang}, "d_b": {2.0226, 0.0027, zhangBackbone}, "d_f": {3.5260, 0.0014, zhang}, "d_min": {1.8137, 0.0016, zhang}},
}

// moukarzel holds the paper's own results, by dimension.
var moukarzel = map[int]map[string]known{
	2: {"inv_nu": {value: 0.75, error: 0.01}, "d_b": {value: 1.650, error: 0.005}},
	3: {"inv_nu": {value: 1.13, error: 0.02}, "d_b": {value: 1.86, error: 0.01}},
	4: {"inv_nu": {value: 1.44, error: 0.05}, "d_b": {value: 1.95, error: 0.05}},
	5: {"inv_nu": {value: 1.63, error: 0.05}, "d_b": {value: 2.00, error: 0.05}},
}

// lookUp returns the value that a table gives a quantity, if it is the same for all the engines.
func (r *findings) lookUp(table map[int]map[string]known, quantity string, engines ...*config.Engine) (value known, ok bool) {
	for i, e := range engines {
		l := r.Lattice(e.Lattice)
		k, found := derive(table, quantity, l.Facts.Dimension)
		if pc, published := l.Threshold(); quantity == "p_c" {
			k, found = known{pc.Value, pc.Error, pc.Source}, published
		}
		if !estimates.Critical(r.Pipeline, e) || !found || i > 0 && k != value {
			return known{}, false
		}
		value, ok = k, true
	}
	return value, ok
}

func derive(table map[int]map[string]known, quantity string, dimension int) (known, bool) {
	invNu := table[dimension]["inv_nu"]
	backbone, settled := table[dimension]["d_b"]
	switch quantity {
	case "beta_prime_over_nu":
		return known{float64(dimension) - backbone.value, backbone.error, backbone.source}, settled
	case "beta_over_nu":
		mass, found := table[dimension]["d_f"]
		return known{float64(dimension) - mass.value, mass.error, mass.source}, found
	case "tau":
		ratio := invNu.value / backbone.value
		return known{1 + ratio, ratio * math.Hypot(invNu.error/invNu.value, backbone.error/backbone.value), scalingLaw}, settled
	}
	k, found := table[dimension][quantity]
	return k, found
}

func (r *findings) accepted(quantity string, engines ...*config.Engine) (known, bool) {
	return r.lookUp(exponents, quantity, engines...)
}

// papers returns the paper's own result for a quantity.
func (r *findings) papers(quantity string, engines ...*config.Engine) (known, bool) {
	k, ok := r.lookUp(moukarzel, quantity, engines...)
	return k, ok && quantity != "p_c" && quantity != "tau"
}
