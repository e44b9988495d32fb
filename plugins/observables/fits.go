package observables

import (
	"math"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// fitWriter fills in the tables of fits.
type fitWriter struct {
	r    *sdk.Reduction
	keys []any // in every row, before its lastColumns: p, for the standard tables
}

// fitsOf returns the writer for standardTables.
func fitsOf(r *sdk.Reduction) fitWriter {
	p := r.Inputs[0].P
	differs := func(in sdk.Input) bool { return !slices.Equal(in.P, p) }
	if len(p) != 1 || slices.ContainsFunc(r.Inputs, differs) {
		return fitWriter{r, []any{nil}}
	}
	return fitWriter{r, []any{p[0]}}
}

func (w fitWriter) add(table sdk.Table, values ...any) {
	w.r.Add(table.Name, slices.Insert(values, len(table.Columns), w.keys...)...)
}

// write adds an estimate with all that led to it.
func (w fitWriter) write(name string, result scaling.Result) {
	w.headline(name, result)
	w.details(name, result)
}

func (w fitWriter) headline(name string, result scaling.Result) {
	best, power, paper := make([]any, 5), make([]any, 3), make([]any, 4)
	if f := result.Best; f != nil {
		best = []any{string(f.Model), f.Omega, whole(f.MinSize), f.Chi2, f.DOF}
	}
	if f := result.Power; f != nil {
		power = []any{f.Value, f.Error, f.PValue}
	}
	if f := result.Paper; f != nil {
		paper = []any{f.Value, f.Error, f.PValue, f.Omega}
	}
	assumption := make([]any, 3)
	if free := result.Free; free != nil {
		assumption = []any{result.MinOmega, free.Value, free.Error}
	}
	estimate := []any{name, result.Value, result.Error, result.StatError, result.SysError}
	w.add(fitTable, slices.Concat(estimate, best, []any{result.Warning}, power, paper, assumption)...)
}

func (w fitWriter) details(name string, result scaling.Result) {
	for i, f := range result.Scan {
		fit := []any{name, i, string(f.Model), f.Omega, f.OmegaFree, whole(f.MinSize),
			f.Value, f.Error, f.Chi2, f.DOF, f.PValue, f.Accepted, f.Weight}
		if len(f.Curves) == 0 {
			w.add(scanTable, slices.Concat(fit, make([]any, len(scanTable.Columns)+len(lastColumns[scanTable.Name])-len(fit)))...)
		}
		for _, c := range f.Curves {
			a := c.Amplitudes
			w.add(scanTable, slices.Concat(fit, []any{c.Series, c.Offset, c.Exponent, a[0], a[1], a[2], orNull(c.Omega2), a[3], orNull(c.Omega3)})...)
		}
	}
	for _, s := range result.Slopes {
		w.add(slopesTable, name, s.Series, whole(s.From), whole(s.To), s.Value, s.Error, orNull(s.RadiusFrom), orNull(s.RadiusTo))
	}
	for _, series := range result.Series {
		for _, point := range series.Points {
			fitted, residual := fittedAt(result.Best, series.Name, point), math.NaN()
			if point.Error > 0 {
				residual = (point.Value - fitted) / point.Error
			}
			w.add(residualsTable, name, series.Name, whole(point.L), point.Value, point.Error, fitted, residual, orNull(point.Radius.Value))
		}
	}
}

// whole rounds a size, which for a crossing lies between two lattices.
func whole(size float64) int64 { return int64(math.Round(size)) }

// orNull returns null for the 0 of a radius or a correction that is absent.
func orNull(x float64) float64 {
	if x == 0 {
		return math.NaN()
	}
	return x
}

func fittedAt(fit *scaling.Fit, series string, point scaling.Point) float64 {
	if fit != nil && point.L >= fit.MinSize {
		for _, curve := range fit.Curves {
			if curve.Series == series {
				return curve.At(point.Length())
			}
		}
	}
	return math.NaN()
}
