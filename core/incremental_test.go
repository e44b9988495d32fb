package core

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"
)

// assortedRuns covers each kind of dilution, terminals and stopping.
func assortedRuns(side int64, visit func(name string, spec Spec, ps []float64)) {
	for dilution, name := range []string{SiteDilution: "site", BondDilution: "bond"} {
		bars := hypercubicSpec(Dilution(dilution), Bars, side, side)
		visit(name+" bars", bars, nil)
		visit(name+" sweep", bars, []float64{0.3, 0.55, 0.6, 0.9})
		visit(name+" wrap", hypercubicSpec(Dilution(dilution), Wrap, side, side), nil)
		points := hypercubicSpec(Dilution(dilution), Points, side, side)
		points.Points = []int64{0, side * (side / 2)}
		visit(name+" points", points, nil)
		var bonds [][3]int32
		for _, b := range newReference(bars).bonds {
			bonds = append(bonds, [3]int32{int32(b.U), int32(b.V)})
		}
		visit(name+" graph", graphSpec(Dilution(dilution), Bars, bonds), nil)
	}
}

func askForBlobs(s *Sample) error {
	if int64(len(s.BlobSizes())) != s.Blobs {
		return errors.New("the list of blobs is not as long as their count")
	}
	return nil
}

func TestASampleAllocatesNothing(t *testing.T) {
	assortedRuns(48, func(name string, spec Spec, ps []float64) {
		for _, strategy := range bothStrategies {
			e, index := mustEngine(t, spec, Options{Strategy: strategy, P: ps}), uint64(0)
			run := func() {
				index++
				if err := e.Run(t.Context(), drawnWeights(index), askForBlobs); err != nil {
					t.Fatal(err)
				}
			}
			if allocations := testing.AllocsPerRun(40, run); allocations != 0 {
				t.Errorf("%s, %v: %v allocations a sample", name, strategy, allocations)
			}
		}
	})
}

// countdown is a context that ends after it has been looked at so many times.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestIncrementalStopsWhenCancelledAndCanBeUsedAgain(t *testing.T) {
	assortedRuns(64, func(name string, spec Spec, ps []float64) {
		e := mustEngine(t, spec, Options{Strategy: Incremental, P: ps})
		want := outcomesOf(t, e, drawnWeights(1))
		for _, looks := range []int{0, 1, 5, 25} {
			err := e.Run(&countdown{t.Context(), looks}, drawnWeights(2), askForBlobs)
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("%s, cancelled at look %d: got %v", name, looks, err)
			}
			checkOutcomes(t, name+", after cancelling,", outcomesOf(t, e, drawnWeights(1)), want)
		}
	})
}

func TestIncrementalMemoryEstimateIsHonest(t *testing.T) {
	check := func(name string, spec Spec, ps []float64) {
		o := Options{Strategy: Incremental, P: ps}
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		e := mustEngine(t, spec, o)
		if err := e.Run(t.Context(), drawnWeights(1), askForBlobs); err != nil {
			t.Fatal(err)
		}
		runtime.GC()
		runtime.ReadMemStats(&after)
		used := int64(after.HeapAlloc) - int64(before.HeapAlloc)
		if estimate, err := Memory(e.lattice, o); err != nil || estimate < used || estimate > 5*used/2 {
			t.Errorf("%s: %d bytes are used, and the estimate is %d, %v", name, used, estimate, err)
		}
	}
	assortedRuns(200, check)
	beads := hypercubicSpec(SiteDilution, Bars, 100_000)
	beads.Cell.Bonds = append(beads.Cell.Bonds, beads.Cell.Bonds[0])
	check("a blob at every site", beads, nil)
}

func TestIncrementalRefusesWhatItCannotNumber(t *testing.T) {
	l, err := NewLattice(hypercubicSpec(SiteDilution, Bars, 2048, 1024, 1024))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := NewEngine(l, Options{Strategy: Incremental}); err == nil || !strings.Contains(err.Error(), "use the frontier strategy") {
		t.Errorf("got %v", err)
	}
}

// timeSample returns how long one sample takes, with its blob sizes.
func timeSample(b *testing.B, e *Engine, index uint64) time.Duration {
	start := time.Now()
	if err := e.Run(b.Context(), drawnWeights(index), askForBlobs); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}

// BenchmarkIncrementalSweep reports the cost of 200 values of p at 1024², as a
// multiple of that of the largest alone.
func BenchmarkIncrementalSweep(b *testing.B) {
	var ps []float64
	for i := range 200 {
		ps = append(ps, 0.45+0.001*float64(i))
	}
	for dilution, name := range []string{SiteDilution: "site", BondDilution: "bond"} {
		b.Run(name, func(b *testing.B) {
			spec := hypercubicSpec(Dilution(dilution), Bars, 1024, 1024)
			sweep := mustEngine(b, spec, Options{Strategy: Incremental, P: ps})
			single := mustEngine(b, spec, Options{Strategy: Incremental, P: ps[len(ps)-1:]})
			var all, last time.Duration
			for index := uint64(0); b.Loop(); index++ {
				all += timeSample(b, sweep, index)
				last += timeSample(b, single, index)
			}
			b.ReportMetric(float64(all)/float64(last), "sweep/single")
		})
	}
}

// BenchmarkIncremental runs the paper's largest lattices.
func BenchmarkIncremental(b *testing.B) {
	for dilution, name := range []string{SiteDilution: "site", BondDilution: "bond"} {
		for _, shape := range [][]int64{{4096, 4096}, {256, 256, 256}, {60, 60, 60, 60}, {26, 26, 26, 26, 26}} {
			b.Run(fmt.Sprintf("%s/%dd", name, len(shape)), func(b *testing.B) {
				e := mustEngine(b, hypercubicSpec(Dilution(dilution), Bars, shape...), Options{Strategy: Incremental})
				timeSample(b, e, 0) // the first pays for fresh pages
				for index := uint64(1); b.Loop(); index++ {
					timeSample(b, e, index)
				}
			})
		}
	}
}
