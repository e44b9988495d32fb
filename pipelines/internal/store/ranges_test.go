package store

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func members(s rangeSet) (ids []int64) {
	for _, r := range s {
		for i := range r.Count {
			ids = append(ids, r.At(i))
		}
	}
	slices.Sort(ids)
	return ids
}

func TestSetsAgreeWithListsOfIndices(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() (s rangeSet, ids []int64) {
		for range random.IntN(12) {
			r := Range{random.Int64N(40), 1 + random.Int64N(9), 1 + random.Int64N(20)}
			s, ids = s.union(r), append(ids, members(rangeSet{r})...)
		}
		slices.Sort(ids)
		return s, slices.Compact(ids)
	}
	for range 500 {
		a, inA := draw()
		b, inB := draw()
		var both, onlyA []int64
		for _, id := range inA {
			if slices.Contains(inB, id) {
				both = append(both, id)
			} else {
				onlyA = append(onlyA, id)
			}
		}
		if !slices.Equal(members(a), inA) || !slices.Equal(members(a.intersect(b)), both) || !slices.Equal(members(a.without(b)), onlyA) {
			t.Fatalf("a = %v, b = %v: both %v, only a %v", a, b, a.intersect(b), a.without(b))
		}

		// Take a for what is missing of 200 samples, shared among 2 or 5 shards.
		missing := a.intersect(rangeSet{{0, 1, 200}})
		u, usable := usableOf(200, missing, []int64{2, 5}), int64(0)
		for id := range int64(220) {
			unbrokenIn := func(n int64) bool {
				return !slices.ContainsFunc(inA, func(gap int64) bool { return gap <= id && gap%n == id%n })
			}
			want := id < 200 && (unbrokenIn(2) || unbrokenIn(5))
			if u.contains(id) != want {
				t.Fatalf("missing %v: sample %d is usable: %v", missing, id, !want)
			} else if want {
				usable++
			}
		}
		if u.count() != usable {
			t.Fatalf("missing %v: %d are usable, want %d", missing, u.count(), usable)
		}
	}
}

func TestGapsOfManyShardsStayFew(t *testing.T) {
	const shards, samples = 1000, 1_000_000_000
	var stored rangeSet
	for i := range int64(shards) {
		stored = stored.with(Shard{i, shards}.Share(samples).Slice(0, 500_000+i*i%977))
	}
	missing := rangeSet{{0, 1, samples}}.without(stored)
	if missing.count()+stored.count() != samples || len(missing) > 2*shards {
		t.Errorf("%d samples are missing, in %d ranges", missing.count(), len(missing))
	}
}
