package growth

import (
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"

	"github.com/percolate/percolate/core/internal/weights"
)

func TestAWrongKernelTurnsTheTunedOnesOff(t *testing.T) {
	if r := trialSample(); len(Faults) > 0 || r.ShellSites < 13 || r.Bonds < r.Sites+10 {
		t.Fatalf("at start-up %v failed, on the trial %+v", Faults, r)
	}
	if !tuned {
		t.Skip("needs a processor with tuned kernels")
	}
	t.Cleanup(func() { tuned = true })
	faults := checkKernels(func() Result {
		r := trialSample()
		if tuned {
			r.Chain[0].Bonds++
		}
		return r
	})
	if len(faults) != 1 || tuned {
		t.Errorf("the faults are %v, and the kernels are in use: %t", faults, tuned)
	}
}

func cubic(t *testing.T, byBond bool) *Lattice {
	l, err := NewLattice(Cell{Axes: 3, Sites: 1, ByBond: byBond, Bonds: []Bond{{Offset: []int{1, 0, 0}}, {Offset: []int{0, 1, 0}}, {Offset: []int{0, 0, 1}}}})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func sample(t *testing.T, g *Grower, key byte) Result {
	var source weights.Source
	source.Reset(weights.AES, [16]byte{key}, nil)
	r, err := g.Sample(t.Context(), &source)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// A grower's past, its kernels and the end of its stamps must all leave no trace.
func TestASampleDependsOnItsKeyAlone(t *testing.T) {
	had := tuned
	t.Cleanup(func() { tuned = had })
	for byBond, p := range map[bool]float64{false: 0.3116, true: 0.2488} {
		l := cubic(t, byBond)
		used := New(l, 300, p)
		for key := range byte(12) {
			tuned = had
			used.directory.base = max(used.directory.base, 1<<31-1<<(key+8))
			got := sample(t, used, key)
			tuned = false
			if want := sample(t, New(l, 300, p), key); !reflect.DeepEqual(got, want) {
				t.Fatalf("key %d: %+v, but a fresh and plain grower gives %+v", key, got, want)
			}
		}
	}
}

func TestMemoryGoesAsTheCluster(t *testing.T) {
	for byBond, p := range map[bool]float64{false: 0.3116, true: 0.2488} {
		g, largest := New(cubic(t, byBond), 400, p), 0
		for key := range byte(20) {
			largest = max(largest, int(sample(t, g, key).Sites))
		}
		if largest > int(g.lattice.LikelySites(400)) || len(g.place) > 3*largest || cap(g.directory.latest) > 16*largest {
			t.Errorf("%d sites took room for %d, and %d buckets", largest, len(g.place), cap(g.directory.latest))
		}
		const arrays = 28
		if used := arrays + 4*float64(cap(g.directory.latest)-cachedBuckets)/float64(largest); used > 1.5*g.lattice.BytesPerSite() {
			t.Errorf("a site took %.0f bytes, but the estimate is %v", used, g.lattice.BytesPerSite())
		}
	}
}

func TestAClusterThatFillsSpaceIsRefused(t *testing.T) {
	g := New(cubic(t, true), 1000, 0.9)
	if g.maxNodes != 1<<25 {
		t.Fatalf("the limit is %d sites", g.maxNodes)
	}
	g.maxNodes = 100_000 // which is sooner reached
	_, err := g.Sample(t.Context(), new(weights.Source))
	if err == nil || !strings.Contains(err.Error(), "p = 0.9 is too high") || len(g.place) > 110_000 || cap(g.loops) > 110_000 {
		t.Errorf("the error is %v, with room for %d sites and %d loops", err, len(g.place), cap(g.loops))
	}
}

func TestWideSumsAreExact(t *testing.T) {
	var got wide
	want := new(big.Int)
	for i := range uint64(100) {
		a, b := math.MaxUint32-i, math.MaxInt64/(i+1)
		got = got.plus(a, b).minus(wide{0, b})
		want.Add(want, new(big.Int).Mul(new(big.Int).SetUint64(a-1), new(big.Int).SetUint64(b)))
	}
	if low := new(big.Int).And(want, new(big.Int).SetUint64(math.MaxUint64)); got != (wide{want.Rsh(want, 64).Uint64(), low.Uint64()}) {
		t.Errorf("the sum is %x, want %x %x", got, want, low)
	}
}
