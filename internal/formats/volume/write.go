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

// cells are an image as the formats' writers see it.
type cells struct {
	shape        []int64
	dtype        dtype
	kind, legend string // what the values are, in a word and in a line
	write        func(io.Writer, binary.ByteOrder) error
}

func (c cells) writeBetween(w io.Writer, header []byte, order binary.ByteOrder, tail []byte) error {
	_, err := w.Write(header)
	if err == nil {
		err = c.write(w, order)
	}
	if err == nil {
		_, err = w.Write(tail)
	}
	return err
}

func (c cells) writeNpy(w io.Writer) error {
	const start, alignment = input.NpyMagic + "\x01\x00", 64
	order := '<'
	if c.dtype.size == 1 {
		order = '|'
	}
	header := fmt.Sprintf("{'descr': '%c%c%d', 'fortran_order': False, 'shape': (%s), }", order, c.dtype.kind, c.dtype.size, joinShape(c.shape, ", "))
	header += strings.Repeat(" ", alignment-1-(len(start)+2+len(header))%alignment) + "\n"
	return c.writeBetween(w, append(binary.LittleEndian.AppendUint16([]byte(start), uint16(len(header))), header...), binary.LittleEndian, nil)
}

// writeVTK writes the cells of a legacy grid, whose x is the last axis. Origin and spacing may be nil.
func (c cells) writeVTK(w io.Writer, name string, origin, spacing []float64) error {
	corners := []int64{1, 1, 1}
	for axis, extent := range c.shape {
		corners[len(c.shape)-1-axis] += extent
	}
	xyz := func(byAxis []float64, otherwise float64) string {
		all := append(slices.Repeat([]float64{otherwise}, 3-len(byAxis)), byAxis...)
		return fmt.Sprint(all[2], all[1], all[0])
	}
	header := fmt.Appendf(nil, "# vtk DataFile Version 3.0\n%s\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS %s\nORIGIN %s\nSPACING %s\n"+
		"CELL_DATA %.0f\nSCALARS %s %s 1\nLOOKUP_TABLE default\n", c.legend, joinShape(corners, " "), xyz(origin, 0), xyz(spacing, 1),
		byteCount(c.shape, dtype{size: 1}), name, map[int]string{1: "unsigned_char", 4: "int", 8: "double"}[c.dtype.size])
	return c.writeBetween(w, header, binary.BigEndian, []byte("\n"))
}

// writeTIFF writes a page for each slice, in a BigTIFF if need be.
func (c cells) writeTIFF(w io.Writer) error {
	const perPage = 1 << 10 // more than a directory and the description take
	return c.writeTIFFAs(w, byteCount(c.shape, c.dtype)+perPage*float64(c.shape[0]) > math.MaxUint32)
}

func (c cells) writeTIFFAs(w io.Writer, big bool) error {
	header, word, countSize, offsetType := []byte("II*\x00"), 4, 2, uint64(typeLong)
	if big {
		header, word, countSize, offsetType = []byte("II+\x00\x08\x00\x00\x00"), 8, 8, typeLong8
	}
	put := func(b []byte, size int, n uint64) []byte { return binary.LittleEndian.AppendUint64(b, n)[:len(b)+size] }
	height, width := uint64(c.shape[len(c.shape)-2]), uint64(c.shape[len(c.shape)-1])
	description := fmt.Appendf(nil, `{"shape": [%s], %q: %q}`+"\x00", joinShape(c.shape, ", "), c.kind, c.legend)
	pageSize := height * width * uint64(c.dtype.size)

	// The voxels come first, then the description, then the directories at an even offset.
	start := uint64(2 * word)
	described := start + uint64(byteCount(c.shape, c.dtype))
	end := described + uint64(len(description))
	tail := append(slices.Clone(description), make([]byte, end%2)...)
	header = put(header, word, end+end%2)
	for offset := start; offset < described; offset += pageSize {
		type entry struct{ tag, kind, count, value uint64 }
		entries := []entry{
			{tagWidth, typeLong, 1, width}, {tagHeight, typeLong, 1, height}, {tagBits, typeShort, 1, 8 * uint64(c.dtype.size)},
			{tagCompression, typeShort, 1, uncompressed}, {tagPhotometric, typeShort, 1, blackIsZero},
			{tagDescription, typeASCII, uint64(len(description)), described},
			{tagStripOffsets, offsetType, 1, offset}, {tagRowsPerStrip, typeLong, 1, height}, {tagStripSizes, offsetType, 1, pageSize},
		}
		if format := map[byte]uint64{'i': 2, 'f': 3}[c.dtype.kind]; format != 0 {
			entries = append(entries, entry{tagSampleFormat, typeShort, 1, format})
		}
		if offset > start {
			entries = slices.DeleteFunc(entries, func(e entry) bool { return e.tag == tagDescription })
		}
		tail = put(tail, countSize, uint64(len(entries)))
		for _, e := range entries {
			tail = put(put(put(put(tail, 2, e.tag), 2, e.kind), word, e.count), word, e.value)
		}
		var next uint64
		if offset+pageSize < described {
			next = described + uint64(len(tail)+word)
		}
		tail = put(tail, word, next)
	}
	return c.writeBetween(w, header, binary.LittleEndian, tail)
}
