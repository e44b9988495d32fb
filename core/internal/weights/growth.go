package weights

import "math"

// This file weighs the sites of an unbounded lattice, which have no numbers. A site's
// place and the attempt, counted from 1, together fill a block of the generator.

const (
	weightBits = 53

	// Overrun is how many shifts a table needs beyond the last that is meant.
	Overrun = 11

	surveyRound = 16 // the most places that a kernel reads or writes at once
)

func (s *Source) attemptKey(attempt uint64) [2]uint64 { return [2]uint64{s.key[0], s.key[1] ^ attempt} }

// Placed returns the weight of a site in an attempt.
func (s *Source) Placed(attempt, place uint64) float64 {
	key := s.attemptKey(attempt)
	return float64(int64(s.placedBits(&key, place))) / (1 << weightBits)
}

func (s *Source) placedBits(key *[2]uint64, place uint64) uint64 {
	var low uint64
	switch {
	case s.kind == Philox:
		low, _ = philox(key[0], place, key[1])
	case hasAES:
		low, _ = encrypt(key[0]^place, key[1])
	default:
		low, _ = s.encryptPlain(key[0]^place, key[1])
	}
	return low >> (64 - weightBits)
}

// A Survey finds which neighbours of a batch of sites are occupied.
type Survey struct {
	shifts     []uint64 // from a site's place to its neighbours'
	limit      uint64   // a weight is below p if its bits are below this
	neighbours []uint64
}

// NewSurvey returns a survey at p, for batches of up to so many neighbours.
func NewSurvey(shifts []uint64, p float64, neighbours int) *Survey {
	return &Survey{shifts, uint64(math.Ceil(p * (1 << weightBits))), make([]uint64, neighbours+surveyRound)}
}

// Mark takes so many shifts from each place, starting at its row of the table. It marks
// the occupied neighbours, site after site; the bits after the last are arbitrary.
func (v *Survey) Mark(s *Source, attempt uint64, places []uint64, rows []uint16, width int, marks []uint64) {
	key := s.attemptKey(attempt)
	if s.kind == AES && v.markAES(&key, places, rows, width, marks) {
		return
	}
	clear(marks)
	at := 0
	for i, place := range places {
		for _, shift := range v.shifts[rows[i]:][:width] {
			marks[at/64] |= (s.placedBits(&key, place+shift) - v.limit) >> 63 << (at % 64)
			at++
		}
	}
}
