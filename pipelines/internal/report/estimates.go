package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// An estimateGroup holds the estimates that rest on the same engines.
type estimateGroup struct {
	Title, Subtitle string
	Rows            []estimateRow
}

// An estimateRow is a row of a fit table, in words. What it lacks is empty.
type estimateRow struct {
	Symbol         canvas.Text
	Stage, Link    string
	Value, Parts   string
	Assumption     string
	Free           string // the estimate without it
	Notes          []string
	Accepted       string
	Source         int // counts from 1 in the page's sources
	Deviation      string
	Discrepant     bool
	Published      string
	Power, PowerOf string // the pure power law's value, and its quality
	Paper, PaperOf string // likewise for the four-parameter fit
}

// discrepancy is how many errors from the accepted value call for attention.
const discrepancy = 3

func (r *findings) addEstimates(p *page, links map[config.Address]string) {
	key := func(o *config.Observable) string { return addresses(r.enginesOf(o)) }
	var all []*estimates.Estimate
	first := map[*config.Observable]int{}
	for _, o := range r.Observables {
		first[o] = len(all)
		for _, fit := range r.table(o, tables.Fit) {
			all = append(all, fit.estimate(o))
		}
	}
	estimates.Compare(r.Pipeline, all)
	for _, observables := range groups(r.Observables, key) {
		engines := r.enginesOf(observables[0])
		group := estimateGroup{Title: key(observables[0]), Subtitle: "fitted jointly"}
		if len(engines) == 1 {
			group.Subtitle = r.describe(engines[0])
		} else if r.grown(engines...) {
			group.Subtitle = "grown from a seed, and fitted jointly"
		}
		for _, o := range observables {
			fits := r.table(o, tables.Fit)
			if len(fits) > maxTableRows {
				r.note("Only the first %d estimates of %s are listed.", maxTableRows, o.Address)
			}
			for i, fit := range fits[:min(len(fits), maxTableRows)] {
				e := newEstimateRow(all[first[o]+i], fit)
				p.Assumes = p.Assumes || e.Assumption != ""
				e.Stage, e.Link = shortName(o.Address), links[o.Address]
				r.compare(p, &e, fit, engines)
				group.Rows = append(group.Rows, e)
			}
		}
		if group.Rows != nil {
			p.Estimates = append(p.Estimates, group)
		}
	}
}

func (r row) estimate(o *config.Observable) *estimates.Estimate {
	return estimates.At(o, r.record, r.index)
}

func newEstimateRow(e *estimates.Estimate, fit row) estimateRow {
	labelled := func(parts ...string) string {
		var present []string
		for pair := range slices.Chunk(parts, 2) {
			if x := number(fit.number(pair[1]), 2); x != "" {
				present = append(present, pair[0]+x)
			}
		}
		return strings.Join(present, ", ")
	}
	return estimateRow{
		Symbol: symbol(e.Quantity), Notes: e.Notes(), Assumption: e.Assumption(), Free: measurement(e.FreeValue, e.FreeError),
		Value: measurement(e.Value, e.Error), Parts: labelled("stat. ", "stat_error", "sys. ", "sys_error"),
		Power: measurement(fit.number("power_value"), fit.number("power_error")), PowerOf: labelled("Q = ", "power_p_value"),
		Paper: measurement(fit.number("paper_value"), fit.number("paper_error")), PaperOf: labelled("ω = ", "paper_omega", "Q = ", "paper_p_value"),
	}
}

// compare sets the published values beside an estimate.
func (r *findings) compare(p *page, e *estimateRow, fit row, engines []*config.Engine) {
	if k, ok := r.papers(fit.text("quantity"), engines...); ok {
		e.Published = k.String()
	}
	k, ok := r.accepted(fit.text("quantity"), engines...)
	if !ok {
		return
	}
	if !slices.Contains(p.Sources, k.source) {
		p.Sources = append(p.Sources, k.source)
	}
	e.Accepted, e.Source = k.String(), slices.Index(p.Sources, k.source)+1
	if deviation := (fit.number("value") - k.value) / math.Hypot(fit.number("error"), k.error); finite(deviation) {
		signs := strings.NewReplacer("-0.0", "0.0", "+0.0", "0.0", "-", "−")
		e.Deviation, e.Discrepant = signs.Replace(fmt.Sprintf("%+.1f", deviation)), math.Abs(deviation) > discrepancy
	}
}
