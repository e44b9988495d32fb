package store

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// An extent is some samples of one size, at some values of p.
type extent struct {
	L       int64     `json:"L"`
	P       []float64 `json:"p,omitempty"` // ascending; none at the threshold
	Samples Range     `json:"samples"`
}

func compareExtents(a, b extent) int {
	return cmp.Or(cmp.Compare(a.L, b.L), slices.Compare(a.P, b.P), compareRanges(a.Samples, b.Samples))
}

func (x extent) precedes(next extent) bool {
	return x.L == next.L && x.Samples.precedes(next.Samples) && slices.Equal(x.P, next.P)
}

func (x extent) equal(o extent) bool {
	return x.L == o.L && x.Samples == o.Samples && slices.Equal(x.P, o.P)
}

// intersect returns the common part of two extents of an edition, if there is one.
func (x extent) intersect(o extent) (extent, bool) {
	if x.L != o.L {
		return extent{}, false
	}
	common := extent{L: x.L, Samples: x.Samples.intersect(o.Samples)}
	if common.Samples.Count == 0 {
		return extent{}, false
	}
	for _, p := range x.P {
		if hasP(o.P, p) {
			common.P = append(common.P, p)
		}
	}
	return common, len(common.P) > 0 || len(x.P) == 0
}

func hasP(sorted []float64, p float64) bool {
	_, found := slices.BinarySearch(sorted, p)
	return found
}

// asked returns what the study asks of the table at size l.
func (s *askedTable) asked(l int64) extent { return extent{l, s.engine.P, s.engine.budget(l)} }

// A coverage is the extents that are stored, by edition and size.
type coverage map[editionAt][]extent

type editionAt struct {
	edition
	l int64
}

func coverageOf(ledgers ...*ledger) coverage {
	c := coverage{}
	for _, l := range ledgers {
		for _, e := range l.Files {
			for _, p := range e.Pieces {
				at := editionAt{e.edition(), p.L}
				c[at] = append(c[at], p.extent)
			}
		}
	}
	for at := range c {
		c[at] = joinExtents(c[at])
	}
	return c
}

func (c coverage) add(s edition, x extent) {
	at := editionAt{s, x.L}
	c[at] = joinExtents(append(c[at], x))
}

func joinExtents(all []extent) []extent {
	slices.SortFunc(all, compareExtents)
	out := all[:0]
	for _, x := range all {
		if n := len(out); n > 0 && out[n-1].precedes(x) {
			out[n-1].Samples.Count += x.Samples.Count
		} else {
			out = append(out, x)
		}
	}
	return out
}

func (c coverage) overlaps(s edition, x extent) bool {
	return slices.ContainsFunc(c[editionAt{s, x.L}], func(have extent) bool {
		_, found := x.intersect(have)
		return found
	})
}

// An extentSet is the extents of one size that have the same values of p.
type extentSet struct {
	p       []float64
	samples rangeSet
}

// missing returns the parts of x that are not stored. No two share a value of p.
func (c coverage) missing(s edition, x extent) (sets []extentSet) {
	if x.Samples.Count == 0 {
		return nil
	}
	// Lists of p are long but few, so sort the stored samples by list, and then
	// the values of p by the lists that they are in.
	var lists []extentSet
	for _, have := range c[editionAt{s, x.L}] {
		if n := len(lists); n == 0 || !slices.Equal(lists[n-1].p, have.P) {
			lists = append(lists, extentSet{p: have.P})
		}
		last := &lists[len(lists)-1]
		last.samples = append(last.samples, have.Samples)
	}
	groups := [][]float64{x.P}
	if len(x.P) > 0 {
		for _, list := range lists {
			groups = splitP(groups, list.p)
		}
	}
	for _, p := range groups {
		var stored rangeSet
		for _, list := range lists {
			if len(p) == 0 || hasP(list.p, p[0]) {
				stored = append(stored, list.samples...)
			}
		}
		if missing := (rangeSet{x.Samples}).without(stored); len(missing) > 0 {
			sets = append(sets, extentSet{p, missing})
		}
	}
	return sets
}

// splitP divides each group into the values that are in list and those that are not.
func splitP(groups [][]float64, list []float64) (out [][]float64) {
	for _, group := range groups {
		var in, notIn []float64
		for _, p := range group {
			if hasP(list, p) {
				in = append(in, p)
			} else {
				notIn = append(notIn, p)
			}
		}
		out = append(out, in, notIn)
	}
	return slices.DeleteFunc(out, func(group []float64) bool { return len(group) == 0 })
}

// without returns the parts of x that are not stored.
func (c coverage) without(s edition, x extent) (parts []extent) {
	for _, g := range c.missing(s, x) {
		for _, r := range g.samples {
			parts = append(parts, extent{x.L, g.p, r})
		}
	}
	return parts
}

// count returns how many samples of x are stored, counting one again for each p.
func (c coverage) count(s edition, x extent) (n float64) {
	for _, have := range c[editionAt{s, x.L}] {
		if common, found := x.intersect(have); found {
			n += float64(common.Samples.Count) * float64(max(1, len(common.P)))
		}
	}
	return n
}

// incomplete returns the samples of x that lack some value of p.
func (c coverage) incomplete(s edition, x extent) (samples rangeSet) {
	for _, g := range c.missing(s, x) {
		samples = append(samples, g.samples.without(samples)...)
	}
	return samples.joined()
}

// Task is work that is missing: some samples of one size of one engine.
type Task struct {
	Engine  string
	L       int64
	Samples Range
	P       []float64 // the values to run, ascending; none at the threshold
	Tables  []Ref     // the tables to make, of the engine and its measures

	needs map[Ref][]float64 // the values of P that each table lacks
}

// Slice returns the task for the i-th to the (j-1)-th of its samples.
func (t Task) Slice(i, j int64) Task {
	t.Samples = t.Samples.Slice(i, j)
	return t
}

// tasks returns a shard's missing work for an engine.
func (c coverage) tasks(cat *catalog, engine string, shard Shard) (tasks []Task) {
	e := cat.Study.Engine(engine)
	if e == nil {
		return nil
	}
	askedTables := cat.askedTables(e)
	for _, size := range e.Sizes {
		var sets []taskSet
		for _, s := range askedTables {
			for _, g := range c.missing(s.edition(), extent{size.L, e.P, shard.Share(size.Samples)}) {
				sets = refine(sets, s.ref, g)
			}
		}
		for _, set := range sets {
			task := Task{Engine: engine, L: size.L, needs: set.needs}
			for _, s := range askedTables {
				if p, needed := set.needs[s.ref]; needed {
					task.Tables = append(task.Tables, s.ref)
					task.P = unionP(task.P, p)
				}
			}
			for _, task.Samples = range set.samples {
				tasks = append(tasks, task)
			}
		}
	}
	slices.SortFunc(tasks, func(a, b Task) int {
		return cmp.Or(cmp.Compare(a.L, b.L), cmp.Compare(a.Samples.First, b.Samples.First))
	})
	return tasks
}

// A taskSet is samples that all lack the same rows.
type taskSet struct {
	samples rangeSet
	needs   map[Ref][]float64
}

// refine adds what a table lacks to disjoint sets, so that no sample is made twice.
func refine(sets []taskSet, table Ref, g extentSet) (out []taskSet) {
	rest := g.samples
	for _, c := range sets {
		if both := c.samples.intersect(g.samples); len(both) > 0 {
			needs := maps.Clone(c.needs)
			needs[table] = unionP(needs[table], g.p)
			out = append(out, taskSet{both, needs})
			c.samples, rest = c.samples.without(both), rest.without(both)
		}
		if len(c.samples) > 0 {
			out = append(out, c)
		}
	}
	if len(rest) > 0 {
		out = append(out, taskSet{rest, map[Ref][]float64{table: g.p}})
	}
	return out
}

func unionP(a, b []float64) []float64 {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

// usableSet is the samples that partial results may use. For each way in which the
// work was divided, it holds each shard's first index that is missing or beyond
// the budget.
type usableSet [][]int64

func usableOf(budget int64, missing rangeSet, divisions []int64) (u usableSet) {
	if len(missing) == 0 || len(divisions) == 0 {
		divisions = []int64{1}
	}
	for _, n := range divisions {
		if n == 1 && len(divisions) > 1 {
			continue // any other division allows at least as much
		}
		ends := slices.Repeat([]int64{budget}, int(n))
		for _, r := range missing {
			for i := range min(r.Count, n/gcd(n, r.Step)) {
				id := r.At(i)
				ends[id%n] = min(ends[id%n], id)
			}
		}
		u = append(u, ends)
	}
	return u
}

func (u usableSet) contains(id int64) bool {
	for _, ends := range u {
		if id < ends[id%int64(len(ends))] {
			return true
		}
	}
	return false
}

// solid returns an index below which every sample is usable.
func (u usableSet) solid() int64 {
	end := int64(math.MinInt64)
	for _, ends := range u {
		end = max(end, slices.Min(ends))
	}
	return end
}

func (u usableSet) count() int64 {
	solid := u.solid()
	var beyond rangeSet
	for _, ends := range u {
		var runs rangeSet
		for i, end := range ends {
			share := Shard{int64(i), int64(len(ends))}.Share(end)
			runs = runs.with(share.Slice(share.below(solid), share.Count))
		}
		beyond = append(beyond, runs.without(beyond)...)
	}
	return solid + beyond.count()
}
