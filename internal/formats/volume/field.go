package volume

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// Field is an image of a real number a voxel, row-major.
type Field struct {
	Name            string // one word
	Legend          string // one line that says what the values mean
	Shape           []int64
	Values          []float64
	Origin, Spacing []float64 // by axis; only VTK has a place for them
}

// Vectors has a vector for each voxel, along x, y and z: the last axis comes first.
type Vectors struct {
	Name       string // one word
	Components []float64
}

func (f Field) cells(size int) cells {
	return cells{f.Shape, dtype{kind: 'f', size: size}, f.Name, f.Legend, func(w io.Writer, order binary.ByteOrder) error {
		return writeFloats(w, f.Values, size, order)
	}}
}

func writeFloats(w io.Writer, values []float64, size int, order binary.ByteOrder) error {
	const batch = 1 << 14
	buffer := make([]byte, batch*size)
	for chunk := range slices.Chunk(values, batch) {
		for i, x := range chunk {
			if size == 4 {
				order.PutUint32(buffer[4*i:], math.Float32bits(float32(x)))
			} else {
				order.PutUint64(buffer[8*i:], math.Float64bits(x))
			}
		}
		if _, err := w.Write(buffer[:len(chunk)*size]); err != nil {
			return err
		}
	}
	return nil
}

// WriteNpy writes the field as a NumPy array of float64.
func (f Field) WriteNpy(w io.Writer) error { return f.cells(8).writeNpy(w) }

// WriteNpyHeader is the first half of [Field.WriteNpy], and needs only the shape.
func (f Field) WriteNpyHeader(w io.Writer) error { return Field{Shape: f.Shape}.WriteNpy(w) }

// WriteNpyValues is the second.
func (f Field) WriteNpyValues(w io.Writer) error {
	return writeFloats(w, f.Values, 8, binary.LittleEndian)
}

// WriteTIFF writes the field as a page of float32 for each slice, since viewers read no wider type.
func (f Field) WriteTIFF(w io.Writer) error {
	const least = 1e-30 // so that values far below the largest keep their digits too
	largest := 0.0
	for _, x := range f.Values {
		if math.Abs(x) > largest {
			largest = math.Abs(x)
		}
	}
	if largest > math.MaxFloat32 || largest > 0 && largest < least {
		return fmt.Errorf("the largest %s is %.3g, which a TIFF's float32 cannot hold; write npy or vtk, or change the units", f.Name, largest)
	}
	return f.cells(4).writeTIFF(w)
}

// WriteVTK writes the field, and any vectors, as the cells of a legacy VTK grid, whose x is the last axis.
func (f Field) WriteVTK(w io.Writer, vectors ...Vectors) error {
	if err := f.cells(8).writeVTK(w, f.Name, f.Origin, f.Spacing); err != nil {
		return err
	}
	for _, v := range vectors {
		header := fmt.Appendf(nil, "VECTORS %s double\n", v.Name)
		if err := (Field{Values: v.Components}).cells(8).writeBetween(w, header, binary.BigEndian, []byte("\n")); err != nil {
			return err
		}
	}
	return nil
}
