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

// intersect returns the common part of two extents of a series, if there is one.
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

// asked returns what the study asks of a source at size l.
func (s *source) asked(l int64) extent { return extent{l, s.engine.P, s.engine.budget(l)} }

// asks reports whether the study asks for some of x.
func (s *source) asks(x extent) bool {
	_, found := x.intersect(s.asked(x.L))
	return found
}

// A coverage is the extents that are stored, by series and size.
type coverage map[seriesAt][]extent

type seriesAt struct {
	series
	l int64
}

func coverageOf(ledgers ...*ledger) coverage {
	c := coverage{}
	for _, l := range ledgers {
		for _, e := range l.Files {
			for _, p := range e.Pieces {
				at := seriesAt{e.series(), p.L}
				c[at] = append(c[at], p.extent)
			}
		}
	}
	for at := range c {
		c[at] = joinExtents(c[at])
	}
	return c
}

func (c coverage) add(s series, x extent) {
	at := seriesAt{s, x.L}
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

func (c coverage) overlaps(s series, x extent) bool {
	return slices.ContainsFunc(c[seriesAt{s, x.L}], func(have extent) bool {
		_, found := x.intersect(have)
		return found
	})
}

// A gap is samples that are missing at some values of p.
type gap struct {
	p       []float64
	samples set
}

// gaps returns the parts of x that are not stored. No two share a value of p.
func (c coverage) gaps(s series, x extent) (gaps []gap) {
	if x.Samples.Count == 0 {
		return nil
	}
	// Lists of p are long but few, so sort the stored samples by list, and then
	// the values of p by the lists that they are in.
	var lists []gap
	for _, have := range c[seriesAt{s, x.L}] {
		if n := len(lists); n == 0 || !slices.Equal(lists[n-1].p, have.P) {
			lists = append(lists, gap{p: have.P})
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
		var stored set
		for _, list := range lists {
			if len(p) == 0 || hasP(list.p, p[0]) {
				stored = append(stored, list.samples...)
			}
		}
		if missing := (set{x.Samples}).without(stored); len(missing) > 0 {
			gaps = append(gaps, gap{p, missing})
		}
	}
	return gaps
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
func (c coverage) without(s series, x extent) (parts []extent) {
	for _, g := range c.gaps(s, x) {
		for _, r := range g.samples {
			parts = append(parts, extent{x.L, g.p, r})
		}
	}
	return parts
}

// incomplete returns the samples of x that lack some value of p.
func (c coverage) incomplete(s series, x extent) (samples set) {
	for _, g := range c.gaps(s, x) {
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
	sources := cat.sources(e)
	for _, size := range e.Sizes {
		var cells []cell
		for _, s := range sources {
			for _, g := range c.gaps(s.series(), extent{size.L, e.P, shard.Share(size.Samples)}) {
				cells = refine(cells, s.ref, g)
			}
		}
		for _, cell := range cells {
			task := Task{Engine: engine, L: size.L, needs: cell.needs}
			for _, s := range sources {
				if p, needed := cell.needs[s.ref]; needed {
					task.Tables = append(task.Tables, s.ref)
					task.P = unionP(task.P, p)
				}
			}
			for _, task.Samples = range cell.samples {
				tasks = append(tasks, task)
			}
		}
	}
	slices.SortFunc(tasks, func(a, b Task) int {
		return cmp.Or(cmp.Compare(a.L, b.L), cmp.Compare(a.Samples.First, b.Samples.First))
	})
	return tasks
}

// A cell is samples that all lack the same rows.
type cell struct {
	samples set
	needs   map[Ref][]float64
}

// refine adds a table's gap to disjoint cells, so that no sample is made twice.
func refine(cells []cell, table Ref, g gap) (out []cell) {
	rest := g.samples
	for _, c := range cells {
		if both := c.samples.intersect(g.samples); len(both) > 0 {
			needs := maps.Clone(c.needs)
			needs[table] = unionP(needs[table], g.p)
			out = append(out, cell{both, needs})
			c.samples, rest = c.samples.without(both), rest.without(both)
		}
		if len(c.samples) > 0 {
			out = append(out, c)
		}
	}
	if len(rest) > 0 {
		out = append(out, cell{rest, map[Ref][]float64{table: g.p}})
	}
	return out
}

func unionP(a, b []float64) []float64 {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

// unbroken is the samples that partial results may use. For each way in which the
// work was divided, it holds each shard's first index that is missing or beyond
// the budget.
type unbroken [][]int64

func unbrokenRuns(budget int64, missing set, divisions []int64) (u unbroken) {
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

func (u unbroken) contains(id int64) bool {
	for _, ends := range u {
		if id < ends[id%int64(len(ends))] {
			return true
		}
	}
	return false
}

// solid returns an index below which every sample is usable.
func (u unbroken) solid() int64 {
	end := int64(math.MinInt64)
	for _, ends := range u {
		end = max(end, slices.Min(ends))
	}
	return end
}

func (u unbroken) count() int64 {
	solid := u.solid()
	var beyond set
	for _, ends := range u {
		var runs set
		for i, end := range ends {
			share := Shard{int64(i), int64(len(ends))}.Share(end)
			runs = runs.with(share.Slice(share.below(solid), share.Count))
		}
		beyond = append(beyond, runs.without(beyond)...)
	}
	return solid + beyond.count()
}
