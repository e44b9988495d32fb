package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// A planned is the totals of `plan --json`.
type planned struct {
	Seconds  float64 `json:"seconds"`
	Memory   float64 `json:"memory_bytes"`
	Overhead float64 `json:"overhead_bytes"`
	Disk     float64 `json:"disk_bytes"`
}

func (w *workspace) parsePlan(text string) (p planned) {
	w.Helper()
	w.check(json.Unmarshal([]byte(text), &p))
	return p
}

func (w *workspace) bytesIn(dir string) (total float64) {
	w.Helper()
	w.check(filepath.Walk(w.path(dir), func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			total += float64(info.Size())
		}
		return err
	}))
	return total
}

// writeCube writes raw voxels, and returns the attributes that read them.
func (w *workspace) writeCube(side int, voxel func(z, y, x int) byte) string {
	data := make([]byte, side*side*side)
	for i := range data {
		data[i] = voxel(i/side/side, i/side%side, i%side)
	}
	w.write("cube.raw", string(data))
	return fmt.Sprintf(`file = "cube.raw"; dtype = "uint8"; shape = [%d, %[1]d, %[1]d]; `, side)
}

// pythonExample returns the block of one of the example plugins.
func (w *workspace) pythonExample(name string) string {
	script, err := filepath.Abs(filepath.Join("..", "..", "examples", "python", name+".py"))
	w.check(err)
	return fmt.Sprintf("plugin %q { command = [%q, %q] }\n", name, testenv.Python(w, "numpy", "pyarrow.flight"), script)
}

// BenchmarkPlan compares `plan` with the run, on unlike pipelines. Time and disk
// should be near 1, the latter where the report is not most of it.
// Memory is the plan over the sum of all processes' peaks, and must be at least 1;
// less its fixed part, over the peak of their sum, at most 3.
// With two workers on Ice Lake, or Zen 5 where marked, and a fixed part of 419 MB:
//
//	                    plan-s  run-s  run-MB  time  memory  less fixed
//	small samples       0.4     10.3   216     0.82  1.61    0.24
//	bonds stored        3.0     26.3   214     0.81  1.53    0.11
//	conductance*        1.1     9.9    461     1.06  1.36    0.56
//	dense conductance*  2.7     3.0    450     0.90  2.06    1.36
//	too large to try    4.3     16.7   511     0.92  1.40    0.75
//	sweep               2.8     14.1   297     0.87  1.58    0.41
//	wrap in 4D          1.2     6.6    198     1.15  2.01    0.52
//	1000^3 at 0.1       1.7     3.6    1007    1.03  2.76    2.51
//	800^3 at p_c        4.9     5.3    1128    1.01  1.65    1.34
//	200^3 at 0.9        3.2     10.0   543     1.05  1.62    0.98
//	sticks*             2.9     10.3   3283    0.62  2.11    2.09
//	spheres*            1.5     3.7    1485    0.86  2.88    2.78
//	rods*               4.5     4.1    1193    0.92  2.78    2.64
//	200 lattices        10.8    32.3   309     0.87  1.50    0.35
//	narrow neck         7.8     8.4    1176    0.94  1.22    0.91
//	gradient            4.0     3.9    634     1.03  1.48    1.01
//	porous              2.1     4.6    201     1.04  3.88    2.65
//	network             3.4     15.4   438     0.80  2.12    1.36
//	Python measure      1.5     7.6    287     0.99  1.68    0.51
//	Python lattice      5.4     12.9   669     1.08  1.93    1.56
//	grown, 2D           1.6     19.2   633     0.82  1.64    1.21
//	grown, 5D           1.2     31.3   2750    0.97  1.40    1.28
func BenchmarkPlan(b *testing.B) {
	five := strings.ReplaceAll(squareObservables, "square", "x")
	observable := func(name string) string { return fmt.Sprintf("observable %q \"o\" { input = engine.x }\n", name) }
	cubic := func(lattice, engine, rest string) func(*workspace) string {
		return func(*workspace) string { return oneEngine("hypercubic", lattice, engine) + rest }
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name  string
		study func(*workspace) string
	}{
		{"small samples", cubic("dimension = 2; sizes = [8, 12, 16, 24, 32]; samples = 200000", "", five)},
		{"grown, 2D", cubic(`dimension = 2; terminals = "seed"; sizes = [16, 256, 8192]; samples = [400000, 10000, 200]`, "p = 0.592746", observable("backbone_fit"))},
		{"grown, 5D", cubic(`dimension = 5; dilution = "bond"; terminals = "seed"; sizes = [64, 4096]; samples = [100000, 150]`, "p = 0.11817145", observable("conductance"))},
		{"bonds stored", cubic("dimension = 2; sizes = [64, 512]; samples = 500", `store = ["bonds"]`, "")},
		{"conductance", cubic("dimension = 2; sizes = [128, 1024]; samples = 200", "", observable("conductance"))},
		{"dense conductance", cubic("dimension = 3; sizes = [80]; samples = 10", "p = 0.6", observable("conductance"))},
		{"too large to try", cubic("dimension = 2; sizes = [3000]; samples = 6", `store = ["bonds", "sites"]`, observable("conductance"))},
		{"sweep", cubic("dimension = 2; sizes = [256, 1024]; samples = 100", "p = linspace(0.5, 0.7, 200)", five)},
		{"wrap in 4D", cubic(`dimension = 4; dilution = "bond"; terminals = "wrap"; sizes = [12, 48]; samples = 200`, "", five)},
		{"1000^3 at 0.1", cubic("dimension = 3; sizes = [1000]; samples = 20", "p = 0.1", "")},
		{"800^3 at p_c", cubic("dimension = 3; sizes = [800]; samples = 12", "p = 0.3116", "")},
		{"200^3 at 0.9", cubic(`dimension = 3; dilution = "bond"; sizes = [200]; samples = 16`, "p = 0.9", "")},
		{"sticks", func(*workspace) string { return oneEngine("sticks", "sizes = [700]; samples = 6", "") }},
		{"spheres", func(*workspace) string { return oneEngine("spheres", "sizes = [150]; samples = 6", "") }},
		{"rods", func(*workspace) string {
			return oneEngine("rods", "aspect_ratio = 50; sizes = [1400]; samples = 6", "")
		}},
		{"200 lattices", func(*workspace) string {
			return strings.ReplaceAll(`lattice "hypercubic" "x" {; for_each = {for i in range(200) : "n${i}" => i}
				dimension = 2; sizes = [8, 16, 32, 64, 128]; samples = 200; seed = each.value; }
				engine "matching" "x" {; for_each = lattice.x; input = each.value; }
				observable "backbone_fit" "db" {; for_each = engine.x; input = each.value; }`, ";", "\n")
		}},
		{"narrow neck", func(w *workspace) string {
			return oneEngine("voxels", w.writeCube(256, func(z, y, x int) byte {
				if z < 236 || y == 128 && x == 128 {
					return 1
				}
				return 0
			})+"samples = 4", "")
		}},
		{"gradient", func(w *workspace) string {
			return oneEngine("voxels", w.writeCube(200, func(z, _, _ int) byte { return byte(z + random.IntN(56)) })+`order = "rising"; samples = 1`, "")
		}},
		{"porous", func(w *workspace) string {
			return oneEngine("voxels", w.writeCube(256, func(_, _, _ int) byte { return byte(random.IntN(5) / 3) })+"samples = 100", "")
		}},
		{"network", func(w *workspace) string {
			const nodes = 1_000_000
			var text strings.Builder
			for i := range 2 * nodes {
				fmt.Fprintln(&text, i/2, random.IntN(nodes))
			}
			w.write("bonds.txt", text.String())
			return oneEngine("edge_list", `file = "bonds.txt"; source = [1, 2, 3]; target = [4, 5, 6]; samples = 200`, "")
		}},
		{"Python measure", func(w *workspace) string {
			return w.pythonExample("anisotropy") + oneEngine("hypercubic", "dimension = 2; sizes = [16, 128]; samples = 4000", "") + observable("anisotropy")
		}},
		{"Python lattice", func(w *workspace) string {
			return w.pythonExample("correlated") + oneEngine("correlated", "decay = 0.5; sizes = [64, 2048]; samples = 20", "")
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				w := newWorkspace(b)
				w.write("study.hcl", c.study(w))
				planning := w.measure("plan", "study.hcl", "--json")
				plan, run := w.parsePlan(planning.stdout), w.measure(runStudy("out")...)
				b.ReportMetric(plan.Seconds/run.seconds, "time")
				b.ReportMetric(plan.Memory/1e6/run.peaksMB, "memory")
				b.ReportMetric((plan.Memory-plan.Overhead)/1e6/run.peakMB, "memory-less-fixed")
				b.ReportMetric(plan.Disk/w.bytesIn("out"), "disk")
				b.ReportMetric(planning.seconds, "plan-s")
				b.ReportMetric(run.seconds, "run-s")
				b.ReportMetric(run.peakMB, "run-MB")
			}
		})
	}
}
