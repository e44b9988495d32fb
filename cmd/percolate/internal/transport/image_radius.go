package transport

import (
	"container/heap"
	"context"
	"math"
	"slices"
)

// radiusMemory bounds the bytes that criticalRadius takes.
func (m *medium) radiusMemory() float64 {
	const perVoxel, perWaiting, perParabola = 8 + 1, 2 * 4, 24
	return float64(perVoxel*int64(len(m.Phases)) + perWaiting*m.conducting + perParabola*slices.Max(m.Shape))
}

// criticalRadius returns that of the largest ball whose centre can go from the inlet to the outlet: over all
// paths, the greatest of their least distances. It is NaN without a path, and +Inf if all voxels conduct.
func (m *medium) criticalRadius(ctx context.Context, jobs int) (float64, error) {
	squares, err := m.squaredDistances(ctx, jobs)
	if err != nil {
		return 0, err
	}
	const reached, atOutlet = 1, 2
	marks, b := make([]byte, len(squares)), m.box()
	for voxel := range m.ends(outlet) {
		marks[voxel] = atOutlet
	}
	// The ball goes wherever it fits, and shrinks only when it is stuck: to the widest of the voxels that stopped it.
	// Those wait in lists by their width, of which a grid has few.
	ball := math.Inf(1)
	var open []uint32
	var widths widestFirst
	waiting := map[float64]*[]uint32{}
	reach := func(voxel uint32) {
		if m.Phases[voxel] == 0 || marks[voxel]&reached != 0 {
			return
		}
		marks[voxel] |= reached
		list := &open
		if width := squares[voxel]; width < ball {
			if list = waiting[width]; list == nil {
				list = new([]uint32)
				waiting[width] = list
				heap.Push(&widths, width)
			}
		}
		*list = append(*list, voxel)
	}
	for voxel := range m.ends(inlet) {
		reach(uint32(voxel))
	}
	for step := 0; len(open) > 0 || len(widths) > 0; step++ {
		if step%stepsPerCheck == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if len(open) == 0 {
			ball = widths[0]
			heap.Pop(&widths)
			open = append(open, *waiting[ball]...)
			delete(waiting, ball)
		}
		voxel := open[len(open)-1]
		if open = open[:len(open)-1]; marks[voxel]&atOutlet != 0 {
			return math.Sqrt(ball), nil
		}
		for _, next := range b.around(voxel) {
			reach(next)
		}
	}
	return math.NaN(), nil
}

// widestFirst is a heap.
type widestFirst []float64

func (h *widestFirst) Len() int           { return len(*h) }
func (h *widestFirst) Less(i, j int) bool { return (*h)[i] > (*h)[j] }
func (h *widestFirst) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *widestFirst) Push(width any)     { *h = append(*h, width.(float64)) }

func (h *widestFirst) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

// A box is the shape of an image as pages, rows and columns. Its voxels number under 2^31.
type box struct{ pages, rows, columns uint32 }

func (m *medium) box() box {
	shape := append([]int64{1}, m.Shape...)[len(m.Shape)-2:]
	return box{uint32(shape[0]), uint32(shape[1]), uint32(shape[2])}
}

// around returns a voxel's six neighbours, with itself in place of any beyond the sides.
func (b box) around(voxel uint32) (all [6]uint32) {
	line := voxel / b.columns
	for i, axis := range [3]struct{ place, extent, stride uint32 }{
		{line / b.rows, b.pages, b.rows * b.columns}, {line % b.rows, b.rows, b.columns}, {voxel % b.columns, b.columns, 1},
	} {
		all[2*i], all[2*i+1] = voxel, voxel
		if axis.place > 0 {
			all[2*i] -= axis.stride
		}
		if axis.place+1 < axis.extent {
			all[2*i+1] += axis.stride
		}
	}
	return all
}

// stepsPerCheck is how long a flood goes without asking whether to stop.
const stepsPerCheck = 1 << 16
