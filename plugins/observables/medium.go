package observables

import (
	"math"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// What a laboratory would quote of a continuous medium: its loading, and how well it conducts.

// addLoadings adds those of a density to a level, if the elements have a volume.
func addLoadings(in sdk.Input, v *level, density scaling.Estimate) {
	for _, loading := range fits.Loadings {
		if value, slope := loading.At(density.Value, in.MeanVolume); in.MeanVolume > 0 {
			v.addExtra(loading.Name, density.Mapped(value, slope))
		}
	}
}

// writeCriticalPoint writes an estimate of p_c and, if it is the main one and a density, its loadings.
func writeCriticalPoint(w fits.Writer, in sdk.Input, name string, pc scaling.Result) {
	if w.Write(name, pc); name != "p_c" || in.MeanVolume == 0 {
		return
	}
	for _, loading := range fits.Loadings {
		value, slope := loading.At(pc.Value, in.MeanVolume)
		w.Headline(loading.Name, pc.Affine(value-slope*pc.Value, slope))
	}
}

// addTransport adds what a level's mean conductance says of the medium between the bars. At the threshold it says nothing, as it falls to 0 with size.
// The mean is of conductances, as films side by side add those, and one that does not span has no resistance to add.
func addTransport(in sdk.Input, v *level) {
	if len(in.Box) == 0 || in.Terminals != sdk.Bars || len(in.P) == 0 {
		return
	}
	sides := sdk.Grid{Aspect: in.Box}.Extents(in.Dimension, v.l)
	lengthOverArea := float64(sides[0])
	for _, side := range sides[1:] {
		lengthOverArea /= float64(side)
	}
	g := v.get("conductance")
	switch conductivity := g.Value * lengthOverArea; {
	case in.Dimension != 2:
		v.addExtra("conductivity", g.Mapped(conductivity, lengthOverArea))
	case conductivity > 0:
		v.addExtra("sheet_resistance", g.Mapped(1/conductivity, -1/conductivity/g.Value))
	default:
		v.addExtra("sheet_resistance", scaling.Estimate{Value: math.NaN(), Error: math.NaN(), Samples: g.Samples})
	}
	addLoadings(in, v, scaling.Estimate{Value: max(v.p, 0)})
}
