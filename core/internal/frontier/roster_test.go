package frontier

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/percolate/percolate/core/internal/weights"
)

// Drawn weights seldom share a rank, and next to never are equal. Here many do, and are.
func TestARosterOrdersEqualRanksByWeightAndThenByNumber(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var list roster
	for _, count := range []int{0, 1, 7, 900, 30000, 50} {
		var want []weights.Cut
		list.listed = list.listed[:0]
		list.makeRoom(count)
		values := make([]float64, count)
		for _, element := range r.Perm(count) {
			rank := r.Uint64N(uint64(count/3+1)) * (1<<weights.RankBits - 1) / uint64(count/3+1)
			values[element] = float64(rank) + float64(r.IntN(2))/2
			list.listed = append(list.listed, weights.Ranked(rank<<(64-weights.RankBits)|uint64(element)))
			want = append(want, weights.Cut{Weight: values[element], Element: int64(element)})
		}
		slices.SortFunc(want, compareCuts)
		var got []weights.Cut
		weigh := func(element int64) float64 { return values[element] }
		list.start()
		for some := list.take(weigh); some != nil; some = list.take(weigh) {
			for _, e := range some {
				got = append(got, weights.Cut{Weight: weigh(e.Element()), Element: e.Element()})
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d elements come out of order", count)
		}
	}
}

func TestASweepThatEndsAmidEqualWeightsSaysSo(t *testing.T) {
	var source weights.Source
	source.Reset(weights.AES, [16]byte{}, []float64{0.5, 0.5, math.Nextafter(0.5, 1)})
	for _, c := range []struct {
		wrap bool
		next weights.Ranked
		want verdict
	}{{false, 1, insideTies}, {false, 2, insideCounted}, {true, 1, insideCounted}} {
		s := sweep{flood: &flood{occupancy: &occupancy{net: &Network{Wrap: c.wrap}, source: &source}}}
		if got := s.end(0, []weights.Ranked{c.next}); got != c.want || s.cut.Weight != 0.5 {
			t.Errorf("%+v: verdict %d, at %+v", c, got, s.cut)
		}
	}
}
