// Package target works out the budget at which an estimate reaches a wanted error.
// All of it is a function of the tables and of a model of cost: nothing here sees
// a clock or a machine.
//
// An error is mostly systematic, so it does not fall as 1/√n. A [model] continues
// the fitted curves and their noise to larger sizes, and runs the observable's own
// analysis on seeded replicas of a budget. A [search] finds the cheapest budget whose
// typical error is small enough. A sample costs its sites, or L^1.8 from a seed, and
// a constant, for each engine and p. Measures are not counted.
package target

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// Target is the error wanted of one row of an observable's table fit.
type Target struct {
	Observable config.Address
	Quantity   string
	Error      float64
}

// Name returns the estimate's address.
func (t Target) Name() string { return t.Observable.String() + "." + t.Quantity }

// Text returns what [Parse] reads.
func (t Target) Text() string { return t.Name() + "=" + strconv.FormatFloat(t.Error, 'g', -1, 64) }

var spelling = regexp.MustCompile(`^(observable\.[^.\[\]=]+(?:\[.+?\])?)\.(.+)=([^=]*)$`)

// Parse reads observable.NAME.QUANTITY=ERROR. NAME may end in a [KEY].
func Parse(text string) (Target, error) {
	m := spelling.FindStringSubmatch(text)
	if m == nil {
		return Target{}, fmt.Errorf("%q is not a target; write observable.NAME.QUANTITY=ERROR, such as observable.db.d_b=0.01", text)
	}
	t := Target{Quantity: m[2]}
	if err := t.Observable.UnmarshalText([]byte(m[1])); err != nil {
		return t, err
	}
	var err error
	if t.Error, err = strconv.ParseFloat(strings.TrimSpace(m[3]), 64); err != nil || !(t.Error > 0) || math.IsInf(t.Error, 0) {
		return t, fmt.Errorf("the error of %s is %q; give a positive number, such as 0.01", t.Name(), m[3])
	}
	return t, nil
}

// Resolve reads targets, and returns them in a fixed order. A block with for_each
// that is named without a key stands for all its stages.
func Resolve(texts []string, p *config.Pipeline) (all []Target, err error) {
	for _, text := range texts {
		t, err := Parse(text)
		if err != nil {
			return nil, err
		}
		var others []string
		before := len(all)
		for _, o := range p.Observables {
			if !o.Reduces || !slices.Contains(o.Tables, tables.Fit) {
				continue
			}
			others = append(others, o.Address.String())
			if o.Address == t.Observable || t.Observable.Key == "" && o.Address.Name == t.Observable.Name {
				all = append(all, Target{o.Address, t.Quantity, t.Error})
			}
		}
		switch {
		case len(others) == 0:
			return nil, fmt.Errorf("the pipeline has no observable with a table fit, so %s is no estimate", t.Name())
		case len(all) == before:
			return nil, fmt.Errorf("the pipeline has no %s with a table fit; it has %s", t.Observable, strings.Join(others, ", "))
		}
	}
	slices.SortFunc(all, func(a, b Target) int { return cmp.Or(cmp.Compare(a.Name(), b.Name()), cmp.Compare(a.Error, b.Error)) })
	all = slices.Compact(all)
	for i := 1; i < len(all); i++ {
		if a, b := all[i-1], all[i]; a.Name() == b.Name() {
			return nil, fmt.Errorf("%s has two targets, %g and %g; keep one", a.Name(), a.Error, b.Error)
		}
	}
	return all, nil
}
