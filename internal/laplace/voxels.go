package laplace

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// voxels is the network of an image's spanning cluster. Its conductances are in units of the strongest bond.
type voxels struct {
	image Image
	team  *team
	numbering

	unit    float64
	between [3][][]float64 // by the frame's axis and two phases

	links    [][6]int32 // by node; only those between free nodes are left
	phases   []byte     // by node
	roles    []role     // by node
	ends     [2][]int32 // by terminal: the end voxels
	contacts []contact
	forest   forest
	backbone int64 // its voxels

	potential []float64 // by node
	remainder []float64 // of each potential, if fields are wanted
	scratch   []float64
}

type role uint8

const (
	free     role = iota // its potential is to be found
	dangling             // it has that of the voxel from which it hangs
	held                 // it is a part of a bar
)

// A contact joins a node of the backbone to a terminal, or to a voxel that is held.
type contact struct {
	node, bar   int32
	conductance float64
}

// findVoxels finds the spanning cluster and its backbone.
func findVoxels(ctx context.Context, t *team, m Image) (*voxels, error) {
	f := newFrame(m)
	open := f.pack(t, m.Phases)
	var ends, reached [2]bitmap
	axis := slices.Index(f.axes[:], m.Axis)
	for terminal, mask := range [...][]byte{m.Inlet, m.Outlet} {
		if mask == nil {
			ends[terminal] = f.layer(axis, terminal*(f.extents[axis]-1))
		} else {
			ends[terminal] = f.pack(t, mask)
		}
	}
	for word := range open {
		if m.Contacts == Layer && open[word]&ends[0][word]&ends[1][word] != 0 {
			return nil, errors.New("a voxel belongs to both bars")
		}
	}
	t.each(2, func(terminal int) { reached[terminal] = f.flood(ctx, open, ends[terminal]) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	reached[0].intersect(reached[1])
	v := &voxels{image: m, team: t, numbering: newNumbering(f, reached[0])}
	if v.sites().len() == 0 {
		return v, nil
	}
	v.tabulate()
	v.links, v.phases = allocate[[6]int32](v.sites().to), allocate[byte](v.sites().to)
	f.eachSlab(t, func(slab int) {
		v.link(v.links, slab)
		for node, place := range v.marked(v.members, slab) {
			v.phases[node] = m.Phases[f.voxel(place)]
		}
	})
	t.each(2, func(terminal int) {
		for slab := range f.extents[0] {
			for node := range v.marked(ends[terminal], slab) {
				v.ends[terminal] = append(v.ends[terminal], node)
			}
		}
	})
	searches := [...]func(context.Context){v.findDangling, v.growForest}
	t.each(len(searches), func(i int) { searches[i](ctx) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	v.attachBars()
	runtime.GC() // so that the solver's vectors take the searches' place
	return v, nil
}

// sites returns all nodes but the terminals.
func (v *voxels) sites() span {
	return span{adjacency.FirstSite, v.first[red][v.word(v.extents[0], 0)]}
}

func (v *voxels) tabulate() {
	_, v.unit = v.image.extremes()
	phases := len(v.image.Conductivities)
	for i, axis := range v.axes {
		v.between[i] = make([][]float64, phases)
		for a := range phases {
			v.between[i][a] = make([]float64, phases)
			for b := 1; a > 0 && axis >= 0 && b < phases; b++ {
				v.between[i][a][b] = v.image.Between(axis, byte(a), byte(b)) / v.unit
			}
		}
	}
}

func (v *voxels) onePhase() bool { return len(v.image.Conductivities) == 2 }

// conductance returns that of a node's link, or 0 if the slot is empty.
func (v *voxels) conductance(node int32, slot int) float64 {
	return v.between[slot/2][v.phases[node]][v.phases[v.links[node][slot]]]
}

func (v *voxels) contactOf(node int32) float64 { return v.image.Contact(v.phases[node]) / v.unit }

// attachBars lists the contacts, cuts off the nodes that are not free, and makes a first guess at the potentials.
func (v *voxels) attachBars() {
	v.potential = allocate[float64](v.sites().to)
	axis := slices.Index(v.axes[:], v.image.Axis)
	step := 1 / float64(v.extents[axis])
	v.eachSlab(v.team, func(slab int) {
		for node, place := range v.marked(v.members, slab) {
			v.potential[node] = 1 - float64((float64(place[axis])+0.5)*step)
		}
	})
	v.potential[adjacency.A] = 1
	for terminal, nodes := range v.ends {
		for _, node := range nodes {
			if v.image.Contacts == Layer {
				v.roles[node], v.potential[node] = held, v.potential[terminal]
			} else {
				v.contacts = append(v.contacts, contact{node, int32(terminal), v.contactOf(node)})
			}
		}
	}
	for i, r := range v.roles {
		if r == free {
			continue
		}
		node := int32(i)
		for slot, next := range v.links[node] {
			if next == 0 {
				continue
			}
			if r == held && (v.roles[next] == free || v.roles[next] == held && v.potential[next] != v.potential[node]) {
				v.contacts = append(v.contacts, contact{next, node, v.conductance(node, slot)})
			}
			v.links[node][slot], v.links[next][slot^1] = 0, 0
		}
	}
}

// drop returns the voltage from one node to another.
func (v *voxels) drop(from, to int32) float64 {
	drop := v.potential[from] - v.potential[to]
	if v.remainder != nil {
		drop += v.remainder[from] - v.remainder[to]
	}
	return drop
}

// measure sets the net current into each free node, or else half the sum of the sizes of each node's
// currents, which is what passes through it. It returns the power.
func (v *voxels) measure(currents []float64, net bool) float64 {
	twice := v.team.sum(v.sites(), func(part span) (power pair) {
		links, phases, potential, remainder := v.links, v.phases, v.potential, v.remainder
		for node := part.from; node < part.to; node++ {
			var inflow, through, heat float64
			for slot, next := range &links[node] {
				g := v.between[slot/2][phases[node]][phases[next]]
				drop := potential[next] - potential[node]
				if remainder != nil {
					drop += remainder[next] - remainder[node]
				}
				current := float64(g * drop)
				inflow, through, heat = inflow+current, through+math.Abs(current), heat+float64(current*drop)
			}
			if currents[node], power[0] = inflow, power[0]+heat; !net {
				currents[node] = through / 2
			}
		}
		return power
	})
	power := sum{total: twice[0] / 2}
	for _, c := range v.contacts {
		drop := v.drop(c.bar, c.node)
		current := float64(c.conductance * drop)
		power.add(float64(current * drop))
		switch isFree := v.roles[c.node] == free; {
		case net && isFree:
			currents[c.node] += current
		case isFree:
			currents[c.node] += math.Abs(current) / 2
		case !net:
			currents[c.node] += math.Abs(current)
		}
		if !net { // a held voxel passes on all that its bar gives it
			currents[c.bar] += math.Abs(current)
		}
	}
	currents[adjacency.A], currents[adjacency.B] = 0, 0
	return power.total
}
