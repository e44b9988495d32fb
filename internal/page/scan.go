package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/tables"
)

// trials returns one row of the table scan for each fit of a quantity. A joint fit has one for each series.
func (r *Results) trials(quantity string) []Row {
	table := ScanTable
	if r.isCollapse() {
		table = windowsTable
	}
	return slices.CompactFunc(r.where(table, "quantity", quantity), func(a, b Row) bool { return a.Number("fit") == b.Number("fit") })
}

func (r *Results) isCollapse() bool { return r.Settings != nil && len(r.Tables[windowsTable]) > 0 }

// heaviest returns the row of most weight, or the zero Row if none has any.
func heaviest(rows []Row) (best Row) {
	most := 0.0
	for _, row := range rows {
		if weight := row.Number("weight"); weight > most {
			best, most = row, weight
		}
	}
	return best
}

// basis returns the quantities of the table scan that an estimate comes from. Some built-in ones have no fits of their own.
func (r *Results) basis(quantity string) []string {
	if r.Plugin != "" && r.Plugin != "scaling_fit" && (quantity == VolumeFraction || quantity == CoveredFraction) {
		return []string{"p_c"}
	}
	switch r.Plugin + "." + quantity {
	case "backbone_fit.beta_prime_over_nu":
		return []string{"d_b"}
	case "blobs.tau":
		return []string{"blobs_exponent", "largest_blob_exponent"}
	case "cluster_sizes.tau":
		return []string{"large_clusters_exponent", "d_f"}
	}
	return []string{quantity}
}

// IsLimit reports whether a quantity is the height that its data tend to, and not their exponent.
func (r *Results) IsLimit(quantity string) bool {
	if form := r.Estimate(quantity).Row.Text("form"); form != "" {
		return form != string(scaling.ExponentForm)
	}
	return slices.ContainsFunc(r.trials(quantity), func(t Row) bool { return math.Abs(t.Number("offset")) > 0 })
}

// largest returns the largest size that a quantity's fits use.
func (r *Results) largest(quantity string) (most float64) {
	if most = r.Estimate(quantity).Row.Number("largest_size"); most > 0 {
		return most
	}
	if r.isCollapse() {
		most = 0
		for _, point := range r.Tables[scaledTable] {
			if point.Bool("in_window") {
				most = max(most, point.Number(tables.Size))
			}
		}
		return most
	}
	// Only sizes that could be fitted have slopes.
	for _, source := range [][2]string{{SlopesTable, "next_L"}, {ResidualsTable, tables.Size}} {
		most = 0
		for _, row := range r.where(source[0], "quantity", quantity) {
			most = max(most, row.Number(source[1]))
		}
		if most > 0 {
			return most
		}
	}
	return math.NaN()
}

// sizeOf names the size in a quantity's fits.
func (r *Results) sizeOf(quantity string) canvas.Text {
	if rows := r.where(ResidualsTable, "quantity", quantity); len(rows) > 0 && r.isCrossing(rows[0].Text("series")) {
		return Phrase("√(*LL*′)")
	}
	return r.size()
}

// window spells the sizes that some of an estimate's fits use between them, or is empty if pick finds none.
func (r *Results) window(quantity string, pick func(trials []Row) []Row) string {
	smallest, largest := math.Inf(1), 0.0
	for _, q := range r.basis(quantity) {
		for _, t := range pick(r.trials(q)) {
			smallest = min(smallest, t.Number("min_size"))
		}
		largest = max(largest, r.largest(q))
	}
	return r.between(quantity, smallest, largest)
}

func (r *Results) between(quantity string, smallest, largest float64) string {
	switch size := r.sizeOf(quantity).String(); {
	case !Finite(smallest):
		return ""
	case !Finite(largest):
		return size + " ≥ " + Number(smallest, 7)
	default:
		return fmt.Sprintf("%s = %s to %s", size, Number(smallest, 7), Number(largest, 7))
	}
}

// weighted picks the fits that make the estimate.
func weighted(trials []Row) []Row {
	return slices.DeleteFunc(slices.Clone(trials), func(t Row) bool { return !(t.Number("weight") > 0) })
}

// representative picks the fit that the table fit gives for a model: that over the most sizes which it describes, or else over all.
func representative(ofModel func(Row) bool) func([]Row) []Row {
	return func(trials []Row) []Row {
		trials = slices.DeleteFunc(slices.Clone(trials), func(t Row) bool { return !ofModel(t) })
		i := max(0, slices.IndexFunc(trials, func(t Row) bool { return t.Bool("accepted") && t.Number("dof") > 0 }))
		return trials[i:min(i+1, len(trials))]
	}
}

// onBound reports whether a free ω is where the search for it ended. The tables of the first
// release do not say so, and these were its bounds.
func (r *Results) onBound(quantity string, omega float64) bool {
	const lowest, highest, margin = 0.1, 4, 1.01
	e := r.Estimate(quantity)
	return r.Plugin != "" && !e.Row.Has("omega_bound") && (omega*margin >= highest || omega <= margin*lowest || omega <= margin*e.MinOmega)
}

// atBound reports whether a fit's ω is free, but has run to a bound and so is no result.
func (r *Results) atBound(trial Row) bool {
	if trial.Has("omega_at_bound") {
		return trial.Bool("omega_at_bound")
	}
	return trial.Bool("omega_free") && r.onBound(trial.Text("quantity"), trial.Number("omega"))
}

func boundWords(omega float64) string { return "ω at its bound, " + Number(omega, 2) }

var modelWords = map[scaling.Model]string{
	scaling.Power: "no correction", scaling.OneCorrection: "one correction", scaling.TwoCorrections: "two corrections", scaling.ThreeCorrections: "three corrections",
}

// model spells a fit's model with its exponents, from a row of scan or of fit.
func (r *Results) model(fit Row) string {
	name := cmp.Or(modelWords[scaling.Model(fit.Text("model"))], fit.Text("model"))
	omegas := present(Number(fit.Number("omega"), 3), Number(fit.Number("omega2"), 3), Number(fit.Number("omega3"), 3))
	switch {
	case fit.Number("omega_bound") > 0:
		return join(name, boundWords(fit.Number("omega_bound")))
	case r.atBound(fit):
		return join(name, boundWords(fit.Number("omega")))
	case fit.Bool("omega_free"):
		return join(name, "fitted ω = "+Number(fit.Number("omega"), 2))
	case len(omegas) == 0 && r.isCollapse():
		return modelWords[scaling.Power]
	case len(omegas) > 0:
		return join(name, "ω = "+List(omegas))
	}
	return name
}

// quality spells a fit's χ², and reports whether so large a one would hardly come by chance.
func quality(fit Row) (words string, poor bool) {
	const leastChance = 0.01
	chi2, dof := fit.Number("chi2"), fit.Number("dof")
	switch {
	case dof == 0:
		return "no degree of freedom", false
	case !(dof > 0) || math.IsNaN(chi2):
		return "", false
	}
	if words = fmt.Sprintf("%.1f", chi2); chi2 >= 1e5 {
		words = fmt.Sprintf("%.3g", chi2)
	}
	return "χ²/dof = " + words + "/" + Whole(math.Round(10*dof)/10), fit.Number("p_value") < leastChance
}

// share spells a weight.
func share(weight float64) string {
	switch {
	case math.IsNaN(weight):
		return ""
	case weight >= 1:
		return "all the weight"
	}
	return percent(weight) + " of the weight"
}

func percent(share float64) string {
	if share < 0.01 {
		return Number(100*share, 1) + "%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}
