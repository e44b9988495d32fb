package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/tables"
)

// Methods is plain text for a paper, which says what was done.
type Methods struct {
	paragraphs, references []string
}

// Say adds a paragraph of these sentences, less any that are empty.
func (m *Methods) Say(sentences ...string) {
	if sentences = present(sentences...); len(sentences) > 0 {
		m.paragraphs = append(m.paragraphs, strings.Join(sentences, " "))
	}
}

// Cite returns a reference's mark. Marks count up in the order of first use.
func (m *Methods) Cite(reference string) string {
	if !slices.Contains(m.references, reference) {
		m.references = append(m.references, reference)
	}
	return fmt.Sprintf("[%d]", slices.Index(m.references, reference)+1)
}

// String returns the paragraphs, and then the references.
func (m *Methods) String() string {
	var list []string
	for i, reference := range m.references {
		list = append(list, fmt.Sprintf("[%d] %s", i+1, reference))
	}
	return strings.Join(present(slices.Concat(m.paragraphs, []string{strings.Join(list, "\n")})...), "\n\n")
}

const (
	efron        = "B. Efron, The Jackknife, the Bootstrap and Other Resampling Plans (SIAM, 1982)."
	fisherBarber = "M. E. Fisher and M. N. Barber, Phys. Rev. Lett. 28, 1516 (1972)."
)

// Jackknife names the way in which errors come from samples.
func (m *Methods) Jackknife() string {
	return fmt.Sprintf("a jackknife %s over up to %d blocks of samples", m.Cite(efron), scaling.Blocks)
}

type estimate = *Estimate // Results has a method of that name

// A claim is an estimate that the text accounts for.
type claim struct {
	*Results
	estimate
	fits []Row // those that it is made of
}

// modelSettings name a model. Its fits then make the value, in place of all that are accepted.
var modelSettings = []string{"model", "omega", "omegas"}

func (c claim) chosen() bool {
	return slices.ContainsFunc(c.Given, func(given string) bool { return slices.Contains(modelSettings, strings.Fields(given)[0]) })
}

// Fits returns the sentences that say how these results, which must be percolate's own, were fitted. It follows docs/fits.md.
func (m *Methods) Fits(all ...*Results) (sentences []string) {
	var claims []claim
	for _, r := range all {
		for _, row := range r.Tables[tables.Fit] {
			e := r.estimateOf(row)
			if trials := r.trials(r.basis(e.Quantity)[0]); Finite(e.Value) && !r.isCollapse() && len(trials) > 0 {
				claims = append(claims, claim{r, e, weighted(trials)})
			}
		}
	}
	if claims == nil {
		return nil
	}
	for _, same := range Groups(claims, func(c claim) string { return c.Subject }) {
		sentences = append(sentences, listing(same))
	}
	return append(sentences, rule(claims)...)
}

// listing names the estimates of one subject. It says only once what they all assume, or what several were fitted to.
func listing(claims []claim) string {
	type clause struct{ what, how string }
	var clauses []clause
	shared := If(len(Groups(claims, claim.premise)) == 1, claims[0].premise())
	for _, alike := range Groups(claims, func(c claim) string { data, how := c.source(); return data + how + c.premise() }) {
		var names []string
		for _, c := range alike {
			names = append(names, If(c.unnamed(), "the ")+Symbol(c.sought()).String())
		}
		data, how := alike[0].source()
		premise := If(shared == "", alike[0].premise())
		clauses = append(clauses, clause{List(Distinct(names)) + " " + data, how + If(premise != "", ", assuming that "+premise)})
	}
	var texts []string
	for _, alike := range Groups(clauses, func(c clause) string { return c.what }) {
		for i, c := range alike {
			texts = append(texts, cmp.Or(If(i > 0, "the same"), c.what)+c.how)
		}
	}
	return estimatedFor(claims[0].Subject) + If(shared != "" && len(texts) > 1, "the following, assuming that "+shared+": ") +
		Abridged(texts, "quantities in the same ways") + If(shared != "" && len(texts) == 1, ", assuming that "+shared) + "."
}

func estimatedFor(subject string) string {
	return cmp.Or(If(subject != "", "For "+subject+", we"), "We") + " estimated "
}

// rule returns the sentences on how the fits were made and averaged, as far as they apply.
func rule(claims []claim) []string {
	some := func(holds func(claim) bool) bool { return slices.ContainsFunc(claims, holds) }
	limit := func(c claim) bool { return c.IsLimit(c.Quantity) }
	corrected := some(func(c claim) bool {
		return !c.chosen() || slices.ContainsFunc(c.fits, func(fit Row) bool { return fit.Text("model") != string(scaling.Power) })
	})
	free := some(func(c claim) bool { return !c.chosen() && !c.Assumes() })
	bounded := some(func(c claim) bool { return !c.chosen() && c.Assumes() })
	chosen, size := some(claim.chosen), claims[0].size().String()
	return []string{
		"The data were fitted by weighted least squares.",
		If(some(func(c claim) bool { return !limit(c) }), "Exponents come from the form A "+size+"^x"+If(corrected, " (1 + a "+size+"^-ω + …)")+
			If(some(func(c claim) bool { return c.Grown }), ", with R in place of L where that is said")+"."),
		If(some(limit), "A limit or an amplitude comes from a constant plus terms that fall as powers of the size."),
		If(some(func(c claim) bool {
			return limit(c) && c.Plugin != "scaling_fit" && c.Plugin != "" && c.Settings["inv_nu"] == ""
		}), "The approach to p_c was set by the 1/ν of the same samples"+If(some(func(c claim) bool { return c.Settings["inv_nu"] != "" }), ", unless one was assumed")+"."),
		If(free || bounded, cmp.Or(If(chosen, "Where no model is named, fits"), "Fits")+
			" were made from each of several smallest sizes, and with several numbers of corrections to scaling and values of their exponents ω."),
		If(free, "An estimate is "+If(chosen, "then ")+"the mean of the accepted fits, which have up to two corrections and a p-value of at least 0.01, with weights exp(dof − χ²/4)/√δ, "+
			"where δ is a fit's statistical error. Its systematic error is the largest of three: the spread of those fits, 1.5 times the extrapolation "+
			"beyond the largest size, and what it takes to match the error of the best fit with ω ≤ 0.5."),
		If(bounded, "Under a lower bound on ω, an estimate is the mean of the accepted fits with two or three corrections and a p-value of at least 0.001, with weights "+
			"exp(3 dof/8 − χ²/4)/δ² for a statistical error δ. Its systematic error is the larger of their spread and half the extrapolation beyond the largest size."),
		If(chosen, cmp.Or(If(free || bounded, "Where a model is named, the value and its statistical error come from it alone."),
			"A value and its statistical error come from the named model alone.")+" The systematic error"+If(free || bounded, " then")+
			" comes from whichever fits of all models describe the data, and includes the distance from their mean."),
		If(some(func(c claim) bool { _, poor := quality(heaviest(c.fits)); return c.chosen() && poor }),
			"A poor fit's total error is at least its statistical one times √(χ²/dof)."),
		"Quoted errors are the statistical and the systematic one in quadrature.",
	}
}

// Collapses returns the sentences that say how any of these results were collapsed. It follows docs/fits.md.
func (m *Methods) Collapses(all ...*Results) (sentences []string) {
	all = slices.DeleteFunc(slices.Clone(all), func(r *Results) bool { return !r.isCollapse() || len(r.Tables[tables.Fit]) == 0 })
	noise := func(r *Results) string { return noises[r.Tables[tables.Fit][0].Text("noise")] }
	for _, alike := range Groups(all, noise) {
		var said []string
		for _, r := range alike {
			said = append(said, r.collapsing())
		}
		if said = Distinct(said); said != nil {
			sentences = append(append(sentences, said...), noise(alike[0]))
		}
	}
	if sentences == nil {
		return nil
	}
	return append(sentences, "This is the form of finite-size scaling "+m.Cite(fisherBarber)+". "+
		"The function f is a cubic spline, fitted by weighted least squares over several windows and from several smallest sizes, with and without "+
		"a correction to scaling whose exponent ω is 0.5, 1 or 2. A collapse's estimate is a weighted mean of the accepted fits, which have a p-value of at least 0.01. "+
		"Its error covers statistics, the spread of those fits, and such corrections as the data allow.")
}

// collapsing says what a collapse estimated, if anything.
func (r *Results) collapsing() string {
	var free, fixed []string
	fits, window := r.Tables[tables.Fit], ""
	for _, row := range fits {
		name := Symbol(row.Text("quantity")).String()
		if row.Bool("fixed") {
			fixed = append(fixed, name+" = "+Number(row.Number("value"), 11))
		} else if Finite(row.Number("value")) {
			free, window = append(free, If(name == "exponent", "the ")+name), r.window(row.Text("quantity"), weighted)
		}
	}
	y := cmp.Or(r.YName, r.inWords(strings.Trim(r.Settings["column"]+r.Settings["quantity"], `"`)))
	enlarged := strings.Contains(fits[0].Text("warning"), "scatter more than their errors")
	return If(free != nil, estimatedFor(r.Subject)+fmt.Sprintf("%s by collapsing %s (%s) on %[4]s^exponent f((%[5]s − %[6]s) %[4]s^(1/ν))%[7]s%[8]s.", List(free), y, window,
		r.size(), cmp.Or(r.XName, "p"), Symbol(fits[0].Text("quantity")), If(fixed != nil, ", with "+List(fixed)+" fixed"),
		If(enlarged, ", after enlarging the points' errors to match their scatter")))
}

// unnamed reports whether the estimate is just the exponent, limit or amplitude of its data.
func (c claim) unnamed() bool {
	return slices.Contains([]scaling.Form{scaling.ExponentForm, scaling.LimitForm, scaling.AmplitudeForm}, scaling.Form(c.Quantity))
}

// premise says what the estimate assumes, beyond what its source shows.
func (c claim) premise() string {
	unsaid := []string{"limit"}
	if len(c.fits) == 1 {
		unsaid = append(unsaid, modelSettings...)
	}
	_, words := c.assumed(c.estimate, unsaid...)
	return List(words)
}

// source says what an estimate was fitted to, and how: over which sizes and, if its model was chosen, how well.
func (c claim) source() (what, how string) {
	var data, single []string
	joint, radii, alone := 0, false, false
	for _, quantity := range c.basis(c.Quantity) {
		rows, trials := c.where(ResidualsTable, "quantity", quantity), c.trials(quantity)
		series := By(rows, "series")
		joint, radii = max(joint, len(series)), radii || hasRadii(rows, Radius)
		for _, points := range series {
			data = append(data, c.inWords(points[0].Text("series")))
		}
		best := heaviest(trials)
		chi2, poor := quality(best)
		if chi2 += If(poor, ", which is poor"); len(weighted(trials)) == 1 {
			single = append(single, "one fit with "+c.model(best)+" ("+join(c.window(quantity, weighted), chi2)+")")
		} else {
			single = append(single, fmt.Sprintf("a weighted mean of %d fits (%s)", len(weighted(trials)), join(c.window(quantity, weighted), If(chi2 != "", "the heaviest with "+chi2))))
		}
		alone = alone || !slices.ContainsFunc(trials, func(t Row) bool { return t.Bool("accepted") && t.Number("dof") > 0 && !(t.Number("weight") > 0) })
	}
	what = cmp.Or(If(c.unnamed(), "of "), "from ") + List(Distinct(data)) + If(radii, " against R")
	how = If(joint > 1, fmt.Sprintf(", jointly for %d series", joint))
	if window := c.window(c.Quantity, weighted); !c.chosen() {
		return what, how + If(window != "", " ("+window+")")
	}
	return what, how + ", by " + List(single) + If(alone, ", with no other fit accepted, so that the systematic error may be far too small")
}

// spoken holds the series whose labels would not do in a sentence.
var spoken = map[string]string{
	"crossing":             "crossings of the spanning probabilities of pairs of sizes",
	"at_universal":         "p at which each size spans with the universal probability",
	"pair_red_bonds":       "mean number of red bonds between two sites of a cluster",
	"pair_backbone_bonds":  "mean number of backbone bonds between two sites of a cluster",
	tables.Size:            "chemical distance L",
	"cluster_density":      "number of clusters per site",
	"large_cluster_height": "scaled number of large clusters per site",
	"branch_density":       "density of branches",
	"junction_density":     "density of junctions",
	"bridge_density":       "density of bridges",
	"non_bridge_density":   "density of non-bridges",
	"length":               "length of the shortest path",
}

// ofWrapping adapts words on the spanning probability to the observable that has the wrapping one in its place.
func (r *Results) ofWrapping(words string) string {
	if r.Plugin != "wrapping" {
		return words
	}
	return strings.NewReplacer("spanning", "wrapping", "spans", "wraps").Replace(words)
}

// inWords names a series in a sentence.
func (r *Results) inWords(series string) string {
	if r.YName != "" {
		return r.YName + " against " + r.SizeName
	}
	name := func(series string) string {
		t, _ := termOf(series, measured)
		if m := moment.FindStringSubmatch(series); m != nil {
			t.words = cmp.Or(If(r.Plugin == "currents", "moments of the currents"), "moment of order "+m[2]+" of the currents")
		}
		return "the " + r.ofWrapping(cmp.Or(spoken[series], t.words))
	}
	_, series = r.stageOf(series)
	series, _ = r.unscaled(series)
	series, spanning := strings.CutSuffix(series, ifSpanning)
	return name(series) + If(r.isStatistic(series), " of "+name(r.Column)) + If(spanning, " of the samples that span")
}
