package core

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"pgregory.net/rapid"
)

// stripSpec is a random strip whose bonds join near sites, so that its threshold is neither at once nor never.
func stripSpec(t *rapid.T, r *rand.Rand, terminals Terminals, sites int32) Spec {
	g, reach := &Graph{Sites: int64(sites)}, 1+sites/4
	needsPoints := terminals == Points && r.IntN(2) == 0
	for range sites * (1 + r.Int32N(5)) {
		u := r.Int32N(sites)
		v, winding := u+r.Int32N(2*reach+1)-reach, int32(0)
		if v < 0 || v >= sites {
			if winding = v>>31 | 1; terminals == Wrap || needsPoints {
				v -= winding * sites
			} else {
				v = map[int32]int32{-1: A, 1: B}[winding]
			}
		}
		if r.IntN(2) == 0 {
			u, v, winding = v, u, -winding
		}
		g.U, g.V, g.Winding = append(g.U, u), append(g.V, v), append(g.Winding, winding)
	}
	return completeSpec(t, r, Spec{Graph: g, Terminals: terminals}, g.Sites, needsPoints)
}

// Most weights here are alike from graph to graph, so the engine comes to trust its guess, and the others then prove it wrong.
func TestAnEngineThatIsResetEqualsANewOne(t *testing.T) {
	var partial, again int
	eachKindOfTerminals(t, 60, func(t *rapid.T, usual Terminals) {
		r, e := drawRandom(t), new(Engine)
		for range 12 {
			terminals, o := usual, Options{Strategy: Frontier}
			if r.IntN(8) == 0 {
				terminals, o.Strategy = Terminals(r.IntN(3)), bothStrategies[r.IntN(2)]
			}
			if terminals != Wrap && r.IntN(4) == 0 {
				o.P = randomOccupations(r, 3)
			}
			spec := stripSpec(t, r, terminals, 3+r.Int32N(1<<(2+r.IntN(8))))
			if r.IntN(20) == 0 && terminals != Points {
				spec = hypercubicSpec(SiteDilution, terminals, 5, 6)
			}
			l := mustLattice(t, spec)
			if err := e.Reset(l, o); err != nil {
				t.Fatalf("Reset: %v", err)
			}
			for range 1 + r.IntN(4)/3 {
				w := drawnWeights(r.Uint64())
				if r.IntN(6) == 0 {
					w = randomWeights(r, l.NumWeights())
				} else if weight := w.Func(); r.IntN(2) == 0 {
					for element := range l.NumWeights() {
						w.Values = append(w.Values, weight(element))
					}
				}
				ceiling := math.NaN()
				if s, ok := e.solver.(*graphSeries); ok {
					ceiling = s.likely(4)
				}
				got := outcomesOf(t, e, w)
				checkOutcomes(t, "the engine that was reset", got, outcomesOf(t, mustEngine(t, spec, o), w))
				if s, ok := e.solver.(*graphSeries); ok && !s.whole {
					partial++
				} else if ok && spec.Dilution == SiteDilution && e.sample.Threshold > ceiling {
					again++
				}
			}
		}
	})
	if partial < 50 || again < 10 {
		t.Errorf("only %d samples were found on part of their graph, and %d above the ceiling", partial, again)
	}
}

func TestAResetKeepsTheMemory(t *testing.T) {
	const sites = 1 << 14
	chain := &Graph{Sites: sites, U: []int32{A}}
	for site := range int32(sites) {
		chain.U, chain.V = append(chain.U, site), append(chain.V, site)
	}
	chain.V = append(chain.V, B)
	e, l := new(Engine), mustLattice(t, Spec{Graph: chain})
	var before, after runtime.MemStats
	for range 2 {
		runtime.ReadMemStats(&before)
		if err := e.Reset(l, Options{P: []float64{1}}); err != nil {
			t.Fatal(err)
		}
		mustRun(t, e, drawnWeights(0), func(*Sample) {})
		runtime.ReadMemStats(&after)
	}
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > sites || e.sample.RedSites != sites {
		t.Errorf("a second chain of %d sites took %d new bytes, and has %d red ones", sites, bytes, e.sample.RedSites)
	}
}

func TestACensusThatIsResetMatchesBruteForce(t *testing.T) {
	eachKindOfCensus(t, 40, func(t *rapid.T, r *rand.Rand, terminals Terminals) {
		c := new(Census)
		for range 6 {
			g := randomGraph(r, terminals, r.Int64N(1<<(2+r.IntN(7))))
			spec := completeSpec(t, r, Spec{Graph: g, Terminals: terminals}, g.Sites, false)
			if r.IntN(6) == 0 {
				spec = hypercubicSpec(SiteDilution, terminals, 5, 6)
			}
			want := newReference(spec)
			o := CensusOptions{Strategy: []Strategy{Scan, Sweep}[r.IntN(2)], P: randomOccupations(r, 3), Structure: len(want.bonds) < 100 && r.IntN(4) > 0}
			if err := c.Reset(mustLattice(t, spec), o); err != nil {
				t.Fatalf("Reset: %v", err)
			}
			want.checkCensuses(t, randomWeights(r, want.numWeights()), r.IntN(60), c)
		}
	})
}
