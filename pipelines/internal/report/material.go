package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// A study of a material asks at what loading it conducts, and how well. Those figures open the page.

// loadings say at what loading.
var loadings = []string{"p_c", page.VolumeFraction}

// ofMaterial reports whether a built-in observable reads a continuous medium.
func (r *findings) ofMaterial(o *config.Observable) bool {
	engines := r.enginesOf(o)
	return o.Plugin.Builtin() && len(engines) == 1 && r.Lattice(engines[0].Lattice).Facts.Box != nil
}

// spreadWidely reports whether a material's loading or conduction needs a logarithmic axis.
func (r *findings) spreadWidely(in *instance, quantity string, low, high float64) bool {
	return r.ofMaterial(in.Observable) && slices.Contains(slices.Concat(loadings, page.Transport, []string{page.CoveredFraction}), quantity) && low > 0 && high > 3*low
}

// lead moves a section's figure, if it has one of this name, to the top of the page.
func (r *findings) lead(s *page.Section, name, remark string) {
	if i := slices.IndexFunc(s.Figures, func(f *page.Figure) bool { return f.Name == s.Prefix+"."+name }); i >= 0 {
		f := s.Figures[i]
		f.Caption = page.Phrase("%s"+remark+" From %s.", f.Caption, canvas.Plain(s.Title))
		r.leading, s.Figures = append(r.leading, f), slices.Delete(s.Figures, i, i+1)
	}
}

// leadByKey picks from a block's figures against its key. Of the loadings it takes the estimates if every key has one.
func (r *findings) leadByKey(s *page.Section, instances []*instance) {
	for _, quantity := range loadings {
		if !slices.ContainsFunc(instances, func(in *instance) bool { return !page.Finite(in.results.Estimate(quantity).Value) }) {
			r.lead(s, quantity+".estimate", "")
		} else if instances[0].Plugin.Name == "pc_variance" {
			r.lead(s, quantity, " These are means over finite boxes, as not every key has an estimate for an infinite one."+page.If(slices.ContainsFunc(instances, isCutOff),
				" Some samples never span, and are left out, so some means are too low: raise max_density."))
		}
	}
	for _, quantity := range page.Transport {
		if sweepOf(instances[0].results, quantity) == nil {
			r.lead(s, quantity, "")
		}
	}
}

// isCutOff reports whether over 1% of some size's samples have no threshold.
func isCutOff(in *instance) bool {
	return slices.ContainsFunc(in.results.Summary(), func(d page.Datum) bool { return d.Quantity == "spanning_fraction" && d.Value < 0.99 })
}

// sweepOf returns a quantity at its largest size, if that has several p.
func sweepOf(results *page.Results, quantity string) []page.Datum {
	data := slices.DeleteFunc(results.Summary(), func(d page.Datum) bool { return d.Quantity != quantity })
	if len(data) == 0 {
		return nil
	}
	largest := slices.MaxFunc(data, func(a, b page.Datum) int { return cmp.Compare(a.L, b.L) }).L
	if data = slices.DeleteFunc(data, func(d page.Datum) bool { return d.L != largest }); len(data) < 2 {
		return nil
	}
	return data
}

// leadBySweeps shows how well the material conducts against p: at each size or, of several observables, at each one's largest.
func (r *findings) leadBySweeps(sections []*page.Section) {
	for _, quantity := range page.Transport {
		swept := slices.DeleteFunc(slices.Clone(r.Observables), func(o *config.Observable) bool { return !r.ofMaterial(o) || sweepOf(r.results(o), quantity) == nil })
		for _, alike := range page.Groups(swept, func(o *config.Observable) page.Scale { return r.results(o).P }) {
			if len(alike) > 1 {
				r.compareSweeps(alike, quantity)
			} else if i := slices.IndexFunc(sections, func(s *page.Section) bool { return s.Prefix == alike[0].Address.Path() }); i >= 0 {
				r.lead(sections[i], quantity, "")
			}
		}
	}
}

func (r *findings) compareSweeps(observables []*config.Observable, quantity string) {
	c := r.results(observables[0]).ChartAgainstP(quantity)
	for _, block := range page.Groups(observables, func(o *config.Observable) config.Address { return o.Address.Block() }) {
		var instances []*instance
		for _, o := range block {
			key, _ := strconv.ParseFloat(o.Address.Key, 64) // one that is no number matches no attribute but by chance
			instances = append(instances, &instance{o, key, r.results(o)})
		}
		attribute := page.If(len(block) > 1 && len(block) == len(observables), r.keyedAttribute(instances))
		for _, in := range instances {
			data, name := sweepOf(in.results, quantity), shortName(in.Address)
			if attribute != "" {
				name = attribute + " = " + page.Number(in.key, 12)
			} else if len(block) == len(observables) {
				name = in.Address.Key
			}
			c.Series = append(c.Series, chart.Series{
				Name: page.Phrase("%s, %s", canvas.Plain(name), page.SizeName(data[0].L)), Points: page.PointsOf(data, func(d page.Datum) float64 { return d.P }), Joined: true,
			})
		}
	}
	caption := page.Phrase("%sEach curve is at its largest size.", r.results(observables[0]).Convention(quantity))
	if len(c.Series) > chart.MaxSeries {
		c.Series, caption = page.Spaced(c.Series, chart.MaxSeries), page.Phrase("%s Only some of the curves are shown.", caption)
	}
	s := &page.Section{Title: "material", Prefix: "material"}
	s.Plot(quantity, page.Phrase("%s against *p*", canvas.Plain(quantity)), caption, c)
	r.leading = append(r.leading, s.Figures...)
}

// addExcludedVolume draws the loading that long rods approach, if the keys are the aspect
// ratios of equal, isotropic ones. It returns what the caption must then say.
func (r *findings) addExcludedVolume(c *chart.Chart, quantity string, instances []*instance) canvas.Text {
	plain := func(in *instance) bool {
		return r.ofMaterial(in.Observable) && estimates.ContinuumOf(r.Lattice(r.enginesOf(in.Observable)[0].Lattice)) == estimates.Continuum{Bodies: "rods"}
	}
	if !slices.Contains(loadings, quantity) || instances[0].Plugin.Name == "conductance" || r.keyedAttribute(instances) != aspectRatio ||
		slices.ContainsFunc(instances, func(in *instance) bool { return !plain(in) }) {
		return nil
	}
	curve := chart.Series{Name: page.Phrase("one rod per excluded volume"), Guide: true}
	first, last := instances[0].key, instances[len(instances)-1].key
	for i := 0.0; i <= page.CurveSteps; i++ {
		a := (1+first)*math.Pow((1+last)/(1+first), i/page.CurveSteps) - 1
		y := 1 / (math.Pi * (4.0/3 + 2*a + a*a/2))
		if quantity == page.VolumeFraction {
			y *= math.Pi * (1.0/6 + a/4)
		}
		curve.Curve = append(curve.Curve, chart.Point{X: a, Y: y})
	}
	c.Series = append(c.Series, curve)
	return page.Phrase(" The dashed curve is a lower bound, which long rods approach. For the excluded volume see " + balberg)
}
