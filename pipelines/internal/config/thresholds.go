package config

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// Threshold is the published p_c of a built-in lattice.
type Threshold struct {
	Plugin    string  `json:"plugin"`
	Dimension int     `json:"dimension"`
	Dilution  string  `json:"dilution"`
	Value     float64 `json:"value"`
	Error     float64 `json:"error"` // 0 if it is exact
	Source    string  `json:"source"`
}

// Call returns the call of critical_p that gives the threshold.
func (t Threshold) Call() string {
	return fmt.Sprintf("critical_p(%q, %d, %q)", t.Plugin, t.Dimension, t.Dilution)
}

// Wang gives the cubic lattice's thresholds, and its exponents too.
const Wang = "Wang, Zhou, Zhang, Garoni and Deng, Phys. Rev. E 87, 052107 (2013), arXiv:1302.0421."

// thresholds never change their values, since stored rows are found by their exact p.
var thresholds = func() []Threshold {
	const (
		site, bond     = protocol.SiteDilution, protocol.BondDilution
		triangularBond = 0.34729635533386069770 // 2 sin(π/18)

		kesten           = "H. Kesten, Commun. Math. Phys. 74, 41 (1980)."
		sykesEssam       = "M. F. Sykes and J. W. Essam, J. Math. Phys. 5, 1117 (1964)."
		jacobsen2014     = "J. L. Jacobsen, J. Phys. A 47, 135001 (2014), arXiv:1401.7847."
		jacobsen2015     = "J. L. Jacobsen, J. Phys. A 48, 454003 (2015), arXiv:1507.03027."
		scullardJacobsen = "C. R. Scullard and J. L. Jacobsen, Phys. Rev. Research 2, 012050 (2020)."
		xu               = "Xu, Wang, Lv and Deng, Front. Phys. 9, 113 (2014), arXiv:1310.5399."
		lorenzZiff       = "C. D. Lorenz and R. M. Ziff, J. Chem. Phys. 114, 3659 (2001)."
		mertensMoore2012 = "S. Mertens and C. Moore, arXiv:1209.4936."
		mertensMoore2018 = "S. Mertens and C. Moore, Phys. Rev. E 98, 022120 (2018), arXiv:1806.08067."
	)
	return []Threshold{
		{"hypercubic", 2, site, 0.59274605079, 1e-11, jacobsen2015}, {"hypercubic", 2, bond, 0.5, 0, kesten},
		{"hypercubic", 3, site, 0.3116077, 2e-7, Wang}, {"hypercubic", 3, bond, 0.24881182, 1e-7, Wang},
		{"hypercubic", 4, site, 0.19688561, 3e-8, mertensMoore2018}, {"hypercubic", 4, bond, 0.16013122, 6e-8, mertensMoore2018},
		{"hypercubic", 5, site, 0.14079633, 4e-8, mertensMoore2018}, {"hypercubic", 5, bond, 0.11817145, 3e-8, mertensMoore2018},
		{"hypercubic", 6, site, 0.109016661, 8e-9, mertensMoore2018}, {"hypercubic", 6, bond, 0.09420165, 2e-8, mertensMoore2018},
		{"hypercubic", 7, site, 0.088951121, 1e-9, mertensMoore2018}, {"hypercubic", 7, bond, 0.078675230, 2e-9, mertensMoore2018},
		{"triangular", 2, site, 0.5, 0, sykesEssam}, {"triangular", 2, bond, triangularBond, 0, sykesEssam},
		{"honeycomb", 2, site, 0.697040230, 5e-9, jacobsen2014}, {"honeycomb", 2, bond, 1 - triangularBond, 0, sykesEssam},
		{"kagome", 2, site, 1 - triangularBond, 0, sykesEssam}, {"kagome", 2, bond, 0.524404999167, 1e-12, scullardJacobsen},
		{"bcc", 3, site, 0.2459615, 2e-7, xu}, {"bcc", 3, bond, 0.18028762, 2e-7, xu},
		{"fcc", 3, site, 0.19923517, 2e-7, xu}, {"fcc", 3, bond, 0.12016377, 1.5e-7, xu},
		{"diamond", 3, site, 0.4299870, 4e-7, xu}, {"diamond", 3, bond, 0.3895892, 5e-7, xu},
		{"sticks", 2, site, 5.6372858, 6e-7, mertensMoore2012},
		{"spheres", 2, site, 1.43632545, 8e-8, mertensMoore2012}, {"spheres", 3, site, 0.65296, 5e-6, lorenzZiff},
	}
}()

// Unequal reports whether a lattice's sticks, spheres or rods differ in size.
func (l *Lattice) Unequal() bool {
	return l.Physics["length_spread"] != nil || l.Physics["lengths"] != nil || l.Physics["diameter_spread"] != nil
}

// Aligned reports whether they favour a direction.
func (l *Lattice) Aligned() bool { return l.Physics["order_parameter"] != nil }

// Threshold returns the lattice's published p_c, if it has one. Nil has none.
func (l *Lattice) Threshold() (Threshold, bool) {
	if l == nil || l.Unequal() || l.Aligned() {
		return Threshold{}, false
	}
	dilution := l.Facts.Dilution
	if l.Plugin.Name == "sticks" { // which arrive whole, even if they are then cut into bonds
		dilution = protocol.SiteDilution
	}
	t, err := findThreshold(l.Plugin.Name, strconv.Itoa(l.Facts.Dimension), dilution)
	return t, err == nil && l.Plugin.Builtin()
}

// findThreshold blames the first of its arguments that leaves none.
func findThreshold(plugin, dimension, dilution string) (Threshold, error) {
	var plugins, dimensions, dilutions []string
	for _, t := range thresholds {
		if plugins = append(plugins, t.Plugin); t.Plugin != plugin {
			continue
		}
		if dimensions = append(dimensions, strconv.Itoa(t.Dimension)); strconv.Itoa(t.Dimension) != dimension {
			continue
		}
		if dilutions = append(dilutions, t.Dilution); t.Dilution == dilution {
			return t, nil
		}
	}
	// HCL ends each message with a full stop.
	cure := func(wrong string, choices []string) string {
		if best := nearest(wrong, choices); best != "" {
			return "Write " + strconv.Quote(best)
		}
		return "Use " + list(quoted(choices), "or")
	}
	switch {
	case dimensions == nil:
		return Threshold{}, function.NewArgErrorf(0, "critical_p knows no lattice %q. %s, or give p as a number", plugin, cure(plugin, slices.Compact(plugins)))
	case dilutions == nil:
		return Threshold{}, function.NewArgErrorf(1, "critical_p knows %q in dimension %s, not %s", plugin, list(slices.Compact(dimensions), "or"), dimension)
	}
	return Threshold{}, function.NewArgErrorf(2, "%q has no dilution %q. %s", plugin, dilution, cure(dilution, dilutions))
}

// criticalP returns the function critical_p, which tells note of each threshold that it gives.
func criticalP(note func(Threshold)) function.Function {
	params := []function.Parameter{{Name: "plugin", Type: cty.String}, {Name: "dimension", Type: cty.Number}, {Name: "dilution", Type: cty.String}}
	return newFunc(params, 0, func(args []cty.Value) (cty.Value, error) {
		t, err := findThreshold(args[0].AsString(), numberText(args[1]), args[2].AsString())
		if err != nil {
			return cty.NilVal, err
		}
		note(t)
		return fromExact(exact(cty.NumberFloatVal(t.Value))), nil
	})
}

// traceP returns the thresholds among an engine's p that its block had from
// critical_p, and warns of those that are not its lattice's.
func (b *body) traceP(e *Engine) (taken []Threshold) {
	lattice := b.pipeline.Lattice(e.Lattice)
	if lattice == nil {
		return nil
	}
	own, published := lattice.Threshold()
	for _, t := range thresholds {
		switch {
		case !b.asked[t] || !slices.Contains(e.P, t.Value):
		case published && t == own:
			taken = append(taken, t)
		case published && t.Value == own.Value: // two lattices share it, so it is right whichever was meant
		default:
			taken = append(taken, t)
			cure := "If the two are the same lattice, give p as a number."
			if published {
				cure = "Its own is " + own.Call() + "."
			} else if t.Plugin == lattice.Plugin.Name && t.Dimension == lattice.Facts.Dimension {
				cure = "That threshold holds only for equal, isotropic bodies."
			}
			b.warnf(b.at("p"), "Another lattice's threshold", "`p` is %s, but %s is %q in %dD, with %s dilution. %s",
				t.Call(), e.Lattice, lattice.Plugin.Name, lattice.Facts.Dimension, lattice.Facts.Dilution, cure)
		}
	}
	return taken
}
