package volume

import (
	"encoding/binary"
	"io"
)

// Labels is an image of a byte a voxel, row-major.
type Labels struct {
	Shape  []int64
	Voxels []byte
	Legend string // one line that says what the values mean
}

func (l Labels) cells() cells {
	return cells{l.Shape, dtype{kind: 'u', size: 1}, "labels", l.Legend, func(w io.Writer, _ binary.ByteOrder) error {
		_, err := w.Write(l.Voxels)
		return err
	}}
}

// WriteNpy writes the labels as a NumPy array.
func (l Labels) WriteNpy(w io.Writer) error { return l.cells().writeNpy(w) }

// WriteVTK writes the labels as the cells of a legacy VTK grid, whose x is the last axis.
func (l Labels) WriteVTK(w io.Writer) error { return l.cells().writeVTK(w, "role", nil, nil) }

// WriteTIFF writes the labels as a page for each slice.
func (l Labels) WriteTIFF(w io.Writer) error { return l.cells().writeTIFF(w) }
