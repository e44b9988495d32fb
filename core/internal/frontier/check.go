package frontier

import (
	"math/rand/v2"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
)

// As in package weights, each kernel is tried against its twin at start-up.

// Faults names the instructions that failed, and are therefore not used.
var Faults []string

func init() { Faults = checkKernels(kernelPairs()) }

// kernelPair is a tuned kernel and its twin. What they return goes into a trial's answers.
type kernelPair struct{ tuned, plain func(*trial) }

func pairOf[Kernel any](call func(*trial, Kernel), tuned, plain Kernel) kernelPair {
	return kernelPair{func(t *trial) { call(t, tuned) }, func(t *trial) { call(t, plain) }}
}

func kernelPairs() []kernelPair {
	expands := func(t *trial, kernel func(*flood) uint32) { t.answers[0] = uint64(kernel(t.flood)) }
	claims := func(t *trial, kernel func(*flood)) { kernel(t.flood) }
	return []kernelPair{
		pairOf(expands, expandSitesTuned, (*flood).expandSites),
		pairOf(expands, expandBondsTuned, (*flood).expandBonds),
		pairOf(claims, claimSitesTuned, (*flood).claimSites),
		pairOf(claims, claimBondsTuned, (*flood).claimBonds),
		pairOf(func(t *trial, kernel func(*scout) uint32) {
			t.answers[0] = uint64(kernel(&t.scout))
		}, listProbesTuned, (*scout).listProbesPlain),
		pairOf(func(t *trial, kernel func(*scout, uint64) int) {
			t.answers[0] = uint64(kernel(&t.scout, 128))
		}, claimProbesTuned, (*scout).claimProbesPlain),
		pairOf(func(t *trial, kernel func(*pieceGrain, *flood) uint32) {
			t.answers[0] = uint64(kernel(&t.pieces, t.flood))
		}, expandPiecesTuned, (*pieceGrain).expandPlain),
		pairOf(func(t *trial, kernel func(*pieceGrain, *flood, int, int, int) int) {
			t.links = t.links[:kernel(&t.pieces, t.flood, 0, len(t.links), 0)]
		}, claimPiecesTuned, (*pieceGrain).claimPlain),
		pairOf(func(t *trial, kernel func(*walkGrain, *flood)) {
			t.useRowsOfTiles()
			kernel(&t.walk, t.flood)
		}, walkTuned, (*walkGrain).walkPlain),
		pairOf(func(t *trial, kernel func(*wordSweep) (uint32, uint64)) {
			_, t.answers[0] = kernel(&t.words)
		}, spreadWordsTuned, (*wordSweep).spreadPlain),
		pairOf(func(t *trial, kernel func(*Network, bitmap, bitmap, int, int)) {
			kernel(t.net, t.open, t.sure, trialMargin, trialWords-trialMargin)
		}, peelTuned, peelPlain),
		pairOf(func(t *trial, kernel func(bitmap, []int64, int64, *[64]uint64)) {
			starts := t.linkBonds[:8<<oneIf(t.net.ByBond)]
			kernel(t.sure, starts, gatherLength-19, &t.answers)
		}, gatherTuned, gatherPlain),
	}
}

// checkKernels turns them all off if one fails.
func checkKernels(pairs []kernelPair) (faults []string) {
	for i := 0; tuned && i < 2*len(pairs); i++ {
		a, b := newTrial(i%2 == 1), newTrial(i%2 == 1)
		pairs[i/2].tuned(a)
		if pairs[i/2].plain(b); !a.sameAs(b) {
			tuned = false
			return []string{"BMI2 or AVX2"}
		}
	}
	return nil
}

// trial is in the middle of every kind of flood, with random bits, nodes, links and moves.
type trial struct {
	scout
	pieces  pieceGrain
	walk    walkGrain
	words   wordSweep
	answers [64]uint64
}

const (
	trialWords  = 16
	trialMargin = 5 // words at either end in which no flood starts, and that the unbounded ones cannot enter
	trialCount  = 40
)

func newTrial(byBond bool) *trial {
	const width, inner = 7, 64 * (trialWords - 2*trialMargin)
	r := rand.New(rand.NewPCG(1, 2))
	site := func() uint32 { return 64*trialMargin + r.Uint32N(inner) }
	t := new(trial)
	t.flood = &flood{occupancy: &occupancy{net: trialNetwork(r, byBond), inDoubt: byBond}}
	t.links, t.linkBonds = make([]link, trialCount, 1024), make([]int64, 1024)
	t.tree = tree{nodes: trialCount, site: make([]uint32, inner), parent: make([]uint32, inner), loops: make([]link, 0, inner)}
	t.probes, t.until, t.table.width = make([]weights.Probe, 0, trialCount*(1+width)+weights.Spare), trialCount, width
	t.pieces.sites, t.pieces.hops, t.walk.stack = make([]uint64, 2*trialCount+1), make([]hop, 512), make([]link, 0, inner)
	for word := range trialWords {
		t.open, t.sure = append(t.open, r.Uint64()|r.Uint64()&r.Uint64()), append(t.sure, r.Uint64()|r.Uint64())
		if t.reached = append(t.reached, r.Uint64()&r.Uint64()); word < trialMargin || word >= trialWords-trialMargin {
			t.reached[word] = 1<<64 - 1
		}
	}
	t.words.occupancy, t.words.reached, t.words.waiting = t.occupancy, t.reached, make(bitmap, trialWords)
	for i := range uint32(trialCount) {
		t.site[i], t.links[i], t.linkBonds[i] = site(), link{To: site(), From: i}, int64(site())
		t.probes, t.leads = append(t.probes, probeOf(r.Int64N(1<<32), site())), append(t.leads, r.Uint64N(256))
		t.pieces.sites[i] = r.Uint64() & r.Uint64() & r.Uint64() & r.Uint64()
		t.words.waitAt(site())
	}
	for range 67 * width { // for each class, and a little more
		t.table.steps = append(t.table.steps, weights.Probe(r.Uint64()))
	}
	return t
}

func trialNetwork(r *rand.Rand, byBond bool) *Network {
	m := &moves{slides: []slide{{shift: 1}, {shift: 8}, {shift: 9}}, sliding: make([][maxSlides]uint64, 2)}
	for class := range uint32(2) {
		m.classes = append(m.classes, tileClass{3 * class, Row{3*class + 1, 3*class + 3, 3*class + 3}, uint64(class) << 40, r.Uint64() & r.Uint64()})
		for i := range m.slides {
			if m.sliding[class][i] = r.Uint64() | r.Uint64(); byBond {
				m.slides[i].elementShift, m.slides[i].elementWord = uint64(i), int64(i%2)
			}
			m.all = append(m.all, move{r.Uint64(), r.Int64N(128), r.Uint32N(128), r.Int32N(3) - 1, r.Int32N(3) - 1, false})
		}
	}
	return &Network{
		ByBond: byBond, Split: NewDivisor(100), PerCell: NewDivisor(3), perElement: NewDivisor(5),
		Upper: slices.Repeat([]uint32{0, 64}, trialWords/2), Lower: slices.Repeat([]uint32{0, 1}, 50),
		Rows:  slices.Repeat([]Row{{0, 6, 7}, {1, 4, 4}, {7, 7, 7}}, 43),
		Delta: []uint32{1, 1<<32 - 1, 17, 1<<32 - 17, 100, 1<<32 - 100, 0}, Bond: []int64{0, -1, 150, 133, 300, 200, 9},
		moves: m,
	}
}

// useRowsOfTiles lays the rows out as a walk needs them, and puts the links on its stack.
func (t *trial) useRowsOfTiles() {
	n := t.net
	n.Split, n.Lower, n.rowShift = NewDivisor(64), n.Lower[:64], 2
	n.Delta, n.Bond = slices.Repeat([]uint32{1, 1<<32 - 1, 71, 1<<32 - 71}, 128), slices.Repeat([]int64{0, -1, 150, 79}, 128)
	for row := range uint32(128) {
		n.Lower[row%64], n.Rows[row] = row%64, Row{4 * row, 4*row + 4 - row%5/4, 4*row + 4}
	}
	for i := 0; !n.ByBond && i < len(n.Bond); i++ {
		n.Bond[i] = int64(int32(n.Delta[i]))
	}
	for i := 0; !n.ByBond && i < trialWords; i++ {
		t.open[i] &^= t.reached[i]
	}
	t.walk.stack = append(t.walk.stack, t.links...)
}

func (t *trial) sameAs(o *trial) bool {
	pieces := min(int(t.nodes), len(t.pieces.sites))
	return t.expanded == o.expanded && t.answers == o.answers && slices.Equal(t.open, o.open) && slices.Equal(t.reached, o.reached) &&
		slices.Equal(t.site[:t.nodes], o.site[:o.nodes]) && slices.Equal(t.parent[:t.nodes], o.parent[:o.nodes]) &&
		slices.Equal(t.loops, o.loops) && slices.Equal(t.probes, o.probes) &&
		slices.Equal(t.links, o.links) && (!t.net.ByBond || slices.Equal(t.linkBonds[:len(t.links)], o.linkBonds[:len(o.links)])) &&
		slices.Equal(t.pieces.sites[:pieces], o.pieces.sites[:pieces]) && slices.Equal(t.walk.stack, o.walk.stack) &&
		slices.Equal(t.words.waiting, o.words.waiting) && t.words.head == o.words.head && t.words.tail == o.words.tail
}
