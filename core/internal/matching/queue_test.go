package matching

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/core/internal/weights"
)

func TestQueueGivesEachElementOnceAndInOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	kinds := map[string]func(i int) float64{
		"drawn":      nil,
		"equal":      func(int) float64 { return 0.5 },
		"striped":    func(i int) float64 { return float64(i % 4) },
		"falling":    func(i int) float64 { return -float64(i) },
		"skewed":     func(int) float64 { return math.Exp(50 * r.NormFloat64()) },
		"huge":       func(int) float64 { return (2*r.Float64() - 1) * math.MaxFloat64 },
		"tiny":       func(int) float64 { return float64(r.IntN(99)-49) * math.SmallestNonzeroFloat64 },
		"both zeros": func(int) float64 { return math.Copysign(0, r.NormFloat64()) },
	}
	for _, count := range []int{0, 1, 2, 100, 1024, 5000, 40_000} {
		q := NewQueue(int64(count))
		for name, value := range kinds {
			r = rand.New(rand.NewPCG(1, uint64(count)))
			var values []float64
			for i := 0; value != nil && i < count; i++ {
				values = append(values, value(i))
			}
			var source weights.Source
			source.Reset(0, [16]byte{1}, values)
			q.Reset(&source)
			if given := drain(t, q, &source); given != count {
				t.Errorf("%s: %d of %d elements were given", name, given, count)
			}
			if held := max(cap(q.slice), cap(q.spare)); int64(held) > sliceCapacity(int64(count)) {
				t.Errorf("%s: a slice of %d elements outgrew the memory estimate", name, count)
			}
		}
	}
}

// drain empties q in stages, checking the order, and returns how many elements it held.
func drain(t *testing.T, q *Queue, source *weights.Source) (given int) {
	t.Helper()
	last := Element{Weight: math.Inf(-1)}
	low := last.Weight
	for _, limit := range []float64{-3, 0, 0.5, 0.51, 2, math.Inf(1)} {
		for {
			batch, err := q.Peek(t.Context(), 7, limit)
			if err != nil {
				t.Fatal(err)
			}
			if len(batch) == 0 {
				break
			}
			for _, e := range batch {
				follows := e.Weight > last.Weight || e.Weight == last.Weight && e.Number > last.Number
				if !follows || e.Weight < low || e.Weight >= limit || e.Weight != source.At(int64(e.Number)) {
					t.Fatalf("%+v came after %+v, between the limits %v and %v", e, last, low, limit)
				}
				last = e
			}
			given += len(batch)
			q.Drop(len(batch))
		}
		low = limit
	}
	return given
}
