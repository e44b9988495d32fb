package weights

// This file weighs scattered elements without a pass over the others.

// A Probe is an element's number, above ProbeShift bits that are the caller's own.
type Probe uint64

const (
	// ProbeShift leaves a probe room for 2^33 elements.
	ProbeShift = 31
	// Spare is the room that lists need beyond their ends, as kernels work in whole rounds.
	Spare = 16
)

// Element returns the number of the probe's element.
func (p Probe) Element() int64 { return int64(p >> ProbeShift) }

// SiftsFast reports whether Sift costs less than the cache misses of a large bitmap.
func (s *Source) SiftsFast() bool { return s.Drawn() && s.kind == AES && hasVAES256 }

// Sift keeps, in order, the probes whose drawn weights may lie below high, and
// puts their leading bytes in leads. Both lists need a capacity of Spare more
// than there are probes.
func (s *Source) Sift(probes []Probe, leads []uint64, high float64) []Probe {
	level := leadCeil(high)
	if len(probes) == 0 || level == 0 {
		return probes[:0]
	}
	if s.SiftsFast() {
		room := len(probes) + Spare
		return probes[:siftVAES256(&probes[:room][0], &leads[:room][0], len(probes), &s.key, uint64(level))]
	}
	return s.siftPlain(probes, leads, uint64(level))
}

// siftPlain is the portable twin of siftVAES256.
func (s *Source) siftPlain(probes []Probe, leads []uint64, level uint64) []Probe {
	kept := probes[:0]
	for _, probe := range probes {
		if lead := uint64(s.At(probe.Element()) * leadLevels); lead < level {
			leads[len(kept)] = lead
			kept = append(kept, probe)
		}
	}
	return kept
}

// SureLead returns the leading byte below which the cut admits every drawn weight.
func (c Cut) SureLead() uint64 { return uint64(leadFloor(c.Weight)) }

// drawTails replaces each counter by the first half of its block. The list
// needs a capacity of Spare more than its length.
func (s *Source) drawTails(counters []uint64) {
	if s.SiftsFast() && len(counters) > 0 {
		encryptVAES256(&counters[:len(counters)+Spare][0], len(counters), &s.key)
		return
	}
	for i, counter := range counters {
		counters[i], _ = s.draw(counter)
	}
}
