package core

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/percolate/percolate/core/internal/brute"
)

// This file works out what a sample must be from the documentation of Spec and
// from package brute alone. It uses nothing of Lattice.

// tester is what *testing.T and *rapid.T share.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

// outcome is all that a Sample says.
type outcome struct {
	P, Threshold string // printed, so that NaNs compare equal
	Spans        bool
	Step         int64
	Counts       Counts
	Blobs        []Blob
	Bonds        [2][]ClusterBond // by Scope
	Sites        [2][]ClusterSite
}

func outcomeOf(s *Sample) outcome {
	o := outcome{P: fmt.Sprint(s.P), Threshold: fmt.Sprint(s.Threshold), Spans: s.Spans, Step: s.Step, Counts: s.Counts}
	o.Blobs = slices.Clone(s.BlobSizes())
	for _, scope := range []Scope{Backbone, Cluster} {
		o.Bonds[scope], o.Sites[scope] = slices.Collect(s.Bonds(scope)), slices.Collect(s.Sites(scope))
	}
	return o
}

// difference describes the first way in which got is not want, or returns "".
func (got outcome) difference(want outcome) string {
	if got.P != want.P || got.Threshold != want.Threshold || got.Spans != want.Spans || got.Step != want.Step {
		return fmt.Sprintf("p, threshold, spans and step are %s %s %t %d, want %s %s %t %d",
			got.P, got.Threshold, got.Spans, got.Step, want.P, want.Threshold, want.Spans, want.Step)
	}
	return cmp.Or(
		listDifference("counts", []Counts{got.Counts}, []Counts{want.Counts}),
		listDifference("cluster bonds", got.Bonds[Cluster], want.Bonds[Cluster]),
		listDifference("cluster sites", got.Sites[Cluster], want.Sites[Cluster]),
		listDifference("backbone bonds", got.Bonds[Backbone], want.Bonds[Backbone]),
		listDifference("backbone sites", got.Sites[Backbone], want.Sites[Backbone]),
		listDifference("blobs", got.Blobs, want.Blobs))
}

func listDifference[T comparable](what string, got, want []T) string {
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			return fmt.Sprintf("%s, entry %d:\n got %+v\nwant %+v", what, i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		return fmt.Sprintf("%s: %d entries, want %d", what, len(got), len(want))
	}
	return ""
}

var bothStrategies = []Strategy{Incremental, Frontier}

func mustLattice(t tester, spec Spec) *Lattice {
	t.Helper()
	l, err := NewLattice(spec)
	if err != nil {
		t.Fatalf("NewLattice: %v", err)
	}
	return l
}

func mustEngine(t tester, spec Spec, o Options) *Engine {
	t.Helper()
	e, err := NewEngine(mustLattice(t, spec), o)
	if err != nil {
		t.Fatalf("NewEngine: %v", err)
	}
	return e
}

func mustRun(t tester, e *Engine, w Weights, visit func(*Sample)) {
	t.Helper()
	if err := e.Run(context.Background(), w, func(s *Sample) error { visit(s); return nil }); err != nil {
		t.Fatalf("%v: %v", e.Strategy(), err)
	}
}

func outcomesOf(t tester, e *Engine, w Weights) (all []outcome) {
	t.Helper()
	mustRun(t, e, w, func(s *Sample) { all = append(all, outcomeOf(s)) })
	return all
}

// checkAgainstBrute runs one sample with o's strategy, or with both if that is
// Auto, and compares all that it says. Keep to some hundreds of bonds.
func checkAgainstBrute(t tester, spec Spec, w Weights, o Options) {
	t.Helper()
	var engines []*Engine
	for _, strategy := range bothStrategies {
		if o.Strategy == Auto || o.Strategy == strategy {
			engines = append(engines, mustEngine(t, spec, Options{Strategy: strategy, P: o.P}))
		}
	}
	checkEngines(t, w, engines...)
}

// checkEngines is checkAgainstBrute for given engines, of one spec and one list of p.
func checkEngines(t tester, w Weights, engines ...*Engine) {
	t.Helper()
	r := newReference(engines[0].lattice.spec)
	want, order, weight := r.outcomes(w, engines[0].options.P), r.order(w), w.Func()
	for _, e := range engines {
		var got []outcome
		mustRun(t, e, w, func(s *Sample) {
			got = append(got, outcomeOf(s))
			for step, element := range order {
				if occupied := int64(step) < s.Step; s.Occupies(element, weight(element)) != occupied {
					t.Fatalf("%v at p = %v: Occupies is %t of element %d", e.Strategy(), s.P, !occupied, element)
				}
			}
		})
		checkOutcomes(t, e.Strategy().String(), got, want)
	}
}

func checkOutcomes(t tester, who string, got, want []outcome) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s gave %d samples, want %d", who, len(got), len(want))
	}
	for i := range want {
		if difference := got[i].difference(want[i]); difference != "" {
			t.Fatalf("%s at p = %s: %s", who, want[i].P, difference)
		}
	}
}

// reference is a lattice as plain lists.
type reference struct {
	spec                     Spec
	siteNumbers, bondNumbers int64
	sites                    []int64
	bonds                    []Bond
}

func newReference(spec Spec) *reference {
	r := &reference{spec: spec}
	if spec.Cell != nil {
		r.repeatCell(spec.Cell)
	} else {
		r.siteNumbers = spec.Graph.Sites
		for i, u := range spec.Graph.U {
			var winding int32
			if spec.Terminals == Wrap {
				winding = spec.Graph.Winding[i]
			}
			r.add(int64(u), int64(spec.Graph.V[i]), winding, true)
		}
	}
	for site := range r.siteNumbers {
		if r.admits(site) && !slices.Contains(spec.Points, site) {
			r.sites = append(r.sites, site)
		}
	}
	return r
}

func (r *reference) admits(site int64) bool {
	return site < 0 || r.spec.Mask == nil || r.spec.Mask[site/64]&(1<<(site%64)) != 0
}

// add gives the next number to a bond, which may not exist.
func (r *reference) add(u, v int64, winding int32, exists bool) {
	rename := func(site int64) int64 {
		if i := slices.Index(r.spec.Points, site); i >= 0 {
			return []int64{A, B}[i]
		}
		return site
	}
	if exists && r.admits(u) && r.admits(v) {
		r.bonds = append(r.bonds, Bond{r.bondNumbers, rename(u), rename(v), winding})
	}
	r.bondNumbers++
}

// positions lists the coordinates of every cell, axis 0 slowest.
func positions(shape []int64) (all [][]int64) {
	if len(shape) == 0 {
		return [][]int64{nil}
	}
	rest := positions(shape[1:])
	for x := range shape[0] {
		for _, tail := range rest {
			all = append(all, append([]int64{x}, tail...))
		}
	}
	return all
}

func (r *reference) repeatCell(c *Cell) {
	cells := positions(c.Shape)
	site := func(cell, i int) int64 { return int64(cell*c.Sites + i) }
	r.siteNumbers = site(len(cells), 0)
	for _, bond := range c.Bonds {
		for from, position := range cells {
			var winding int32
			target := slices.Clone(position)
			for axis, extent := range c.Shape {
				moved := position[axis] + int64(bond.Offset[axis])
				if target[axis] = moved; c.Periodic[axis] {
					target[axis] = (moved + extent) % extent
				}
				if axis == 0 && r.spec.Terminals == Wrap {
					winding = int32((moved - target[0]) / extent)
				}
			}
			to, inside := slices.BinarySearchFunc(cells, target, slices.Compare)
			r.add(site(from, bond.From), site(to, bond.To), winding, inside)
		}
	}
	if r.spec.Terminals != Bars {
		return
	}
	for s := range r.siteNumbers {
		if cells[int(s)/c.Sites][0] == 0 && (c.TouchA == nil || slices.Contains(c.TouchA, int(s)%c.Sites)) {
			r.add(A, s, 0, true)
		}
	}
	for s := range r.siteNumbers {
		if cells[int(s)/c.Sites][0] == c.Shape[0]-1 && (c.TouchB == nil || slices.Contains(c.TouchB, int(s)%c.Sites)) {
			r.add(s, B, 0, true)
		}
	}
}

func (r *reference) numWeights() int64 {
	if r.spec.Dilution == SiteDilution {
		return r.siteNumbers
	}
	return r.bondNumbers
}

// elementsOf returns the elements that a bond needs.
func (r *reference) elementsOf(b Bond) []int64 {
	if r.spec.Dilution == BondDilution {
		return []int64{b.Number}
	}
	return slices.DeleteFunc([]int64{b.U, b.V}, func(end int64) bool { return end < 0 })
}

// present returns the bonds that these elements make, in both packages' forms.
func (r *reference) present(occupied []int64) (bonds []Bond, plain []brute.Ends) {
	for _, b := range r.bonds {
		if !slices.ContainsFunc(r.elementsOf(b), func(e int64) bool { return !slices.Contains(occupied, e) }) {
			bonds, plain = append(bonds, b), append(plain, brute.Ends{U: int(b.U), V: int(b.V), Winding: int(b.Winding)})
		}
	}
	return bonds, plain
}

func (r *reference) terminals() brute.Terminals {
	return map[Terminals]brute.Terminals{Bars: brute.Bars, Wrap: brute.Wrap, Points: brute.Points}[r.spec.Terminals]
}

func (r *reference) outcomes(w Weights, ps []float64) (all []outcome) {
	weight, order := w.Func(), r.order(w)
	for _, p := range ps {
		step := sort.Search(len(order), func(i int) bool { return weight(order[i]) >= p })
		all = append(all, r.classify(order[:step], weight, p, math.NaN()))
	}
	if len(ps) > 0 {
		return all
	}
	last := sort.Search(len(order), func(i int) bool {
		_, plain := r.present(order[:i+1])
		return brute.Spans(plain, r.terminals())
	})
	if last == len(order) {
		return []outcome{r.classify(order, weight, math.NaN(), math.NaN())}
	}
	threshold, step := weight(order[last]), last+1
	for r.spec.Terminals != Wrap && step < len(order) && weight(order[step]) == threshold {
		step++
	}
	return []outcome{r.classify(order[:step], weight, math.NaN(), threshold)}
}

// order returns the elements in the order of their occupation.
func (r *reference) order(w Weights) []int64 {
	weight, order := w.Func(), slices.Clone(r.sites)
	if r.spec.Dilution == BondDilution {
		order = nil
		for _, b := range r.bonds {
			order = append(order, b.Number)
		}
	}
	slices.SortStableFunc(order, func(x, y int64) int { return cmp.Compare(weight(x), weight(y)) })
	return order
}

func (r *reference) classify(occupied []int64, weight func(int64) float64, p, threshold float64) outcome {
	bonds, plain := r.present(occupied)
	result := brute.Classify(plain, r.terminals())
	roles := map[string]Role{brute.Dangling: Dangling, brute.InBlob: InBlob, brute.Red: Red}
	o := outcome{P: fmt.Sprint(p), Threshold: fmt.Sprint(threshold), Spans: result.Spans, Step: int64(len(occupied))}
	var bondsIn, sitesIn [Red + 1]int64
	for i, b := range bonds {
		row := ClusterBond{Bond: b, Weight: math.Inf(-1), Role: roles[result.BondRoles[i]]}
		row.Blob = int64(slices.IndexFunc(result.Blobs, func(blob []int) bool { return slices.Contains(blob, i) }))
		for _, element := range r.elementsOf(b) {
			row.Weight = max(row.Weight, weight(element))
		}
		bondsIn[row.Role]++
		appendInScope(&o.Bonds, row, row.Role)
	}
	for _, site := range r.sites {
		role := roles[result.SiteRoles[int(site)]]
		sitesIn[role]++
		appendInScope(&o.Sites, ClusterSite{site, role}, role)
	}
	o.Counts = Counts{
		RedBonds: bondsIn[Red], BlobBonds: bondsIn[InBlob], DanglingBonds: bondsIn[Dangling],
		RedSites: sitesIn[Red], DanglingSites: sitesIn[Dangling], Blobs: int64(len(result.Blobs)),
		BackboneBonds: int64(len(o.Bonds[Backbone])), BackboneSites: int64(len(o.Sites[Backbone])),
		ClusterBonds: int64(len(o.Bonds[Cluster])), ClusterSites: int64(len(o.Sites[Cluster])),
	}
	for _, blob := range result.Blobs {
		ends := map[int64]bool{A: true, B: true}
		for _, i := range blob {
			ends[bonds[i].U], ends[bonds[i].V] = true, true
		}
		o.Blobs = append(o.Blobs, Blob{Bonds: int64(len(blob)), Sites: int64(len(ends) - 2)})
		o.Counts.LargestBlob = max(o.Counts.LargestBlob, int64(len(blob)))
	}
	return o
}

func appendInScope[T any](lists *[2][]T, row T, role Role) {
	if role != Outside {
		lists[Cluster] = append(lists[Cluster], row)
	}
	if role == InBlob || role == Red {
		lists[Backbone] = append(lists[Backbone], row)
	}
}
