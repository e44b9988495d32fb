//go:build !purego

package weights

import "slices"

// Each trial gives every lane of every register its own input, over several
// rounds of the kernel's loop.

// trialCounter carries out of its low half within a round.
const trialCounter = 1<<32 - 10

func kernelSets() []kernelSet {
	return []kernelSet{
		{"AVX2", &hasAVX2, func(*Source) bool { return marksWell(markAVX2) && differsWell(differingAVX2) }},
		{"AES with AVX", &hasAES, func(s *Source) bool {
			return s.encrypts(encrypt, encryptTwo) && s.fills(fillAESNI, 128) && s.surveys(surveyAESNI)
		}},
		{"AVX-512", &hasAVX512, func(*Source) bool { return marksWell(markAVX512) }},
		{"VAES with AVX-512", &hasVAES, func(s *Source) bool { return s.fills(fillVAES, 512) && s.surveys(surveyVAES) }},
		{"AVX-512 VBMI2", &hasPick, func(s *Source) bool { return s.picks((*Source).pickAES) }},
		{"VAES", &hasVAES256, func(s *Source) bool {
			return s.brackets(bracketVAES256) && s.sifts(siftVAES256) && s.drawsTails(encryptVAES256) && s.surveys(surveyVAES256)
		}},
	}
}

func scattered(i int) uint64 { return uint64(i+1) * 0x9e3779b97f4a7c15 }

func (s *Source) encrypts(one func(_, _ uint64) (_, _ uint64), two func(_, _, _ uint64) (_, _, _ uint64)) bool {
	for i := range 16 {
		low, otherLow, high := scattered(3*i), scattered(3*i+1), scattered(3*i+2)
		var got, want [5]uint64
		got[0], got[1] = one(low, high)
		got[2], got[3], got[4] = two(low, otherLow, high)
		want[0], want[1] = s.encryptPlain(low, high)
		want[2], want[3] = want[0], want[1]
		if want[4], _ = s.encryptPlain(otherLow, high); got != want {
			return false
		}
	}
	return true
}

func (s *Source) fills(kernel func(*[chunk]byte, int, *[2]uint64, uint64), perRound int) bool {
	want := make([]byte, 2*perRound)
	s.fillPlain(want, trialCounter)
	kernel(&s.leads, 2, &s.key, trialCounter)
	return slices.Equal(s.leads[:len(want)], want)
}

func marksWell(kernel func(*uint64, *byte, int, byte)) bool {
	var leads [512]byte
	for i := range leads {
		leads[i] = byte(scattered(i) >> 56)
	}
	for _, most := range []byte{0, 41, 127, 128, 203, 255} {
		var got, want [len(leads) / 64]uint64
		kernel(&got[0], &leads[0], len(got), most)
		if markAtMostPlain(want[:], leads[:], most); got != want {
			return false
		}
	}
	return true
}

func differsWell(kernel func(_, _ *[chunk / 64]uint64) uint64) bool {
	for trial := range 8 {
		var some, others [chunk / 64]uint64
		for i := range some {
			some[i] = scattered(i)
			others[i] = some[i] ^ scattered(trial)>>i&1<<((i+9*trial)%64)
		}
		if kernel(&some, &others) != differingPlain(some[:], others[:]) {
			return false
		}
	}
	return true
}

func (s *Source) brackets(kernel func(_, _ *uint64, _ int, _ *[2]uint64, _ uint64, _, _ byte)) bool {
	leads := s.leads[:512]
	s.fillPlain(leads, trialCounter)
	for _, levels := range [][2]byte{{1, 128}, {59, 127}, {171, 255}} {
		var got, want [2][8]uint64
		kernel(&got[0][0], &got[1][0], 2, &s.key, trialCounter, levels[0], levels[1])
		for i, level := range levels {
			markAtMostPlain(want[i][:], leads, level-1)
		}
		if got != want {
			return false
		}
	}
	return true
}

// picks tries words with few places and with many.
func (s *Source) picks(kernel func(_ *Source, _ int64, _, _, _ int, _ []uint64) []uint16) bool {
	const first, count = (trialCounter - 6) * leadsPerBlock / 2, 1024
	for _, levels := range [][2]int{{127, 140}, {41, 256}} {
		var got, want [count / 64]uint64
		picked := slices.Clone(kernel(s, first, count, levels[0], levels[1], got[:]))
		leads := [count]byte(s.leads[:])
		if !slices.Equal(picked, s.pickPlain(first, count, levels[0], levels[1], want[:])) || got != want || leads != [count]byte(s.leads[:]) {
			return false
		}
	}
	return true
}

// sifts has enough probes to meet every packing, and ends within a round.
func (s *Source) sifts(kernel func(*Probe, *uint64, int, *[2]uint64, uint64) int) bool {
	const count, level = 499, 131
	var got, want [count + Spare]Probe
	var gotLeads, wantLeads [count + Spare]uint64
	for i := range got {
		got[i], want[i] = Probe(scattered(i)), Probe(scattered(i))
	}
	kept := len(s.siftPlain(want[:count], wantLeads[:], level))
	return kernel(&got[0], &gotLeads[0], count, &s.key, level) == kept &&
		slices.Equal(got[:kept], want[:kept]) && slices.Equal(gotLeads[:kept], wantLeads[:kept])
}

func (s *Source) drawsTails(kernel func(*uint64, int, *[2]uint64)) bool {
	var got, want [32]uint64
	for i := range got {
		got[i] = scattered(i)
		want[i], _ = s.draw(got[i])
	}
	kernel(&got[0], len(got), &s.key)
	return got == want
}

func scatteredList(count int) []uint64 {
	list := make([]uint64, count)
	for i := range list {
		list[i] = scattered(i)
	}
	return list
}

// surveys passes without AVX2, which these kernels also need, as they are then not used.
func (s *Source) surveys(kernel func(_ *Survey, _, _ *uint64, _ *uint16, _, _ int, _ *[2]uint64)) bool {
	const sites, width = 16, 12
	if !hasAVX2 {
		return true
	}
	shifts, places := scatteredList(sites+width+Overrun), scatteredList(2 * sites)[sites:]
	var rows [sites]uint16
	var got, want [sites * width / 64]uint64
	for i := range sites * width {
		site := i / width
		rows[site] = uint16(5 * site % sites)
		low, _ := s.encryptPlain(s.key[0]^(places[site]+shifts[int(rows[site])+i%width]), s.key[1])
		want[i/64] |= ^low >> 63 << (i % 64)
	}
	kernel(NewSurvey(shifts, 0.5, sites*width), &got[0], &places[0], &rows[0], sites, width, &s.key)
	return got == want
}
