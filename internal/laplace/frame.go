package laplace

import (
	"math/bits"
)

// A frame lays an image out as a bitmap: slabs of rows, with an empty bit after each row, an empty row after
// each slab and an empty slab at each end. So every voxel has six neighbours, and no step needs a check.
type frame struct {
	axes             [3]int // the image's, or -1 for the depth of a 2D one
	extents, strides [3]int // strides are the image's, in voxels
	row, slab        int    // in words
}

// A bitmap has a bit for each voxel of a frame.
type bitmap []uint64

// newFrame makes rows long, since they are padded, and slabs many, since they are shared among cores.
func newFrame(m Image) frame {
	f := frame{axes: [3]int{-1, -1, -1}, extents: [3]int{1, 1, 1}}
	for i, stride := len(m.Shape)-1, 1; i >= 0; i-- {
		at := i + 3 - len(m.Shape)
		f.axes[at], f.extents[at], f.strides[at] = i, int(m.Shape[i]), stride
		stride *= int(m.Shape[i])
	}
	swap := func(i, j int) {
		for _, list := range []*[3]int{&f.axes, &f.extents, &f.strides} {
			list[i], list[j] = list[j], list[i]
		}
	}
	const short = 16
	for _, other := range []int{1, 0} {
		if f.extents[2] < min(short, f.extents[other]) {
			swap(2, other)
		}
	}
	if f.extents[0] < f.extents[1] {
		swap(0, 1)
	}
	f.row = f.extents[2]/64 + 1
	f.slab = f.row * (f.extents[1] + 1)
	return f
}

func (f *frame) words() int { return f.slab * (f.extents[0] + 2) }

// word returns the first word of a row.
func (f *frame) word(slab, row int) int { return (slab+1)*f.slab + row*f.row }

// A point is a voxel's coordinates along the axes of a frame.
type point struct{ slab, row, column int }

func (p point) along(axis int) int {
	switch axis {
	case 0:
		return p.slab
	case 1:
		return p.row
	}
	return p.column
}

// voxel returns a point's index in the image.
func (f *frame) voxel(p point) int {
	return p.slab*f.strides[0] + p.row*f.strides[1] + p.column*f.strides[2]
}

// eachSlab shares the slabs out, several to a task if they are small.
func (f *frame) eachSlab(t *team, do func(slab int)) {
	each := max(grain/(f.extents[1]*f.extents[2]), 1)
	t.each((f.extents[0]+each-1)/each, func(task int) {
		for slab := task * each; slab < min((task+1)*each, f.extents[0]); slab++ {
			do(slab)
		}
	})
}

// pack marks the voxels that are not zero.
func (f *frame) pack(t *team, image []byte) bitmap {
	b := make(bitmap, f.words())
	f.eachSlab(t, func(slab int) {
		for row := range f.extents[1] {
			words, voxel := b[f.word(slab, row):], f.voxel(point{slab, row, 0})
			for x := 0; x < f.extents[2]; x += 64 {
				words[x/64] = packWord(image[voxel+x*f.strides[2]:], f.strides[2], min(64, f.extents[2]-x))
			}
		}
	})
	return b
}

func packWord(voxels []byte, stride, count int) (word uint64) {
	for i := count - 1; i >= 0; i-- {
		word = word<<1 | (uint64(voxels[i*stride])+255)>>8
	}
	return word
}

// layer marks the voxels at one coordinate along an axis of the frame.
func (f *frame) layer(axis, at int) bitmap {
	b := make(bitmap, f.words())
	from, to := [3]int{}, f.extents
	from[axis], to[axis] = at, at+1
	for slab := from[0]; slab < to[0]; slab++ {
		for row := from[1]; row < to[1]; row++ {
			for x := from[2]; x < to[2]; x++ {
				b[f.word(slab, row)+x/64] |= 1 << (x % 64)
			}
		}
	}
	return b
}

// intersect clears the bits that other lacks.
func (b bitmap) intersect(other bitmap) {
	for i := range b {
		b[i] &= other[i]
	}
}

// countBonds returns how many pairs of neighbours a bitmap has.
func (f *frame) countBonds(b bitmap) (count int) {
	for word := range len(b) - f.slab {
		here := b[word]
		count += bits.OnesCount64(here&(here>>1|b[word+1]<<63)) + bits.OnesCount64(here&b[word+f.row]) + bits.OnesCount64(here&b[word+f.slab])
	}
	return count
}
