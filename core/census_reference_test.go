package core

import (
	"cmp"
	"context"
	"maps"
	"math/big"
	"slices"

	"github.com/percolate/percolate/core/internal/brute"
)

// This file works out what a census must be, as reference_test.go does for a sample.

// counted is all that a Clusters says.
type counted struct {
	Totals     totals
	Sizes      []SizeCount
	Components []Component
	Sites      [][2]int64 // and their clusters
	Of         []int64    // from site -1 to one past the last
	Bonds      []Bond
}

type totals struct {
	P                            float64
	Step, Count, Largest, Second int64
	SumSquares, SumFourths       float64
	Wrapped                      uint32
	Structure                    brute.Structure
}

func totalsOf(c *Clusters) totals {
	return totals{c.P, c.Step, c.Count, c.Largest, c.Second, c.SumSquares, c.SumFourths, c.Wrapped, brute.Structure{
		Branches: int(c.BranchBonds), Junctions: int(c.JunctionBonds), NonBridges: int(c.NonBridges),
		LargestBridgeFree: int(c.LargestBridgeFree), LargestBlock: int(c.LargestBlock),
	}}
}

// countedOf starts with the method that turn picks, since a sweep labels its sites for whichever asks first.
func countedOf(t tester, c *Clusters, siteNumbers int64, turn int) counted {
	got := counted{Totals: totalsOf(c)}
	methods := []func(){
		func() { got.Sizes = slices.Clone(c.Sizes()) },
		func() { got.Bonds = slices.Collect(c.Bonds()) },
		func() {
			for number, component := range c.Each() {
				if number != int64(len(got.Components)) {
					t.Fatalf("cluster %d is numbered %d", len(got.Components), number)
				}
				got.Components = append(got.Components, component)
			}
		},
		func() {
			for site, cluster := range c.Sites() {
				got.Sites = append(got.Sites, [2]int64{site, cluster})
			}
		},
		func() {
			for site := int64(-1); site <= siteNumbers; site++ {
				got.Of = append(got.Of, c.Of(site))
			}
		},
	}
	for i := range methods {
		methods[(turn+i)%len(methods)]()
	}
	if after := totalsOf(c); after != got.Totals {
		t.Fatalf("listing the clusters turned %+v into %+v", got.Totals, after)
	}
	return got
}

func (got counted) difference(want counted) string {
	return cmp.Or(
		listDifference("bonds", got.Bonds, want.Bonds),
		listDifference("totals", []totals{got.Totals}, []totals{want.Totals}),
		listDifference("sizes", got.Sizes, want.Sizes),
		listDifference("clusters", got.Components, want.Components),
		listDifference("sites", got.Sites, want.Sites),
		listDifference("Of", got.Of, want.Of))
}

func mustCensus(t tester, spec Spec, o CensusOptions) *Census {
	t.Helper()
	c, err := NewCensus(mustLattice(t, spec), o)
	if err != nil {
		t.Fatalf("NewCensus: %v", err)
	}
	return c
}

func mustCount(t tester, c *Census, w Weights, visit func(*Clusters)) {
	t.Helper()
	if err := c.Run(context.Background(), w, func(c *Clusters) error { visit(c); return nil }); err != nil {
		t.Fatalf("%v: %v", c.Strategy(), err)
	}
}

// checkCensuses compares all that they say of one sample with r. They share their p, and whether they measure structure.
func (r *reference) checkCensuses(t tester, w Weights, turn int, censuses ...*Census) {
	t.Helper()
	var want []counted
	for _, p := range censuses[0].options.P {
		want = append(want, r.count(w, p, censuses[0].options.Structure))
	}
	for _, census := range censuses {
		visits := 0
		mustCount(t, census, w, func(c *Clusters) {
			if difference := countedOf(t, c, r.siteNumbers, turn+visits).difference(want[visits]); difference != "" {
				t.Fatalf("%v at p = %v: %s", census.Strategy(), c.P, difference)
			}
			visits++
		})
		if visits != len(want) {
			t.Fatalf("%v gave %d rows, want %d", census.Strategy(), visits, len(want))
		}
	}
}

// link gives a bond its windings round every axis.
func (r *reference) link(b Bond) brute.Link {
	link := brute.Link{U: int(b.U), V: int(b.V)}
	if g := r.spec.Graph; g != nil {
		for _, windings := range append([][]int32{g.Winding}, g.SideWindings...) {
			if windings != nil {
				link.Windings = append(link.Windings, int(windings[b.Number]))
			}
		}
		return link
	}
	c := r.spec.Cell
	offset := c.Bonds[b.Number/(r.siteNumbers/int64(c.Sites))].Offset
	link.Windings = make([]int, len(offset))
	for axis, from, to := len(offset)-1, link.U/c.Sites, link.V/c.Sites; axis >= 0; axis-- {
		extent := int(c.Shape[axis])
		link.Windings[axis] = (from%extent + offset[axis] - to%extent) / extent
		from, to = from/extent, to/extent
	}
	return link
}

func (r *reference) count(w Weights, p float64, structure bool) counted {
	want, weight, bySite := counted{Totals: totals{P: p}}, w.Func(), r.spec.Dilution == SiteDilution
	var sites []int
	for _, site := range r.sites {
		if !bySite || weight(site) < p {
			sites = append(sites, int(site))
		}
	}
	var links []brute.Link
	for _, b := range r.bonds {
		if !slices.ContainsFunc(r.elementsOf(b), func(element int64) bool { return weight(element) >= p }) {
			want.Bonds, links = append(want.Bonds, b), append(links, r.link(b))
		}
	}
	if want.Totals.Step = int64(len(links)); bySite {
		want.Totals.Step = int64(len(sites))
	}
	if structure {
		want.Totals.Structure = brute.Dissect(sites, links)
	}
	want.Of = slices.Repeat([]int64{-1}, int(r.siteNumbers)+2)
	for number, c := range brute.Clusters(sites, links) {
		want.Components = append(want.Components, Component{int64(len(c.Sites)), c.Wrapped})
		for _, site := range c.Sites {
			want.Of[site+1] = int64(number)
		}
	}
	for _, site := range sites {
		want.Sites = append(want.Sites, [2]int64{int64(site), want.Of[site+1]})
	}
	sumComponents(&want)
	return want
}

func sumComponents(want *counted) {
	all, sizes, clustersOf := &want.Totals, []int64{0, 0}, map[int64]int64{}
	for _, c := range want.Components {
		sizes = append(sizes, c.Sites)
		clustersOf[c.Sites]++
		all.Count++
		all.Wrapped |= c.Wrapped
	}
	slices.Sort(sizes)
	all.Largest, all.Second = sizes[len(sizes)-1], sizes[len(sizes)-2]
	var squares, fourths big.Int
	for _, size := range slices.Sorted(maps.Keys(clustersOf)) {
		want.Sizes = append(want.Sizes, SizeCount{size, clustersOf[size]})
		term := big.NewInt(size * size * clustersOf[size])
		squares.Add(&squares, term)
		fourths.Add(&fourths, term.Mul(term, big.NewInt(size*size)))
	}
	all.SumSquares, _ = squares.Float64()
	all.SumFourths, _ = fourths.Float64()
}
