package laplace

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// A grid is a blob whose sites are numbered row-major in two or three dimensions, as those of a scan or of
// a hypercubic lattice are. That is all that multigrid needs to know; a wrong guess could cost only time.
type grid struct {
	slab    int64   // how many numbers each has
	sites   []int64 // by node, less the first of their lowest slab
	extents [3]int
	first   *level // once the nodes are in its order
	places  []place
}

// solveFat solves a link by multigrid, if it lies on a grid. It numbers the nodes anew.
func (n *Network) solveFat(ctx context.Context, b blob, o Options) (float64, error) {
	sites := make([]int64, b.nodes)
	for local, at := range n.members {
		sites[adjacency.FirstSite+local] = n.bonds.Site(at)
	}
	g := findGrid(b.bonds, sites)
	if g == nil || isDisordered(b.conductances) {
		return n.solver.solve(ctx, b, nil, o)
	}
	if b.conductances == nil {
		b.conductances = slices.Repeat([]float64{1}, len(b.bonds))
	}
	_, exponent := math.Frexp(slices.Max(b.conductances))
	unit := math.Ldexp(1, exponent) // so that float32 can hold them
	t := newTeam(o.Jobs)
	defer t.disband()
	numbers := g.arrange(t, b.bonds)
	for i, ends := range b.bonds {
		b.bonds[i], b.conductances[i] = adjacency.Ends{numbers[ends[0]], numbers[ends[1]]}, b.conductances[i]/unit
	}
	conductance, err := n.solver.solve(ctx, b, g, o)
	return conductance * unit, err
}

// polled is about how many bonds are asked what a blob is like.
const polled = 4096

// isDisordered reports whether conductances are spread widely, and not among a few phases.
// Aggregates then find few strong links to hold them together, and the factor is faster.
func isDisordered(conductances []float64) bool {
	const mildContrast, fewValues = 300, 64
	if conductances == nil {
		return false
	}
	values := map[float64]bool{}
	for i := 0; i < len(conductances); i += len(conductances)/polled | 1 {
		values[conductances[i]] = true
	}
	contrast := slices.Max(conductances) / slices.Min(conductances)
	return contrast > mostContrast || contrast > mildContrast && len(values) > fewValues
}

// findGrid looks for two or three differences between the ends of nearly all bonds. It returns nil if there are none such.
func findGrid(bonds []adjacency.Ends, sites []int64) *grid {
	votes, voters := map[int64]int{}, 0
	for i := 0; i < len(bonds); i += len(bonds)/polled | 1 {
		if b := bonds[i]; min(b[0], b[1]) >= adjacency.FirstSite {
			votes[max(sites[b[0]]-sites[b[1]], sites[b[1]]-sites[b[0]])]++
			voters++
		}
	}
	maps.DeleteFunc(votes, func(_ int64, count int) bool { return 10*count < voters })
	strides, agreed := slices.Sorted(maps.Keys(votes)), 0
	for _, count := range votes {
		agreed += count
	}
	g := &grid{sites: sites}
	switch {
	case 10*agreed < 8*voters || len(strides) < 2 || strides[0] != 1:
		return nil
	case len(strides) == 2:
		g.slab, g.extents = strides[1], [3]int{1: 1, 2: int(strides[1])}
	case len(strides) == 3 && strides[2]%strides[1] == 0:
		g.slab, g.extents = strides[2], [3]int{1: int(strides[2] / strides[1]), 2: int(strides[1])}
	default:
		return nil
	}
	own := sites[adjacency.FirstSite:]
	lowest := slices.Min(own) / g.slab * g.slab
	for i := range own {
		own[i] -= lowest
	}
	slabs := slices.Max(own)/g.slab + 1
	// A place cannot tell slabs apart that are very far apart.
	if g.extents[0] = int(slabs); slabs > int64(len(sites)) || slices.ContainsFunc(bonds, g.leaps) {
		return nil
	}
	return g
}

func (g *grid) leaps(b adjacency.Ends) bool {
	apart := max(g.sites[b[0]]-g.sites[b[1]], g.sites[b[1]]-g.sites[b[0]])
	return min(b[0], b[1]) >= adjacency.FirstSite && apart>>(placeBits-2) >= g.slab
}

func (g *grid) point(node int32) point {
	slab, rest := g.sites[node]/g.slab, g.sites[node]%g.slab
	return point{int(slab), int(rest) / g.extents[2], int(rest) % g.extents[2]}
}

// arrange numbers the nodes as a level must have them, and returns each one's new number.
func (g *grid) arrange(t *team, bonds []adjacency.Ends) (numbers []int32) {
	nodes := int32(len(g.sites))
	places, slabs, colours := make([]place, nodes), make([]int32, nodes), make([]uint8, nodes)
	for node := int32(adjacency.FirstSite); node < nodes; node++ {
		at := g.point(node)
		places[node], slabs[node], colours[node] = placeOf(at), int32(at.slab), uint8(at.slab+at.row+at.column)&1
	}
	l := &level{team: t, slabs: newSlabs(g.extents[0])}
	for _, b := range bonds {
		if colours[b[0]] == red && colours[b[1]] == red {
			colours[b[0]] = black
		}
		l.irregular = l.irregular || min(b[0], b[1]) >= adjacency.FirstSite && !places[b[0]].adjoins(places[b[1]])
	}
	for node := int32(adjacency.FirstSite); node < nodes; node++ {
		l.slabs[colours[node]][slabs[node]]++
	}
	l.accumulate()
	next := [2][]int32{slices.Clone(l.slabs[black]), slices.Clone(l.slabs[red])}
	numbers, g.first, g.places = slabs, l, allocate[place](l.team, nodes)
	numbers[adjacency.B] = adjacency.B
	for node := int32(adjacency.FirstSite); node < nodes; node++ {
		number := &next[colours[node]][slabs[node]]
		numbers[node], g.places[*number] = *number, places[node]
		*number++
	}
	return numbers
}

// addLevels links the first level, once the bonds have their new numbers and are at most 1, and adds the others.
func (g *grid) addLevels(ctx context.Context, bonds []adjacency.Ends, conductances []float64, o Options) error {
	l := g.first
	l.links, l.weights = allocate[[6]int32](l.team, l.sites().to), allocate[[6]float32](l.team, l.sites().to)
	r := rows{level: l, firstRed: l.coloured(red).from}
	var totals, counts [3]float64 // by axis
	for i, b := range bonds {
		low, high, weight := min(b[0], b[1]), max(b[0], b[1]), float32(conductances[i])
		switch {
		case high < adjacency.FirstSite || low == high:
		case low < adjacency.FirstSite:
			r.add(arc{high, 0, weight}, 0)
		default:
			slot := g.places[low].slotTo(g.places[high])
			r.add(arc{low, high, weight}, slot)
			r.add(arc{high, low, weight}, slot^1)
			totals[slot/2] += conductances[i]
			counts[slot/2]++
		}
	}
	l.overflow, l.lateral, l.grounds = r.overflow.merged(), r.lateral.merged(), r.grounds.merged()
	l.sumDiagonal()
	b := blocks{extents: g.extents, spacing: [3]float64{1, 1, 1}}
	for axis, count := range counts {
		if count > 0 {
			b.spacing[axis] = math.Sqrt(count / totals[axis]) // as of a uniform medium with these bonds
		}
	}
	return l.addLevels(ctx, g.places, b, o)
}
