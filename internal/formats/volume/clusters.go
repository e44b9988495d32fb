package volume

import (
	"encoding/binary"
	"io"
	"iter"
)

// Clusters is an image of each voxel's cluster, which is written without being held.
// Its type is int32, which has a number for every voxel of the largest image.
type Clusters struct {
	Shape  []int64
	Voxels iter.Seq2[int64, int64] // a row-major index, rising, and its value; any other voxel is 0
	Legend string                  // one line that says what the values mean
	Corner []int64                 // the index of its first voxel in a larger image; only VTK has a place for it
}

func (c Clusters) cells() cells {
	return cells{c.Shape, dtype{kind: 'i', size: 4}, "labels", c.Legend, c.write}
}

func (c Clusters) write(w io.Writer, order binary.ByteOrder) (err error) {
	const batch = 1 << 14
	buffer, first, all := make([]byte, 4*batch), int64(0), int64(byteCount(c.Shape, dtype{size: 1}))
	flush := func() {
		_, err = w.Write(buffer[:4*min(batch, all-first)])
		clear(buffer)
		first += batch
	}
	for voxel, value := range c.Voxels {
		for voxel >= first+batch {
			if flush(); err != nil {
				return err
			}
		}
		order.PutUint32(buffer[4*(voxel-first):], uint32(value))
	}
	for first < all && err == nil {
		flush()
	}
	return err
}

// WriteNpy writes the clusters as a NumPy array.
func (c Clusters) WriteNpy(w io.Writer) error { return c.cells().writeNpy(w) }

// WriteVTK writes the clusters as the cells of a legacy VTK grid, whose x is the last axis.
func (c Clusters) WriteVTK(w io.Writer) error {
	var origin []float64
	for _, index := range c.Corner {
		origin = append(origin, float64(index))
	}
	return c.cells().writeVTK(w, "cluster", origin, nil)
}

// WriteTIFF writes the clusters as a page for each slice.
func (c Clusters) WriteTIFF(w io.Writer) error { return c.cells().writeTIFF(w) }
