package clusters

import (
	"context"
	"fmt"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/results"
)

// A way is an axis, or leads from a network's source to its target. A cluster crosses it by
// touching both its sides or, if it is periodic, by wrapping it: such a way has no sides.
type way struct {
	axis     int
	periodic bool
}

var betweenTerminals = way{axis: -1}

// sideBit has a place for the terminals, and for each axis of an image.
func (w way) sideBit(side int) uint8 { return 1 << (2*(w.axis+1) + side) }

func (w way) sideName(side int) string {
	if w == betweenTerminals {
		return []string{"source", "target"}[side]
	}
	return fmt.Sprint([]string{"low_", "high_"}[side], w.axis)
}

// A cluster is a row of the table.
type cluster struct {
	label int64
	core.Component
	sides uint8
}

func (c *cluster) touches(w way, side int) bool { return !w.periodic && c.sides&w.sideBit(side) != 0 }

func (c *cluster) crosses(w way) bool {
	if w.periodic {
		return c.Wrapped>>w.axis&1 != 0
	}
	return c.touches(w, 0) && c.touches(w, 1)
}

// A crossing counts the clusters that cross a way.
type crossing struct {
	way
	clusters, sites int64
}

// result is valid while its sample is.
type result struct {
	subject
	*results.Sample
	sides     []uint8 // by cluster
	crossings []crossing
	largest   []cluster // the first few, by falling size and then by label
}

const listedMost = 5

func survey(ctx context.Context, s subject, sample *results.Sample) (*result, error) {
	r := &result{subject: s, Sample: sample, sides: make([]uint8, sample.Clusters.Count)}
	for _, w := range s.ways() {
		r.crossings = append(r.crossings, crossing{way: w})
		for side := 0; side < 2 && !w.periodic; side++ {
			for site := range s.touching(w, side) {
				if number := r.Clusters.Of(site); number >= 0 {
					r.sides[number] |= w.sideBit(side)
				}
			}
		}
	}
	for c := range r.each {
		if c.label%(1<<16) == 0 && ctx.Err() != nil {
			break
		}
		for i := range r.crossings {
			if x := &r.crossings[i]; c.crosses(x.way) {
				x.clusters, x.sites = x.clusters+1, x.sites+c.Sites
			}
		}
	}
	for _, c := range results.Largest(r.Clusters, listedMost) {
		r.largest = append(r.largest, cluster{label(c.Number), c.Component, r.sides[c.Number]})
	}
	return r, ctx.Err()
}

// label leaves 0 for what is in no cluster, as images have it.
func label(number int64) int64 { return number + 1 }

func (r *result) each(yield func(cluster) bool) {
	for number, component := range r.Clusters.Each() {
		if !yield(cluster{label(number), component, r.sides[number]}) {
			return
		}
	}
}
