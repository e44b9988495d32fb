package observables

import (
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// withThresholds leaves out seed, whose lattice is unbounded and whose samples all span.
var withThresholds = []sdk.Terminals{sdk.Bars, sdk.Wrap, sdk.Points}

// thresholdSettings are the attributes of the observables that extrapolate p_c.
type thresholdSettings struct {
	fits.Settings
	InvNu *float64 `param:"inv_nu" role:"setting" min:"0.05" max:"10" help:"fixes the 1/ν with which p_c is extrapolated"`
}

// doubtOfInvNu warns if inv_nu is not what the samples show.
func (s thresholdSettings) doubtOfInvNu(own scaling.Result) string {
	if differs := math.Abs(own.Value-*s.InvNu) > 3*own.Error; !differs {
		return ""
	}
	return fmt.Sprintf("The data speak against inv_nu = %g, as their own is %.3g ± %.2g: correct it, or leave it unset.", *s.InvNu, own.Value, own.Error)
}

var pcVariance = sdk.Observable[thresholdSettings]{
	Name: "pc_variance",
	Help: `The mean and spread of the samples' thresholds, 1/ν from σ ~ L^(-1/ν), and p_c.

The summary's p_c, variance and sigma are the mean, variance and standard deviation of occupied_fraction. inv_nu is fitted to
sigma_canonical, which lacks a slow correction of sigma, and follows from ⟨p⟩ = ⟨k⟩/(N+1) and ⟨p²⟩ = ⟨k(k+1)⟩/((N+1)(N+2)),
with k = step and N = elements. Unless weights are independent and uniform, there is none, and the others describe threshold.
The fit's p_c is the limit of the means, with the same samples' 1/ν. At a fixed p there is only spanning_fraction.`,
	Version:   1,
	Engines:   ofMatching,
	Terminals: withThresholds,
	Tables:    standardTables(),
	Reads: func(settings thresholdSettings, inputs []sdk.Input) ([]sdk.Read, error) {
		if len(inputs[0].P) > 0 {
			return readSamples()(settings.Settings, inputs)
		}
		return readThresholds(settings.Settings, inputs)
	},
	Reduce: reducePcVariance,
}

// thresholdTallies gathers the thresholds of one size.
type thresholdTallies struct {
	spans     scaling.Tally
	threshold scaling.Tally // the occupied fraction, if weights are uniform

	// With uniform weights, the kth smallest of N has mean m = k/(N+1) and variance
	// m(1-m)/(N+2). Var(m) plus the mean variance is ⟨p²⟩ - ⟨p⟩², with no cancellation.
	canonicalMean, canonicalVariance scaling.Tally
}

func openThresholds(batch *sdk.Batch) func(*thresholdTallies, int) {
	samples, spans := batch.Ints("sample_id"), batch.Floats("spans")
	var add func(*thresholdTallies, int)
	if batch.Has("step") {
		steps, elements := batch.Ints("step"), batch.Ints("elements")
		add = func(t *thresholdTallies, row int) {
			k, n := float64(steps[row]), float64(elements[row])
			m := k / (n + 1)
			t.threshold.Add(samples[row], k/n)
			t.canonicalMean.Add(samples[row], m)
			t.canonicalVariance.Add(samples[row], m*(1-m)/(n+2))
		}
	} else {
		thresholds := batch.Floats("threshold")
		add = func(t *thresholdTallies, row int) { t.threshold.Add(samples[row], thresholds[row]) }
	}
	return func(t *thresholdTallies, row int) {
		t.spans.Add(samples[row], spans[row])
		if spans[row] != 0 {
			add(t, row)
		}
	}
}

func reducePcVariance(params thresholdSettings, r *sdk.Reduction) error {
	settings := params.Settings
	s := &summary{input: r.Inputs[0]}
	if len(s.input.P) > 0 { // so that giving a pipeline's engine a p does not break it
		summarise(r, 0, nil).write(r)
		refusal := scaling.Refusal("Samples at a fixed p have no threshold: read an engine without p.")
		fitsOf(r).Write("inv_nu", refusal)
		fitsOf(r).Write("p_c", refusal)
		return nil
	}
	walk(r, 0, openThresholds, func(l int64, p float64, t *thresholdTallies) {
		v := level{l: l, p: p, spanning: t.spans.Mean()}
		v.add("p_c", t.threshold.Mean())
		v.add("variance", t.threshold.Variance())
		v.add("sigma", v.get("variance").Sqrt())
		v.add("sigma_canonical", t.canonicalMean.Variance().Plus(t.canonicalVariance.Mean()).Sqrt())
		addLoadings(s.input, &v, v.get("p_c"))
		s.keep(v)
	})
	names := []string{"p_c", "variance", "sigma"}
	if s.input.Uniform {
		names = append(names, "sigma_canonical")
	}
	s.write(r, names...)

	width := names[len(names)-1]
	invNu := s.exponent(settings, width).Affine(0, -1)
	fitsOf(r).Write("inv_nu", invNu)
	if fixed := params.InvNu; fixed != nil && s.input.Terminals != sdk.Points {
		limit := criticalPoint(settings, s, width, scaling.Result{Value: *fixed})
		limit.Warn(params.doubtOfInvNu(invNu))
		writeCriticalPoint(fitsOf(r), s.input, "p_c", limit)
		return nil
	}
	if sidesOf(s.input, false).Hidden > 0 { // p_c needs the rate at these sizes, which they do show
		invNu = scaling.Exponent(settings.Options(), s.series(width)).Affine(0, -1)
	}
	limit := criticalPoint(settings, s, width, invNu)
	if invNu.Free != nil { // the estimate without the assumption must not have it through 1/ν
		settings.MinOmega = nil
		free := criticalPoint(settings, s, width, *invNu.Free)
		limit.MinOmega, limit.Free = invNu.MinOmega, &free
	}
	writeCriticalPoint(fitsOf(r), s.input, "p_c", limit)
	return nil
}

// criticalPoint extrapolates the mean threshold, which nears p_c as L^(-1/ν).
func criticalPoint(settings fits.Settings, s *summary, width string, invNu scaling.Result) scaling.Result {
	switch {
	case math.IsNaN(invNu.Value):
		return scaling.Refusal("It is extrapolated with 1/ν, which has no estimate. " + invNu.Warning)
	case invNu.Value < 2*invNu.Error:
		return scaling.Refusal("It is extrapolated with 1/ν, which is within two errors of zero: add larger sizes and more samples.")
	}
	// A limit is poorly known if its error exceeds the narrowest transition seen.
	approach := scaling.Approach{Theta: invNu.Value, ThetaError: invNu.Error, Tolerance: math.Inf(1)}
	for _, v := range s.levels {
		if sigma := v.get(width); sigma.Error > 0 && settings.Options().Admits(float64(v.l)) {
			approach.Tolerance = min(approach.Tolerance, sigma.Value)
		}
	}
	limit := scaling.Limit(settings.Options(), approach, s.series("p_c"))
	limit.Warn(s.doubt(settings))
	return limit
}
