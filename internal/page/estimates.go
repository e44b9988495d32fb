package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/scaling"
)

// Known is a published value. Its error is 0 if it is exact.
type Known struct {
	Value, Error float64
	Where        string // it holds, such as "in 3D"
	Source       string
}

// String writes the error in the last digits, as 1.1410(15). It leaves out an error beyond the eighth.
func (k Known) String() string {
	if k.Error < 1e-9 {
		return Number(k.Value, 8)
	}
	places := 1 - int(math.Floor(math.Log10(k.Error*1.001)))
	digits := int(math.Round(k.Error * math.Pow10(places)))
	if digits%10 == 0 && math.Abs(math.Remainder(k.Value*math.Pow10(places), 10)) < 0.5 {
		places, digits = places-1, digits/10
	}
	return fmt.Sprintf("%.*f(%d)", places, k.Value, digits)
}

// An EstimateGroup holds the estimates that rest on the same engines.
type EstimateGroup struct {
	Title, Subtitle string
	Rows            []EstimateRow
}

// An EstimateRow is a row of a fit table, in words. What it lacks is empty.
type EstimateRow struct {
	Symbol      canvas.Text
	Stage, Link string
	Estimate    Cell
	Assumption  string
	Free        string   // the estimate without it
	Given       []string // its other settings
	Notes       []string

	Accepted   string
	Source     int // counts from 1 in the page's sources
	Deviation  string
	Discrepant bool
	Published  string // by Moukarzel

	Best, Power, Paper Cell // single fits: that of most weight, that with no correction, and Moukarzel's
}

// A Cell is a value, with some lines about it.
type Cell struct {
	Value   string
	Lines   []string
	Quality string
	Poor    bool
}

// discrepancy is how many errors from the accepted value call for attention.
const discrepancy = 3

// Row spells an estimate for the table, beside any accepted value, and states its assumptions.
func (p *Report) Row(e *Estimate, r *Results, stage string) EstimateRow {
	fit := e.Row
	labelled := func(label, column string) string {
		return If(Finite(fit.Number(column)) && !fit.Bool("fixed"), label+Number(fit.Number(column), 2))
	}
	single := func(prefix string, ofModel func(Row) bool, lines ...string) Cell {
		value := Measurement(fit.Number(prefix+"_value"), fit.Number(prefix+"_error"))
		if value == "" {
			return Cell{}
		}
		lines = append(lines, r.window(e.Quantity, representative(ofModel)))
		return Cell{Value: value, Lines: present(lines...), Quality: labelled("Q = ", prefix+"_p_value")}
	}
	omega := labelled("ω = ", "paper_omega")
	if bound := fit.Number("paper_omega_bound"); bound > 0 {
		omega = boundWords(bound)
	} else if r.onBound(e.Quantity, fit.Number("paper_omega")) {
		omega = boundWords(fit.Number("paper_omega"))
	}
	var written, words []string
	if !fit.Bool("fixed") {
		written, words = r.assumed(e)
	}
	row := EstimateRow{
		Symbol: Symbol(e.Quantity), Stage: stage, Notes: e.Notes(), Assumption: e.Assumption(), Free: Measurement(e.FreeValue, e.FreeError), Given: written,
		Estimate: Cell{Value: Measurement(e.Value, e.Error), Lines: present(
			join(labelled("stat. ", "stat_error"), labelled("sys. ", "sys_error")), r.origin(e), r.window(e.Quantity, weighted))},
		Best:  r.best(e),
		Power: single("power", func(t Row) bool { return t.Text("model") == string(scaling.Power) }),
		Paper: single("paper", func(t Row) bool { return t.Bool("omega_free") }, omega),
	}
	if len(words) > 0 && Finite(e.Value) {
		State(&p.Assumptions, row.Symbol.String()+If(stage != "", " of "+stage), "Assumed: "+List(words)+".")
	}
	p.DefaultRule = p.DefaultRule || r.Settings != nil && len(r.Tables[ScanTable]) > 0
	p.Averaged = p.Averaged || len(weighted(r.trials(r.basis(e.Quantity)[0]))) > 1
	p.compare(&row, e, r)
	return row
}

// origin says what an estimate is made of.
func (r *Results) origin(e *Estimate) string {
	basis, n := r.basis(e.Quantity), len(weighted(r.trials(e.Quantity)))
	switch {
	case !Finite(e.Value):
		return ""
	case e.Row.Bool("fixed"):
		return "given, and not fitted"
	case basis[0] != e.Quantity:
		for i, quantity := range basis {
			basis[i] = Symbol(quantity).String()
		}
		return "from " + List(basis)
	case n == 1:
		return "from one fit"
	}
	return If(n > 1, fmt.Sprintf("mean of %d fits", n))
}

// best describes the fit of most weight, from the table scan or else from the estimate's own row.
func (r *Results) best(e *Estimate) Cell {
	basis := r.basis(e.Quantity)
	fit, value, weight := heaviest(r.trials(basis[0])), Measurement(e.Row.Number("best_value"), e.Row.Number("best_error")), e.Row.Number("best_weight")
	switch {
	case e.Row.Bool("fixed"):
		return Cell{}
	case len(basis) > 1:
		return Cell{Value: value, Lines: present(If(value != "", "from two fits"))}
	case !fit.Has("weight"):
		fit = e.Row
	case basis[0] == e.Quantity:
		value, weight = Measurement(fit.Number("value"), fit.Number("error")), fit.Number("weight")
	case value == "":
		return Cell{}
	}
	c := Cell{Value: value, Lines: present(share(weight), r.model(fit), r.between(e.Quantity, fit.Number("min_size"), r.largest(basis[0])))}
	c.Quality, c.Poor = quality(fit)
	return c
}

// compare sets the accepted value beside an estimate, with a note of its own on where it is from.
func (p *Report) compare(row *EstimateRow, e *Estimate, r *Results) {
	k, ok := r.accepted(e.Quantity)
	if !ok {
		return
	}
	sought := e.sought()
	if r.Meaning != nil {
		sought = r.Meaning(sought)
	}
	source := Phrase("%s = %s %s: %s", Symbol(sought), canvas.Plain(k.String()), canvas.Plain(k.Where), canvas.Plain(k.Source))
	i := slices.IndexFunc(p.Sources, func(other canvas.Text) bool { return slices.Equal(other, source) })
	if i < 0 {
		i, p.Sources = len(p.Sources), append(p.Sources, source)
	}
	row.Accepted, row.Source = k.String(), i+1
	if deviation := (e.Value - k.Value) / math.Hypot(e.Error, k.Error); Finite(deviation) && !e.Row.Bool("fixed") {
		signs := strings.NewReplacer("-0.0", "0.0", "+0.0", "0.0", "-", "−")
		row.Deviation, row.Discrepant = signs.Replace(fmt.Sprintf("%+.1f", deviation)), math.Abs(deviation) > discrepancy
	}
}

// Columns says which columns of the table of estimates have anything in them.
type Columns struct {
	Stage, Free, Accepted, Published, Best, Power, Paper bool
}

// Columns looks through the estimates.
func (p *Report) Columns() (c Columns) {
	for _, group := range p.Estimates {
		for _, row := range group.Rows {
			c = Columns{
				c.Stage || row.Stage != "", c.Free || row.Assumption != "", c.Accepted || row.Accepted != "", c.Published || row.Published != "",
				c.Best || row.Best.Value != "" || row.Best.Quality != "", c.Power || row.Power.Value != "", c.Paper || row.Paper.Value != "",
			}
		}
	}
	return c
}

// Count includes those of the quantity and the estimate.
func (c Columns) Count() int {
	n := 2
	for _, shown := range []bool{c.Accepted, c.Published, c.Best, c.Power, c.Paper} {
		if shown {
			n++
		}
	}
	return n
}
