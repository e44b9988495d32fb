package core

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/core/internal/frontier"
)

func workOf(e *Engine) *frontier.Work { return &e.solver.(*frontierSolver).solver.Work }

// kagomeCell has bonds within its cell, and others that leave it along two axes at once.
func kagomeCell(spec Spec) Spec {
	spec.Cell.Sites, spec.Cell.Bonds = 3, []CellBond{
		{0, 1, []int{0, 0}}, {0, 2, []int{0, 0}}, {1, 2, []int{0, 0}}, {1, 0, []int{0, 1}}, {2, 0, []int{1, 0}}, {2, 1, []int{1, -1}},
	}
	return spec
}

// These have too many tiles for a sweep by words, and sides that leave the last tiles part empty.
func TestSweepsOfPiecesAgreeWithTheIncrementalStrategy(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i, shape := range [][]int64{{257, 270}, {150, 151}, {41, 38, 43}, {15, 17, 14, 19}, {9, 7, 10, 9, 11}} {
		for _, terminals := range []Terminals{Bars, Wrap, Points} {
			for _, dilution := range []Dilution{SiteDilution, BondDilution} {
				t.Run("", func(t *testing.T) {
					spec := hypercubicSpec(dilution, terminals, shape...)
					if i == 1 {
						spec = kagomeCell(spec)
					}
					if terminals == Points {
						spec.Points = []int64{5, 30000}
					}
					for sites := mustEngine(t, spec, Options{}).lattice.siteNumbers; (i+int(dilution))%3 == 2 && 64*int64(len(spec.Mask)) < sites; {
						spec.Mask = append(spec.Mask, r.Uint64()|r.Uint64()|r.Uint64()|r.Uint64()|1<<5|1<<(30000%64))
					}
					t.Parallel()
					want, tiled := mustEngine(t, spec, Options{Strategy: Incremental}), frontierEngine(t, spec, nil, true)
					if tiled.lattice.tiledNetwork() == tiled.lattice.network() {
						t.Fatalf("%v is not tiled", shape)
					}
					for index := range uint64(4) {
						checkOutcomes(t, "tiles, against incremental,", outcomesOf(t, tiled, drawnWeights(index)), outcomesOf(t, want, drawnWeights(index)))
					}
				})
			}
		}
	}
}

// This cluster has too many loops to be walked.
func TestADenseClusterOnTilesAgreesWithOneWithout(t *testing.T) {
	spec, ps := hypercubicSpec(BondDilution, Bars, 60, 61, 62), []float64{0.8}
	checkOutcomes(t, "tiles", outcomesOf(t, frontierEngine(t, spec, ps, true), drawnWeights(1)), outcomesOf(t, frontierEngine(t, spec, ps, false), drawnWeights(1)))
}

func TestAnEngineMayTurnFromDrawnWeightsToSuppliedOnesAndBack(t *testing.T) {
	spec := hypercubicSpec(BondDilution, Bars, 56, 56, 57)
	e, drawn := mustEngine(t, spec, Options{}), drawnWeights(1)
	var supplied Weights
	for element, weigh := int64(0), drawn.Func(); element < e.lattice.NumWeights(); element++ {
		supplied.Values = append(supplied.Values, weigh(element))
	}
	want := outcomesOf(t, e, drawn)
	if !e.solver.(*frontierSolver).tilesIfDrawn {
		t.Fatal("it has no tiles to give up")
	}
	checkOutcomes(t, "supplied weights", outcomesOf(t, e, supplied), want)
	checkOutcomes(t, "drawn weights again", outcomesOf(t, e, drawn), want)
}

func TestACellWithoutBondsHasNoTiles(t *testing.T) {
	spec := hypercubicSpec(BondDilution, Bars, 100, 100)
	spec.Cell.Bonds = nil
	if l := mustEngine(t, spec, Options{}).lattice; l.tiledNetwork() != l.network() {
		t.Error("its bitmaps would be shorter than the kernels need")
	}
}

// A guess is only that: wherever it lies, and however sure it is, the sample is the same.
func TestAnyExpectationFindsTheSameSample(t *testing.T) {
	for i, terminals := range []Terminals{Bars, Wrap, Bars, Wrap} {
		spec := hypercubicSpec(Dilution(i/2), terminals, 40, 50)
		var want Sample
		mustRun(t, mustEngine(t, spec, Options{Strategy: Incremental}), drawnWeights(1), func(s *Sample) { want = *s })
		for _, expected := range []float64{0, 0.3, want.Threshold - 0.01, want.Threshold, want.Threshold + 0.01, math.Nextafter(1, 0)} {
			for _, deviation := range []float64{0, 0.002, 1} {
				e := mustEngine(t, spec, Options{Strategy: Frontier})
				e.solver.(*frontierSolver).solver.Expect(expected, deviation)
				mustRun(t, e, drawnWeights(1), func(got *Sample) {
					if got.Counts != want.Counts || got.Step != want.Step || got.cut != want.cut {
						t.Errorf("expecting %v ± %v:\n got %+v\nwant %+v", expected, deviation, *got, want)
					}
				})
			}
		}
	}
}

func TestALargeLatticeStartsNearItsThreshold(t *testing.T) {
	e := mustEngine(t, hypercubicSpec(SiteDilution, Bars, 3000, 3000), Options{})
	mustRun(t, e, drawnWeights(1), func(*Sample) {})
	if passes := workOf(e).Passes; passes > 3 { // from nothing, it takes ten windows to get there
		t.Errorf("its first sample takes %d passes over the weights", passes)
	}
}

// No result would show that a unit cell had lost its tiles, or its pruning.
func TestTilesSpareMostLinksAndNodes(t *testing.T) {
	for _, spec := range []Spec{hypercubicSpec(SiteDilution, Bars, 600, 600), kagomeCell(hypercubicSpec(BondDilution, Wrap, 300, 300))} {
		var links, bytes [2]int64
		for i, e := range []*Engine{mustEngine(t, spec, Options{}), frontierEngine(t, spec, nil, false)} {
			for index := range uint64(4) {
				mustRun(t, e, drawnWeights(index), func(*Sample) {})
			}
			links[i], bytes[i] = workOf(e).Links, e.solver.(*frontierSolver).solver.FloodBytes()
		}
		if 3*links[0] > links[1] || 3*bytes[0] > 2*bytes[1] {
			t.Errorf("%v: with tiles and without, %v links and %v bytes", spec.Cell.Shape, links, bytes)
		}
	}
}
