package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/system/exit"
)

// writeScan writes scan.raw, of 5 × 6 × 7 voxels.
func (w *workspace) writeScan(value func(z, y, x int) byte) {
	var data []byte
	for i := range 5 * 6 * 7 {
		data = append(data, value(i/42, i/7%6, i%7))
	}
	w.write("scan.raw", string(data))
}

// scanBlocks returns a lattice of scan.raw, a full engine and an observable, all of one name.
func scanBlocks(name, attributes, observable string) string {
	return strings.ReplaceAll(fmt.Sprintf(`
lattice "voxels" %[1]q {; file = "scan.raw"; shape = [5, 6, 7]; dtype = "uint8"; %s; }
engine "matching" %[1]q {; input = lattice.%[1]s; p = 1; store = ["sites"]; }
observable %[3]q %[1]q { input = engine.%[1]s }
`, name, attributes, observable), ";", "\n")
}

const threePhases = "conductivity = [{ phase = 3, sigma = 1e-3 }, { phase = 1, sigma = 2 }, { phase = 2, sigma = 50 }]; spacing = [0.5, 2, 3]; "

func (w *workspace) near(what string, got, want, tolerance float64) {
	w.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		w.Errorf("%s is %v, want %v ± %.2g", what, got, want, tolerance)
	}
}

func TestLayersOfVoxelsAreInSeriesOrInParallel(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.writeScan(func(_, y, _ int) byte { return byte(1 + y%3) })
	const series, parallel = 3 / (1/2. + 1/50. + 1/1e-3), (2 + 50 + 1e-3) / 3
	cases := map[string]struct {
		attributes string
		want       float64
	}{
		"across": {threePhases + "axis = 1", series * (2.5 * 21) / 12},
		"along":  {threePhases + "axis = 2", parallel * (2.5 * 12) / 21},
		"unit":   {threePhases + `contacts = "unit"; periodic = [1, 2]`, parallel * (12 * 21) / 3},
		"region": {threePhases + `axis = 1; region = "1:3,1:2,:-4"`, 50 * (1 * 9) / 2},
		"plain":  {"min = 2", 4 * 7 / 6.},
		"half":   {`min = 2; contacts = "half"; dilution = "bond"`, 4 * 7 / 5.},
	}
	study := scanBlocks("contact", "min = 1; sizes = [4]; samples = 1", "conductance") + scanBlocks("cube", "min = 2; sizes = [1, 4]; samples = 4", "representative_volume")
	for name, c := range cases {
		study += scanBlocks(name, c.attributes+"; samples = 1", "conductance")
	}
	w.write("study.hcl", study)
	w.run(runStudy("out")...)
	for name, c := range cases {
		w.near(name, w.number(w.table("out", "observable."+name+".samples")[0], "conductance"), c.want, 1e-9*c.want)
	}
	w.near("a full cube, with half contacts", w.number(w.table("out", "observable.contact.samples")[0], "conductance"), 4, 1e-8)
	for _, cube := range w.table("out", "observable.cube.samples") {
		w.near("the conductivity of straight channels", w.number(cube, "effective_conductivity"), w.number(cube, "porosity"), 1e-9)
	}
}

func TestCubesOfAScanAreRegionsOfTransport(t *testing.T) {
	t.Parallel()
	w, random := newWorkspace(t), rand.New(rand.NewPCG(1, 2))
	w.writeScan(func(_, _, _ int) byte { return byte(random.IntN(4)) })
	const cubes = threePhases + "axis = 1; sizes = [4]; samples = 3; "
	w.write("study.hcl", scanBlocks("half", cubes, "representative_volume")+
		scanBlocks("unit", cubes+`contacts = "unit"; dilution = "bond"`, "representative_volume"))
	w.run(runStudy("out")...)
	for _, contacts := range []string{"half", "unit"} {
		clusters := bySample(w.table("out", "engine."+contacts+".sites"))
		for _, cube := range w.table("out", "observable."+contacts+".samples") {
			// A site's number gives its place in the cube, with axis 1 first, and its position that in the scan.
			site := clusters[sampleOf(cube)][0]
			number := int(w.number(site, "site"))
			var ranges []string
			for axis, place := range []int{number / 4 % 4, number / 16, number % 4} {
				first := int(w.number(site, fmt.Sprint("x", axis))) - place
				ranges = append(ranges, fmt.Sprintf("%d:%d", first, first+4))
			}
			var want struct {
				Porosity float64
				Axes     []struct {
					Connected    float64 `json:"connected_porosity"`
					Conductivity float64 `json:"effective_conductivity"`
				}
			}
			w.check(json.Unmarshal([]byte(w.run("transport", "scan.raw", "--shape=5,6,7", "--dtype=uint8", "--json", "--tolerance=1e-9", "--axis=1",
				"--conductivity=1=2,2=50,3=1e-3", "--spacing=0.5,2,3", "--contacts", contacts, "--region", strings.Join(ranges, ","))), &want))
			w.near("porosity", w.number(cube, "porosity"), want.Porosity, 1e-12)
			w.near("connected porosity", w.number(cube, "connected_porosity"), want.Axes[0].Connected, 1e-12)
			w.near("conductivity", w.number(cube, "effective_conductivity"), want.Axes[0].Conductivity, 2e-9*want.Axes[0].Conductivity)
		}
	}
}

func TestCubesFallEvenlyOnAScan(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// Of the 3 × 4 × 5 places for a side of 3, those of x = 0 and x = 4 hold a third of pores, and the others none.
	w.writeScan(func(_, _, x int) byte { return byte(1 - min(x%6, 1)) })
	const cubes = "axis = 1; sizes = [3]; samples = 600; "
	w.write("study.hcl", scanBlocks("drawn", cubes, "representative_volume")+
		strings.Replace(scanBlocks("grey", cubes+`order = "falling"`, "representative_volume"), "p = 1", "p = -0.5", 1))
	w.run(runStudy("out")...)
	for _, name := range []string{"drawn", "grey"} {
		want := map[string]float64{"spanning_fraction": 0.4}
		for _, quantity := range []string{"porosity", "connected_porosity", "effective_conductivity"} {
			want[quantity], want[quantity+"_scatter"] = 0.4/3, math.Sqrt(0.4*0.6)/3
		}
		for _, r := range w.table("out", "observable."+name+".summary") {
			w.near(name+" "+r["quantity"], w.number(r, "value"), want[r["quantity"]], min(3.5*w.number(r, "error"), 0.2*want[r["quantity"]]))
			delete(want, r["quantity"])
		}
		if len(want) > 0 {
			t.Errorf("the summary lacks %v", want)
		}
	}
}

func TestVoxelsRefuseWhatHasNoMeaning(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.writeScan(func(_, y, _ int) byte { return byte(y % 4) })
	study, phrases := scanBlocks("whole", "min = 1; samples = 1", "representative_volume"), []string{"cubes of a scan"}
	for attributes, phrase := range map[string]string{
		threePhases + `neighbours = "corners"`:       "share no area",
		threePhases + "min = 1":                      "chosen twice",
		"conductivity = []":                          "list is empty",
		"conductivity = [{ phase = 9, sigma = 1 }]":  "has the value 9",
		"conductivity = [{ phase = 1, sigma = -1 }]": "at least 0",
		"min = 1; spacing = [1, 2]":                  "has 2 lengths",
		`min = 1; contacts = "layer"`:                `"layer"`,
		`min = 1; region = "0:6,:,:"`:                "reaches 6 on axis 0",
		`min = 1; region = "0,0,0"`:                  "is not a range",
		`min = 1; sizes = [3]; neighbours = "edges"`: "contacts and sizes",
		"min = 1; sizes = [6]":                       "side of 6 does not fit",
		"min = 1; sizes = [2]; periodic = [1]":       "too small for a periodic axis",
	} {
		study, phrases = study+scanBlocks(fmt.Sprint("x", len(phrases)), attributes+"; samples = 1", "conductance"), append(phrases, phrase)
	}
	w.write("study.hcl", study)
	w.start("validate", "study.hcl").expect(exit.Usage, phrases...)
}
