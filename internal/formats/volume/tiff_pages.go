package volume

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// The TIFF tags that matter here.
const (
	tagSubfileType    = 254
	tagOldSubfile     = 255
	tagWidth          = 256
	tagHeight         = 257
	tagBits           = 258
	tagCompression    = 259
	tagPhotometric    = 262
	tagFillOrder      = 266
	tagDescription    = 270
	tagStripOffsets   = 273
	tagOrientation    = 274
	tagChannels       = 277
	tagRowsPerStrip   = 278
	tagStripSizes     = 279
	tagXResolution    = 282
	tagYResolution    = 283
	tagPlanar         = 284
	tagGroup3         = 292
	tagGroup4         = 293
	tagResolutionUnit = 296
	tagPageNumber     = 297
	tagPredictor      = 317
	tagPalette        = 320
	tagTileWidth      = 322
	tagTileHeight     = 323
	tagTileOffsets    = 324
	tagTileSizes      = 325
	tagSubPages       = 330
	tagExtraSamples   = 338
	tagSampleFormat   = 339
	tagImageDepth     = 32997
	tagPixelScale     = 33550
	tagGDAL           = 42112
	tagNoData         = 42113
)

var (
	// neededTags say how to decode a page, so they must be whole numbers.
	neededTags = []uint64{tagSubfileType, tagWidth, tagHeight, tagBits, tagCompression, tagPhotometric, tagFillOrder,
		tagStripOffsets, tagOrientation, tagChannels, tagRowsPerStrip, tagStripSizes, tagPlanar, tagGroup3, tagGroup4, tagPredictor,
		tagTileWidth, tagTileHeight, tagTileOffsets, tagTileSizes, tagSampleFormat, tagImageDepth}
	textTags  = []uint64{tagDescription, tagGDAL, tagNoData}
	otherTags = []uint64{tagOldSubfile, tagXResolution, tagYResolution, tagResolutionUnit, tagPageNumber, tagPalette, tagSubPages, tagExtraSamples, tagPixelScale}
)

// TIFF's types of field.
const (
	typeASCII    = 2
	typeShort    = 3
	typeLong     = 4
	typeFraction = 5
	typeDouble   = 12
	typeLong8    = 16
)

var fieldSizes = map[uint64]uint64{1: 1, typeASCII: 1, typeShort: 2, typeLong: 4, typeFraction: 8, 6: 1, 7: 1, 8: 2, 9: 4, typeDouble: 8, 13: 4, typeLong8: 8, 17: 8, 18: 8}

// page is one directory of a TIFF file.
type page struct {
	number int64
	offset uint64
	fields map[uint64][]uint64
	text   map[uint64]string
	reals  map[uint64][]float64
}

// Bits of a page's kind.
const (
	reducedPage = 1
	maskPage    = 4
)

func (p page) kind() int64 {
	if p.get(tagOldSubfile, 1) == 2 {
		return reducedPage
	}
	return p.get(tagSubfileType, 0) & (reducedPage | maskPage)
}

// spacing returns the distances between rows and between columns, or zeros.
func (p page) spacing() [2]measure {
	if scale := p.reals[tagPixelScale]; len(scale) > 1 {
		return [2]measure{{size: scale[1]}, {size: scale[0]}}
	}
	if x, y := p.reals[tagXResolution], p.reals[tagYResolution]; len(x) > 0 && len(y) > 0 {
		unit := map[int64]string{2: "inch", 3: "cm", 4: "mm", 5: "µm"}[p.get(tagResolutionUnit, 0)] // the last two are tifffile's
		return [2]measure{{1 / y[0], unit}, {1 / x[0], unit}}
	}
	return [2]measure{}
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
	pages     []page            // at least one
	texts     map[uint64]string // by offset, since pages may share a long one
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

func openTIFF(ctx context.Context, f *input.File) (*tiffFile, error) {
	// Pages may share their fields, so directories can add up to more than the file.
	t := &tiffFile{File: f, bigEndian: f.HasPrefix("MM"), texts: map[uint64]string{}, word: 4, budget: uint64(min(16*f.Size(), f.Memory/32))}
	switch {
	case f.HasPrefix("II+\x00", "MM\x00+"):
		t.word = 8
	case !f.HasPrefix("II*\x00", "MM\x00*"):
		return nil, errors.New("it does not start as a TIFF file does")
	}
	first, err := t.bytes(uint64(t.word), uint64(t.word))
	if err != nil {
		return nil, err
	}
	seen := map[uint64]bool{}
	for offset := t.number(first); offset != 0; {
		if seen[offset] {
			return nil, fmt.Errorf("page %d leads back to an earlier page: the file is damaged", len(t.pages)-1)
		}
		seen[offset] = true
		var p page
		if p, offset, err = t.readPage(offset); err != nil {
			return nil, err
		}
		t.pages = append(t.pages, p)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if t.pages == nil {
		return nil, errors.New("it has no pages")
	}
	return t, nil
}

func (t *tiffFile) readPage(offset uint64) (p page, next uint64, err error) {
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
	p = page{number: int64(len(t.pages)), offset: offset, fields: map[uint64][]uint64{}, text: map[uint64]string{}, reals: map[uint64][]float64{}}
	for entry := range slices.Chunk(entries[:end], entrySize) {
		if err := t.readField(p, entry); err != nil && !slices.Contains(otherTags, t.number(entry[:2])) {
			return p, 0, err
		}
	}
	return p, t.number(entries[end:]), nil
}

func (t *tiffFile) readField(p page, entry []byte) (err error) {
	tag, kind := t.number(entry[:2]), t.number(entry[2:4])
	size, needed, text := fieldSizes[kind], slices.Contains(neededTags, tag), slices.Contains(textTags, tag)
	fractional := kind == typeFraction || kind == typeDouble
	if needed && (size == 0 || fractional) {
		return fmt.Errorf("its field %d is not of whole numbers: the file is damaged", tag)
	} else if size == 0 || tag == tagPalette && p.number > 0 || !needed && !text && !slices.Contains(otherTags, tag) {
		return nil
	}
	length, value := min(t.number(entry[4:4+t.word]), 1<<40)*size, entry[4+t.word:]
	offset := t.number(value)
	if length <= uint64(t.word) {
		value = value[:length]
	} else if known, ok := t.texts[offset]; ok && text {
		p.text[tag] = cmp.Or(p.text[tag], known)
		return nil
	} else if value, err = t.bytes(offset, length); err != nil {
		return err
	}
	if text {
		p.text[tag] += strings.TrimRight(string(value), "\x00") + "\n" // tifffile writes the user's description, and then its own
		if length > uint64(t.word) {
			t.texts[offset] = p.text[tag]
		}
		return nil
	}
	p.fields[tag] = nil
	for number := range slices.Chunk(value, int(size)) {
		switch kind {
		case typeFraction:
			p.reals[tag] = append(p.reals[tag], float64(t.number(number[:4]))/float64(t.number(number[4:])))
		case typeDouble:
			p.reals[tag] = append(p.reals[tag], math.Float64frombits(t.number(number)))
		default:
			p.fields[tag] = append(p.fields[tag], t.number(number))
		}
	}
	return nil
}
