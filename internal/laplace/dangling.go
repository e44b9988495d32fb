package laplace

import (
	"context"
	"math"
	"slices"
)

// findDangling gives the nodes their roles. The engine finds the same backbone, but takes
// only whole layers for bars, and visits every voxel of a fat pore, which takes as long as solving it.
//
// Most of the backbone is sure already, and its bitmap is used up. Hopcroft and Tarjan's search then enters each piece of the rest from a
// voxel of that part. What follows a node dangles if no bond leads from there to an earlier one.
func (v *voxels) findDangling(ctx context.Context, sure bitmap) {
	const (
		known, entrance = 0, 1 // the times of the sure part
		never           = math.MaxUint32 - 1
		unvisited       = math.MaxUint32
	)
	rest := sure
	for word := range rest {
		rest[word] ^= v.members[word]
	}
	links, times := v.links, allocate[uint32](v.team, v.sites().to)
	var doubtful []int32
	for slab := range v.extents[0] {
		for node := range v.marked(rest, slab) {
			doubtful, times[node] = append(doubtful, node), unvisited
		}
	}
	times[0] = never

	type visit struct {
		node     int32
		earliest uint32 // that a bond leads to, from it or from what follows it
	}
	type period struct {
		from, to uint32
		stem     int32
	}
	var path []visit
	var dangle []period
	now := uint32(entrance + 1)
	for _, next := range doubtful {
		if times[next] != unvisited {
			continue
		}
		from := neighbourAt(known, times, &links[next])
		if from == 0 {
			continue
		}
		for path, times[from] = append(path[:0], visit{from, entrance}), entrance; len(path) > 1 || next != 0; {
			if next != 0 {
				l := &links[next]
				path = append(path, visit{next, min(times[l[0]], times[l[1]], times[l[2]], times[l[3]], times[l[4]], times[l[5]])})
				if times[next], now = now, now+1; now%(1<<16) == 0 && ctx.Err() != nil {
					return
				}
			} else {
				done, parent := path[len(path)-1], &path[len(path)-2]
				if start := times[done.node]; done.earliest >= times[parent.node] {
					for len(dangle) > 0 && dangle[len(dangle)-1].from > start {
						dangle = dangle[:len(dangle)-1]
					}
					dangle = append(dangle, period{start, now, parent.node})
				}
				parent.earliest, path = min(parent.earliest, done.earliest), path[:len(path)-1]
			}
			if next = 0; len(path) > 1 {
				next = neighbourAt(unvisited, times, &links[path[len(path)-1].node])
			}
		}
		times[from] = known
	}

	stems := make([]int32, now) // by time
	for _, p := range dangle {
		for time := p.from; time < p.to; time++ {
			stems[time] = p.stem
		}
	}
	v.roles = allocate[role](v.team, v.sites().to)
	for _, node := range doubtful {
		if time := times[node]; time < now && stems[time] != 0 {
			v.roles[node], v.hanging = dangling, append(v.hanging, hanging{node, stems[time]})
		}
	}
	v.backbone = int64(v.sites().len() - len(v.hanging))
}

// neighbourAt returns a neighbour of some time, or 0. It prefers those of the same row, which are near in memory.
func neighbourAt(time uint32, times []uint32, links *[6]int32) int32 {
	for _, next := range slices.Backward(links[:]) {
		if times[next] == time {
			return next
		}
	}
	return 0
}

// climbLadders returns a part of a spanning cluster's backbone, which holds its end voxels. It stops short if ctx ends.
//
// Two rows side by side make a ladder for as long as both conduct. No voxel cuts a ladder, so
// one that has two voxels on the backbone is on it whole.
func (f *frame) climbLadders(ctx context.Context, cluster bitmap, ends [2]bitmap) bitmap {
	found := newSpread(cluster)
	for word := range cluster {
		found.add(word, ends[0][word]|ends[1][word])
	}
	sure := found.reached
	for word := range found.changes(ctx) {
		for _, other := range [...]int{word - f.row, word + f.row, word - f.slab, word + f.slab} {
			ladders, here := cluster[word]&cluster[other], sure[word]
			if rungs := here & sure[other]; rungs != ladders {
				rail := here & ladders
				climbed := fillRuns(ladders, rail&(rail<<1)|rungs)
				found.add(word, climbed)
				found.add(other, climbed)
			}
			rungs := sure[word] & sure[other]
			for _, step := range [...]struct {
				words int
				rung  uint64
			}{{-1, rungs << 63}, {1, rungs >> 63}} {
				if step.rung != 0 {
					rung := step.rung & cluster[word+step.words] & cluster[other+step.words]
					found.add(word+step.words, rung)
					found.add(other+step.words, rung)
				}
			}
		}
	}
	return sure
}
