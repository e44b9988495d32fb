package observables

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

type distributionParams struct {
	Column   string  `param:"column" role:"setting" help:"a column of numbers, y, of the input's samples"`
	Scale    string  `param:"scale" role:"setting" default:"auto" choices:"auto,mean,sigma" help:"the histogram is of y/⟨y⟩ (mean) or of (y - ⟨y⟩)/σ (sigma); auto takes sigma for threshold, occupied_fraction, step, porosity and any column with a negative value. Away from p_c, give sigma for every column"`
	BinWidth float64 `param:"bin_width" role:"setting" default:"0.25" min:"0.01" max:"10" help:"about how wide a bin is, as a multiple of σ. If the values lie on a grid, it holds a whole number of its points"`
	Over     string  `param:"over" role:"setting" default:"spanning" choices:"spanning,all" help:"the samples that count; for the column spans, all do"`
}

var distribution = sdk.Observable[distributionParams]{
	Name: "distribution",
	Help: `The moments and cumulant ratios of any column, and its histogram, scaled so that the sizes collapse.

The summary has mean, moment_2, moment_3 and moment_4, which are ⟨y⟩ to ⟨y⁴⟩; moment_ratio = ⟨y²⟩/⟨y⟩²; and
binder = 1 - ⟨y⁴⟩/(3⟨y²⟩²). From the unbiased cumulants k₂, k₃ and k₄ it has variance = k₂, sigma = √k₂,
relative_variance = k₂/⟨y⟩², skewness = k₃/k₂^(3/2) and excess_kurtosis = k₄/k₂².
Nulls and infinities never count. A size whose values are all the same has no histogram, skewness or kurtosis.`,
	Version: 1,
	Tables:  []sdk.Table{summaryTable, histogramTable, scalesTable},
	Reads:   readsOfDistribution,
	Reduce:  reduceDistribution,
}

var scalesTable = sdk.Table{Name: "scales", Help: "one row per size: how its histogram is scaled, and what is left out", Columns: []sdk.Column{
	sizeColumn,
	pColumn,
	column("column", sdk.String, "the name of y"),
	column("scale", sdk.String, "mean or sigma"),
	column("origin", sdk.Float, "the histogram is of x = (y - origin)/unit; null if there is none"),
	column("unit", sdk.Float, "see origin"),
	samplesColumn,
	column("n_not_spanning", sdk.Int, "the samples left out because they do not span"),
	column("n_null", sdk.Int, "the others left out, because y is null or infinite"),
	column("note", sdk.String, "what is left out, or why there is no histogram; empty if there is nothing to say"),
}}

// narrowing are the columns whose spread vanishes beside their mean as L grows.
var narrowing = []string{"threshold", "occupied_fraction", "step", "porosity"}

// readsOfDistribution reads the column twice: the bins, and the point about which
// to take moments, follow from a first pass.
func readsOfDistribution(p distributionParams, inputs []sdk.Input) ([]sdk.Read, error) {
	in := inputs[0]
	table, found := in.Find(samplesTable)
	switch {
	case !found:
		return nil, sdk.Problem{Attribute: "input", Cause: in.Address + " has no table samples", Cure: "read an engine, or an observable that measures each sample"}
	case in.Table != samplesTable && in.Table != in.Tables[0].Name:
		return nil, sdk.Problem{Attribute: "input", Cause: fmt.Sprintf("this observable reads a stage's samples, not its %s", in.Table), Cure: "write input = " + in.Address}
	}
	var known []string
	cause := fmt.Sprintf("%s.samples has no column of numbers called %q", in.Address, p.Column)
	for _, c := range table.Columns {
		switch why := alwaysNull(in, c.Name); {
		case why != "" && c.Name == p.Column:
			cause = why
		case why == "" && numeric(c) && !slices.Contains([]string{"L", "sample_id", "p"}, c.Name):
			known = append(known, c.Name)
		}
	}
	if !slices.Contains(known, p.Column) {
		cure := columnCure(in, p.Column, known)
		if known == nil {
			cure = "read another stage"
		}
		return nil, sdk.Problem{Attribute: "column", Cause: cause, Cure: cure}
	}
	read := sdk.Read{Table: samplesTable, Columns: []string{p.Column}}
	if tellsSpanning(in) && p.Column != spansColumn.Name {
		read.Columns = append(read.Columns, spansColumn.Name)
	}
	if in.Terminals == sdk.Seed {
		return []sdk.Read{{Origin: true, Columns: growthColumns}, read, read}, nil
	}
	return []sdk.Read{read, read}, nil
}

// alwaysNull says why an engine's column has no values, if so.
func alwaysNull(in sdk.Input, name string) string {
	why := nullUnderSeed(in, name)
	if why == "" && in.Engine && len(in.P) > 0 && name == "threshold" {
		return in.Address + " has a fixed p, so its samples have no threshold"
	}
	return why
}

// A place is a size and the bits of p, which is NaN at the threshold.
type place struct {
	l int64
	p uint64
}

func reduceDistribution(p distributionParams, r *sdk.Reduction) error {
	in, first := r.Inputs[0], len(r.Reads)-2
	out := &summary{input: in, growth: growthBefore(r, first)}
	table, _ := in.Find(samplesTable)
	declared, _ := table.Column(p.Column)

	surveys, negative := map[place]*survey{}, false
	walk(r, first, p.surveying, func(l int64, occupation float64, s *surveyor) {
		surveys[place{l, math.Float64bits(occupation)}] = s.finish(declared.Type != sdk.Float)
		negative = negative || s.least < 0
	})
	if p.Scale == "auto" {
		if p.Scale = "mean"; negative || slices.Contains(narrowing, p.Column) {
			p.Scale = "sigma"
		}
	}

	type cell struct {
		*survey
		moments scaling.Moments
		bins    bins
	}
	open := func(batch *sdk.Batch) func(*cell, int) {
		sizes, samples := batch.Ints("L"), batch.Ints("sample_id")
		values, spans := p.values(batch)
		return func(c *cell, row int) {
			if c.survey == nil {
				occupation := math.NaN()
				if len(in.P) > 0 {
					occupation = batch.Floats("p")[row]
				}
				c.survey = surveys[place{sizes[row], math.Float64bits(occupation)}]
				c.moments, c.bins = c.emptyMoments(), c.emptyBins(p.BinWidth)
			}
			if y := values[row]; p.counts(spans, row) && usable(y) {
				c.moments.Add(samples[row], y)
				c.bins.add(y)
			}
		}
	}
	walk(r, first+1, open, func(l int64, occupation float64, c *cell) {
		v := level{l: l, p: occupation, spanning: c.spanning}
		for _, q := range momentQuantities {
			e := q.of(&c.moments)
			e.Shifts = nil
			v.add(q.name, e)
		}
		out.keep(v)

		origin, unit, why := c.scale(p.Scale, v.get("mean").Value, v.get("sigma").Value)
		if why == "" {
			c.bins.write(r, l, occupation, origin, unit)
		}
		r.Add(scalesTable.Name, l, occupation, p.Column, p.Scale, origin, unit, c.n, c.notSpanning, c.nulls, p.note(in, c.survey, why))
	})
	var names []string
	for _, q := range momentQuantities {
		names = append(names, q.name)
	}
	out.write(r, names...)
	return nil
}

var momentQuantities = []struct {
	name string
	of   func(*scaling.Moments) scaling.Estimate
}{
	{"mean", rawMoment(1)},
	{"moment_2", rawMoment(2)},
	{"moment_3", rawMoment(3)},
	{"moment_4", rawMoment(4)},
	{"variance", (*scaling.Moments).Variance},
	{"sigma", (*scaling.Moments).Sigma},
	{"relative_variance", (*scaling.Moments).RelativeVariance},
	{"skewness", (*scaling.Moments).Skewness},
	{"excess_kurtosis", (*scaling.Moments).ExcessKurtosis},
	{"moment_ratio", (*scaling.Moments).MomentRatio},
	{"binder", (*scaling.Moments).Binder},
}

func rawMoment(k int) func(*scaling.Moments) scaling.Estimate {
	return func(m *scaling.Moments) scaling.Estimate { return m.Raw(k) }
}

// values returns the column, and spans unless the batch lacks it or it is the column.
func (p distributionParams) values(batch *sdk.Batch) (values, spans []float64) {
	if batch.Has(spansColumn.Name) && p.Column != spansColumn.Name {
		spans = batch.Floats(spansColumn.Name)
	}
	return batch.Floats(p.Column), spans
}

func (p distributionParams) counts(spans []float64, row int) bool {
	return spans == nil || spans[row] == 1 || p.Over == "all"
}

// usable leaves out nulls, which are NaN, and values so large that their differences could be infinite.
func usable(y float64) bool { return math.Abs(y) < 1e300 }

func (p distributionParams) surveying(batch *sdk.Batch) func(*surveyor, int) {
	values, spans := p.values(batch)
	return func(s *surveyor, row int) {
		if spans != nil {
			s.told++
			if spans[row] == 1 {
				s.spanned++
			}
		}
		switch {
		case !p.counts(spans, row):
			s.notSpanning++
		case !usable(values[row]):
			s.nulls++
		default:
			s.add(values[row])
		}
	}
}

func (p distributionParams) note(in sdk.Input, s *survey, whyNoHistogram string) string {
	var notes []string
	if s.notSpanning > 0 {
		notes = append(notes, "Samples that do not span are left out.")
	} else if p.Over != "all" && !tellsSpanning(in) && len(in.P) > 0 && in.Terminals != sdk.Seed && in.Kind != protocol.ClustersEngine {
		notes = append(notes, in.Address+" has no column spans, so any value counts, whether or not its sample spans.")
	}
	if s.nulls > 0 {
		notes = append(notes, fmt.Sprintf("Samples in which %s is null or infinite are left out.", p.Column))
	}
	if whyNoHistogram != "" {
		notes = append(notes, "There is no histogram: "+whyNoHistogram+".")
	}
	return strings.Join(notes, " ")
}
