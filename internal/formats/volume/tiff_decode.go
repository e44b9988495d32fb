package volume

import (
	"bufio"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"golang.org/x/image/tiff/lzw"

	"github.com/percolate/percolate/internal/formats/input"
)

// Values of the compression field.
const (
	uncompressed = 1
	lzwCoded     = 5
	deflated     = 8
	packBits     = 32773
	oldDeflated  = 32946
)

// maxLZW bounds how far LZW shrinks its data, and so the other methods too.
const maxLZW = 4096

// Values of the predictor field.
const (
	unpredicted     = 1
	differenced     = 2
	floatsPredicted = 3
)

// pageDecoder decodes pages that are cut into blocks: strips, or tiles.
type pageDecoder struct {
	file *tiffFile
	pixels
	buffered bufio.Reader
	inflater io.ReadCloser
	block    []byte
}

// decode fills out with a page's values, in the file's byte order.
func (d *pageDecoder) decode(ctx context.Context, p page, out []byte) error {
	height, width := min(p.get(tagRowsPerStrip, d.height), d.height), d.width
	offsets, sizes := p.fields[tagStripOffsets], p.fields[tagStripSizes]
	if p.fields[tagTileOffsets] != nil {
		height, width = p.get(tagTileHeight, 0), p.get(tagTileWidth, 0)
		offsets, sizes = p.fields[tagTileOffsets], p.fields[tagTileSizes]
	}
	if min(height, width) < 1 {
		return errors.New("its strips or tiles have no size: the file is damaged")
	}
	planes, channels := int64(1), d.channels
	if d.planar {
		planes, channels = channels, 1
	}
	if err := d.file.Afford("one strip or tile", 2*byteCount([]int64{height, width, channels, d.bits}, dtype{size: 1})/8); err != nil {
		return err
	}
	down, across := (d.height+height-1)/height, (d.width+width-1)/width
	if need := planes * down * across; int64(len(offsets)) != need || len(sizes) != len(offsets) {
		return fmt.Errorf("it lists %d strips or tiles and %d sizes, but needs %d: the file is damaged", len(offsets), len(sizes), need)
	}
	rowSize, pixelSize := (width*channels*d.bits+7)/8, channels*((d.bits+7)/8)
	for i := range int64(len(offsets)) {
		plane, y, x := i/across/down, i/across%down*height, i%across*width
		rows, columns := min(height, d.height-y), min(width, d.width-x)
		if err := d.readBlock(ctx, p, offsets[i], sizes[i], rows*rowSize); err != nil {
			return err
		}
		for r := range rows {
			row := d.block[r*rowSize:][:rowSize]
			if err := d.unpredict(p.get(tagPredictor, unpredicted), row, int(channels)); err != nil {
				return err
			}
			d.unpack(out[((plane*d.height+y+r)*d.width+x)*pixelSize:][:columns*pixelSize], row)
		}
	}
	return nil
}

// readBlock leaves the first length bytes of a block in d.block.
func (d *pageDecoder) readBlock(ctx context.Context, p page, offset, size uint64, length int64) (err error) {
	if !d.file.holds(offset, size) || uint64(length) > size*maxLZW {
		return io.ErrUnexpectedEOF
	}
	d.block = slices.Grow(d.block[:0], int(length))[:length]
	r := input.Until(ctx, io.NewSectionReader(d.file, int64(offset), int64(size)))
	if p.get(tagFillOrder, 1) == 2 {
		r = mirrored{r}
	}
	d.buffered.Reset(r)
	switch method := p.get(tagCompression, uncompressed); method {
	case uncompressed:
		_, err = io.ReadFull(r, d.block)
	case lzwCoded:
		_, err = io.ReadFull(lzw.NewReader(&d.buffered, lzw.MSB, 8), d.block)
	case deflated, oldDeflated:
		err = d.inflate()
	case packBits:
		err = unpackBits(d.block, &d.buffered)
	default:
		return fmt.Errorf("its compression, number %d, is not read; save it with none, Deflate, LZW or PackBits", method)
	}
	if err != nil {
		return fmt.Errorf("its data are damaged: %w", err)
	}
	return nil
}

func (d *pageDecoder) inflate() (err error) {
	if d.inflater == nil {
		d.inflater, err = zlib.NewReader(&d.buffered)
	} else {
		err = d.inflater.(zlib.Resetter).Reset(&d.buffered, nil)
	}
	if err == nil {
		_, err = io.ReadFull(d.inflater, d.block)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, d.inflater) // the checksum is at the end
	}
	return err
}

func unpackBits(out []byte, r *bufio.Reader) error {
	for len(out) > 0 {
		code, err := r.ReadByte()
		if err != nil {
			return err
		}
		var run []byte
		switch n := int(int8(code)); {
		case n >= 0:
			run = out[:min(n+1, len(out))]
			_, err = io.ReadFull(r, run)
		case n > -128:
			run = out[:min(1-n, len(out))]
			code, err = r.ReadByte()
			for i := range run {
				run[i] = code
			}
		}
		if err != nil {
			return err
		}
		out = out[len(run):]
	}
	return nil
}

// mirrored reverses the bits of each byte.
type mirrored struct{ io.Reader }

func (m mirrored) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	for i := range p[:n] {
		p[i] = bits.Reverse8(p[i])
	}
	return n, err
}

// unpredict turns a row of differences back into values.
func (d *pageDecoder) unpredict(predictor int64, row []byte, channels int) error {
	size := int(d.bits / 8)
	switch {
	case predictor == unpredicted:
	case predictor == differenced && size > 0:
		var sum [8]byte
		for i := channels * size; i < len(row); i += size {
			value := row[i:][:size]
			binary.LittleEndian.PutUint64(sum[:], d.file.number(value)+d.file.number(row[i-channels*size:][:size]))
			if copy(value, sum[:]); d.file.bigEndian {
				slices.Reverse(value)
			}
		}
	case predictor == floatsPredicted && size > 0:
		// The bytes are differenced, and grouped by significance with the highest first.
		for i := channels; i < len(row); i++ {
			row[i] += row[i-channels]
		}
		copy(row, permute(row, 1, []int64{int64(size), int64(len(row) / size)}, []int{1, 0}))
		if !d.file.bigEndian {
			for value := range slices.Chunk(row, size) {
				slices.Reverse(value)
			}
		}
	default:
		return fmt.Errorf("its predictor, number %d, is not read for values of %d bits", predictor, d.bits)
	}
	return nil
}

// unpack copies a row, giving each value of fewer than 8 bits a byte.
func (d *pageDecoder) unpack(out, row []byte) {
	if d.bits >= 8 {
		copy(out, row)
		return
	}
	width := int(d.bits)
	for i := range out {
		out[i] = row[i*width/8] << (i * width % 8) >> (8 - width)
	}
}
