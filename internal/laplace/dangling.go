package laplace

import (
	"context"
	"math"
	"math/bits"
)

// findDangling gives the nodes their roles, from a part of the backbone that is sure. The engine finds the same
// backbone, but takes only whole layers for bars, and visits every voxel of a fat pore, which takes as long as solving it.
func (v *voxels) findDangling(ctx context.Context, sure bitmap) {
	for word := range sure {
		sure[word] ^= v.members[word]
	}
	doubtful := v.listDoubtful(sure)
	stems := findStems(ctx, doubtful)
	v.roles = allocate[role](v.team, v.sites().to)
	for _, d := range doubtful[1:] {
		if int(d.time) < len(stems) && stems[d.time] != 0 {
			v.roles[d.node], v.hanging = dangling, append(v.hanging, hanging{d.node, stems[d.time]})
		}
	}
	v.backbone = int64(v.sites().len() - len(v.hanging))
}

// A doubt is a node that may dangle. They are listed apart, from 1, so that their search stays in the cache.
type doubt struct {
	links  [6]int32 // to other doubts
	node   int32
	anchor int32  // its neighbour that is sure, 0 for none, or several
	time   uint32 // at which the search came to it
}

const (
	several = -1

	elsewhere, entrance = 0, 1 // the times of sure nodes
	never               = math.MaxUint32 - 1
	unvisited           = math.MaxUint32
)

func (v *voxels) listDoubtful(marks bitmap) []doubt {
	count := 1
	for _, word := range marks {
		count += bits.OnesCount64(word)
	}
	list, numbers := allocate[doubt](v.team, int32(count))[:1], allocate[int32](v.team, v.sites().to)
	list[0].time = never
	for slab := range v.extents[0] {
		for node := range v.marked(marks, slab) {
			numbers[node], list = int32(len(list)), append(list, doubt{node: node, time: unvisited})
		}
	}
	v.team.over(span{1, int32(count)}, func(s span) {
		for i := s.from; i < s.to; i++ {
			d := &list[i]
			anchors := 0
			for slot, next := range &v.links[d.node] {
				isSure := isPositive(next) - isPositive(numbers[next])
				d.links[slot], d.anchor, anchors = numbers[next], d.anchor+next*int32(isSure), anchors+isSure
			}
			if anchors > 1 {
				d.anchor = several
			}
		}
	})
	return list
}

// findStems returns, by the time of each doubt, the node of the backbone from which it hangs, or 0. It stops short if ctx ends.
//
// It is Hopcroft and Tarjan's search, which enters each piece of the doubts from a sure node, and takes
// all other sure nodes to be earlier. What follows a node dangles if no bond leads from there to an earlier one.
func findStems(ctx context.Context, list []doubt) []int32 {
	type visit struct {
		doubt    int32
		earliest uint32 // that a bond leads to, from it or from what follows it
	}
	type period struct {
		from, to uint32
		stem     int32
	}
	var dangle []period
	path, now := make([]visit, 0, len(list)), uint32(entrance+1)
	for first := range list {
		door := list[first].anchor
		if door == 0 || list[first].time != unvisited {
			continue
		}
		for next := int32(first); next != 0 || len(path) > 0; {
			if next != 0 {
				d := &list[next]
				l := &d.links
				earliest := min(list[l[0]].time, list[l[1]].time, list[l[2]].time, list[l[3]].time, list[l[4]].time, list[l[5]].time)
				if d.anchor == door && door != several {
					earliest = entrance
				} else if d.anchor != 0 {
					earliest = elsewhere
				}
				if path, d.time, now = append(path, visit{next, earliest}), now, now+1; now%(1<<16) == 0 && ctx.Err() != nil {
					return nil
				}
			} else {
				done, stem, stemTime := path[len(path)-1], door, uint32(entrance)
				if path = path[:len(path)-1]; len(path) > 0 {
					parent := &path[len(path)-1]
					parent.earliest, stem, stemTime = min(parent.earliest, done.earliest), list[parent.doubt].node, list[parent.doubt].time
				}
				if from := list[done.doubt].time; done.earliest >= stemTime {
					for len(dangle) > 0 && dangle[len(dangle)-1].from > from {
						dangle = dangle[:len(dangle)-1]
					}
					dangle = append(dangle, period{from, now, stem})
				}
			}
			if next = 0; len(path) > 0 {
				next = unvisitedNeighbour(list, path[len(path)-1].doubt)
			}
		}
	}
	stems := make([]int32, now)
	for _, p := range dangle {
		for time := p.from; time < p.to; time++ {
			stems[time] = p.stem
		}
	}
	return stems
}

// unvisitedNeighbour returns one, or 0.
func unvisitedNeighbour(list []doubt, of int32) (found int32) {
	for _, next := range &list[of].links {
		found = max(found, next*int32((uint64(list[next].time)+1)>>32))
	}
	return found
}
