package volume

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"

	"github.com/percolate/percolate/internal/formats/input"
)

// Values of the compression field.
const (
	uncompressed = 1
	group3       = 3
	group4       = 4
	lzwCoded     = 5
	deflated     = 8
	packBits     = 32773
	oldDeflated  = 32946
	oldZstd      = 34926
	zstdCoded    = 50000
)

var unreadCompressions = map[int64]string{
	2: "CCITT modified Huffman", 6: "JPEG", 7: "JPEG", 33003: "JPEG 2000", 33005: "JPEG 2000", 34712: "JPEG 2000", 34887: "LERC",
	34892: "JPEG", 34925: "LZMA", 34933: "PNG", 34934: "JPEG XR", 50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
}

// unreadCompression names the page's compression, if it is not one that is read.
func (p page) unreadCompression() error {
	const twoDimensional, rawRuns = 1, 2
	method := p.get(tagCompression, uncompressed)
	name := cmp.Or(unreadCompressions[method], fmt.Sprint("number ", method))
	switch method {
	case uncompressed, lzwCoded, deflated, oldDeflated, packBits, zstdCoded, oldZstd:
		return nil
	case group3, group4:
		switch x := p.pixels(); {
		case method == group3 && p.get(tagGroup3, 0)&twoDimensional != 0:
			name = "CCITT Group 3 in its 2D form"
		case (p.get(tagGroup3, 0)|p.get(tagGroup4, 0))&rawRuns != 0:
			name = "CCITT with uncompressed runs"
		case x.bits*x.channels != 1:
			name = "CCITT of more than one bit a pixel"
		default:
			return nil
		}
	}
	return fmt.Errorf("its compression, %s, is not read; save it with none, Deflate, LZW, PackBits, zstd or CCITT Group 4", name)
}

// compact reports whether the page may take fewer bytes than its values.
func (p page) compact() bool {
	return p.get(tagCompression, uncompressed) != uncompressed || slices.Contains(p.fields[tagStripSizes], 0) || slices.Contains(p.fields[tagTileSizes], 0)
}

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
	zstd     *zstd.Decoder
	block    []byte
}

// decode fills out with a page's values, in the file's byte order. Its doubts go to v.
func (d *pageDecoder) decode(ctx context.Context, v *Volume, file *tiffFile, p page, out []byte) error {
	if err := p.unreadCompression(); err != nil {
		return err
	}
	d.file, d.pixels = file, p.pixels()
	predictor := p.get(tagPredictor, unpredicted)
	if predictor != unpredicted && slices.Contains([]int64{uncompressed, packBits, group3, group4}, p.get(tagCompression, uncompressed)) {
		predictor = unpredicted
		v.doubt("it names a predictor, which its compression does not use: libtiff ignores that, and so does this reader, but tifffile applies it")
	}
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
		if offsets[i] == 0 && sizes[i] == 0 {
			blank := d.blank(v, columns*channels)
			for r := range rows {
				copy(out[((plane*d.height+y+r)*d.width+x)*pixelSize:], blank)
			}
			continue
		}
		if err := d.readBlock(ctx, p, offsets[i], sizes[i], rows, width, rowSize); err != nil {
			return err
		}
		for r := range rows {
			row := d.block[r*rowSize:][:rowSize]
			if err := d.unpredict(predictor, row, int(channels)); err != nil {
				return err
			}
			d.unpack(out[((plane*d.height+y+r)*d.width+x)*pixelSize:][:columns*pixelSize], row)
		}
	}
	return nil
}

// blank returns values for a block that a sparse file leaves out.
func (d *pageDecoder) blank(v *Volume, count int64) []byte {
	value := make([]byte, (d.bits+7)/8)
	if v.noData != nil && v.dtype.encode(value, *v.noData) {
		if d.file.bigEndian {
			slices.Reverse(value)
		}
	} else {
		clear(value)
		v.doubt("some of its strips or tiles are not stored, and are read as 0")
	}
	return bytes.Repeat(value, int(count))
}

// readBlock leaves the first rows of a block in d.block.
func (d *pageDecoder) readBlock(ctx context.Context, p page, offset, size uint64, rows, width, rowSize int64) (err error) {
	if !d.file.holds(offset, size) {
		return io.ErrUnexpectedEOF
	}
	d.block = slices.Grow(d.block[:0], int(rows*rowSize))[:rows*rowSize]
	r := input.Until(ctx, io.NewSectionReader(d.file, int64(offset), int64(size)))
	if p.get(tagFillOrder, 1) == 2 {
		r = mirrored{r}
	}
	d.buffered.Reset(r)
	switch p.get(tagCompression, uncompressed) {
	case uncompressed:
		_, err = io.ReadFull(r, d.block)
	case lzwCoded:
		if start, _ := d.buffered.Peek(2); len(start) == 2 && start[0] == 0 && start[1]&1 == 1 {
			return errors.New("its compression, the LZW of before TIFF 6, is not read; save it again, as tiffcp does")
		}
		_, err = io.ReadFull(lzw.NewReader(&d.buffered, lzw.MSB, 8), d.block)
	case deflated, oldDeflated:
		err = d.inflate()
	case packBits:
		err = unpackBits(d.block, &d.buffered)
	case zstdCoded, oldZstd:
		err = d.unzstd()
	case group3:
		err = d.decodeGroup3(int(width), int(rowSize))
	case group4:
		err = decodeFax(d.block, &d.buffered, ccitt.Group4, int(width), int(rows))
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

func (d *pageDecoder) unzstd() (err error) {
	if d.zstd == nil { // with one goroutine it starts none, and needs no closing
		const window = 1 << 27 // that of the strongest level
		if d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(window)); err != nil {
			return err
		}
	}
	if err = d.zstd.Reset(&d.buffered); err == nil {
		_, err = io.ReadFull(d.zstd, d.block)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, d.zstd)
	}
	return err
}

// decodeFax gives 0 for what the code calls white, as libtiff does whatever the photometric field says.
func decodeFax(out []byte, r io.Reader, group ccitt.SubFormat, width, rows int) error {
	_, err := io.ReadFull(ccitt.NewReader(r, ccitt.MSB, group, width, rows, &ccitt.Options{Invert: true}), out)
	return err
}

// decodeGroup3 decodes each row by itself, since the library cannot skip the zeros that may
// pad an end-of-line code. That code is 11 zeros and a one, and occurs nowhere else.
func (d *pageDecoder) decodeGroup3(width, rowSize int) error {
	code, err := io.ReadAll(&d.buffered)
	if err != nil {
		return err
	}
	var ends []int // of those codes, in bits
	for bit, zeros := 0, 0; bit < 8*len(code) && len(ends) <= len(d.block)/rowSize; bit++ {
		if zeros++; code[bit/8]<<(bit%8) >= 0x80 {
			if zeros > 11 {
				ends = append(ends, bit+1)
			}
			zeros = 0
		}
	}
	if len(ends) < len(d.block)/rowSize {
		return io.ErrUnexpectedEOF
	}
	ends, code = append(ends, 8*len(code)), append(code, 0)
	for i := range len(d.block) / rowSize {
		var line []byte
		for bit := ends[i] - 12; bit < ends[i+1]; bit += 8 {
			line = append(line, code[bit/8]<<(bit%8)|code[bit/8+1]>>(8-bit%8))
		}
		if err := decodeFax(d.block[i*rowSize:][:rowSize], bytes.NewReader(append(line, 0, 0)), ccitt.Group3, width, 1); err != nil {
			return err
		}
	}
	return nil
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
			swapBytes(row, size)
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
