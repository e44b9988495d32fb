package store

import (
	"slices"
	"testing"
)

// An audit takes the lists in turn until its time is up.
func TestEverySizeHasAWitnessBeforeTheOthers(t *testing.T) {
	dir, study := t.TempDir(), testStudy(20)
	run(t, dir, study, Whole)
	s := must(Read(dir))
	ws := s.Stored(s.Study()).Witnesses(samplesTable.Stage)
	early := slices.Concat(ws.Origins, ws.Further)
	sizes := s.Progress(samplesTable)
	for _, size := range sizes {
		if !slices.ContainsFunc(early, func(w Witness) bool { return w.L == size.L }) {
			t.Errorf("none of %v has size %d", early, size.L)
		}
	}
	if len(sizes) < 2 || len(early) != len(sizes) {
		t.Errorf("%d sizes have the witnesses %v", len(sizes), early)
	}
}
