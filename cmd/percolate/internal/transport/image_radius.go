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
