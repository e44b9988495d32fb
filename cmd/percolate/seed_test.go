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

// grownStudy is a lattice that grows from a seed at p, and its engine. Both are called name.
func grownStudy(plugin, name, p string, attributes ...string) string {
	study := latticeStudy(plugin, name, append(attributes, `terminals = "seed"`)...)
	return strings.Replace(study, "{ input = lattice."+name+" }", fmt.Sprintf("{\ninput = lattice.%s\np = %s\nstore = var.store\n}", name, p), 1)
}

const grownVariables = "variable \"store\" { default = [] }\nvariable \"samples\" { default = 30 }\n"

func TestGrownTablesDoNotDependOnHowWorkIsDivided(t *testing.T) {
	t.Parallel()
	const storeAll = `store=["blobs","bonds","sites"]`
	w := newWorkspace(t)
	w.write("study.hcl", grownVariables+
		grownStudy("hypercubic", "x", "0.16", "dimension = 4", `dilution = "bond"`, "sizes = [3, 20]", "samples = var.samples")+
		grownStudy("kagome", "y", "0.65", "sizes = [12]", "samples = var.samples")+
		`observable "conductance" "g" { input = engine.x }`)
	w.run(runStudy("whole", storeAll, "--jobs=1")...)
	w.run(runStudy("0", "samples=7", "--shard", "0/2")...)
	for _, shard := range []string{"0", "1"} {
		w.run(runStudy(shard, storeAll, "--shard", shard+"/2", "--jobs=3")...)
	}
	w.run("merge", "--out", "merged", "1", "0")
	w.sameTables("whole", "merged", "engine.x", "engine.x.bonds", "engine.y", "engine.y.blobs", "engine.y.sites", "observable.g.samples", "observable.g.summary")
}

// Stored results depend on these for good.
func TestGrownSamplesAreFrozen(t *testing.T) {
	t.Parallel()
	w, study := newWorkspace(t), grownVariables
	want := map[string]string{
		"site_aes":    "18,26,9,166,60,184,116,704,501,888,617,,,1,13,40.111622790419695,138.13364616962582,14.569478626478164",
		"site_philox": "22,26,5,113,88,135,91,1237,909,1372,1000,,,1,43,50.31503310743781,222.06618897932677,17.68369847132083",
		"bond_aes":    "29,33,5,48,24,77,66,237,234,314,300,,,1,7,29.732045743607735,44.8616946625148,20.402153414323934",
		"bond_philox": "20,26,7,135,90,155,130,458,441,613,571,,,3,25,15.207212887073634,102.70194225913642,9.876045064554152",
	}
	for name := range want {
		dilution, generator, _ := strings.Cut(name, "_")
		study += grownStudy("fcc", name, fmt.Sprintf("critical_p(\"fcc\", 3, %q)", dilution),
			"sizes = [40]", "samples = 1", fmt.Sprintf("dilution = %q", dilution), fmt.Sprintf("generator = %q", generator))
	}
	w.write("study.hcl", study)
	w.run(runStudy("out")...)
	for name, row := range want {
		if _, got, _ := strings.Cut(w.export("out", "engine."+name), ",true,,,,,"); got != row+"\n" {
			t.Errorf("%s is %s, want %s", name, got, row)
		}
	}
}

// At p = 1 the shells are the lattice's coordination sequence, and bonds have their length.
func TestEveryRegularLatticeGrows(t *testing.T) {
	t.Parallel()
	w, study := newWorkspace(t), grownVariables
	for i, l := range regularLattices {
		study += grownStudy(l.plugin, l.plugin, "1", l.attributes, "sizes = [1, 2, 3, 4]", "samples = 1", fmt.Sprintf("dilution = %q", []string{"site", "bond"}[i%2]))
	}
	w.write("study.hcl", study)
	w.run(runStudy("out", `store=["sites"]`)...)
	bondSquared := map[string]float64{"triangular": 1, "honeycomb": 1, "kagome": 1, "bcc": 0.75, "fcc": 0.5, "diamond": 3.0 / 16}
	for _, l := range regularLattices {
		rows := w.table("out", "engine."+l.plugin)
		var shells []int
		for _, r := range rows {
			shells = append(shells, int(w.number(r, "shell_sites")))
		}
		if !slices.Equal(shells, l.shells) {
			t.Errorf("%s has the shells %v, want %v", l.plugin, shells, l.shells)
		}
		square, known := bondSquared[l.plugin]
		neighbours := float64(l.shells[0])
		if got, want := w.number(rows[0], "radius_squared"), square*neighbours/(neighbours+1); known && math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: a site and its neighbours have a radius_squared of %v, want %v", l.plugin, got, want)
		}
		sites := slices.DeleteFunc(w.table("out", "engine."+l.plugin+".sites"), func(r row) bool { return r["L"] != "1" })
		if len(sites) != l.shells[0]-1 {
			t.Fatalf("%s lists %d neighbours beside B", l.plugin, len(sites))
		}
		apart := func(r row) (square float64) { // the seed is site 0 of the cell at the origin
			for _, axis := range []string{"x0", "x1", "x2"} {
				x, _ := strconv.ParseFloat(r[axis], 64)
				square += x * x
			}
			return square
		}
		if known && l.plugin != "honeycomb" && slices.ContainsFunc(sites, func(r row) bool { return math.Abs(apart(r)-square) > 1e-12 }) {
			t.Errorf("%s has the neighbours %v", l.plugin, sites)
		}
	}
}

// The other program has its own generator, so only the distributions can agree.
func TestGrowthAgreesWithAnotherProgram(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const samples = 10000
	w := newWorkspace(t)
	w.startProgram(testenv.Program(t, "cc"), "-O2", "-o", "leath", testenv.Shared(t, "baseline/leath.c")).expect(0)
	for _, c := range []struct{ dilution, generator, dimension, p, size string }{
		{"site", "aes", "2", "0.59274605079", "40"}, {"bond", "philox", "2", "0.5", "20"},
		{"site", "philox", "3", "0.3116077", "16"}, {"bond", "aes", "3", "0.24881182", "40"},
		{"site", "aes", "5", "0.14079633", "32"}, {"bond", "aes", "5", "0.11817145", "32"}, {"bond", "aes", "7", "0.07867523", "12"},
	} {
		w.write("study.hcl", grownVariables+grownStudy("hypercubic", "x", c.p, "dimension = "+c.dimension, "sizes = ["+c.size+"]",
			fmt.Sprint("samples = ", samples), fmt.Sprintf("dilution = %q", c.dilution), fmt.Sprintf("generator = %q", c.generator)))
		dir := c.dilution + c.dimension
		w.run(runStudy(dir)...)
		ours := w.table(dir, "engine.x")
		theirs := w.parseCSV(w.startProgram(w.path("leath"), c.dilution, c.dimension, c.p, c.size, fmt.Sprint(samples)).expect(0).stdout.String())
		for column := range theirs[0] {
			// By chance, one of these 56 distances passes the limit once in a thousand times.
			if distance, limit := w.distance(ours, theirs, column), math.Sqrt(math.Log(2*56/1e-3)/samples); distance > limit {
				t.Errorf("%v: the distributions of %s are %.4f apart, and the limit is %.4f", c, column, distance, limit)
			}
		}
	}
}

// distance is Kolmogorov and Smirnov's, between a column of two tables of one length. It compares seven digits.
func (w *workspace) distance(some, others []row, column string) (largest float64) {
	var sorted [2][]float32
	for i, rows := range [2][]row{some, others} {
		for _, r := range rows {
			sorted[i] = append(sorted[i], float32(w.number(r, column)))
		}
		slices.Sort(sorted[i])
	}
	for _, x := range slices.Concat(sorted[:]...) {
		a, _ := slices.BinarySearch(sorted[0], x)
		b, _ := slices.BinarySearch(sorted[1], x)
		largest = max(largest, math.Abs(float64(a-b))/float64(len(some)))
	}
	return largest
}

func TestGrownSamplesPassTheOracle(t *testing.T) {
	t.Parallel()
	python, oracle := testenv.Python(t), testenv.Shared(t, "oracle.py")
	w := newWorkspace(t)
	w.write("study.hcl", grownVariables+grownStudy("diamond", "x", "0.45", `dilution = "bond"`, "sizes = [14]", "samples = 2"))
	w.run(runStudy("out")...)
	for _, r := range w.table("out", "engine.x") {
		bonds := w.run("sample", "out", "--index", r["sample_id"])
		r["step"], r["elements"], r["lattice_bonds"] = r["cluster_bonds"], r["cluster_bonds"], r["cluster_bonds"] // the oracle takes the cluster for the lattice
		r["occupied_fraction"], r["lattice_sites"] = "1", r["cluster_sites"]
		w.agreesWithOracle(exec.Command(python, oracle, "--points", "--p", r["p"]), bonds, r)
	}
}
