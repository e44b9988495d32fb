package laplace

import (
	"context"
	"errors"
	"slices"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// voxels is the network of an image's spanning cluster. Its conductances are in units of the strongest bond.
type voxels struct {
	image Image
	team  *team
	numbering

	unit, contrast float64
	between        [3][][]float64 // by the frame's axis and two phases

	links    [][6]int32 // by node; only those between free nodes are left
	phases   []byte     // by node; nil if there is only one
	places   []place    // by node, until multigrid has used them
	roles    []role     // by node
	ends     [2][]int32 // by terminal: the end voxels
	contacts []contact
	hanging  []hanging
	forest   func() forest // waits for it; only multigrid has one
	backbone int64         // its voxels
	bonds    int           // that are left, with the contacts

	potential []float64 // by node
	remainder []float64 // of each potential, if one float is too coarse
	fields    bool      // are wanted
	scratch   []float64
}

type role uint8

const (
	free     role = iota // its potential is to be found
	dangling             // it has that of the voxel from which it hangs
	held                 // it is a part of a bar
)

// A dangling node hangs from one of the backbone.
type hanging struct{ node, from int32 }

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
	sure := meanwhile(t, func() bitmap { return f.climbLadders(ctx, v.members, ends) })
	v.tabulate()
	v.describe()
	t.each(2, func(terminal int) {
		for slab := range f.extents[0] {
			for node := range v.marked(ends[terminal], slab) {
				v.ends[terminal] = append(v.ends[terminal], node)
			}
		}
	})
	v.findDangling(ctx, sure())
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	v.attachBars()
	return v, nil
}

func (v *voxels) tabulate() {
	low, high := v.image.extremes()
	v.unit, v.contrast = high, high/low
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

// describe gives each node its links, phase and place, and a first guess at its potential.
func (v *voxels) describe() {
	nodes := v.sites().to
	v.links, v.places, v.potential = allocate[[6]int32](v.team, nodes), allocate[place](v.team, nodes), allocate[float64](v.team, nodes)
	if len(v.image.Conductivities) > 2 {
		v.phases = allocate[byte](v.team, nodes)
	}
	axis := slices.Index(v.axes[:], v.image.Axis)
	step := 1 / float64(v.extents[axis])
	v.potential[adjacency.A] = 1
	v.eachSlab(v.team, func(slab int) {
		v.link(v.links, slab)
		for node, at := range v.marked(v.members, slab) {
			v.places[node], v.potential[node] = placeOf(at), 1-float64((float64(at.along(axis))+0.5)*step)
			if v.phases != nil {
				v.phases[node] = v.image.Phases[v.voxel(at)]
			}
		}
	})
}

func (v *voxels) countPhases() []int64 {
	if v.phases == nil {
		return []int64{1: int64(v.sites().len())}
	}
	counts := make([]int64, len(v.image.Conductivities))
	for _, phase := range within(v.sites(), v.phases) {
		counts[phase]++
	}
	return counts
}

func (v *voxels) phase(node int32) byte {
	if v.phases == nil {
		return 1
	}
	return v.phases[node]
}

// conductance returns that of a node's link, which must not be empty.
func (v *voxels) conductance(node int32, slot int) float64 {
	return v.between[slot/2][v.phase(node)][v.phase(v.links[node][slot])]
}

func (v *voxels) contactOf(node int32) float64 { return v.image.Contact(v.phase(node)) / v.unit }

// attachBars lists the contacts, and cuts off the nodes that are not free.
func (v *voxels) attachBars() {
	v.bonds = v.countBonds(v.members)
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
		v.places[node] = nowhere
		for slot, next := range v.links[node] {
			if next == 0 {
				continue
			}
			if r == held && (v.roles[next] == free || v.roles[next] == held && v.potential[next] != v.potential[node]) {
				v.contacts = append(v.contacts, contact{next, node, v.conductance(node, slot)})
			}
			v.links[node][slot], v.links[next][slot^1] = 0, 0
			v.bonds--
		}
	}
	v.bonds += len(v.contacts)
}
