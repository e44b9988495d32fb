package scaling

import (
	"math"
	"slices"
)

// Affine returns the result for offset + factor·r. The curves still describe the data.
func (r Result) Affine(offset, factor float64) Result {
	size := math.Abs(factor)
	out := r
	out.Value, out.Error, out.StatError, out.SysError = offset+factor*r.Value, size*r.Error, size*r.StatError, size*r.SysError
	out.shifts = r.statistical().Mapped(0, factor).Shifts
	out.Scan, out.Slopes = nil, nil
	if r.Free != nil {
		free := r.Free.Affine(offset, factor)
		out.Free = &free
	}
	copies := map[*Fit]*Fit{}
	mapped := func(fit *Fit) *Fit {
		if fit != nil && copies[fit] == nil {
			c := *fit
			c.Value, c.Error = offset+factor*c.Value, size*c.Error
			copies[fit] = &c
		}
		return copies[fit]
	}
	for _, fit := range r.Scan {
		out.Scan = append(out.Scan, mapped(fit))
	}
	out.Best, out.Power, out.Paper = mapped(r.Best), mapped(r.Power), mapped(r.Paper)
	for _, slope := range r.Slopes {
		slope.Value, slope.Error = offset+factor*slope.Value, size*slope.Error
		out.Slopes = append(out.Slopes, slope)
	}
	return out
}

func (r Result) statistical() Estimate {
	return Estimate{Value: r.Value, Error: r.StatError, Shifts: r.shifts}
}

// Ratio returns the quotient of two exponents, which may come from the same
// samples. It has no scan of its own, and its fits are described as the numerator's.
func Ratio(numerator, denominator Result) Result {
	r := Result{Best: fitRatio(numerator.Best, denominator.Best), advice: numerator.advice, asked: numerator.asked,
		Smallest: min(numerator.Smallest, denominator.Smallest), Largest: max(numerator.Largest, denominator.Largest),
		Power: fitRatio(numerator.Power, denominator.Power), Paper: fitRatio(numerator.Paper, denominator.Paper)}
	if numerator.Free != nil && denominator.Free != nil {
		free := Ratio(*numerator.Free, *denominator.Free)
		r.MinOmega, r.Free = numerator.MinOmega, &free
	}
	for _, part := range []Result{numerator, denominator} {
		if math.IsNaN(part.Value) {
			r.refuse(part.Warning)
			return r
		}
	}
	if math.Abs(denominator.Value) < 3*denominator.Error && !r.asked {
		r.refuse("It is a ratio whose denominator may be zero: add larger sizes and more samples.")
		return r
	}
	ratio := numerator.statistical().Over(denominator.statistical())
	r.Value, r.StatError, r.shifts = ratio.Value, ratio.Error, ratio.Shifts
	r.SysError = math.Hypot(numerator.SysError, r.Value*denominator.SysError) / math.Abs(denominator.Value)
	r.Error = math.Hypot(r.StatError, r.SysError)
	r.judge(exponentTolerance)
	for _, caveat := range slices.Concat(numerator.caveats, denominator.caveats) {
		r.addCaveat(caveat)
	}
	return r
}

func fitRatio(numerator, denominator *Fit) *Fit {
	if numerator == nil || denominator == nil {
		return nil
	}
	ratio := Estimate{Value: numerator.Value, Error: numerator.Error}.Over(Estimate{Value: denominator.Value, Error: denominator.Error})
	fit := *numerator
	fit.Value, fit.Error, fit.PValue = ratio.Value, ratio.Error, min(numerator.PValue, denominator.PValue)
	fit.Weight = math.NaN() // the ratio is of two means, and no mean of ratios
	return &fit
}
