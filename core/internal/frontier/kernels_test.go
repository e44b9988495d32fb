package frontier

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/percolate/percolate/core/internal/weights"
)

// randomNetwork is a graph between two points, with hubs, loops and lone sites.
func randomNetwork(r *rand.Rand, sites uint32, byBond bool) *Network {
	type step struct {
		to   uint32
		bond int64
	}
	steps, bonds := make([][]step, sites+2), 2*int64(sites)
	var ends [][2]uint32
	for bond := range bonds {
		u, v := r.Uint32N(sites+2), r.Uint32N(1+r.Uint32N(sites+2))
		if !byBond && min(u, v) >= sites {
			u = 0
		}
		ends = append(ends, [2]uint32{u, v})
		if steps[u] = append(steps[u], step{v, bond}); u != v {
			steps[v] = append(steps[v], step{u, bond})
		}
	}
	n := &Network{
		Sites: sites, Elements: int64(sites), ByBond: byBond, Source: sites, Goal: sites + 1,
		Split: NewDivisor(sites + 2), PerCell: NewDivisor(1), Upper: []uint32{0},
		Ends: func(bond int64) (_, _ uint32, _ int32) { return ends[bond][0], ends[bond][1], 0 },
	}
	if byBond {
		n.Elements = bonds
	}
	n.Holes = NewHoles(n.Elements)
	for site, row := range steps {
		start := uint32(len(n.Delta))
		for _, s := range row {
			n.Delta, n.Bond = append(n.Delta, s.to-uint32(site)), append(n.Bond, s.bond-int64(site))
		}
		n.Lower, n.Rows = append(n.Lower, uint32(site)), append(n.Rows, Row{start, uint32(len(n.Delta)), uint32(len(n.Delta))})
	}
	return n
}

func TestTunedKernelsGrowTheSameTreeAsTheirTwins(t *testing.T) {
	if !tuned {
		t.Log("this processor has no tuned kernels, so the plain ones are compared with themselves")
	}
	hadTuned := tuned
	defer func() { tuned = hadTuned }()
	r, grown := rand.New(rand.NewPCG(1, 2)), uint32(0)
	for i := range 100 {
		net := randomNetwork(r, 1+r.Uint32N(6000), i%2 == 0)
		var source weights.Source
		source.Reset(weights.AES, [16]byte{byte(i)}, nil)
		var trees [2]tree
		for j := range trees {
			tuned = hadTuned && j == 0
			s := NewSolver(net)
			s.turnTo(&source)
			if _, err := s.threshold.find(t.Context(), &s.terminals); err != nil {
				t.Fatal(err)
			}
			f := s.flood
			trees[j] = tree{nodes: f.nodes, site: slices.Clone(f.site[:f.nodes]), parent: slices.Clone(f.parent[:f.nodes]), loops: slices.Clone(f.loops)}
		}
		a, b := trees[0], trees[1]
		if !slices.Equal(a.site, b.site) || !slices.Equal(a.parent, b.parent) || !slices.Equal(a.loops, b.loops) {
			t.Fatalf("network %d: the floods differ, with %d and %d nodes", i, a.nodes, b.nodes)
		}
		grown += a.nodes
	}
	if grown < 25000 {
		t.Fatalf("the floods took only %d nodes in all", grown)
	}
}

// helix is a cylinder of sites between bars, whose rows run on into one another.
func helix(girth, length uint32) *Network {
	sites := girth * length
	n := &Network{
		Sites: sites, Elements: int64(sites), Bars: true, Source: sites, Goal: sites + 1, NearGoal: sites - girth,
		Split: NewDivisor(girth), PerCell: NewDivisor(1), Lower: make([]uint32, girth), Holes: NewHoles(int64(sites)),
		Upper:    slices.Concat([]uint32{0}, slices.Repeat([]uint32{1}, int(length)-2), []uint32{2, 3}),
		Rows:     []Row{{0, 1, 1}, {0, 4, 4}, {3, 4, 5}, {}},
		Delta:    []uint32{girth, 1, math.MaxUint32, -girth, 0},
		Bond:     make([]int64, 5),
		Contacts: []Run{{Count: girth}},
	}
	n.AddProbes()
	return n
}

func TestTunedScoutsVisitTheSameSitesAsTheirTwins(t *testing.T) {
	hadTuned := tuned
	defer func() { tuned = hadTuned }()
	for i := range uint32(20) {
		var source weights.Source
		source.Reset(weights.AES, [16]byte{byte(i)}, nil)
		var visited [2][]uint32
		for j := range visited {
			tuned = hadTuned && j == 0
			s := NewSolver(helix(10+150*i, 12))
			s.turnTo(&source)
			if end, err := s.threshold.find(t.Context(), s.scout); end != reached || err != nil {
				t.Fatal(end, err)
			}
			visited[j] = append(slices.Clone(s.flood.site[:s.flood.nodes]), uint32(s.Work.Links))
		}
		if !slices.Equal(visited[0], visited[1]) {
			t.Fatalf("helix %d: the scouts differ, with %d and %d sites", i, len(visited[0]), len(visited[1]))
		}
	}
}

func TestDivisorIsExactUpToTheLastSite(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 100000 {
		by := 1 + r.Uint32N(MaxSites+2)>>r.IntN(31)
		d, multiple := NewDivisor(by), (MaxSites+1)/by*by
		for _, site := range []uint32{0, by - 1, by, max(multiple, 1) - 1, multiple, MaxSites + 1, r.Uint32N(MaxSites)} {
			if got := d.divide(site); got != site/by {
				t.Fatalf("%d / %d = %d", site, by, got)
			}
		}
	}
}

// A window is only a guess: wherever it starts, the threshold is the same.
func TestAnyWindowFindsTheSameThreshold(t *testing.T) {
	r, spanned := rand.New(rand.NewPCG(5, 6)), 0
	for i := range 60 {
		s := NewSolver(randomNetwork(r, 3000, i%2 == 0))
		var source weights.Source
		source.Reset(weights.AES, [16]byte{byte(i)}, nil)
		want, err := s.AtThreshold(context.Background(), &source)
		if err != nil {
			t.Fatal(err)
		}
		if want.Spans {
			spanned++
		}
		for _, level := range []float64{0, 1, want.Threshold.Weight*levels - 0.01, want.Threshold.Weight*levels + 0.01, 255.5, levels} {
			s.threshold.window = window{samples: 1000, mean: level, last: level}
			if got, err := s.AtThreshold(context.Background(), &source); got != want || err != nil {
				t.Fatalf("from level %v: %+v, %v; want %+v", level, got, err, want)
			}
		}
	}
	if spanned < 20 {
		t.Fatalf("only %d networks spanned", spanned)
	}
}

func TestTaggingAgreesWithItsPlainTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for root := range uint32(2) {
		want, marks := []uint32{root}, []uint32{0}
		for node := range uint32(2000) {
			want, marks = append(want, r.Uint32N(2*node+2)), append(marks, firstPart+r.Uint32N(9))
			if r.IntN(20) == 0 {
				want[node+1] = 2 * (node + 1)
			}
		}
		got := slices.Clone(want)
		tagNodes(1, got, marks)
		if tagNodesPlain(1, want, marks); !slices.Equal(got, want) {
			t.Errorf("from a root with tag %d, the tags differ", root)
		}
	}
}
