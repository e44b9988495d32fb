package core

import (
	"slices"
	"strings"
	"testing"
)

// graphSpec makes a graph of bonds {u, v} or {u, v, winding}.
func graphSpec(dilution Dilution, terminals Terminals, bonds [][3]int32) Spec {
	g := &Graph{}
	for _, b := range bonds {
		g.U, g.V, g.Winding = append(g.U, b[0]), append(g.V, b[1]), append(g.Winding, b[2])
		g.Sites = max(g.Sites, int64(max(b[0], b[1]))+1)
	}
	return Spec{Graph: g, Dilution: dilution, Terminals: terminals}
}

// equalWeights occupies all elements together or, under Wrap, in order of number.
func equalWeights(spec Spec) Weights {
	return Weights{Values: make([]float64, newReference(spec).numWeights())}
}

// The answers are worked out from the definitions, so they test the brute-force classifier too.
func TestNamedGraphs(t *testing.T) {
	for _, c := range []struct {
		name      string
		terminals Terminals
		bonds     [][3]int32
		roles     string // a letter a bond: red, blob, dangling, or . for none
		blobs     []Blob
		redSites  int64
	}{
		{"a loop hanging from one site", Bars, [][3]int32{{A, 0}, {0, B}, {0, 1}, {1, 2}, {2, 0}}, "rrddd", nil, 1},
		{"a loop hanging from one bar", Bars, [][3]int32{{A, 0}, {0, B}, {A, 1}, {1, 2}, {2, A}}, "rr...", nil, 1},
		{"a loop hanging from one point", Points, [][3]int32{{A, 0}, {0, B}, {A, 1}, {1, 2}, {2, A}}, "rrddd", nil, 1},
		{"a loop through one bar and the backbone", Bars, [][3]int32{{A, 0}, {0, B}, {A, 1}, {1, 0}}, "brbb", []Blob{{3, 2}}, 1},
		{
			"two loops sharing a site", Bars, [][3]int32{{A, 0}, {0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}, {4, 5}, {5, 2}, {4, B}},
			"rbbbbbbbr", []Blob{{3, 3}, {4, 4}}, 3,
		},
		{"a Wheatstone bridge", Bars, [][3]int32{{A, 0}, {A, 1}, {0, 1}, {0, B}, {1, B}}, "bbbbb", []Blob{{5, 2}}, 0},
		{"a tripled bond", Bars, [][3]int32{{A, 0}, {0, 1}, {1, 0}, {0, 1}, {1, B}}, "rbbbr", []Blob{{3, 2}}, 2},
		{"a self-loop on a red site", Bars, [][3]int32{{A, 0}, {0, 0}, {0, B}}, "rdr", nil, 1},
		{"two clusters that span at once", Bars, [][3]int32{{A, 0}, {0, B}, {A, 1}, {1, B}, {1, 2}}, "bbbbd", []Blob{{4, 2}}, 0},
		{"bars that never meet", Bars, [][3]int32{{A, 0}, {1, B}}, "..", nil, 0},
		{"a ring with a blob", Wrap, [][3]int32{{0, 1}, {0, 1}, {1, 3}, {3, 0, 1}, {1, 2}}, "bbrrd", []Blob{{2, 2}}, 3},
		{"a ring of blobs is one blob", Wrap, [][3]int32{{0, 1}, {0, 1}, {1, 2}, {1, 2}, {2, 0, 1}, {2, 0, 1}}, "bbbbbb", []Blob{{6, 3}}, 3},
		{"two rings closed by one site", Wrap, [][3]int32{{0, 3}, {3, 0, 1}, {1, 2}, {2, 3}, {3, 1, 1}}, "bbbbb", []Blob{{2, 2}, {3, 3}}, 1},
		{"three windings through one hub", Wrap, [][3]int32{{0, 1}, {0, 2}, {3, 0}, {3, 1, 1}, {3, 2, -1}}, "bbbbb", []Blob{{5, 4}}, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			spec := graphSpec(SiteDilution, c.terminals, c.bonds)
			checkAgainstBrute(t, spec, equalWeights(spec), Options{})
			mustRun(t, mustEngine(t, spec, Options{}), equalWeights(spec), func(s *Sample) {
				roles := []byte(strings.Repeat(".", len(c.bonds)))
				for b := range s.Bonds(Cluster) {
					roles[b.Number] = b.Role.String()[0]
				}
				if string(roles) != c.roles || !slices.Equal(s.BlobSizes(), c.blobs) || s.RedSites != c.redSites {
					t.Errorf("roles %s, blobs %v and %d red sites, want %s, %v and %d", roles, s.BlobSizes(), s.RedSites, c.roles, c.blobs, c.redSites)
				}
			})
		})
	}
}

// In each picture axis 0 runs down, and the other sites come after the # ones.
func TestWhatCountsAsWrapping(t *testing.T) {
	for _, c := range []struct {
		name, picture string
		redBonds      int64 // 0 if the picture alone does not wrap
	}{
		{"touching both sides", "#.... #.... ###.. ..#.. ..#..", 0},
		{"crossing the seam and back", "###.. ..... ..... ..... ###..", 0},
		{"winding round the other axis", "..... ##### ..... ..... .....", 0},
		{"a straight line", ".#... .#... .#... .#... .#...", 5},
		{"a spiral", "##... .##.. ..##. ...## #...#", 10},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows := strings.Fields(c.picture)
			spec := hypercubicSpec(SiteDilution, Wrap, int64(len(rows)), int64(len(rows[0])))
			var w Weights
			for _, mark := range strings.Join(rows, "") {
				w.Values = append(w.Values, map[rune]float64{'#': 0, '.': 1}[mark])
			}
			checkAgainstBrute(t, spec, w, Options{})
			mustRun(t, mustEngine(t, spec, Options{}), w, func(s *Sample) {
				if wraps := s.Threshold == 0; wraps != (c.redBonds > 0) || wraps && s.RedBonds != c.redBonds {
					t.Errorf("threshold %v with %d red bonds", s.Threshold, s.RedBonds)
				}
			})
		})
	}
}

const million = 1_000_000

// checkLarge compares the counts of a graph whose answer is plain, in an order
// that is random and in one that is not.
func checkLarge(t *testing.T, spec Spec, o Options, want Counts) {
	t.Helper()
	want.derive()
	for _, o.Strategy = range bothStrategies {
		e := mustEngine(t, spec, o)
		for _, w := range []Weights{drawnWeights(1), {Values: make([]float64, e.lattice.NumWeights())}} {
			mustRun(t, e, w, func(s *Sample) {
				if s.Counts != want {
					t.Errorf("%v:\n got %+v\nwant %+v", o.Strategy, s.Counts, want)
				}
			})
		}
	}
}

func TestAPathOfAMillionSites(t *testing.T) {
	chain := func(bonds int64) Counts {
		return Counts{RedBonds: bonds, RedSites: million, BackboneBonds: bonds, BackboneSites: million, ClusterBonds: bonds, ClusterSites: million}
	}
	path := [][3]int32{{A, 0}, {million - 1, B}}
	for site := range int32(million - 1) {
		path = append(path, [3]int32{site, site + 1})
	}
	checkLarge(t, graphSpec(BondDilution, Bars, path), Options{}, chain(million+1))
	checkLarge(t, hypercubicSpec(SiteDilution, Bars, million), Options{}, chain(million+1))
	checkLarge(t, hypercubicSpec(SiteDilution, Wrap, million), Options{}, chain(million))
}

// Walking to the root for each loop, or round a bar for each contact, would take 10^10 steps here.
func TestLongAndWideLatticesTakeNoQuadraticTime(t *testing.T) {
	const n = 200_000
	oneBlob := func(bonds int64) Counts {
		return Counts{Blobs: 1, LargestBlob: bonds, BackboneBonds: bonds, BackboneSites: 2 * n, ClusterBonds: bonds, ClusterSites: 2 * n}
	}
	full := Options{P: []float64{1}}
	ladder := hypercubicSpec(BondDilution, Bars, n, 2)
	ladder.Cell.Periodic[1] = false
	checkLarge(t, ladder, full, oneBlob(3*n+2))
	checkLarge(t, hypercubicSpec(SiteDilution, Bars, 2, n), full, oneBlob(5*n))
}
