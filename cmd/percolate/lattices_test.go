package main

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// latticeStudy is a lattice with these attributes, and its engine. Both are called name.
func latticeStudy(plugin, name string, attributes ...string) string {
	return fmt.Sprintf("lattice %q %q {\n%s\n}\nengine \"matching\" %[2]q { input = lattice.%[2]s }\n", plugin, name, strings.Join(attributes, "\n"))
}

const typedSquare = "dimension = 2\nbonds = [{ offset = [1, 0] }, { offset = [0, 1] }]"

const typedHoneycomb = `dimension = 2
sites = [[0, 0], [0, 0.5]]
bonds = [{ to = 1, offset = [0, 0] }, { from = 1, offset = [0, 1] }, { to = 1, offset = [-1, 0] }]`

var regularLattices = []struct {
	plugin, attributes string
	cellSites, size    int // no fourth shell meets itself round a torus of this size
	shells             []int
}{
	{"triangular", "", 1, 9, []int{6, 12, 18, 24}},
	{"honeycomb", "", 2, 9, []int{3, 6, 9, 12}},
	{"kagome", "", 3, 9, []int{4, 8, 14, 18}},
	{"bcc", "", 2, 5, []int{8, 26, 56, 98}},
	{"fcc", "", 4, 5, []int{12, 42, 92, 162}},
	{"diamond", "", 8, 3, []int{4, 12, 24, 42}},
	{"unit_cell", typedHoneycomb, 2, 9, []int{3, 6, 9, 12}},
}

func TestCoordinationSequences(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	for _, l := range regularLattices {
		w.write("study.hcl", latticeStudy(l.plugin, "torus", l.attributes, `terminals = "wrap"`, "samples = 1", fmt.Sprintf("sizes = [%d]", l.size)))
		neighbours := map[string][]string{}
		for _, bond := range w.parseCSV(w.run("sample", "study.hcl")) {
			u, v := bond["u"], bond["v"]
			neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
		}
		for site := range l.cellSites {
			start := strconv.Itoa(site)
			if got := shellsAround(start, neighbours); !slices.Equal(got, l.shells) || len(neighbours[start]) != l.shells[0] {
				t.Errorf("%s: site %d has %d bonds and the shells %v, want %v", l.plugin, site, len(neighbours[start]), got, l.shells)
			}
		}
	}
}

// shellsAround counts the sites at one to four bonds from start.
func shellsAround(start string, neighbours map[string][]string) (counts []int) {
	seen, shell := map[string]bool{start: true}, []string{start}
	for range 4 {
		var next []string
		for _, site := range shell {
			for _, neighbour := range neighbours[site] {
				if !seen[neighbour] {
					seen[neighbour], next = true, append(next, neighbour)
				}
			}
		}
		shell, counts = next, append(counts, len(next))
	}
	return counts
}

func TestEveryLatticePassesTheOracle(t *testing.T) {
	t.Parallel()
	python, oracle := testenv.Python(t), testenv.Shared(t, "oracle.py")
	w := newWorkspace(t)
	var study string
	var engines []string
	add := func(plugin, terminals string, attributes ...string) {
		name := plugin + "_" + terminals
		study += latticeStudy(plugin, name, append(attributes, "samples = 1", fmt.Sprintf("terminals = %q", terminals))...)
		engines = append(engines, name)
	}
	for i, l := range regularLattices {
		for j, terminals := range []string{"bars", "wrap", "points"} {
			add(l.plugin, terminals, l.attributes, fmt.Sprintf("sizes = [%d]", l.size/3+2+j/2), fmt.Sprintf("dilution = %q", []string{"site", "bond"}[(i+j)%2]))
		}
	}
	add("sticks", "bars", "sizes = [4]")
	add("sticks", "wrap", "sizes = [4]")
	add("spheres", "bars", "sizes = [4]")
	add("rods", "wrap", "sizes = [7]", "aspect_ratio = 5")
	w.write("study.hcl", study)
	w.run("run", "study.hcl", "--out", "out")

	for _, name := range engines {
		check := exec.Command(python, oracle)
		if strings.HasSuffix(name, "points") {
			check.Args = append(check.Args, "--points")
		}
		stored := w.table("out", "engine."+name)[0]
		if stored["spans"] != "true" {
			t.Errorf("%s does not span", name)
		}
		t.Log(name)
		w.agreesWithOracle(check, w.run("sample", "out", "--engine", name), stored)
	}
}

// meanThresholds samples a lattice, and returns each size's mean threshold and its error.
func meanThresholds(t *testing.T, plugin string, attributes ...string) (means, errs []float64) {
	w := newWorkspace(t)
	w.write("study.hcl", latticeStudy(plugin, "l", attributes...)+`observable "pc_variance" "pc" { input = engine.l }`)
	w.run("run", "study.hcl", "--out", "out")
	return w.summary("out", "observable.pc", "p_c")
}

// The lattices are on trial here, and not the fits, so two sizes are extrapolated
// with the accepted 1/ν. That needs far fewer samples.
func TestThresholdsOfTheLattices(t *testing.T) {
	t.Parallel()
	const tolerance, plane, space = 0.003, 0.75, 1.141
	triangularBond := 2 * math.Sin(math.Pi/18)
	for _, l := range []struct {
		plugin              string
		small, large, invNu float64
		site, bond          float64
	}{
		{"triangular", 12, 64, plane, 0.5, triangularBond},
		{"honeycomb", 10, 56, plane, 0.697040, 1 - triangularBond},
		{"kagome", 8, 44, plane, 1 - triangularBond, 0.524405},
		{"bcc", 10, 24, space, 0.245962, 0.180288},
		{"fcc", 6, 16, space, 0.199235, 0.120164},
		{"diamond", 6, 15, space, 0.429987, 0.389589},
	} {
		for dilution, want := range map[string]float64{"site": l.site, "bond": l.bond} {
			means, errs := meanThresholds(t, l.plugin, `terminals = "wrap"`, "samples = [1500, 700]",
				fmt.Sprintf("sizes = [%v, %v]\ndilution = %q", l.small, l.large, dilution))
			ratio := math.Pow(l.large/l.small, l.invNu)
			got, err := (ratio*means[1]-means[0])/(ratio-1), math.Hypot(ratio*errs[1], errs[0])/(ratio-1)
			t.Logf("%s, %s: p_c is %.4f ± %.4f", l.plugin, dilution, got, err)
			if math.Abs(got-want) > tolerance || err > tolerance/2.5 {
				t.Errorf("%s, %s: want %.4f within %v", l.plugin, dilution, want, tolerance)
			}
		}
	}
}

// Half the samples of these two geometries span at the critical density, so one size will do.
func TestCriticalDensityOfSticks(t *testing.T) {
	t.Parallel()
	const want = 5.6372858
	for _, geometry := range []string{`terminals = "wrap"`, `boundary = "open"`} {
		means, errs := meanThresholds(t, "sticks", geometry, "sizes = [20]", "samples = 360", "max_density = 7.5")
		t.Logf("%s: the critical density is %.3f ± %.3f", geometry, means[0], errs[0])
		if math.Abs(means[0]/want-1) > 0.01 || errs[0]/want > 0.004 {
			t.Errorf("%s: want %v within 1%%", geometry, want)
		}
	}
}

// BenchmarkLattices gives the CPU time of a whole run on one worker, for each bond of
// each sample, and its ratio to that of hypercubic with as many bonds and dimensions.
// The square lattice as a unit_cell takes the same path, and gave 0.98 by site and 1.29 by bond in one run of 2 s.
func BenchmarkLattices(b *testing.B) {
	const samples = 100
	perBond := func(b *testing.B, plugin, attributes, dilution string, size int) float64 {
		w := newWorkspace(b)
		w.write("study.hcl", latticeStudy(plugin, "l", attributes, fmt.Sprintf("sizes = [%d]\nsamples = %d\ndilution = %q", size, samples, dilution)))
		state := w.start("run", "study.hcl", "--out", "out", "--jobs", "1").expect(0).ProcessState
		return float64(state.UserTime()+state.SystemTime()) / samples / w.number(w.table("out", "engine.l")[0], "lattice_bonds")
	}
	for _, l := range []struct {
		plugin, attributes string
		dimension, size    int
	}{
		{"unit_cell", typedSquare, 2, 1024}, {"triangular", "", 2, 836}, {"honeycomb", "", 2, 836}, {"kagome", "", 2, 591},
		{"bcc", "", 3, 69}, {"fcc", "", 3, 48}, {"diamond", "", 3, 55},
	} {
		for _, dilution := range []string{"site", "bond"} {
			b.Run(l.plugin+"/"+dilution, func(b *testing.B) {
				var own, hypercubic float64
				for b.Loop() {
					own += perBond(b, l.plugin, l.attributes, dilution, l.size)
					hypercubic += perBond(b, "hypercubic", fmt.Sprint("dimension = ", l.dimension), dilution, map[int]int{2: 1024, 3: 96}[l.dimension])
				}
				b.ReportMetric(own/float64(b.N), "ns/bond")
				b.ReportMetric(own/hypercubic, "x-hypercubic")
			})
		}
	}
}
