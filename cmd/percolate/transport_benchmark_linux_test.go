package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// firstRelease is the baseline of these benchmarks.
const firstRelease = "49a3d89"

// realScans are cubes. Large is the side to which each is mirrored, to see how the time grows.
var realScans = []struct {
	name, file, phase string
	side, large       int
}{
	{"sandstone", "berea_100_to_300.npz", "1", 200, 431},
	{"electrode 170", "electrode.tiff", "170", 256, 512},
	{"electrode 0", "electrode.tiff", "0", 256, 512},
}

// A timing is what one process took.
type timing struct {
	seconds, userSeconds, cpuSeconds, peakBytes float64
	stdout                                      string
}

// timed runs a program on some CPUs, as taskset lists them. GNU time reads the peak, as a child of this process would inherit ours.
func (w *workspace) timed(cpus string, command ...string) timing {
	w.Helper()
	began := time.Now()
	p := w.startProgram("taskset", slices.Concat([]string{"-c", cpus, testenv.Program(w, "time"), "-f%M", "-opeak"}, command)...).expect(0)
	t := timing{seconds: time.Since(began).Seconds(), userSeconds: p.ProcessState.UserTime().Seconds(), stdout: p.stdout.String()}
	t.cpuSeconds, t.peakBytes = (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds(), 1024*w.float(w.read("peak"))
	return t
}

func (w *workspace) float(text string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	w.check(err)
	return x
}

// inTurns runs each in turn, round after round, and returns the medians of each.
func inTurns(rounds int, runs ...func() timing) []timing {
	all := make([][]timing, len(runs))
	for range rounds {
		for i, run := range runs {
			all[i] = append(all[i], run())
		}
	}
	medians := make([]timing, len(runs))
	for i, list := range all {
		median := func(of func(timing) float64) float64 {
			var values []float64
			for _, t := range list {
				values = append(values, of(t))
			}
			slices.Sort(values)
			return values[len(values)/2]
		}
		medians[i] = timing{
			median(func(t timing) float64 { return t.seconds }), median(func(t timing) float64 { return t.userSeconds }),
			median(func(t timing) float64 { return t.cpuSeconds }),
			median(func(t timing) float64 { return t.peakBytes }), list[0].stdout,
		}
	}
	return medians
}

// buildCommand builds the command without the tests, whose code would count as memory.
func (w *workspace) buildCommand() string {
	w.startProgram("go", "build", "-C", w.inRepository("."), "-o", w.path("percolate"), "./cmd/percolate").expect(0)
	return w.path("percolate")
}

// solved returns the conducting voxels and the conductance in the JSON of a cube.
func (w *workspace) solved(text string) (conducting, conductance float64) {
	var result struct {
		Shape    []float64
		Porosity float64
		Axes     []struct{ Conductance float64 }
	}
	w.check(json.Unmarshal([]byte(text), &result))
	return result.Porosity * result.Shape[0] * result.Shape[1] * result.Shape[2], result.Axes[0].Conductance
}

// BenchmarkTransportOfScans compares the whole command with the first release's
// `backbone --conductance`, with PyAMG, and with itself on two cores.
// It needs git and GNU time too. PyAMG gets conjugate gradients under the faster of its classical and
// smoothed-aggregation hierarchies, and stops once it is within 1e-6 of the known answer.
//
// Beside the figures of docs/performance.md, the scans are 17, 6.6 and 23 times as fast as that release, which
// solves to 1e-9, and take 115, 112 and 94 bytes a conducting voxel. Two cores give 1.61, 1.66 and 1.48,
// but as little as 1.3 while the machine's other tenants are busy.
func BenchmarkTransportOfScans(b *testing.B) {
	python, tools := testenv.Python(b, "pyamg", "scipy"), newWorkspace(b)
	percolate, release := tools.buildCommand(), tools.buildCommit(firstRelease)
	for _, scan := range realScans {
		b.Run(scan.name, func(b *testing.B) {
			w, input := newWorkspace(b), []string{testenv.Shared(b, "data/"+scan.file), "--phase", scan.phase, "--json"}
			transport := func(cpus string, flags ...string) func() timing {
				return func() timing { return w.timed(cpus, slices.Concat([]string{percolate, "transport"}, input, flags)...) }
			}
			w.run(slices.Concat([]string{"backbone", "--out", "labels.npy"}, input)...)
			conducting, conductance := w.solved(transport("0,1", "--tolerance", "1e-10")().stdout)
			for b.Loop() {
				ours := inTurns(15, transport("0"), transport("0,1"), func() timing {
					began := time.Now()
					other := w.startProgram("taskset", slices.Concat([]string{"-c", "1", percolate, "transport"}, input)...)
					transport("0")()
					other.expect(0)
					return timing{seconds: time.Since(began).Seconds()}
				})
				one, two := ours[0], ours[1]
				old := w.timed("0", slices.Concat([]string{release, "backbone", "--conductance"}, input)...)
				amg := w.timed("0", python, w.inRepository("cmd/percolate/testdata/python/under_pyamg.py"), "labels.npy", fmt.Sprint(conductance), "1e-6")
				b.ReportMetric(one.cpuSeconds, "cpu-s")
				b.ReportMetric(old.cpuSeconds/one.cpuSeconds, "×release")
				b.ReportMetric(w.float(amg.stdout)/one.cpuSeconds, "×PyAMG")
				b.ReportMetric(one.seconds/two.seconds, "×two-cores")
				b.ReportMetric(2*one.seconds/ours[2].seconds, "×two-commands") // what the machine allows
				b.ReportMetric(max(one.peakBytes, two.peakBytes)/conducting, "B/voxel")
			}
		})
	}
}

// BenchmarkTransportGrowth mirrors each scan into a large cube, and into one of a tenth of its voxels.
// On Zen 5 the large ones take 6.0, 13 and 24 s, and 1.4, 2.0 and 5.0 GB. That is 11.5, 11.9 and 12.4 times
// the CPU time of the small ones, or 10.4, 10.8 and 11.1 times their user time.
func BenchmarkTransportGrowth(b *testing.B) {
	percolate := newWorkspace(b).buildCommand()
	for _, scan := range realScans {
		b.Run(scan.name, func(b *testing.B) {
			w := newWorkspace(b)
			w.run("backbone", testenv.Shared(b, "data/"+scan.file), "--phase", scan.phase, "--out", "labels.npy")
			labels := w.read("labels.npy")
			labels = labels[len(labels)-scan.side*scan.side*scan.side:]
			cube := func(side int) func() timing {
				mirror := func(x int) int { return min(x%(2*scan.side), 2*scan.side-1-x%(2*scan.side)) }
				voxels := make([]byte, side*side*side)
				for i := range voxels {
					voxels[i] = min(labels[(mirror(i/side/side)*scan.side+mirror(i/side%side))*scan.side+mirror(i%side)], 1)
				}
				name := fmt.Sprint(side, ".raw")
				w.write(name, string(voxels))
				return func() timing {
					return w.timed("0", percolate, "transport", name, "--json", "--dtype=uint8", fmt.Sprintf("--shape=%d,%[1]d,%[1]d", side))
				}
			}
			const cubeRootOfTen = 2.1544
			small, large := cube(int(float64(scan.large)/cubeRootOfTen+0.5)), cube(scan.large)
			for b.Loop() {
				medians := inTurns(3, small, large)
				few, _ := w.solved(medians[0].stdout)
				many, _ := w.solved(medians[1].stdout)
				b.ReportMetric(medians[1].cpuSeconds, "large-cpu-s")
				b.ReportMetric(medians[1].peakBytes/1e9, "large-GB")
				b.ReportMetric(10*(medians[1].cpuSeconds/many)/(medians[0].cpuSeconds/few), "×for-ten-times")
				// On a virtual machine the system's time is mostly that of first touching memory, which depends on what ran before.
				b.ReportMetric(10*(medians[1].userSeconds/many)/(medians[0].userSeconds/few), "×in-user-time")
			}
		})
	}
}

// BenchmarkCriticalConductance reports the CPU time of a run with `conductance` over the first release's.
// On Zen 5 that is 0.97, 0.94 and 1.02.
func BenchmarkCriticalConductance(b *testing.B) {
	tools := newWorkspace(b)
	percolate, release := tools.buildCommand(), tools.buildCommit(firstRelease)
	for _, c := range []struct{ dimension, side, samples int }{{2, 32, 30_000}, {2, 1024, 40}, {3, 128, 100}} {
		b.Run(fmt.Sprintf("%d^%d", c.side, c.dimension), func(b *testing.B) {
			w := newWorkspace(b)
			lattice := fmt.Sprintf(`dimension = %d; dilution = "site"; sizes = [%d]; samples = %d`, c.dimension, c.side, c.samples)
			w.write("study.hcl", oneEngine("hypercubic", lattice, "")+`observable "conductance" "g" { input = engine.x }`)
			run := func(program string) func() timing {
				return func() timing { return w.timed("0", append([]string{program}, runStudy(b.TempDir(), "--jobs=1")...)...) }
			}
			for b.Loop() {
				medians := inTurns(3, run(percolate), run(release))
				b.ReportMetric(medians[0].cpuSeconds/medians[1].cpuSeconds, "over-release")
			}
		})
	}
}
