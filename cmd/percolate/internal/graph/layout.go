package graph

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/formats/network"
)

// In a sketch, B and A are nodes 0 and 1, and the sites follow.
const (
	nodeB, nodeA = 0, 1
	firstSite    = 2
)

// A sketch gives the sites of a network places in a plane, since its file has none.
type sketch struct {
	neighbours [][]int32
	places     [][2]float64
}

func newSketch(c network.Circuit) *sketch {
	s := &sketch{make([][]int32, len(c.Nodes)+firstSite), make([][2]float64, len(c.Nodes)+firstSite)}
	for i, u := range c.U {
		u, v := u+firstSite, c.V[i]+firstSite
		s.neighbours[u], s.neighbours[v] = append(s.neighbours[u], v), append(s.neighbours[v], u)
	}
	return s
}

// layOut fills a unit square, with A on the left and B on the right. Sites that
// neither terminal reaches are set out in rows below it. The places of A and B,
// as points, follow those of the sites.
func layOut(ctx context.Context, c network.Circuit) [][2]float64 {
	s := newSketch(c)
	reached := s.start()
	const work, mostRounds = 2_000_000, 60 // in sites moved
	for round := 0; round <= min(mostRounds, work/len(s.places)) && ctx.Err() == nil; round++ {
		s.relax(reached)
	}
	s.shelve(reached)
	return append(s.places[firstSite:], s.beside(nodeA, -1), s.beside(nodeB, 1))
}

// beside returns a place to one side of a terminal's neighbours.
func (s *sketch) beside(terminal int32, side float64) [2]float64 {
	x, y, count := 0.5+side/2, 0.5, 0.0
	for _, site := range s.neighbours[terminal] {
		if site >= firstSite {
			count++
			x, y = x+(s.places[site][0]-x)/count, y+(s.places[site][1]-y)/count
		}
	}
	return [2]float64{x + side*0.7/math.Sqrt(float64(len(s.places))), y}
}

// search returns the nodes that it reaches without crossing a terminal, and
// counts their hops from 1.
func (s *sketch) search(hops []float64, start int32) []int32 {
	queue := []int32{start}
	hops[start] = 1
	for i := 0; i < len(queue); i++ {
		for _, next := range s.neighbours[queue[i]] {
			if hops[next] == 0 && next >= firstSite {
				hops[next], queue = hops[queue[i]]+1, append(queue, next)
			}
		}
	}
	return queue
}

func (s *sketch) hopsFrom(start int32) []float64 {
	hops := make([]float64, len(s.places))
	s.search(hops, start)
	return hops
}

// start places the sites that a terminal reaches, and returns them: across by
// their share of the way from A to B, and up by their hops from a far site.
func (s *sketch) start() (reached []int32) {
	fromA, fromB := s.hopsFrom(nodeA), s.hopsFrom(nodeB)
	far, farthest := int32(nodeA), 0.0
	for site := int32(firstSite); int(site) < len(s.places); site++ {
		if fromA[site]+fromB[site] > 0 {
			reached = append(reached, site)
		}
		if distance := min(fromA[site], fromB[site]); distance > farthest {
			far, farthest = site, distance
		}
	}
	fromFar := s.hopsFrom(far)
	for _, site := range reached {
		share := fromA[site] / (fromA[site] + fromB[site])
		if fromA[site] == 0 || fromB[site] == 0 {
			share = 1 - share
		}
		s.places[site] = [2]float64{share, fromFar[site] + math.Mod(float64(site)*math.Phi, 1)}
	}
	s.places[nodeB][0] = 1
	return reached
}

// relax moves each site to the mean of itself and its neighbours. It then takes
// any slope out of the heights and spreads both coordinates evenly by rank, or
// else all would gather at a point or on a line.
func (s *sketch) relax(sites []int32) {
	before, n := slices.Clone(s.places), float64(len(sites))
	var sumX, sumY, sumXX, sumXY float64
	for _, site := range sites {
		x, y := before[site][0], before[site][1]
		for _, next := range s.neighbours[site] {
			if x += before[next][0]; next >= firstSite {
				y += before[next][1]
			} else {
				y += before[site][1]
			}
		}
		count := float64(1 + len(s.neighbours[site]))
		x, y = x/count, y/count
		s.places[site] = [2]float64{x, y}
		sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
	}
	slope := (n*sumXY - sumX*sumY) / (n*sumXX - sumX*sumX + 1e-9)
	for _, site := range sites {
		s.places[site][1] -= slope * s.places[site][0]
	}
	for axis := range 2 {
		slices.SortFunc(sites, func(a, b int32) int { return cmp.Or(cmp.Compare(s.places[a][axis], s.places[b][axis]), int(a-b)) })
		for rank, site := range sites {
			s.places[site][axis] = (float64(rank) + 0.5) / n
		}
	}
}

// shelve places the other sites in the order of a search, which keeps neighbours close.
func (s *sketch) shelve(placed []int32) {
	seen := make([]float64, len(s.places))
	for _, site := range placed {
		seen[site] = 1
	}
	spacing := 0.7 / math.Sqrt(float64(len(s.places)))
	x, y, step := spacing, -spacing, spacing
	for start := int32(firstSite); int(start) < len(s.places); start++ {
		if seen[start] > 0 {
			continue
		}
		for i, site := range s.search(seen, start) {
			s.places[site] = [2]float64{x, y - spacing/2*float64(i%2)}
			if x += step; x < 0 || x > 1 {
				x, y, step = x-step, y-spacing, -step
			}
		}
	}
}
