package weights

import "math"

// This file weighs the elements of an unbounded lattice, which have no numbers.
// Each is named by a place and a tag, which together fill a block of the generator.

// A Step leads from a site's place to an element beside it.
type Step struct {
	Shift uint64 // added to the place
	Tag   uint64 // below 2^tagBits
}

const (
	tagBits    = 16
	weightBits = 53

	// LastTag is the highest tag.
	LastTag = 1<<tagBits - 1
	// Overrun is how many steps a table needs beyond the last that is meant.
	Overrun = 1
)

// attemptKey returns the key whose high half has the attempt's number mixed in, above the tag.
func (s *Source) attemptKey(attempt uint64) [2]uint64 {
	return [2]uint64{s.key[0], s.key[1] ^ attempt<<tagBits}
}

// Placed returns the weight of an element in an attempt.
func (s *Source) Placed(attempt, place, tag uint64) float64 {
	key := s.attemptKey(attempt)
	return float64(int64(s.placedBits(&key, place, tag))) / (1 << weightBits)
}

func (s *Source) placedBits(key *[2]uint64, place, tag uint64) uint64 {
	var low uint64
	switch {
	case s.kind == Philox:
		low, _ = philox(key[0], place, key[1]^tag)
	case hasAES:
		low, _ = encrypt(key[0]^place, key[1]^tag)
	default:
		low, _ = s.encryptPlain(key[0]^place, key[1]^tag)
	}
	return low >> (64 - weightBits)
}

// A Survey finds which elements round a batch of sites are occupied.
type Survey struct {
	steps []Step
	limit uint64 // a weight is below p if its bits are below this
	names []Step // of a batch's elements
	open  []uint64
}

// NewSurvey returns a survey at p, for batches of up to so many elements.
func NewSurvey(steps []Step, p float64, elements int) *Survey {
	words := elements/64 + 1
	return &Survey{steps, uint64(math.Ceil(p * (1 << weightBits))), make([]Step, 64*words+Overrun), make([]uint64, words)}
}

// Open takes so many steps from each place, starting at its row of the table.
// It returns a bit for each, site after site, that is set if the element is occupied.
func (v *Survey) Open(s *Source, attempt uint64, places []uint64, rows []uint16, width int) []uint64 {
	count := len(places) * width
	key, open := s.attemptKey(attempt), v.open[:(count+63)/64]
	if s.kind != AES || !v.openAES(&key, places, rows, width) {
		v.openPlain(s, &key, places, rows, width)
	}
	open[len(open)-1] &= math.MaxUint64 >> (-count & 63)
	return open
}

// openPlain is the portable twin of openAES, for any generator.
func (v *Survey) openPlain(s *Source, key *[2]uint64, places []uint64, rows []uint16, width int) {
	clear(v.open)
	at := 0
	for i, place := range places {
		for _, step := range v.steps[rows[i]:][:width] {
			v.open[at/64] |= (s.placedBits(key, place+step.Shift, step.Tag) - v.limit) >> 63 << (at % 64)
			at++
		}
	}
}
