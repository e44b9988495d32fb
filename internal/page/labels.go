package page

import (
	"regexp"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
)

// Radius names, in a summary and in the table residuals, the length that scales when clusters grow from a seed.
const Radius = "radius"

// The loadings of a continuous medium.
const (
	VolumeFraction  = "volume_fraction"
	CoveredFraction = "covered_fraction"
)

// Transport lists the quantities that say how well one conducts.
var Transport = []string{"sheet_resistance", "conductivity"}

// A Scale says what p is, if that is known: say, a density, in rods per unit volume.
type Scale struct{ Name, Unit string }

// withUnit adds that of p to the label of a quantity that is some p.
func (r *Results) withUnit(quantity string, label canvas.Text) canvas.Text {
	if r.P.Unit == "" || quantity != "p" && quantity != "p_c" {
		return label
	}
	return Phrase("%s, %s", label, canvas.Plain(r.P.Unit))
}

// A term is a quantity in words, and in the markup of [canvas.Math] if it has a symbol.
type term struct{ words, symbol string }

// measured holds what built-in observables measure. Any other name is read as words.
var measured = map[string]term{
	"red_bonds": {"red bonds", "*N*_{red}"}, "pair_red_bonds": {"red bonds of a pair", "*N*_{red}"},
	"backbone_bonds": {"backbone bonds", "*M*_{b}"}, "pair_backbone_bonds": {"backbone bonds of a pair", "*M*_{b}"},
	"backbone_share":   {"backbone's share of what has arrived", ""},
	"backbone_density": {"backbone density", "*ρ*_{b}"}, "cluster_sites": {"cluster sites", "*M*"}, "all_sites": {"cluster sites", "*M*"},
	"blobs": {"number of blobs", "*N*_{blobs}"}, "blob_bonds": {"bonds in blobs", ""}, "largest_blob": {"bonds of the largest blob", "*S*"},
	"dangling_bonds": {"bonds in dangling ends", ""}, "dangling_fraction": {"dangling share of the bonds", ""},
	"p_c": {"mean threshold", "*p*_{c}(*L*)"}, "variance": {"variance", "*σ*^{2}"}, "sigma": {"standard deviation", "*σ*"},
	"sigma_canonical": {"canonical spread of thresholds", ""}, "spanning_probability": {"spanning probability", "*Π*"},
	"spans":             {"spanning probability", "*Π*"},
	"spanning_fraction": {"share of samples that span", ""}, "crossing": {"crossing point", "*p*_{×}"}, "at_universal": {"p at the universal probability", ""},
	"moment_2": {"second moment", ""}, "moment_3": {"third moment", ""}, "moment_4": {"fourth moment", ""}, "binder": {"Binder cumulant", ""},
	"conductance": {"conductance", "*G*"}, "length": {"path length", "*l*"}, "attempts": {"attempts per sample", ""}, Radius: {"radius", "*R*"},
	"sheet_resistance": {"sheet resistance", "*R*_{s}"}, "conductivity": {"conductivity", ""},
	VolumeFraction: {"volume fraction", "*η*"}, CoveredFraction: {"covered fraction", "*φ*"},

	"cluster_density": {"clusters per site", ""}, "strength": {"largest cluster's share of the sites", ""}, "mean_cluster_size": {"mean cluster size", "Σ*s*^{2}/*N*"},
	"largest_cluster": {"sites of the largest cluster", ""}, "second_cluster": {"sites of the second largest cluster", ""},
	"branch_density": {"branches per bond", ""}, "junction_density": {"junctions per bond", ""},
	"bridge_density": {"bridges per bond", ""}, "non_bridge_density": {"non-bridges per bond", ""},
	"large_cluster_height": {"large clusters per site, scaled", ""},
	"largest_block":        {"bonds of the largest block", ""}, "largest_bridge_free": {"sites of the largest bridge-free cluster", ""},
	"axis_0": {"probability of wrapping round axis 0", ""}, "any_axis": {"probability of wrapping round any axis", ""},
	"all_axes": {"probability of wrapping round all axes", ""}, "only_axis_0": {"probability of wrapping round axis 0 only", ""},
}

// estimated holds what they estimate.
var estimated = map[string]term{
	"inv_nu": {"thermal exponent", "1/*ν*"}, "d_b": {"backbone dimension", "*d*_{b}"}, "d_f": {"fractal dimension", "*d*_{f}"},
	"d_min": {"shortest-path dimension", "*d*_{min}"}, "tau": {"blob-size exponent", "*τ*"}, "t_over_nu": {"conductivity exponent", "*t*/*ν*"},
	"p_c": {"threshold", "*p*_{c}"}, "p_c_crossings": {"threshold", "*p*_{c,×}"}, "x_c": {"critical point", "*x*_{c}"},
	"beta_over_nu": {"exponent", "*β*/*ν*"}, "beta_prime_over_nu": {"exponent", "*β*′/*ν*"}, "gamma_over_nu": {"exponent", "*γ*/*ν*"},
	"blobs_exponent": {"exponent of blobs", "*x*_{blobs}"}, "largest_blob_exponent": {"exponent of the largest", "*x*_{largest}"},
	"large_clusters_exponent": {"exponent of large clusters", "*x*_{large}"},
	VolumeFraction:            {"critical volume fraction", "*η*_{c}"}, CoveredFraction: {"critical covered fraction", "*φ*_{c}"},
}

const (
	whichSites = "Sites count whether occupied or not, but sticks and their like only once they have arrived. "
	whichBonds = "For sticks and their like it is per occupied element instead. "
	summed     = "The density times a body's mean volume, so overlaps count twice. "
	covered    = "The share of space that lies in some body. "
)

// conventions says, for captions, what other work may define otherwise. It goes by plugin and quantity.
var conventions = map[string]string{
	"cluster_sizes.cluster_density":    "Per site. " + whichSites,
	"cluster_sizes.strength":           whichSites,
	"cluster_sizes.mean_cluster_size":  "The sum is over all clusters, the largest too, and *N* is the number of sites. " + whichSites,
	"cluster_sizes.branch_density":     whichBonds,
	"cluster_sizes.junction_density":   whichBonds,
	"cluster_sizes.bridge_density":     whichBonds,
	"cluster_sizes.non_bridge_density": whichBonds,
	"conductance.sheet_resistance":     "From the mean conductance, in the unit of the resistances. It is left out where no sample conducts. ",
	"conductance.conductivity":         "From the mean conductance, in which a sample that does not span counts as zero. A logarithmic axis leaves out zeros. ",
	"conductance." + VolumeFraction:    summed, "conductance." + CoveredFraction: covered,
	"pc_variance." + VolumeFraction: "At the threshold. " + summed, "pc_variance." + CoveredFraction: "At the threshold. " + covered,
}

// Convention starts a quantity's caption, if it needs a word of definition.
func (r *Results) Convention(quantity string) canvas.Text {
	return Phrase(conventions[r.Plugin+"."+quantity])
}

// moment matches a moment of the currents, or its exponent.
var moment = regexp.MustCompile(`^([Mx])_([0-9.]+)$`)

func termOf(name string, known map[string]term) (term, bool) {
	if m := moment.FindStringSubmatch(name); m != nil {
		return term{map[string]string{"M": "moment of currents", "x": "exponent"}[m[1]], "*" + m[1] + "*_{" + m[2] + "}"}, true
	}
	t, ok := known[name]
	if !ok {
		t.words = strings.ReplaceAll(name, "_", " ")
	}
	return t, ok
}

func (t term) label() canvas.Text {
	if t.symbol == "" {
		return canvas.Plain(t.words)
	}
	return append(canvas.Plain(t.words+" "), canvas.Math(t.symbol)...)
}

// Symbol returns a quantity's symbol, or else its name as it stands.
func Symbol(quantity string) canvas.Text {
	if t, ok := termOf(quantity, estimated); ok {
		return canvas.Math(t.symbol)
	}
	return canvas.Plain(quantity)
}

// Label names a measured quantity on an axis: in words, or by the user's own column.
func (r *Results) Label(quantity string) canvas.Text {
	stem, scaled := r.unscaled(quantity)
	label := canvas.Plain(r.YName)
	if r.YName == "" {
		stem, spanning := strings.CutSuffix(stem, ifSpanning)
		t, _ := termOf(stem, measured)
		if label = t.label(); spanning {
			label = Phrase("%s, if spanning", label)
		} else if r.isStatistic(stem) {
			label = Phrase("%s of %s", label, canvas.Plain(r.Column))
		}
	}
	if !scaled {
		return r.withUnit(quantity, label)
	}
	length := r.size()
	if r.Grown {
		length = Phrase("*R*")
	}
	return append(Phrase("%s / %s", label, length), canvas.Span{Text: r.setting("exponent"), Level: 1})
}

// isStatistic reports whether a series means nothing without its column.
func (r *Results) isStatistic(series string) bool {
	return r.Column != "" && !slices.Contains([]string{"spanning_fraction", Radius, "p_c", "sigma_canonical", VolumeFraction, CoveredFraction}, series)
}

// ifSpanning ends the name of a mean over the samples that span.
const ifSpanning = "_if_spanning"

// unscaled returns the series that this one is made from, if it is divided by a fixed power of the size.
func (r *Results) unscaled(series string) (stem string, scaled bool) {
	if r.Settings["exponent"] == "" {
		return series, false
	}
	return strings.CutSuffix(series, "_scaled")
}

// EstimateLabel names an estimate on an axis.
func (r *Results) EstimateLabel(quantity string) canvas.Text {
	t, ok := termOf(quantity, estimated)
	if quantity == "tau" && r.Clusters {
		t.words = "Fisher exponent"
	}
	if !ok && r.YName != "" {
		return Phrase("%s of %s", canvas.Plain(quantity), canvas.Plain(r.YName))
	}
	return r.withUnit(quantity, t.label())
}

// isCrossing reports whether a series' sizes are the geometric means of two.
func (r *Results) isCrossing(series string) bool {
	return (r.Plugin == "spanning_probability" || r.Plugin == "wrapping") && series == "crossing"
}

// size returns the size's symbol.
func (r *Results) size() canvas.Text {
	if r.SizeName != "" {
		return canvas.Plain(r.SizeName)
	}
	return Phrase("*L*")
}

// sizeAxis returns the axis of a series' sizes.
func (r *Results) sizeAxis(series string) chart.Axis {
	switch {
	case r.SizeName != "":
		return chart.Axis{Label: r.size(), Log: true}
	case r.Grown:
		return DistanceAxis()
	case r.isCrossing(series):
		return chart.Axis{Label: Phrase("mean size of the pair, √(*LL*′)"), Log: true}
	}
	return SizeAxis()
}

// SizeAxis is the axis of L.
func SizeAxis() chart.Axis { return chart.Axis{Label: Phrase("size *L*"), Log: true} }

// SizeName names one size in a legend.
func SizeName(l float64) canvas.Text { return Phrase("*L* = %s", canvas.Plain(Whole(l))) }

// RadiusAxis is the axis of R.
func RadiusAxis() chart.Axis { return chart.Axis{Label: Phrase("radius *R*"), Log: true} }

// DistanceAxis is the axis of L when clusters grow from a seed.
func DistanceAxis() chart.Axis { return chart.Axis{Label: Phrase("chemical distance *L*"), Log: true} }
