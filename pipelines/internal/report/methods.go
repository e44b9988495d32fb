package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// addMethods says how the samples were made, and then how they were analysed.
func (r *findings) addMethods(p *page.Report) {
	m := &p.Methods
	uncited := func(string) string { return "" }
	var sampling []string
	for _, engines := range page.Groups(r.Engines, func(e *config.Engine) string { return r.ensemble(e, "element", uncited) }) {
		var elements []string
		for _, e := range engines {
			elements = append(elements, r.Lattice(e.Lattice).Facts.Dilution)
		}
		element := "site or bond"
		if len(page.Distinct(elements)) == 1 {
			element = elements[0]
		}
		p.Ensembles = append(p.Ensembles, page.Statement{Stages: addresses(engines), Text: r.ensemble(engines[0], element, uncited)})
		opening := "We also studied "
		if sampling == nil {
			opening = "With percolate " + r.version + " we studied "
		}
		sampling = append(sampling, opening+r.studies(m, engines)+".", r.ensemble(engines[0], element, func(reference string) string { return " " + m.Cite(reference) }))
	}
	sampling = append(sampling, page.If(r.aimed, "The numbers of samples were raised in rounds, according to the errors found so far."), r.generators(m), r.algorithms(m))
	m.Say(append(sampling, r.censusAlgorithms(m)...)...)
	m.Say(r.analysis(m)...)
}

// studies lists the lattices of some engines, gathering those that have the same sizes and samples.
func (r *findings) studies(m *page.Methods, engines []*config.Engine) string {
	var all []string
	var last string
	for _, alike := range page.Groups(engines, r.budget) {
		// References are numbered in the order of the text, which goes by dilution.
		alike = slices.Concat(page.Groups(alike, func(e *config.Engine) string { return r.Lattice(e.Lattice).Facts.Dilution })...)
		details := map[*config.Engine]string{}
		for _, same := range page.Groups(alike, r.subjectOf) {
			var variants [][]string
			seeds := page.Groups(same, func(e *config.Engine) int64 { return r.Lattice(e.Lattice).Seed })
			for _, e := range same {
				l := r.Lattice(e.Lattice)
				seed := cmp.Or(page.If(len(seeds) == len(same) && len(same) > 2, "a random seed for each"), fmt.Sprintf("random seed %d", l.Seed))
				variants = append(variants, append(geometry(l), r.occupation(m, e), seed))
			}
			for _, e := range same {
				details[e] = " (" + contrast(variants) + ")"
			}
		}
		text, subject := r.subjects(alike, func(e *config.Engine) string { return details[e] }), r.subjects(alike, nil)
		if rest, ok := strings.CutPrefix(text, subject); ok && subject == last && estimates.ContinuumOf(r.Lattice(alike[0].Lattice)).Exists() {
			text = "the same" + rest // each aspect ratio has its own sizes, and the name is long
		}
		all, last = append(all, text+", "+r.budget(alike[0])), subject
	}
	return page.Abridged(all, "systems")
}

func (r *findings) subjectOf(e *config.Engine) string { return r.subjects([]*config.Engine{e}, nil) }

// subjects lists what some engines sample, each with any details. Site and bond dilution share a lattice's name.
func (r *findings) subjects(engines []*config.Engine, details func(*config.Engine) string) string {
	place := func(e *config.Engine) string {
		if details == nil {
			return medium(r.Lattice(e.Lattice))
		}
		return medium(r.Lattice(e.Lattice)) + details(e)
	}
	var kinds []string
	places := map[string][]string{}
	for _, same := range page.Groups(engines, place) {
		var dilutions []string
		for _, e := range same {
			l := r.Lattice(e.Lattice)
			dilutions = append(dilutions, page.If(!r.undiluted(e), dilution(l)))
		}
		dilutions = page.Distinct(dilutions)
		kind := page.If(dilutions != nil, page.List(dilutions)+" percolation on ")
		kinds, places[kind] = append(kinds, kind), append(places[kind], place(same[0]))
	}
	var all []string
	for _, same := range page.Groups(kinds, func(kind string) string { return kind }) {
		all = append(all, same[0]+page.List(places[same[0]]))
	}
	if len(all) < len(kinds) { // some are lists themselves
		return strings.Join(all, ", and ")
	}
	return page.List(all)
}

// which tells some engines from the run's others, or is empty if it has only one.
func (r *findings) which(engines []*config.Engine) string {
	if len(r.Engines) < 2 {
		return ""
	}
	traits := func(e *config.Engine) []string {
		return append(geometry(r.Lattice(e.Lattice)), r.ensembleInBrief(e), page.If(len(e.P) == 1, "p = "+strings.Trim(fmt.Sprint(e.P), "[]")))
	}
	named := r.subjects(engines, func(e *config.Engine) string {
		like := slices.DeleteFunc(slices.Clone(r.Engines), func(other *config.Engine) bool { return r.subjectOf(other) != r.subjectOf(e) })
		own := page.Distinct(slices.DeleteFunc(traits(e), func(trait string) bool {
			return !slices.ContainsFunc(like, func(other *config.Engine) bool { return !slices.Contains(traits(other), trait) })
		}))
		return page.If(own != nil, " ("+strings.Join(own, ", ")+")")
	})
	if l := r.Lattice(r.Engines[0].Lattice); estimates.ContinuumOf(l).Exists() && len(page.Groups(r.Engines, r.subjectOf)) == 1 {
		return strings.ReplaceAll(named, medium(l), "the "+estimates.ContinuumOf(l).Bodies)
	}
	return named
}

// contrast lists the details that all variants share, and then those in which they differ.
func contrast(variants [][]string) string {
	inAll := func(detail string) bool {
		return !slices.ContainsFunc(variants, func(v []string) bool { return !slices.Contains(v, detail) })
	}
	var own []string
	for _, v := range variants {
		own = append(own, strings.Join(page.Distinct(slices.DeleteFunc(slices.Clone(v), inAll)), ", "))
	}
	if len(page.Distinct(own)) > 0 && slices.Contains(own, "") {
		own = append(own, "the default")
	}
	shared := strings.Join(page.Distinct(slices.DeleteFunc(slices.Clone(variants[0]), func(detail string) bool { return !inAll(detail) })), ", ")
	return strings.Join(page.Distinct([]string{shared, page.Abridged(page.Distinct(own), "cases")}), ": ")
}

func (r *findings) occupation(m *page.Methods, e *config.Engine) string {
	switch pc, published := r.Lattice(e.Lattice).Threshold(); {
	case len(e.P) == 0 || r.undiluted(e):
		return ""
	case len(e.P) > 1:
		return fmt.Sprintf("%d values of p from %s to %s", len(e.P), page.Number(e.P[0], 12), page.Number(e.P[len(e.P)-1], 12))
	case published && e.P[0] == pc.Value:
		return "p = p_c = " + page.Number(pc.Value, 12) + " " + m.Cite(pc.Source)
	}
	return "p = " + page.Number(e.P[0], 12)
}

// budget spells the samples that the folder has, which may be fewer than were asked for.
func (r *findings) budget(e *config.Engine) string {
	const mostListed = 12
	var sizes, counts []string
	var samples []int64
	for _, size := range r.progress[e.Address] {
		if size.Usable > 0 {
			sizes, counts = append(sizes, strconv.FormatInt(size.L, 10)), append(counts, strconv.FormatInt(size.Usable, 10))
			samples = append(samples, size.Usable)
		}
	}
	if sizes == nil {
		return "with no samples yet"
	}
	at := "at L = " + page.List(sizes) + ", "
	if l := r.Lattice(e.Lattice); l.Plugin.Builtin() && len(sizes) == 1 && items(l, "shape", "") != "" {
		at = ""
	} else if is(l, "particles") {
		at = "which number " + sizes[0] + ", "
	} else if len(sizes) > mostListed {
		at = fmt.Sprintf("at %d sizes from L = %s to %s, ", len(sizes), sizes[0], sizes[len(sizes)-1])
	}
	least, most := slices.Min(samples), slices.Max(samples)
	if least < most && len(sizes) <= mostListed {
		return at + "with " + page.List(counts) + " samples in turn"
	}
	return at + "with " + between(least, most) + " sample" + page.If(most > 1, "s") + page.If(len(sizes) > 1 || at == "", " each")
}

// generators says where the random numbers are from. A lattice may bring its own weights.
func (r *findings) generators(m *page.Methods) string {
	var sources, used []string
	for _, e := range r.Engines {
		l := r.Lattice(e.Lattice)
		if isCut(l) {
			sources = append(sources, "Go's ChaCha8 for the places in the image")
		}
		switch c := estimates.ContinuumOf(l); {
		case c.Exists():
			sources = append(sources, "Go's ChaCha8 for the "+c.Bodies)
		case !l.Facts.Uniform || r.undiluted(e):
		case l.Generator == "philox":
			used = append(used, "Philox4x32-10 "+m.Cite(salmon))
		default:
			used = append(used, "AES-128 in counter mode")
		}
	}
	if used = page.Distinct(used); used != nil {
		outside := slices.ContainsFunc(r.Engines, func(e *config.Engine) bool { return !r.Lattice(e.Lattice).Plugin.Builtin() })
		sources = slices.Insert(sources, 0, strings.Join(used, " or, for other samples, ")+page.If(outside, ", apart from any that a plugin drew itself"))
	}
	return page.If(sources != nil, "Random numbers came from "+page.List(page.Distinct(sources))+".")
}

// algorithms names the strategies that made the samples, which for auto only their timing tells.
func (r *findings) algorithms(m *page.Methods) string {
	var ways []string
	for _, e := range r.Engines {
		for _, t := range r.timing[e.Address] {
			switch {
			case estimates.AllClusters(e):
			case t.Strategy == core.Incremental.String():
				ways = append(ways, "by Moukarzel's matching algorithm "+m.Cite(moukarzelPaper))
			case t.Strategy == core.Frontier.String():
				ways = append(ways, "by searching the cluster once and condensing its loops into biconnected blocks, which gives the same parts as Moukarzel's matching algorithm "+m.Cite(moukarzelPaper))
			default:
				ways = append(ways, "by the strategy "+t.Strategy)
			}
		}
	}
	return page.If(ways != nil, "Clusters were split into red bonds, blobs and dangling ends "+strings.Join(page.Distinct(ways), ", or for other samples ")+".")
}

// analysis says what the observables did. It knows nothing of an outside plugin but its name.
func (r *findings) analysis(m *page.Methods) []string {
	var own []*page.Results
	var measuring, binomial, widening, outside []string
	secondHand := false
	for _, o := range r.Observables {
		if !o.Plugin.Builtin() {
			outside = append(outside, fmt.Sprintf("%s (version %d)", o.Plugin.Name, o.ResultVersion))
			continue
		}
		results := r.results(o)
		results.Subject = r.which(r.enginesOf(o))
		own = append(own, results)
		secondHand = secondHand || o.Plugin.Name == "spanning_probability" || o.Plugin.Name == "wrapping" || results.Settings["quantity"] != ""
		warns := func(phrase string) bool {
			return slices.ContainsFunc(results.Tables[tables.Fit], func(fit page.Row) bool {
				return page.Finite(fit.Number("value")) && strings.Contains(fit.Text("warning"), phrase)
			})
		}
		if warns(fits.OpenTau) {
			widening = append(widening, "With open sides, the systematic error of τ includes (τ - 1)/d_f times that of d_f.")
		}
		for _, e := range r.enginesOf(o) {
			facts := r.Lattice(e.Lattice).Facts
			if warns(fits.Widened) {
				widening = append(widening, map[bool]string{false: "Between bus bars", true: "With open sides"}[estimates.AllClusters(e)]+
					" in four or more dimensions, the systematic error of an exponent has a further, empirical term for corrections that the fits cannot see.")
			}
			switch o.Plugin.Name {
			case "representative_volume":
				measuring = append(measuring, "Kirchhoff's equations were solved numerically for each sample.", "A sample's effective conductivity is its conductance times its length over its area.")
			case "conductance", "currents":
				measuring = append(measuring, "Kirchhoff's equations were solved numerically for each sample.")
			case "spanning_probability", "pc_variance":
				if facts.Uniform && len(e.P) == 0 {
					binomial = append(binomial, map[string]string{"spanning_probability": "spanning probability at each p", "pc_variance": "canonical spread of thresholds"}[o.Plugin.Name])
				}
			}
			measuring = append(measuring, derived(o.Plugin.Name, r.Lattice(e.Lattice))...)
		}
	}
	if binomial = page.Distinct(binomial); binomial != nil {
		measuring = append(measuring, "The "+page.List(binomial)+" follow"+page.If(len(binomial) == 1, "s")+
			" from the numbers of occupied elements at which the samples first span, by the binomial distribution "+m.Cite(newmanZiff)+".")
	}
	sentences := slices.Concat(page.Distinct(measuring), m.Collapses(own...))
	if fits := m.Fits(own...); fits != nil {
		sentences = append(append(sentences, fits...),
			"Statistical errors were carried through every fit from "+m.Jackknife()+page.If(secondHand, " or, for crossings and other derived data, from their standard errors")+".")
		sentences = append(sentences, page.Distinct(widening)...)
	}
	outside = page.Distinct(outside)
	return append(sentences, page.If(outside != nil, "Further results come from the plugin"+page.If(len(outside) > 1, "s")+" "+page.List(outside)+", whose methods are not described here."))
}
