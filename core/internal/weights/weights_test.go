package weights

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var countingKey = [16]byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// Weights times 2^53 under countingKey, computed from docs/weights.md with
// OpenSSL and Python. Stored results depend on them: never change one.
var frozen = []struct{ element, aes, philox int64 }{
	{0, 0x0cd0fb9d19d611, 0x1e476e538992ae},
	{1, 0x18b4f721a9a627, 0x07983befab718a},
	{15, 0x07723d3dddc99c, 0x022bcac3493f54},
	{16, 0x0942d279ffed76, 0x1d4d2b6b88b16b},
	{2147483647, 0x04d16b34ae0050, 0x013791ef9847f8},
	{2147483648, 0x070e956f1feb8f, 0x18ba9f1b342707},
	{4294967295, 0x1c793d0313e477, 0x061677bc6eb10f},
	{4294967296, 0x1475813ffe2897, 0x1789bec4563481},
	{34359738367, 0x18ec0793ad63f8, 0x181c84e397b558},
	{34359738368, 0x13185fa24fc3ad, 0x05a77c28fb2290},
	{4611686018427387913, 0x043d903613b581, 0x0caf55607426f4},
}

func newSource(kind Kind, key [16]byte) *Source {
	s := new(Source)
	s.Reset(kind, key, nil)
	return s
}

func TestFrozenWeights(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		for _, v := range frozen {
			for kind, want := range map[Kind]int64{AES: v.aes, Philox: v.philox} {
				if got := newSource(kind, countingKey).At(v.element) * (1 << 53); got != float64(want) {
					t.Errorf("generator %d, element %d: got %#x, want %#x", kind, v.element, int64(got), want)
				}
			}
		}
	})
}

func TestPhiloxMatchesItsPublishedVectors(t *testing.T) {
	if low, high := philox(0, 0, 0); low != 0xe169c58d_6627e8d5 || high != 0x9b00dbd8_bc57ac4c {
		t.Errorf("zeros give %#x %#x", low, high)
	}
	if low, high := philox(math.MaxUint64, math.MaxUint64, math.MaxUint64); low != 0x41c83b0e_408f276d || high != 0x6d5451fd_a20bc7c6 {
		t.Errorf("ones give %#x %#x", low, high)
	}
}

func TestBulkSelectionAgreesWithSingleWeights(t *testing.T) {
	const count = 2*chunk + 77
	forEachKernel(t, func(t *testing.T) {
		for _, kind := range []Kind{AES, Philox} {
			s := newSource(kind, countingKey)
			for _, first := range []int64{0, 1<<31 - chunk - 64, 1<<32 - 192, 1<<35 - 128} {
				tied := first + 300
				for _, cut := range []Cut{{-1, 0}, {0, 0}, {0.003, 0}, {0.5, 0}, {0.999, 0}, {1, 0}, {math.Inf(1), 0}, {s.At(tied), tied}, {s.At(tied), tied + 1}} {
					checkSelection(t, s, first, count, cut)
				}
			}
		}
	})
}

func TestSuppliedWeightsWithTies(t *testing.T) {
	values := make([]float64, 200)
	for i := range values {
		values[i] = float64(i*7%5 - 2)
	}
	var s Source
	s.Reset(AES, countingKey, values)
	for _, cut := range []Cut{{math.Inf(-1), 0}, {-2, 0}, {0, 0}, {0, 100}, {2, math.MaxInt64}} {
		checkSelection(t, &s, 64, 130, cut)
	}
}

func checkSelection(t *testing.T, s *Source, first, count int64, cut Cut) {
	t.Helper()
	words := (count + 63) / 64
	below, sure, open := make([]uint64, words), make([]uint64, words), make([]uint64, words)
	low, high := cut.Weight-0.3, cut.Weight
	s.Below(first, count, cut, below)
	s.Bracket(first, count, Cut{Weight: low}, Cut{Weight: high}, sure, open)
	var listed, want []int64
	s.EachIn(first, count, low, high, func(element int64, weight float64) {
		if listed = append(listed, element); weight != s.At(element) {
			t.Fatalf("element %d is listed with weight %v", element, weight)
		}
	})
	for i := range words * 64 {
		w := math.NaN()
		if i < count {
			w = s.At(first + i)
		}
		has := func(marks []uint64) bool { return marks[i/64]>>(i%64)&1 != 0 }
		const slack = 1.0 / leadLevels
		if has(below) != cut.Admits(first+i, w) ||
			has(sure) != (w < low) && has(sure) != (w < low-slack) || has(open) != (w < high) && has(open) != (w < high+slack) {
			t.Fatalf("element %d of weight %v, cut %v: below %v, sure %v, open %v", first+i, w, cut, has(below), has(sure), has(open))
		}
		if low <= w && w < high {
			want = append(want, first+i)
		}
	}
	if !slices.Equal(listed, want) {
		t.Fatalf("cut %v: %d elements are listed, want %d", cut, len(listed), len(want))
	}
}

func TestSiftAgreesWithSingleWeights(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		for count := range 200 {
			s, level := newSource(Kind(count/100), countingKey), []int{0, 1, 30, 128, 255, 256}[r.IntN(6)]
			probes, leads := make([]Probe, count+Spare), make([]uint64, count+Spare)
			for i := range probes {
				probes[i] = Probe(r.Uint64())
			}
			want := slices.DeleteFunc(slices.Clone(probes[:count]), func(p Probe) bool { return s.At(p.Element())*leadLevels >= float64(level) })
			got := s.Sift(probes[:count], leads, float64(level)/leadLevels)
			if !slices.Equal(got, want) {
				t.Fatalf("%d probes, level %d: kept %x, want %x", count, level, got, want)
			}
			for i, p := range got {
				if weight := s.At(p.Element()); leads[i] != uint64(weight*leadLevels) {
					t.Fatalf("weight %v has the leading byte %d", weight, leads[i])
				}
			}
		}
	})
}

func TestEveryLevelOfLeadingByte(t *testing.T) {
	leads := make([]byte, 256)
	for i := range leads {
		leads[i] = byte(i * 37)
	}
	forEachKernel(t, func(t *testing.T) {
		for level := range leadLevels + 1 {
			var marks [4]uint64
			markLeads(marks[:], leads, level)
			for i, lead := range leads {
				if marked := marks[i/64]>>(i%64)&1 != 0; marked != (int(lead) < level) {
					t.Fatalf("level %d, byte %d: marked is %v", level, lead, marked)
				}
			}
		}
	})
}

// A shifted or shuffled copy of a stream would repeat its weights.
func TestNeighbouringKeysShareNoWeights(t *testing.T) {
	for _, kind := range []Kind{AES, Philox} {
		seen := map[float64]bool{}
		for bit := range 129 {
			var key [16]byte
			if bit < 128 {
				key[bit/8] = 1 << (bit % 8)
			}
			newSource(kind, key).Each(1000, 0, 1, func(element int64, weight float64) {
				tail := math.Mod(weight*leadLevels, 1)
				if seen[tail] {
					t.Fatalf("generator %d: element %d under key %x repeats an earlier weight", kind, element, key)
				}
				seen[tail] = true
			})
		}
	}
}

func TestWeightsAreUniformAcrossBothParts(t *testing.T) {
	const bins, count = 4096, 1 << 20
	for _, kind := range []Kind{AES, Philox} {
		var histogram [bins]float64
		newSource(kind, countingKey).Each(count, 0, 1, func(_ int64, weight float64) { histogram[int(weight*bins)]++ })
		var chi2 float64
		for _, n := range histogram {
			chi2 += (n - count/bins) * (n - count/bins) / (count / bins)
		}
		if sigmas := (chi2 - (bins - 1)) / math.Sqrt(2*(bins-1)); math.Abs(sigmas) > 4 {
			t.Errorf("generator %d: chi-square is %.1f standard deviations out", kind, sigmas)
		}
	}
}

func BenchmarkSelection(b *testing.B) {
	const count = 1 << 22
	sure, open := make([]uint64, count/64), make([]uint64, count/64)
	for name, kind := range map[string]Kind{"aes": AES, "philox": Philox} {
		s := newSource(kind, countingKey)
		for method, run := range map[string]func(){
			"bracket": func() { s.Bracket(0, count, Cut{Weight: 0.1}, Cut{Weight: 0.2}, sure, open) },
			"below":   func() { s.Below(0, count, Cut{Weight: 0.15}, sure) },
		} {
			b.Run(name+"/"+method, func(b *testing.B) {
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/count, "ns/element")
			})
		}
	}
}
