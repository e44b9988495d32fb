package weights

import (
	"crypto/aes"
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

func TestPlacedWeightsAreAsDocumented(t *testing.T) {
	const attempt, place = 3, 0x0123456789abcdef
	key, frozen := countingKey, map[Kind]uint64{AES: 0x1254900e6894eb, Philox: 0x08e2086210b4e5}
	cipher, _ := aes.NewCipher(make([]byte, 16))
	var block [16]byte
	cipher.Encrypt(block[:], key[:])
	binary.LittleEndian.PutUint64(block[:], binary.LittleEndian.Uint64(block[:])^place)
	block[8] ^= attempt
	cipher.Encrypt(block[:], block[:])
	low, _ := philox(binary.LittleEndian.Uint64(key[:]), place, binary.LittleEndian.Uint64(key[8:])^attempt)
	for kind, bits := range map[Kind]uint64{AES: binary.LittleEndian.Uint64(block[:]), Philox: low} {
		if got, want := newSource(kind, key).Placed(attempt, place), float64(bits>>11)/(1<<53); got != want || bits>>11 != frozen[kind] {
			t.Errorf("generator %d gives %v, want %v", kind, got, want)
		}
	}
}

func TestSurveyAgreesWithSingleWeights(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	shifts := make([]uint64, 40+Overrun)
	for i := range shifts {
		shifts[i] = r.Uint64()
	}
	forEachKernel(t, func(t *testing.T) {
		for trial := range 200 {
			s, width := newSource(Kind(trial%2), [16]byte{byte(trial)}), 1+r.IntN(20)
			var places []uint64
			var rows []uint16
			for range 1 + r.IntN(25) {
				places, rows = append(places, r.Uint64()), append(rows, uint16(r.IntN(41-width)))
			}
			weight := func(i int) float64 { return s.Placed(7, places[i/width]+shifts[int(rows[i/width])+i%width]) }
			count, p := len(places)*width, []float64{weight(0), r.Float64(), 1}[trial%3]
			marks := make([]uint64, (count+63)/64)
			NewSurvey(shifts, p, count).Mark(s, 7, places, rows, width, marks)
			for i := range count {
				if marked := marks[i/64]>>(i%64)&1 == 1; marked != (weight(i) < p) {
					t.Fatalf("at p = %v, a neighbour of weight %v is marked: %t", p, weight(i), marked)
				}
			}
		}
	})
}
