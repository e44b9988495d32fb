package core

import (
	"context"
	"iter"
	"math/bits"

	"github.com/percolate/percolate/core/internal/census"
)

// Clusters is all the clusters of a sample at one p. They are numbered from 0, in order of their
// lowest site. It, and whatever its methods return, is valid only during the call that it was passed to.
type Clusters struct {
	P    float64
	Step int64 // occupied elements

	Count                  int64
	Largest, Second        int64   // in sites; 0 if there is none
	SumSquares, SumFourths float64 // of all sizes
	Wrapped                uint32  // bit a is set if some cycle winds round axis a

	// These need [CensusOptions.Structure].
	BranchBonds, JunctionBonds, NonBridges int64
	LargestBridgeFree                      int64 // in sites
	LargestBlock                           int64 // in bonds

	sizes  []census.SizeCount
	census *Census
}

// SizeCount says how many clusters have one size.
type SizeCount struct{ Sites, Clusters int64 }

// Component is one cluster.
type Component struct {
	Sites   int64
	Wrapped uint32 // as for [Clusters]
}

func (c *Clusters) sum(tally *census.Tally) {
	c.sizes, c.Wrapped = tally.Sizes(), tally.Wrapped()
	c.SumSquares, c.SumFourths = census.Moments(c.sizes)
	for _, size := range c.sizes {
		c.Count += size.Clusters
		if c.Largest, c.Second = size.Sites, c.Largest; size.Clusters > 1 {
			c.Second = size.Sites
		}
	}
}

// Sizes returns the sizes that occur, rising. Unlike the other methods, it costs a sweep no scan.
func (c *Clusters) Sizes() []SizeCount {
	sizes := c.census.sizes[:0]
	for _, size := range c.sizes {
		sizes = append(sizes, SizeCount(size))
	}
	c.census.sizes = sizes
	return sizes
}

// labelled returns the scan at this p.
func (c *Clusters) labelled() *census.Scan {
	_ = c.census.label(context.Background()) // only its context can make it fail
	return &c.census.scan
}

// Each yields the clusters with their numbers.
func (c *Clusters) Each() iter.Seq2[int64, Component] {
	return func(yield func(int64, Component) bool) {
		var number int64
		for sites, wrapped := range c.labelled().Clusters() {
			if !yield(number, Component{sites, wrapped}) {
				return
			}
			number++
		}
	}
}

// Of returns the number of a site's cluster, or -1 if there is no such site at this p.
func (c *Clusters) Of(site int64) int64 {
	if site < 0 || site >= c.census.lattice.siteNumbers {
		return -1
	}
	return c.labelled().Of(site)
}

// Sites yields the sites that are present, in order of number, each with its cluster's.
func (c *Clusters) Sites() iter.Seq2[int64, int64] {
	return func(yield func(int64, int64) bool) {
		scan := c.labelled()
		for i, word := range c.census.occupation.Sites() {
			for ; word != 0; word &= word - 1 {
				if site := int64(64*i + bits.TrailingZeros64(word)); !yield(site, scan.Of(site)) {
					return
				}
			}
		}
	}
}

// Bonds yields the occupied bonds, in order of number.
func (c *Clusters) Bonds() iter.Seq[Bond] {
	return func(yield func(Bond) bool) {
		c.labelled()
		c.census.lattice.eachBond(func(b Bond) bool { return !c.census.occupation.Has(b.Number, b.U, b.V) || yield(b) })
	}
}
