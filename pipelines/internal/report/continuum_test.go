package report

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// material adds an engine on a lattice with these attributes, as in "sticks 2 length_spread=0.3".
func (f fixture) material(block string) (*config.Engine, *config.Lattice) {
	words := strings.Fields(block)
	dimension, _ := strconv.Atoi(words[1])
	e, l := f.sampled(words[0], dimension, "frontier")
	l.Facts.Uniform, l.Facts.Box, l.Physics = false, slices.Repeat([]float64{1}, dimension), protocol.Values{}
	for _, attribute := range words[2:] {
		name, value, _ := strings.Cut(attribute, "=")
		if l.Params[name] = json.RawMessage(value); name == "wire_resistance" {
			l.Facts.Dilution = protocol.BondDilution
		}
		if value != "0" { // the physics leaves out defaults
			l.Physics[name] = l.Params[name]
		}
	}
	if words[0] != "sticks" {
		l.Facts.MeanVolume = math.Pi / float64(2*dimension)
	}
	return e, l
}

func TestBodiesAreComparedOnlyWithWhatHoldsForThem(t *testing.T) {
	for block, want := range map[string]string{
		"sticks 2":                                    "p_c inv_nu t_over_nu torus",
		"sticks 2 wire_resistance=1":                  "p_c inv_nu t_over_nu torus",
		"sticks 2 length_spread=0.3":                  "inv_nu t_over_nu torus",
		`sticks 2 lengths="a.csv" wire_resistance=1`:  "inv_nu torus",
		"sticks 2 order_parameter=0.5":                "inv_nu t_over_nu",
		"spheres 2":                                   "p_c volume_fraction inv_nu t_over_nu torus",
		"spheres 3":                                   "p_c volume_fraction inv_nu t_over_nu",
		"spheres 3 diameter_spread=0.2":               "inv_nu t_over_nu",
		"rods 3 aspect_ratio=10":                      "inv_nu t_over_nu",
		`particles 2 file="a.xyz" weights="distance"`: "",
	} {
		f := newFixture(t)
		e, l := f.material(block)
		l.Facts.Terminals = protocol.Wrap
		var got []string
		for _, quantity := range []string{"p_c", "volume_fraction", "inv_nu", "t_over_nu"} {
			if _, ok := f.accepted(quantity, e); ok {
				got = append(got, quantity)
			}
		}
		if isSquareTorus(l) {
			got = append(got, "torus")
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s has %v, want %s", block, got, want)
		}
		e.P = []float64{0}
		if _, ok := f.accepted("inv_nu", e); ok {
			t.Errorf("%s is critical at p = 0", block)
		}
	}
	f := newFixture(t)
	e, _ := f.material("spheres 3")
	for quantity, want := range map[string]float64{"volume_fraction": 0.34189, "covered_fraction": 0.28957} {
		if k, _ := f.accepted(quantity, e); math.Abs(k.Value-want) > 1e-5 {
			t.Errorf("the spheres' %s is %v, want %v", quantity, k.Value, want)
		}
	}
}

func TestCardysRectangleOfWiresHasNoExtraLayer(t *testing.T) {
	f := newFixture(t)
	e, l := f.material(`sticks 2 wire_resistance=1 boundary=["open"]`)
	pc, _ := l.Threshold()
	d := reading{instance: &instance{Observable: f.observable("spanning_probability", e.Address)}}
	d.Quantity, d.L, d.P = "spanning_probability", 8, pc.Value
	if aspect, ok := f.rectangle(d); aspect != 1 || !ok {
		t.Errorf("got %v, %v", aspect, ok)
	}
}

func TestMethodsDescribeBodies(t *testing.T) {
	for block, phrases := range map[string][]string{
		"sticks 2 length_spread=0.3 order_parameter=0.5 direction=30 wire_resistance=2": {
			"sticks of log-normal lengths with mean 1", "deviation 0.3, order parameter 0.5 about 30° from axis 0, wire resistance 2 per unit length, junction resistance 1",
			"sticks were added", "cut at its junctions", "sheet resistance", "!bond percolation", "!resistance lay", "!unit length in", "!volume fraction"},
		"sticks 2 length_spread=0":         {"sticks of unit length", "all resistance lay in the contacts", "!deviation", "!order parameter"},
		"spheres 2 diameter_spread=0.1":    {"overlapping discs of log-normal diameters", "ChaCha8 for the discs", "volume fraction", "!site"},
		`rods 3 lengths="/data/tubes.csv"`: {"lengths drawn from tubes.csv", "without the round ends", "The conductivity is", "!/data", "!aspect ratio 0"},
		`particles 3 file="a.xyz" periodic=["y","z"]`: {
			"studied the particles of a.xyz", "periodic along y and z", "in order of distance", "between surfaces", "!Random numbers", "!percolation on"},
	} {
		f := newFixture(t)
		e, _ := f.material(block)
		f.observable("conductance", e.Address)
		methods := f.report().Methods.String()
		for _, phrase := range phrases {
			if text, absent := strings.CutPrefix(phrase, "!"); strings.Contains(methods, text) == absent {
				t.Errorf("%s fails on %q:\n%s", block, phrase, methods)
			}
		}
	}
}

func TestSheetResistanceOpensThePage(t *testing.T) {
	for keys, want := range map[string]string{
		"1":   "observable.b@1.sheet_resistance: L = 4 [{5 NaN NaN} {6 4 NaN} {7 2 NaN}]L = 8 [{5 NaN NaN} {6 8 NaN} {7 4 NaN}]",
		"1 2": "material.sheet_resistance: wire_resistance = 1, L = 8 [{5 NaN NaN} {6 8 NaN} {7 4 NaN}]wire_resistance = 2, L = 8 [{5 NaN NaN} {6 8 NaN} {7 4 NaN}]",
	} {
		f := newFixture(t)
		for key := range strings.FieldsSeq(keys) {
			e, _ := f.material("sticks 2 wire_resistance=" + key)
			o := f.observable("conductance", e.Address)
			o.Address.Name, o.Address.Key = "b", key
			for _, l := range []int{4, 8} {
				f.add(o, tables.Summary, "L p quantity value", l, 5.0, "sheet_resistance", "null")
				f.add(o, tables.Summary, "L p quantity value", l, 6.0, "sheet_resistance", float64(l))
				f.add(o, tables.Summary, "L p quantity value", l, 7.0, "sheet_resistance", float64(l)/2)
			}
		}
		p := f.report()
		c, text := chartOf(p, names(p)[0])
		if got := names(p)[0] + ": " + text; got != want || len(p.Leading) != 1 || !c.Y.Log || c.X.Label.String() != "density p, sticks per unit area" {
			t.Errorf("got %s, against %s", got, c.X.Label)
		}
	}
}

func TestLoadingsAgainstAspectRatioOpenThePage(t *testing.T) {
	for _, c := range []struct {
		attributes string
		estimated  int // keys
		want       string
		guides     int
	}{
		{"", 3, "observable.b.volume_fraction.estimate", 1}, {"", 2, "observable.b.volume_fraction", 1},
		{" length_spread=0.5", 3, "observable.b.volume_fraction.estimate", 0}, {" order_parameter=0.5", 3, "observable.b.volume_fraction.estimate", 0},
	} {
		f := newFixture(t)
		for i, a := range []float64{2, 6, 10} {
			e, _ := f.material(fmt.Sprint("rods 3 aspect_ratio=", a, c.attributes))
			o := f.observable("pc_variance", e.Address)
			o.Address.Name, o.Address.Key = "b", fmt.Sprint(a)
			if f.add(o, tables.Summary, "L quantity value", 30, "volume_fraction", 0.7/a); i < c.estimated {
				f.add(o, tables.Fit, "quantity value", "volume_fraction", 0.6/a)
			}
		}
		p := f.report()
		first := p.Leading[0].Chart
		if p.Leading[0].Name != c.want || !first.X.Log || !first.Y.Log || len(first.Series) != 1+c.guides {
			t.Errorf("%+v opens with %s: %+v", c, p.Leading[0].Name, first)
		} else if c.guides > 0 {
			// At a length of 2, a rod's volume is 2π/3, and it excludes 22π/3.
			if start := first.Series[1].Curve[0]; start.X != 2 || math.Abs(start.Y-1.0/11) > 1e-12 {
				t.Errorf("the curve starts at %v", start)
			}
		}
	}
}

func TestThePictureOfRodsIsSomeLengthsWide(t *testing.T) {
	for _, length := range []float64{1, 30, 500} {
		_, l := newFixture(t).material(fmt.Sprint("rods 3 aspect_ratio=", length))
		density := 1.3 / (math.Pi * (4.0/3 + 2*length + length*length/2))
		l.Facts.Bodies, l.Facts.Axes, l.Facts.Stops = true, 3, []protocol.Stop{{P: density, Sites: 1, Bonds: 1}, {P: 9 * density, Sites: 9, Bonds: 81}}
		if side := math.Cbrt(sitesToDraw(l, nil) / density); side < 2.49*length {
			t.Errorf("rods of length %v get a side of %v", length, side)
		}
		if sites := sitesToDraw(l, []float64{8 * density}); 9*sites > pictureThinRods+1 || length < 100 && math.Cbrt(sites/density) < 2.49*length {
			t.Errorf("the picture has %v dense rods of length %v", 9*sites, length)
		}
	}
}
