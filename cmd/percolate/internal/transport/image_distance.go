package transport

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
)

// squaredDistances returns the square of the distance from each voxel's centre to that of the nearest
// which does not conduct, or +Inf if all do. It is exact, and takes one axis at a time, as in
// Felzenszwalb and Huttenlocher, "Distance transforms of sampled functions" (2012).
func (m *medium) squaredDistances(ctx context.Context, jobs int) ([]float64, error) {
	squares := make([]float64, len(m.Phases))
	for voxel, phase := range m.Phases {
		if phase != 0 {
			squares[voxel] = math.Inf(1)
		}
	}
	for axis := len(m.Shape) - 1; axis >= 0; axis-- {
		// A task's lines lie side by side, and so share their cache lines.
		const linesPerTask = 64
		extent, stride := int(m.Shape[axis]), m.stride(axis)
		lines := len(squares) / extent
		var taken atomic.Int64
		var running sync.WaitGroup
		for range min(jobs, lines/linesPerTask+1) {
			running.Go(func() {
				envelope := make([]parabola, 0, extent)
				for ctx.Err() == nil {
					first := int(taken.Add(linesPerTask)) - linesPerTask
					if first >= lines {
						return
					}
					for line := first; line < min(first+linesPerTask, lines); line++ {
						spread(squares[line/stride*stride*extent+line%stride:], extent, stride, m.Spacing[axis]*m.Spacing[axis], envelope)
					}
				}
			})
		}
		running.Wait()
	}
	return squares, ctx.Err()
}

// A parabola is height + step² (x - centre)². It is the lowest of an envelope from start on.
type parabola struct{ centre, height, start float64 }

// spread replaces each value of a line by the lower envelope of the parabolas that stand on them.
// Zeros stay, and hide all that is beyond them, so each run between two is taken alone.
func spread(line []float64, extent, stride int, step2 float64, envelope []parabola) {
	for from := 0; from < extent; from++ {
		if line[from*stride] == 0 {
			continue
		}
		envelope = envelope[:0]
		if from > 0 {
			envelope = append(envelope, parabola{float64(from - 1), 0, math.Inf(-1)})
		}
		to := from
		for ; to < extent; to++ {
			height := line[to*stride]
			if !math.IsInf(height, 1) {
				envelope = lower(envelope, float64(to), height, step2)
			}
			if height == 0 {
				break
			}
		}
		for i, lowest := from, 0; i < to && len(envelope) > 0; i++ {
			for lowest+1 < len(envelope) && envelope[lowest+1].start < float64(i) {
				lowest++
			}
			offset := float64(i) - envelope[lowest].centre
			line[i*stride] = envelope[lowest].height + float64(step2*offset*offset)
		}
		from = to
	}
}

// lower adds a parabola to the right of an envelope's, and drops those that it hides.
func lower(envelope []parabola, centre, height, step2 float64) []parabola {
	for ; len(envelope) > 0; envelope = envelope[:len(envelope)-1] {
		last := envelope[len(envelope)-1]
		if crossing := ((height-last.height)/(step2*(centre-last.centre)) + centre + last.centre) / 2; crossing > last.start {
			return append(envelope, parabola{centre, height, crossing})
		}
	}
	return append(envelope, parabola{centre, height, math.Inf(-1)})
}
