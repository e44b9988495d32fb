package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/system/exit"
)

// filmStudy is a film of sticks with its engine, and what measures it, all called name.
// Semicolons separate attributes.
func filmStudy(name, lattice, engine string, observables ...string) string {
	study := fmt.Sprintf(`lattice "sticks" %q {; seed = 7; %s; }; engine "matching" %[1]q {; input = lattice.%[1]s; %[3]s; };`, name, lattice, engine)
	for _, observable := range observables {
		plugin, attributes, _ := strings.Cut(observable, ";")
		study += fmt.Sprintf(`observable %q "%s_%[1]s" {; input = engine.%[2]s; %s; };`, plugin, name, attributes)
	}
	return strings.ReplaceAll(study, ";", "\n")
}

func resisting(junction, wire float64) string {
	return fmt.Sprintf("; junction_resistance = %g; wire_resistance = %g", junction, wire)
}

// A circuit has the bars as its nodes 0 and 1.
type circuit struct {
	nodes     int
	resistors []resistor
}

type resistor struct {
	from, to           int
	resistance, length float64
}

// wireUp makes a circuit of sticks, given by their ends as complex numbers. It tries every pair in every image.
func wireUp(sticks [][2]complex128, side float64, periodic bool, junction, wire float64) circuit {
	type tap struct {
		distance float64
		node     int
	}
	c, taps := circuit{nodes: 2}, make([][]tap, len(sticks))
	newNode := func() int { c.nodes++; return c.nodes - 1 }
	attach := func(stick int, at complex128, node int) {
		if junction > 0 {
			c.resistors = append(c.resistors, resistor{node, newNode(), junction, 0})
			node = c.nodes - 1
		}
		gap := at - sticks[stick][0]
		taps[stick] = append(taps[stick], tap{math.Hypot(real(gap), imag(gap)), node})
	}
	// crossing returns where s passes the line through a and b, if it does.
	crossing := func(s [2]complex128, a, b complex128) (complex128, bool) {
		from, to := imag((s[0]-a)/(b-a)), imag((s[1]-a)/(b-a))
		return s[0] + (s[1]-s[0])*complex(from/(from-to), 0), from*to < 0
	}
	for i, s := range sticks {
		for bar, x := range []float64{0, side} {
			if at, crosses := crossing(s, complex(x, 0), complex(x, 1)); crosses {
				attach(i, at, bar)
			}
		}
		for j, other := range sticks[:i] {
			for image := -3.0; image <= 3; image++ {
				shift := complex(0, image*side)
				at, crosses := crossing(s, other[0]+shift, other[1]+shift)
				if _, crossed := crossing([2]complex128{other[0] + shift, other[1] + shift}, s[0], s[1]); crosses && crossed && (periodic || image == 0) {
					node, gap := newNode(), at-shift-other[0]
					taps[j] = append(taps[j], tap{math.Hypot(real(gap), imag(gap)), node})
					attach(i, at, node)
				}
			}
		}
	}
	for _, list := range taps {
		slices.SortFunc(list, func(a, b tap) int { return cmp.Compare(a.distance, b.distance) })
		for k := 1; k < len(list); k++ {
			length := list[k].distance - list[k-1].distance
			c.resistors = append(c.resistors, resistor{list[k-1].node, list[k].node, wire * length, length})
		}
	}
	return c
}

// solve returns the conductance, and the size of each resistor's share of the current. It turns one star
// after another into a mesh, and then finds each voltage from voltages, so contrast costs it no digits.
func (c circuit) solve() (conductance float64, currents []float64) {
	g, drop, totals := make([][]float64, c.nodes), make([][]float64, c.nodes), make([]float64, c.nodes)
	for i := range g {
		g[i], drop[i] = make([]float64, i+1), make([]float64, c.nodes)
	}
	for _, r := range c.resistors {
		g[max(r.from, r.to)][min(r.from, r.to)] += 1 / r.resistance
	}
	for k := c.nodes - 1; k > 1; k-- {
		for _, x := range g[k][:k] {
			totals[k] += x
		}
		for i, x := range g[k][:k] {
			for j := 0; x != 0 && j < i; j++ {
				g[i][j] += x * g[k][j] / totals[k]
			}
		}
	}
	drop[0][1], drop[1][0] = 1, -1
	for k := 2; k < c.nodes; k++ {
		for i, x := range g[k][:k] {
			for j := 0; x != 0 && j < k; j++ {
				drop[k][j] += x / totals[k] * drop[i][j]
				drop[j][k] = -drop[k][j]
			}
		}
	}
	for _, r := range c.resistors {
		currents = append(currents, math.Abs(drop[r.from][r.to])/r.resistance/g[1][0])
	}
	return g[1][0], currents
}

// The sticks' ends come from the same seed without wire resistance.
func TestWiresMatchADenseSolveFromTheirEnds(t *testing.T) {
	t.Parallel()
	const side = 3
	films := []struct {
		lattice, p string
		pairs      [][2]float64 // a junction's resistance, and a wire's
	}{
		{`boundary = "periodic"`, "p = 7.5", [][2]float64{{2, 3}, {0, 0.5}, {1e4, 1e-5}}},
		{`boundary = "open"`, "", [][2]float64{{2, 3}, {0, 0.5}}},
		{`boundary = "periodic"; length_spread = 0.35`, "", [][2]float64{{2, 3}, {1e-4, 1e5}}},
		{`boundary = "open"; length_spread = 0.3; order_parameter = 0.5; direction = 30`, "p = 8", [][2]float64{{2, 3}}},
	}
	w, study := newWorkspace(t), ""
	for i, f := range films {
		lattice := fmt.Sprintf("sizes = [%d]; samples = 2; %s", side, f.lattice)
		study += filmStudy(fmt.Sprint("f", i), lattice, f.p+`; store = ["sites"]`)
		for k, r := range f.pairs {
			study += filmStudy(fmt.Sprint("f", i, "r", k), lattice+resisting(r[0], r[1]), f.p+`; store = ["bonds"]`, "conductance", "currents; list_bonds = true")
		}
	}
	w.write("study.hcl", study)
	w.run(runStudy("out")...)
	for i, f := range films {
		clusters := bySample(w.table("out", fmt.Sprint("engine.f", i, ".sites")))
		if len(clusters) < 2 {
			t.Fatalf("%v: %d samples span", f, len(clusters))
		}
		for k, r := range f.pairs {
			name := fmt.Sprint("f", i, "r", k)
			bonds, listed := bySample(w.table("out", "engine."+name+".bonds")), bySample(w.table("out", "observable."+name+"_currents.currents"))
			for _, sample := range w.table("out", "observable."+name+"_conductance.samples") {
				var sticks [][2]complex128
				for _, s := range clusters[sampleOf(sample)] {
					centre, span := complex(w.number(s, "x0"), w.number(s, "x1")), complex(w.number(s, "value_span_0"), w.number(s, "value_span_1"))
					sticks = append(sticks, [2]complex128{centre - span/2, centre + span/2})
				}
				c := wireUp(sticks, side, strings.Contains(f.lattice, "periodic"), r[0], r[1])
				conductance, currents := c.solve()
				err := w.matchFlow(conductance, currents, sample, listed[sampleOf(sample)])
				if mild := r[0]+r[1] < 10; err == nil && mild { // else some of the backbone carries next to nothing
					err = w.matchBackbone(c, currents, bonds[sampleOf(sample)])
				}
				if err != nil {
					t.Errorf("%v with %v, sample %v: %v", f, r, sampleOf(sample), err)
				}
			}
		}
	}
}

// matchFlow compares a sample's conductance, and its currents in order of size.
func (w *workspace) matchFlow(conductance float64, currents []float64, sample row, listed []row) error {
	if got := w.number(sample, "conductance"); !(math.Abs(got-conductance) <= 1e-9*conductance) {
		return fmt.Errorf("the conductance is %v, want %v", got, conductance)
	}
	got, want := make([]float64, max(len(currents), len(listed))), slices.Sorted(slices.Values(currents))
	for i, r := range listed {
		got[i] = math.Abs(w.number(r, "current"))
	}
	if slices.Sort(got); !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= 1e-9 }) {
		return fmt.Errorf("the currents are %v, want %v", got, want)
	}
	return nil
}

// matchBackbone compares its length with that of the wire that carries current.
func (w *workspace) matchBackbone(c circuit, currents []float64, bonds []row) error {
	var got, want float64
	for _, bond := range bonds {
		if bond["role"] != "dangling" {
			got += w.number(bond, "value_length")
		}
	}
	for i, current := range currents {
		if current > 1e-12 {
			want += c.resistors[i].length
		}
	}
	if math.Abs(got-want) > 1e-9 {
		return fmt.Errorf("the backbone has the length %v, want %v", got, want)
	}
	return nil
}

func TestResistancesLeaveThresholdsAndClustersAlone(t *testing.T) {
	t.Parallel()
	films := []string{
		`boundary = "periodic"`, `boundary = "open"; max_density = 6`, `terminals = "wrap"`,
		`length_spread = 0.35; order_parameter = 0.4`, `terminals = "wrap"; length_spread = 0.3`,
	}
	variants := []string{"", resisting(1, 1), resisting(0, 1)}
	w, study := newWorkspace(t), ""
	for i, film := range films {
		for k, variant := range variants {
			name := fmt.Sprint("f", i, "r", k)
			study += filmStudy(name, "sizes = [3]; samples = 12; "+film+variant, "")
			if strings.Contains(film, "wrap") {
				study += fmt.Sprintf("engine \"clusters\" \"all_%s\" {\ninput = lattice.%[1]s\np = [1, 2, 6]\n}\n", name)
			}
		}
	}
	w.write("study.hcl", study)
	w.run(runStudy("out")...)
	same := func(engine string, columns ...string) {
		want := w.table("out", engine+"r0")
		for k := 1; k < len(variants); k++ {
			if got := w.table("out", fmt.Sprint(engine, "r", k)); len(want) < 12 || !slices.EqualFunc(got, want, func(x, y row) bool {
				return !slices.ContainsFunc(columns, func(name string) bool { _, has := x[name]; return !has || x[name] != y[name] })
			}) {
				t.Errorf("%s with %s has other %v:\n%v\n%v", engine, variants[k], columns, got, want)
			}
		}
	}
	for i, film := range films {
		if same(fmt.Sprint("engine.f", i), "spans", "threshold"); strings.Contains(film, "wrap") {
			same(fmt.Sprint("engine.all_f", i), "clusters", "wrapped")
		}
	}
}

func TestConductanceScalesWithResistancesAndHasTheirLimits(t *testing.T) {
	t.Parallel()
	cases := []struct {
		one, other       [2]float64
		ratio, tolerance float64
	}{
		{[2]float64{1, 0}, [2]float64{250, 0}, 250, 2e-9},
		{[2]float64{1, 2}, [2]float64{1e-30, 2e-30}, 1e-30, 2e-9},
		{[2]float64{0, 1}, [2]float64{0, 1e40}, 1e40, 2e-9},
		{[2]float64{1, 0}, [2]float64{1, 1e-10}, 1, 3e-9},
		{[2]float64{0, 1}, [2]float64{1e-10, 1}, 1, 3e-9},
	}
	w, study := newWorkspace(t), ""
	for i, c := range cases {
		for k, r := range [][2]float64{c.one, c.other} {
			study += filmStudy(fmt.Sprint("f", i, "r", k), "sizes = [5]; samples = 2"+resisting(r[0], r[1]), "p = [8, 10]", "conductance")
		}
	}
	w.write("study.hcl", study)
	w.run(runStudy("out")...)
	for i, c := range cases {
		others := w.table("out", fmt.Sprint("observable.f", i, "r1_conductance.samples"))
		for k, one := range w.table("out", fmt.Sprint("observable.f", i, "r0_conductance.samples")) {
			if ratio := w.number(one, "conductance") / w.number(others[k], "conductance"); !(math.Abs(ratio/c.ratio-1) <= c.tolerance) {
				t.Errorf("%+v: the ratio is %v", c, ratio)
			}
		}
	}
}

func TestResistancesThatCannotBeSolvedAreRefused(t *testing.T) {
	t.Parallel()
	w, study := newWorkspace(t), ""
	for i, r := range [][2]float64{{0, 0}, {1e-101, 0}, {0, 1e99}, {1, 1e-11}, {1, 1e11}, {-1, 1}} {
		study += filmStudy(fmt.Sprint("f", i), "sizes = [4]; samples = 1"+resisting(r[0], r[1]), "")
	}
	w.write("study.hcl", study)
	w.start("validate", "study.hcl").expect(exit.Usage, "no resistance at all", "1e-101", "1e+99", "wire_resistance = 0", "junction_resistance = 0", "at least 0")
}
