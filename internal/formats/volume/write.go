package volume

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Labels is an image of a byte a voxel, row-major.
type Labels struct {
	Shape  []int64
	Voxels []byte
	Legend string // one line that says what the values mean
}

func writeAll(w io.Writer, parts ...[]byte) error {
	for _, part := range parts {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// WriteNpy writes the labels as a NumPy array.
func (l Labels) WriteNpy(w io.Writer) error {
	const start, alignment = input.NpyMagic + "\x01\x00", 64
	header := fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%s), }", joinShape(l.Shape, ", "))
	header += strings.Repeat(" ", alignment-1-(len(start)+2+len(header))%alignment) + "\n"
	return writeAll(w, binary.LittleEndian.AppendUint16([]byte(start), uint16(len(header))), []byte(header), l.Voxels)
}

// WriteVTK writes the labels as the cells of a legacy VTK grid, whose x is the last axis.
func (l Labels) WriteVTK(w io.Writer) error {
	corners := []int64{1, 1, 1}
	for axis, extent := range l.Shape {
		corners[len(l.Shape)-1-axis] += extent
	}
	header := fmt.Sprintf("# vtk DataFile Version 3.0\n%s\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS %s\nORIGIN 0 0 0\nSPACING 1 1 1\n"+
		"CELL_DATA %d\nSCALARS role unsigned_char 1\nLOOKUP_TABLE default\n", l.Legend, joinShape(corners, " "), len(l.Voxels))
	return writeAll(w, []byte(header), l.Voxels, []byte("\n"))
}

// WriteTIFF writes the labels as a page for each slice, in a BigTIFF if need be.
func (l Labels) WriteTIFF(w io.Writer) error {
	const perPage = 1 << 10 // more than a directory and the description take
	return l.writeTIFF(w, int64(len(l.Voxels))+perPage*l.Shape[0] > math.MaxUint32)
}

func (l Labels) writeTIFF(w io.Writer, big bool) error {
	header, word, countSize, offsetType := []byte("II*\x00"), 4, 2, uint64(typeLong)
	if big {
		header, word, countSize, offsetType = []byte("II+\x00\x08\x00\x00\x00"), 8, 8, typeLong8
	}
	put := func(b []byte, size int, n uint64) []byte { return binary.LittleEndian.AppendUint64(b, n)[:len(b)+size] }
	height, width := uint64(l.Shape[len(l.Shape)-2]), uint64(l.Shape[len(l.Shape)-1])
	description := fmt.Appendf(nil, `{"shape": [%s], "labels": %q}`+"\x00", joinShape(l.Shape, ", "), l.Legend)

	// The voxels come first, then the description, then the directories at an even offset.
	start := uint64(2 * word)
	described := start + uint64(len(l.Voxels))
	end := described + uint64(len(description))
	tail := append(slices.Clone(description), make([]byte, end%2)...)
	header = put(header, word, end+end%2)
	for offset := start; offset < described; offset += height * width {
		type entry struct{ tag, kind, count, value uint64 }
		entries := []entry{
			{tagWidth, typeLong, 1, width}, {tagHeight, typeLong, 1, height}, {tagBits, typeShort, 1, 8},
			{tagCompression, typeShort, 1, uncompressed}, {tagPhotometric, typeShort, 1, blackIsZero},
			{tagDescription, typeASCII, uint64(len(description)), described},
			{tagStripOffsets, offsetType, 1, offset}, {tagRowsPerStrip, typeLong, 1, height}, {tagStripSizes, offsetType, 1, height * width},
		}
		if offset > start {
			entries = slices.DeleteFunc(entries, func(e entry) bool { return e.tag == tagDescription })
		}
		tail = put(tail, countSize, uint64(len(entries)))
		for _, e := range entries {
			tail = put(put(put(put(tail, 2, e.tag), 2, e.kind), word, e.count), word, e.value)
		}
		var next uint64
		if offset+height*width < described {
			next = described + uint64(len(tail)+word)
		}
		tail = put(tail, word, next)
	}
	return writeAll(w, header, l.Voxels, tail)
}
