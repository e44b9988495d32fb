package fit

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/scaling/collapse"
	"github.com/percolate/percolate/internal/system/exit"
)

// CollapseOptions are the arguments of `percolate collapse`.
type CollapseOptions struct {
	Common
	Size, X, Y, Error string
	Fit               collapse.Options
}

// curves are the points of a table.
type curves struct {
	*source
	size, x, y, errors int
	points             []collapse.Point
	quantity           string // if the table is a summary
}

// Collapse collapses a table's curves, prints the estimates, and writes any report. That the data support no number is no error.
func Collapse(ctx context.Context, o CollapseOptions) error {
	columns := []string{o.Size, o.X, o.Y, o.Error}
	if slices.Contains(columns, "") {
		return exit.With(exit.Usage, errors.New("name a column with each of --size, --x, --y and --error"))
	}
	if mistake, ok := errors.AsType[collapse.Mistake](o.Fit.Check()); ok {
		return exit.With(exit.Usage, fmt.Errorf("%s: %s", flagOf(mistake.Option), mistake.Cause))
	}
	var c curves
	if err := o.read(ctx, columns, func(s *source) error {
		c.source = s
		return c.read(ctx, o)
	}); err != nil {
		return err
	}
	result, err := interruptibly(ctx, func() collapse.Result { return collapse.Fit(o.Fit, c.points) })
	if err != nil {
		return err
	}
	if sides, _ := c.latticeSides(); result.Best != nil {
		result.Warn(sides.CollapseWarning())
	}
	result.Warning = c.warning(result.Warning)
	var out bytes.Buffer
	if o.JSON {
		err = printCollapseJSON(&out, result)
	} else {
		c.print(&out, result)
	}
	_, printErr := out.WriteTo(o.Stdout)
	return errors.Join(err, printErr, o.writePage(ctx, page.Analysis{Title: "Collapse of " + c.yName(),
		SizeName: c.NameOr(c.size, "L"), XName: c.NameOr(c.x, "x"), YName: c.yName(), Facts: c.facts(), Tables: fits.CollapseRecords(c.yName(), result)}))
}

func (c *curves) yName() string {
	if c.quantity != "" {
		return c.quantity
	}
	return c.NameOr(c.y, "y")
}

func (c *curves) read(ctx context.Context, o CollapseOptions) error {
	for _, wanted := range []struct {
		to           *int
		option, name string
	}{{&c.size, "size", o.Size}, {&c.x, "x", o.X}, {&c.y, "y", o.Y}, {&c.errors, "error", o.Error}} {
		columns, err := c.find(wanted.option, wanted.name)
		if err != nil {
			return err
		}
		*wanted.to = columns[0]
	}
	if err := c.checkDistinct(c.used); err != nil {
		return err
	}
	watches, _ := c.watches()
	seen := newRegister[[2]float64](c.source)
	err := c.scan(ctx, append(slices.Clone(seen.columns), c.Named(samplesColumn), c.Named(quantityColumn)), func(r *table.Row) error {
		if !c.takes(r) {
			return nil
		}
		p, err := c.pointIn(r)
		if err != nil || math.IsNaN(p.L+p.X) || o.Fit.Excludes(p) || // so that the limit on points counts only the others
			!seen.add(r, [2]float64{p.L, p.X}, func() string {
				return fmt.Sprintf("%s = %g and %s = %g", c.NameOr(c.size, "L"), p.L, c.NameOr(c.x, "x"), p.X)
			}) {
			return err
		}
		for _, w := range watches {
			w.see(r, place{0, p.L})
		}
		if c.points == nil && c.isSummary() {
			c.quantity = r.Label(c.Named(quantityColumn))
		}
		if c.points = append(c.points, p); len(c.points) > collapse.MostPoints {
			return input.Problemf("narrow them with {min_x}, {max_x}, {min_size} or {where}", "%s brings it over the limit of %d points", r.Place(), collapse.MostPoints)
		}
		return nil
	})
	if err != nil {
		return err
	} else if seen.repeat != nil {
		return c.explain(seen.repeat, false)
	}
	for _, w := range watches {
		if c.mayMix(w, false) && c.Name(w.column) != "p" && w.column != c.Block { // either may just follow x
			c.doubt("The rows %s: %s.", c.differ(&w.labels), c.apart(&w.labels, false))
		}
	}
	return nil
}

func (c *curves) pointIn(r *table.Row) (p collapse.Point, err error) {
	if p.L, err = c.source.size(r, c.size); err != nil {
		return p, err
	}
	if p.X, err = c.number(r, c.x); err != nil {
		return p, err
	}
	p.Estimate, err = c.mean(r, c.y, c.errors)
	return p, err
}

func printCollapseJSON(w io.Writer, r collapse.Result) error {
	type parameter struct {
		Value     *float64 `json:"value"`
		Error     *float64 `json:"error"`
		StatError *float64 `json:"stat_error"`
		SysError  *float64 `json:"sys_error"`
		Fixed     bool     `json:"fixed"`
	}
	of := func(p collapse.Parameter) parameter {
		return parameter{page.OrNull(p.Value), page.OrNull(p.Error), page.OrNull(p.StatError), page.OrNull(p.SysError), p.Fixed}
	}
	return json.NewEncoder(w).Encode(struct {
		XC       parameter      `json:"x_c"`
		InvNu    parameter      `json:"inv_nu"`
		Exponent parameter      `json:"exponent"`
		Noise    collapse.Noise `json:"noise"`
		Warning  string         `json:"warning"`
	}{of(r.XC), of(r.InvNu), of(r.Exponent), r.Noise, r.Warning})
}

func (c *curves) print(w io.Writer, r collapse.Result) {
	for i, p := range []collapse.Parameter{r.XC, r.InvNu, r.Exponent} {
		if name := []string{"x_c", "inv_nu", "exponent"}[i]; p.Fixed && !math.IsNaN(p.Value) {
			fmt.Fprintf(w, "%s = %g (fixed)\n", name, p.Value)
		} else if !p.Fixed {
			printEstimate(w, name, p.Value, p.Error, p.StatError, p.SysError)
		}
	}
	size, x := c.NameOr(c.size, "L"), c.NameOr(c.x, "x")
	printDetail(w, "form", fmt.Sprintf("%s = %s^exponent·f((%s - x_c)·%[2]s^inv_nu)", c.yName(), size, x))
	printDetail(w, "assumed", map[collapse.Noise]string{
		collapse.Independent: "each point has its own samples; if those of a size share them, say --noise shared",
		collapse.Shared:      "the points of a size share their samples; if each has its own, say --noise independent",
	}[r.Noise])
	if best := r.Best; best != nil {
		if count := r.Averaged(); count > 1 {
			printDetail(w, "average", fmt.Sprintf("of %d fits, which has no χ² of its own", count))
		}
		correction := "no correction"
		if !math.IsNaN(best.Omega) {
			correction = fmt.Sprintf("ω fixed at %.3g", best.Omega)
		}
		printDetail(w, "heaviest fit", fmt.Sprintf("%.0f%% of the weight: %d points from %s = %.15g, with %s, χ² = %.3g for %.3g degrees of freedom",
			100*best.Weight, best.Points, size, best.MinSize, correction, best.Chi2, best.DOF))
	}
	printWarning(w, r.Warning)
}
