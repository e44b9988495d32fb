package weights

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSplitAgreesWithEachWeight(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		var s Source
		s.Reset(Kind(trial%2), [16]byte{byte(trial)}, nil)
		first, count := 64*r.Int64N(1<<28), 1+r.Int64N(chunk)
		edge := func() float64 { // some are an element's own weight
			return []float64{r.Float64(), s.At(first + r.Int64N(count)), float64(r.IntN(257)) / 256, float64(r.IntN(2))}[r.IntN(4)]
		}
		low, high := edge(), edge()
		if low, high = min(low, high), max(low, high); trial%3 == 0 {
			high = min(low+r.Float64()/500, 1)
		}
		marks := slices.Repeat([]uint64{math.MaxUint64}, int(count+63)/64)
		listed := s.Split(first, count, NewRange(low, high), marks, make([]Ranked, 0, count))
		wantMarks, want := make([]uint64, len(marks)), []int64(nil)
		for i := range count {
			if weight := s.At(first + i); weight < low {
				wantMarks[i/64] |= 1 << (i % 64)
			} else if weight < high {
				want = append(want, first+i)
			}
		}
		if !slices.Equal(marks, wantMarks) || !slices.EqualFunc(listed, want, func(e Ranked, number int64) bool { return e.Element() == number }) {
			t.Fatalf("%d from %d, in [%v, %v): wrong marks, or %d listed for %d", count, first, low, high, len(listed), len(want))
		}
		slices.Sort(listed)
		for i := 1; i < len(listed); i++ {
			if a, b := listed[i-1], listed[i]; a.Rank() < b.Rank() && s.At(a.Element()) >= s.At(b.Element()) {
				t.Fatalf("in [%v, %v), element %d ranks below %d, and is no lighter", low, high, a.Element(), b.Element())
			}
		}
	}
}
