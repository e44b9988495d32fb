package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// One film or composite must tell the same story at its threshold and at a fixed p, to both engines, and at any max_density.
func TestBodiesAgreeAcrossEnginesAndObservables(t *testing.T) {
	t.Parallel()
	const samples = 12
	w := newWorkspace(t)
	w.write("lengths.csv", "wire,µm\n1,12\n2,20\n3,31\n")
	media := []struct {
		plugin, attributes string
		p                  float64
	}{
		{"sticks", `sizes = [90]; lengths = "lengths.csv"; lengths_column = "µm"; order_parameter = 0.4; direction = 30`, 0.0125},
		{"spheres", "sizes = [6]; diameter_spread = 0.2", 0.62},
		{"rods", "sizes = [16]; aspect_ratio = 6; length_spread = 0.2; order_parameter = -0.3; direction = [0, 1, 1]", 0.024},
	}
	var study string
	for _, m := range media {
		study += fmt.Sprintf(`
lattice %[1]q "%[1]s_bars" {; %[2]s; samples = %[4]d; }
lattice %[1]q "%[1]s_fewer" {; %[2]s; samples = %[4]d; max_density = %[3]v; }
lattice %[1]q "%[1]s_wrap" {; %[2]s; samples = %[4]d; terminals = "wrap"; }
engine "matching" "%[1]s_bars" { input = lattice.%[1]s_bars }
engine "matching" "%[1]s_wrap" { input = lattice.%[1]s_wrap }
engine "matching" "%[1]s_fixed" {; input = lattice.%[1]s_fewer; p = %[3]v; }
engine "clusters" "%[1]s_all" {; input = lattice.%[1]s_wrap; p = %[3]v; }
observable "conductance" "%[1]s_g" { input = engine.%[1]s_fixed }
observable "currents" "%[1]s_i" {; input = engine.%[1]s_fixed; orders = [2]; }`, m.plugin, m.attributes, m.p, samples)
	}
	w.write("study.hcl", strings.ReplaceAll(study, ";", "\n"))
	w.run(runStudy("out")...)

	for _, m := range media {
		table := func(format string) []row { return w.table("out", fmt.Sprintf(format, m.plugin)) }
		bars, wrap, all := table("engine.%s_bars"), table("engine.%s_wrap"), table("engine.%s_all")
		conductances, currents := table("observable.%s_g.samples"), table("observable.%s_i.samples")
		var spanning, wrapping int
		for i := range samples {
			g := w.number(conductances[i], "conductance")
			if (g > 0) != (w.number(bars[i], "threshold") < m.p) {
				t.Errorf("%s: %v conducts %v at %v", m.plugin, bars[i], g, m.p)
			} else if g > 0 {
				spanning++
				if resistance := w.number(row{"": strings.Trim(currents[i]["moments"], "[]")}, ""); math.Abs(g*resistance-1) > 1e-7 {
					t.Errorf("%s: the conductance is %v, and the currents' resistance %v", m.plugin, g, resistance)
				}
			}
			wraps := int(w.number(all[i], "wrapped")) & 1
			if wrapping += wraps; (wraps == 1) != (w.number(wrap[i], "threshold") < m.p) {
				t.Errorf("%s: the engines disagree on %v and %v", m.plugin, wrap[i], all[i])
			}
		}
		if spanning%samples == 0 || wrapping%samples == 0 {
			t.Errorf("%s: %d samples span and %d wrap, which tests only one side", m.plugin, spanning, wrapping)
		}
	}
}
