package laplace

import (
	"context"
	"math"

	"github.com/percolate/percolate/internal/structure/adjacency"
)

// findDangling gives the nodes their roles. The engine finds the same backbone, but takes
// only whole layers for bars, and needs memory that the solver cannot spare.
//
// It is Hopcroft and Tarjan's search, as if it had come from A to B by a fictitious bond. What
// follows a node dangles if no bond leads from there to a node earlier than that one.
func (v *voxels) findDangling(ctx context.Context) {
	const (
		atA, atB = 0, 1 // their times
		// A node that is yet to be found has one of the last times, which tells the bar that it touches.
		touchesA, touchesB, touchesNone = math.MaxUint32 - 2, math.MaxUint32 - 1, math.MaxUint32
		never                           = touchesA - 1
	)
	links, times := v.links, allocate[uint32](v.sites().to)
	for node := range times {
		times[node] = touchesNone
	}
	times[0] = never
	for _, node := range v.ends[adjacency.B] {
		times[node] = touchesB
	}
	for _, node := range v.ends[adjacency.A] {
		times[node] = touchesA
	}

	type visit struct {
		node     int32
		earliest uint32 // that a bond leads to, from it or from what follows it
	}
	type period struct{ from, to uint32 }
	var dangle []period
	path, now := allocate[visit](v.sites().to)[:0], uint32(atB+1)
	for _, next := range v.ends[adjacency.B] {
		for times[next] >= touchesA && (now%(1<<16) != 0 || ctx.Err() == nil) {
			l := &links[next]
			earliest := min(times[l[0]], times[l[1]], times[l[2]], times[l[3]], times[l[4]], times[l[5]])
			if bar := times[next] - touchesA; bar <= atB {
				earliest = bar
			}
			path, times[next], now = append(path, visit{next, earliest}), now, now+1
			for next = firstFrom(touchesA, times, l); next == 0 && len(path) > 1; next = firstFrom(touchesA, times, l) {
				done, parent := path[len(path)-1], &path[len(path)-2]
				if from := times[done.node]; done.earliest >= times[parent.node] {
					for len(dangle) > 0 && dangle[len(dangle)-1].from > from {
						dangle = dangle[:len(dangle)-1]
					}
					dangle = append(dangle, period{from, now})
				}
				parent.earliest, path, l = min(parent.earliest, done.earliest), path[:len(path)-1], &links[parent.node]
			}
		}
		path = path[:0] // every piece of the cluster touches A, so it does not dangle from B
	}

	byTime := make([]role, now)
	v.backbone = int64(v.sites().len())
	for _, p := range dangle {
		v.backbone -= int64(p.to - p.from)
		for time := p.from; time < p.to; time++ {
			byTime[time] = dangling
		}
	}
	v.roles = allocate[role](v.sites().to)
	for node, time := range times {
		if node >= adjacency.FirstSite && time < now {
			v.roles[node] = byTime[time]
		}
	}
}

// firstFrom returns a neighbour whose time is at least this, or 0. It prefers those in the same row, which are near in memory.
func firstFrom(time uint32, times []uint32, links *[6]int32) (found int32) {
	for _, next := range links {
		if times[next] >= time {
			found = next
		}
	}
	return found
}
