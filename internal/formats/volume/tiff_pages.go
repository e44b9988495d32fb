package volume

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
)

// The TIFF tags that matter here.
const (
	tagSubfileType  = 254
	tagWidth        = 256
	tagHeight       = 257
	tagBits         = 258
	tagCompression  = 259
	tagPhotometric  = 262
	tagFillOrder    = 266
	tagDescription  = 270
	tagStripOffsets = 273
	tagOrientation  = 274
	tagChannels     = 277
	tagRowsPerStrip = 278
	tagStripSizes   = 279
	tagPlanar       = 284
	tagPredictor    = 317
	tagTileWidth    = 322
	tagTileHeight   = 323
	tagTileOffsets  = 324
	tagTileSizes    = 325
	tagSampleFormat = 339
	tagImageDepth   = 32997
)

var tiffTags = []uint64{tagSubfileType, tagWidth, tagHeight, tagBits, tagCompression, tagPhotometric, tagFillOrder,
	tagDescription, tagStripOffsets, tagOrientation, tagChannels, tagRowsPerStrip, tagStripSizes, tagPlanar, tagPredictor,
	tagTileWidth, tagTileHeight, tagTileOffsets, tagTileSizes, tagSampleFormat, tagImageDepth}

// TIFF's types of field.
const (
	typeASCII = 2
	typeShort = 3
	typeLong  = 4
	typeLong8 = 16
)

var fieldSizes = map[uint64]uint64{1: 1, typeASCII: 1, typeShort: 2, typeLong: 4, 7: 1, 8: 2, 9: 4, typeLong8: 8, 17: 8}

// page is one directory of a TIFF file.
type page struct {
	fields      map[uint64][]uint64
	description string
}

// get returns a field's first value. The cap keeps products of a few from overflowing.
func (p page) get(tag uint64, otherwise int64) int64 {
	if values := p.fields[tag]; len(values) > 0 {
		return int64(min(values[0], 1<<40))
	}
	return otherwise
}

// tiffFile reads the structure of a TIFF or a BigTIFF.
type tiffFile struct {
	*input.File
	bigEndian bool
	word      int    // bytes in an offset
	budget    uint64 // bytes of directories still to be believed
}

func (t *tiffFile) number(b []byte) uint64 {
	var padded [8]byte
	if t.bigEndian {
		copy(padded[8-len(b):], b)
		return binary.BigEndian.Uint64(padded[:])
	}
	copy(padded[:], b)
	return binary.LittleEndian.Uint64(padded[:])
}

func (t *tiffFile) holds(offset, length uint64) bool {
	return offset <= uint64(t.Size()) && length <= uint64(t.Size())-offset
}

// bytes reads a part of a directory.
func (t *tiffFile) bytes(offset, length uint64) ([]byte, error) {
	if !t.holds(offset, length) {
		return nil, io.ErrUnexpectedEOF
	}
	if length > t.budget {
		return nil, errors.New("its directories claim more bytes than the file has: it is damaged")
	}
	t.budget -= length
	b := make([]byte, length)
	_, err := io.ReadFull(io.NewSectionReader(t, int64(offset), int64(length)), b)
	return b, err
}

func openTIFF(ctx context.Context, f *input.File) (*tiffFile, []page, error) {
	// Pages may share their fields, so directories can add up to more than the file.
	t := &tiffFile{File: f, bigEndian: f.HasPrefix("MM"), word: 4, budget: uint64(min(16*f.Size(), f.Memory/32))}
	switch {
	case f.HasPrefix("II+\x00", "MM\x00+"):
		t.word = 8
	case !f.HasPrefix("II*\x00", "MM\x00*"):
		return nil, nil, errors.New("it does not start as a TIFF file does")
	}
	first, err := t.bytes(uint64(t.word), uint64(t.word))
	if err != nil {
		return nil, nil, err
	}
	var pages []page
	seen := map[uint64]bool{}
	for offset := t.number(first); offset != 0; {
		if seen[offset] {
			return nil, nil, fmt.Errorf("page %d leads back to an earlier page: the file is damaged", len(pages)-1)
		}
		seen[offset] = true
		var p page
		if p, offset, err = t.readPage(offset, len(pages) == 0); err != nil {
			return nil, nil, err
		}
		pages = append(pages, p)
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
	}
	return t, pages, nil
}

func (t *tiffFile) readPage(offset uint64, described bool) (p page, next uint64, err error) {
	countSize, entrySize := uint64(2), 4+2*t.word
	if t.word == 8 {
		countSize = 8
	}
	count, err := t.bytes(offset, countSize)
	if err != nil {
		return p, 0, err
	}
	entries, err := t.bytes(offset+countSize, min(t.number(count), 1<<40)*uint64(entrySize)+uint64(t.word))
	if err != nil {
		return p, 0, err
	}
	end := len(entries) - t.word
	p.fields = map[uint64][]uint64{}
	for entry := range slices.Chunk(entries[:end], entrySize) {
		tag := t.number(entry[:2])
		if !slices.Contains(tiffTags, tag) || tag == tagDescription && !described {
			continue
		}
		size := fieldSizes[t.number(entry[2:4])]
		if size == 0 {
			return p, 0, fmt.Errorf("its field %d is not of whole numbers: the file is damaged", tag)
		}
		length, value := min(t.number(entry[4:4+t.word]), 1<<40)*size, entry[4+t.word:]
		if length <= uint64(t.word) {
			value = value[:length]
		} else if value, err = t.bytes(t.number(value), length); err != nil {
			return p, 0, err
		}
		if tag == tagDescription {
			p.description += string(value) + "\n" // tifffile writes the user's, and then its own
			continue
		}
		p.fields[tag] = nil
		for number := range slices.Chunk(value, int(size)) {
			p.fields[tag] = append(p.fields[tag], t.number(number))
		}
	}
	return p, t.number(entries[end:]), nil
}
