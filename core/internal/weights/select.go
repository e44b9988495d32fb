package weights

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// This file picks out elements by weight, many at a time. A bitmap's bit i
// stands for element first+i, where first is a multiple of 64; bits from count
// to the end of the last word are cleared.

// Cut splits the elements, ordered by weight and then by number, in two.
type Cut struct {
	Weight  float64
	Element int64 // the first with exactly that weight to be left out
}

// Admits reports whether an element lies below the cut.
func (c Cut) Admits(element int64, weight float64) bool {
	return weight < c.Weight || weight == c.Weight && element < c.Element
}

// Below marks exactly the elements that lie below cut.
func (s *Source) Below(first, count int64, cut Cut, marks []uint64) {
	if s.values != nil {
		markValues(marks, s.values[first:first+count], first, cut)
		return
	}
	// Of the cut's own level, a weight is below it if its tail is below limit.
	level := leadFloor(cut.Weight)
	scaled := min(max(cut.Weight, 0), 1) * drawnLevels
	limit, canTie := uint64(math.Ceil(scaled))-uint64(level)<<tailBits, math.Ceil(scaled) == cut.Weight*drawnLevels
	for at := int64(0); at < count; at += chunk {
		size := int(min(chunk, count-at))
		sure := marks[at/64:][:(size+63)/64]
		picked := s.pickLevel(first+at, size, level, sure)
		for j, tail := range s.tailsOf(first+at, picked)[:len(picked)] {
			i, excess := picked[j], tail>>(64-tailBits)-limit
			if excess == 0 && canTie && first+at+int64(i) < cut.Element {
				excess--
			}
			sure[i/64] |= excess >> 63 << (i % 64) // a coin toss, so kept free of branches
		}
	}
}

// pick marks, of at most a chunk, the leading bytes below low, and lists in order
// the places of those from there up to high. It leaves the bytes in s.leads.
func (s *Source) pick(first int64, count, low, high int, sure []uint64) (picked []uint16) {
	if s.picksFast(low, high) {
		picked = s.pickAES(first, count, low, high, sure)
		trim(sure, int64(count))
		return picked
	}
	return s.pickPlain(first, count, low, high, sure)
}

// pickPlain is the portable twin of pickAES.
func (s *Source) pickPlain(first int64, count, low, high int, sure []uint64) []uint16 {
	leads := s.drawLeads(first, count)
	markLeads(sure, leads, low)
	markLeads(s.open[:], leads, high)
	return s.trimBetween(sure, count)
}

// pickLevel is pick for one level, whose bytes need not be kept.
func (s *Source) pickLevel(first int64, count, level int, sure []uint64) []uint16 {
	high := min(level+1, leadLevels)
	if s.picksFast(level, high) {
		return s.pick(first, count, level, high, sure)
	}
	s.markLevels(first, count, level, high, sure, s.open[:])
	return s.trimBetween(sure, count)
}

func (s *Source) picksFast(low, high int) bool { return hasPick && s.kind == AES && low < high }

func (s *Source) trimBetween(sure []uint64, count int) []uint16 {
	trim(sure, int64(count))
	trim(s.open[:], int64(count))
	return s.between(sure, s.open[:])
}

// Bracket marks in sure only elements below low, and in open all those below
// high. It draws nothing but leading bytes, so either bound may be
// moved outwards by up to 1/256.
func (s *Source) Bracket(first, count int64, low, high Cut, sure, open []uint64) {
	if s.values != nil {
		s.Below(first, count, low, sure)
		s.Below(first, count, high, open)
		return
	}
	for at := int64(0); at < count; at += chunk {
		s.markLevels(first+at, int(min(chunk, count-at)), leadFloor(low.Weight), leadCeil(high.Weight), sure[at/64:], open[at/64:])
	}
	trim(sure, count)
	trim(open, count)
}

// markLevels marks the leading bytes below low in sure, and below high in open, for at most a chunk.
func (s *Source) markLevels(first int64, count, low, high int, sure, open []uint64) {
	if s.kind != AES || !bracketAES(sure, open, (count+63)/64, &s.key, leadCounter(first), low, high) {
		leads := s.drawLeads(first, count)
		markLeads(sure, leads, low)
		markLeads(open, leads, high)
	}
}

// Each calls visit, in order of number, for the elements below count whose
// weight lies in [low, high). It is many times faster than At on each.
func (s *Source) Each(count int64, low, high float64, visit func(element int64, weight float64)) {
	s.EachIn(0, count, low, high, visit)
}

// EachIn is Each for count elements from first on, a multiple of 64.
func (s *Source) EachIn(first, count int64, low, high float64, visit func(element int64, weight float64)) {
	end := first + count
	if s.values != nil {
		for i, weight := range s.values[first:end] {
			if low <= weight && weight < high {
				visit(first+int64(i), weight)
			}
		}
		return
	}
	for at := first; at < end; at += chunk {
		count := int(min(chunk, end-at))
		picked := s.pick(at, count, leadFloor(low), leadCeil(high), s.sure[:(count+63)/64])
		for j, tail := range s.tailsOf(at, picked) {
			element := at + int64(picked[j])
			if weight := join(s.leads[picked[j]], tail); low <= weight && weight < high {
				visit(element, weight)
			}
		}
	}
}

func leadFloor(weight float64) int { return int(min(max(weight, 0), 1) * leadLevels) }
func leadCeil(weight float64) int  { return int(math.Ceil(min(max(weight, 0), 1) * leadLevels)) }

// between lists, in order, the bits of open that sure lacks.
func (s *Source) between(sure, open []uint64) []uint16 {
	picked, count := &s.picked, 0
	for words := differing(sure, open); words != 0; words &= words - 1 {
		i := bits.TrailingZeros64(words)
		for word := open[i] &^ sure[i]; word != 0; word &= word - 1 {
			picked[count%chunk] = uint16(i*64 + bits.TrailingZeros64(word))
			count++
		}
	}
	return picked[:count]
}

// differingPlain is the portable twin of differing.
func differingPlain(some, others []uint64) (words uint64) {
	for i, word := range others[:len(some)] {
		word ^= some[i]
		words |= (word | -word) >> 63 << (i % 64)
	}
	return words
}

func trim(marks []uint64, count int64) {
	if count%64 != 0 {
		marks[count/64] &= 1<<(count%64) - 1
	}
}

func markValues(marks []uint64, values []float64, first int64, cut Cut) {
	if math.IsInf(cut.Weight, -1) { // as at the foot of every first window
		clear(marks[:(len(values)+63)/64])
		return
	}
	above := math.Nextafter(cut.Weight, math.Inf(1))
	for at := 0; at < len(values); at += 64 {
		some := values[at:min(at+64, len(values))]
		switch tied := cut.Element - first - int64(at); { // how many of them an equal weight would admit
		case tied <= 0:
			marks[at/64] = lighter(some, cut.Weight)
		case tied >= 64:
			marks[at/64] = lighter(some, above)
		default:
			marks[at/64] = lighter(some, cut.Weight) | lighter(some, above)&(1<<tied-1)
		}
	}
}

// lighter sets a bit for each of up to 64 values that is below limit.
func lighter(values []float64, limit float64) (word uint64) {
	bit := func(value float64) (set uint64) {
		if value < limit {
			set = 1
		}
		return set
	}
	at := 0
	for ; at+4 <= len(values); at += 4 {
		four := (*[4]float64)(values[at:])
		word |= (bit(four[0]) + 2*bit(four[1]) + 4*(bit(four[2])+2*bit(four[3]))) << (at & 63)
	}
	for ; at < len(values); at++ {
		word |= bit(values[at]) << (at & 63)
	}
	return word
}

// markLeads marks the leading bytes below level, which runs from 0 to 256.
func markLeads(marks []uint64, leads []byte, level int) {
	marks = marks[:len(leads)/64]
	if level == 0 {
		clear(marks)
	} else if most := byte(level - 1); !markAtMost(marks, leads, most) {
		markAtMostPlain(marks, leads, most)
	}
}

// markAtMostPlain is the portable twin of markAtMost. It compares eight bytes
// at a time: their low seven bits by subtraction, and their top bits by logic.
func markAtMostPlain(marks []uint64, leads []byte, most byte) {
	const ones, tops, gather = 0x0101010101010101, 0x8080808080808080, 0x0002040810204081
	limit := uint64(most) * ones
	for i := range marks {
		var word uint64
		for j := range 8 {
			x := binary.LittleEndian.Uint64(leads[i*64+j*8:])
			lowFits := (limit | tops) - (x &^ tops)
			fits := (limit&^x | ^(limit^x)&lowFits) & tops
			word |= fits * gather >> 56 << (8 * j)
		}
		marks[i] = word
	}
}
