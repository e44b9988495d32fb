package observables

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/internal/scaling/collapse"
	"github.com/percolate/percolate/plugins/sdk"
)

type collapseParams struct {
	Column   *string  `param:"column" role:"setting" help:"the column of a sweep's samples whose mean is y"`
	Quantity *string  `param:"quantity" role:"setting" help:"instead of column, the quantity of a summary that has several p"`
	MinSize  *int64   `param:"min_size" role:"setting" min:"1" help:"leaves out smaller sizes"`
	MaxSize  *int64   `param:"max_size" role:"setting" min:"1" help:"leaves out larger sizes"`
	MinP     *float64 `param:"min_p" role:"setting" help:"leaves out smaller p"`
	MaxP     *float64 `param:"max_p" role:"setting" help:"leaves out larger p"`
	PC       *float64 `param:"p_c" role:"setting" help:"fixes the threshold"`
	InvNu    *float64 `param:"inv_nu" role:"setting" min:"0.05" max:"8" help:"fixes 1/ν"`
	Exponent *float64 `param:"exponent" role:"setting" min:"-20" max:"20" help:"fixes the exponent, which for a probability is 0"`
}

var collapseObservable = sdk.Observable[collapseParams]{
	Name:    "collapse",
	Help:    "p_c, 1/ν and an exponent from the collapse of all sizes on one curve: y = L^exponent · f((p - p_c) · L^inv_nu).",
	Version: 1,
	Tables:  fits.CollapseTables(),
	Reads: func(p collapseParams, inputs []sdk.Input) ([]sdk.Read, error) {
		read, err := p.read(inputs[0])
		return append([]sdk.Read{read}, readsOfChecks(inputs)...), errors.Join(err, p.check())
	},
	Reduce: func(p collapseParams, r *sdk.Reduction) error {
		result, y := p.fit(r), *cmp.Or(p.Column, p.Quantity)
		if result.Best != nil {
			result.Warn(sidesOf(r.Inputs[0], checkClusters(r, scaling.Options{}).open).CollapseWarning())
			doubtCollapse(&result, r.Inputs[0], y)
		}
		writerOf(r).Collapse("p_c", y, result)
		return nil
	},
}

// doubtCollapse warns of what the curves do not show, but the lattice and the name of y do.
func doubtCollapse(result *collapse.Result, in sdk.Input, y string) {
	if strings.HasPrefix(y, "dangling_") {
		result.Warn("The dangling ends are the cluster less its backbone, two close powers of L that no one collapse describes, so these estimates can be many errors off: " +
			"collapse cluster_sites or backbone_bonds.")
	}
	count := strings.HasSuffix(y, "_bonds") || strings.HasSuffix(y, "_sites")
	if e := result.Exponent; count && in.Dimension > 0 && e.Value-2*e.Error > float64(in.Dimension) {
		result.Warn(fmt.Sprintf("The exponent is above the dimension, %d, which that of a count cannot be.", in.Dimension))
	}
}

func (p collapseParams) options() collapse.Options {
	// Every p of a size comes from the same samples, though a summary does not say how closely they go together.
	o := collapse.Options{MinX: p.MinP, MaxX: p.MaxP, XC: p.PC, InvNu: p.InvNu, Exponent: p.Exponent, Noise: collapse.Shared}
	if p.MinSize != nil {
		o.MinSize = float64(*p.MinSize)
	}
	if p.MaxSize != nil {
		o.MaxSize = float64(*p.MaxSize)
	}
	return o
}

func (p collapseParams) check() error {
	var mistake collapse.Mistake
	if !errors.As(p.options().Check(), &mistake) {
		return nil
	}
	return sdk.Problem{Attribute: strings.NewReplacer("_x", "_p", "x_c", "p_c").Replace(mistake.Option), Cause: mistake.Cause, Cure: "change it, or leave it out"}
}

func (p collapseParams) read(in sdk.Input) (read sdk.Read, err error) {
	atOneP := in // for the checks that scaling_fit makes of all but p
	atOneP.P = []float64{0}
	switch {
	case p.Column == nil && p.Quantity == nil:
		return read, sdk.Problem{Cause: "there is nothing to collapse", Cure: "set column, for a samples table, or quantity, for a summary"}
	case p.Column != nil && p.Quantity != nil:
		return read, sdk.Problem{Attribute: "quantity", Cause: "column is set too", Cure: "keep one of them"}
	case in.FixedPoints:
		return read, sdk.Problem{Attribute: "input", Cause: "the two points keep one distance while the lattice grows, so their curves do not scale with L",
			Cure: "set the lattice's separation instead of points"}
	case p.Column != nil:
		read, err = readColumn(atOneP, *p.Column)
	default:
		read, err = readQuantity(atOneP, *p.Quantity)
	}
	if table, _ := in.Find(read.Table); err == nil && !table.OwnP && len(in.P) < 2 {
		cure := "give the engine a list of p across the transition"
		if in.Kind != protocol.ClustersEngine {
			cure += `, or collapse the quantity "spanning_probability" of that observable`
		}
		err = sdk.Problem{Attribute: "input", Cause: in.Address + " does not have several values of p", Cure: cure}
	}
	return read, err
}

func (p collapseParams) fit(r *sdk.Reduction) collapse.Result {
	if p.Column != nil {
		return collapse.Fit(p.options(), sweepOfColumn(r, *p.Column))
	}
	var points []collapse.Point
	known := readSummary(r, 0, func(quantity string, point scaling.Point, batch *sdk.Batch, row int) {
		if quantity == *p.Quantity {
			points = append(points, collapse.Point{L: point.L, X: batch.Floats("p")[row], Estimate: point.Estimate})
		}
	})
	if len(points) == 0 && len(known) > 0 {
		return collapse.Refusal(noQuantity(r.Inputs[0].Address, *p.Quantity, known).Error() + ".")
	}
	return collapse.Fit(p.options(), points)
}

// sweepOfColumn returns a column's mean at each size and p, nulls left out, with the covariances that a summary lacks.
func sweepOfColumn(r *sdk.Reduction, column string) (points []collapse.Point) {
	open := func(batch *sdk.Batch) func(*scaling.Tally, int) {
		samples, values := batch.Ints("sample_id"), batch.Floats(column)
		return func(t *scaling.Tally, row int) {
			if !math.IsNaN(values[row]) {
				t.Add(samples[row], values[row])
			}
		}
	}
	walk(r, 0, open, func(l int64, p float64, t *scaling.Tally) {
		mean := t.Mean()
		if len(points) >= collapse.MostPoints { // spare the memory
			mean.Shifts = nil
		}
		points = append(points, collapse.Point{L: float64(l), X: p, Estimate: mean})
	})
	return points
}
