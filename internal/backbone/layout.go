package backbone

import (
	"context"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/readers/network"
)

// layOut gives the sites of a network places in a plane, since its file has none.
// Across, a site lies by its hops from A less those from B. Up, it lies likewise
// between two far sites on the rim of the middle. Sites that no terminal reaches
// are set out in rows below, in the order of a search, which keeps neighbours close.
func layOut(ctx context.Context, c network.Circuit) [][2]float64 {
	const shift = 2 // B and A become nodes 0 and 1
	neighbours := make([][]int32, len(c.Nodes)+shift)
	for i, u := range c.U {
		u, v := u+shift, c.V[i]+shift
		neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
	}
	// search returns the nodes that it reaches, and counts their hops from 1.
	search := func(hops []float64, start int32) []int32 {
		queue := []int32{start}
		hops[start] = 1
		for i := 0; i < len(queue); i++ {
			if queue[i] < shift && i > 0 {
				continue // a bar is no short cut
			}
			for _, next := range neighbours[queue[i]] {
				if hops[next] == 0 {
					hops[next], queue = hops[queue[i]]+1, append(queue, next)
				}
			}
		}
		return queue
	}
	from := func(start int32) []float64 {
		hops := make([]float64, len(neighbours))
		search(hops, start)
		return hops
	}
	fromB, fromA := from(0), from(1)
	farthest := func(distance func(node int) float64) (best int32) {
		for node := shift; node < len(neighbours); node++ {
			if fromA[node] > 0 && fromB[node] > 0 && (best == 0 || distance(node) > distance(int(best))) {
				best = int32(node)
			}
		}
		return best
	}
	offMiddle := func(node int) float64 { return math.Abs(fromA[node] - fromB[node]) }
	fromMiddle := from(farthest(func(node int) float64 { return -offMiddle(node) }))
	fromBottom := from(farthest(func(node int) float64 { return fromMiddle[node] - offMiddle(node) }))
	fromTop := from(farthest(func(node int) float64 { return fromBottom[node] - offMiddle(node) }))

	places := make([][2]float64, len(neighbours))
	reach := max(slices.Max(fromA), slices.Max(fromB))
	var left, right, bottom float64
	for node := shift; node < len(places); node++ {
		a, b := fromA[node], fromB[node]
		if a == 0 && b > 0 {
			a = 2*reach + 1 - b
		} else if b == 0 && a > 0 {
			b = 2*reach + 1 - a
		}
		places[node] = [2]float64{a - b, fromBottom[node] - fromTop[node]}
		left, right, bottom = min(left, a-b), max(right, a-b), min(bottom, places[node][1])
	}
	smooth(ctx, places[shift:], neighbours[shift:], shift)

	seen, x, y := make([]float64, len(neighbours)), left, bottom-3
	spacing := min(1, (right-left+1)/math.Sqrt(float64(len(places)))/2)
	for start := shift; start < len(places); start++ {
		if fromA[start]+fromB[start]+seen[start] > 0 {
			continue
		}
		for i, node := range search(seen, int32(start)) {
			places[node], x = [2]float64{x, y - spacing*float64(i%2)}, x+spacing
			if x > right+1 {
				x, y = left, y-2*spacing
			}
		}
	}
	return places[shift:]
}

// smooth pulls sites towards their neighbours, and nudges apart those that hops
// cannot tell apart.
func smooth(ctx context.Context, places [][2]float64, neighbours [][]int32, shift int32) {
	const rounds = 2
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		before := slices.Clone(places)
		for site := range places {
			count := 1.0
			for _, node := range neighbours[site] {
				if node >= shift {
					places[site][0] += before[node-shift][0]
					places[site][1] += before[node-shift][1]
					count++
				}
			}
			places[site][0], places[site][1] = (places[site][0]/count+before[site][0])/2, (places[site][1]/count+before[site][1])/2
		}
	}
	for site := range places {
		sin, cos := math.Sincos(float64(site) * math.Pi * (3 - math.Sqrt(5))) // the golden angle
		places[site][0] += 0.3 * cos
		places[site][1] += 0.3 * sin
	}
}
