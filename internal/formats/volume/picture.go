package volume

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"golang.org/x/image/bmp"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	turnedNote  = "the axes are the stored ones; viewers turn or mirror this file"
	indicesNote = "the values are indices into the image's palette"
)

// Which of a decoder's red, green, blue and opacity a file has.
var (
	greyOpacity = []int{0, 3}
	opaque      = []int{0, 1, 2}
	withOpacity = []int{0, 1, 2, 3}
)

// newPicture allocates for an image that a decoder will hold in up to four channels, twice if they are interlaced.
func newPicture(f *input.File, config image.Config, t dtype, available float64) (*Volume, error) {
	shape := []int64{int64(config.Height), int64(config.Width)}
	if err := f.Afford("decoding "+FormatShape(shape)+" pixels", 16*byteCount(shape, t)); err != nil {
		return nil, err
	}
	return newVolume(f, shape, t, available)
}

func readPNG(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	config, err := png.DecodeConfig(f.Stream(ctx))
	if err != nil {
		return nil, err
	}
	const depthOffset, inColour = 24, 2
	head := f.Head(depthOffset + 2)
	depth, kind := int(head[depthOffset]), head[depthOffset+1]
	v, err := newPicture(f, config, dtype{kind: 'u', size: (depth + 7) / 8, bigEndian: true}, 8*input.MaxDeflation*float64(f.Size()))
	if err != nil {
		return nil, err
	}
	if err := v.readChunks(ctx, f); err != nil {
		return nil, err
	}
	decoded, err := png.Decode(f.Stream(ctx))
	if _, valid := errors.AsType[png.UnsupportedError](err); valid {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("it is cut short or damaged: %w", err)
	}
	if err := v.setPixels(decoded, kind&inColour == 0, o); err != nil {
		return nil, err
	}
	if kind == 0 && depth < 8 { // the decoder stretches the stored values to 255
		for i := range v.data {
			v.data[i] /= 255 / (1<<depth - 1)
		}
		v.scale = fmt.Sprintf("%d-bit", depth)
	}
	v.toLittleEndian()
	return v, nil
}

// readChunks looks at what the decoder passes over.
func (v *Volume) readChunks(ctx context.Context, f *input.File) error {
	var chunk [17]byte
	for offset := int64(8); ctx.Err() == nil; {
		if _, err := f.ReadAt(chunk[:], offset); err != nil {
			break
		}
		length := int64(binary.BigEndian.Uint32(chunk[:]))
		switch first, second := binary.BigEndian.Uint32(chunk[8:]), binary.BigEndian.Uint32(chunk[12:]); string(chunk[4:8]) {
		case "IEND":
			return nil
		case "acTL":
			return errors.New("it is an animated PNG; save the frames as a TIFF stack")
		case "pHYs":
			v.Spacing = []float64{1 / float64(second), 1 / float64(first)}
			if chunk[16] == 1 { // otherwise they are only a ratio
				v.units = []string{"m", "m"}
			}
		case "eXIf": // laid out as a TIFF
			data, _ := io.ReadAll(io.NewSectionReader(f, offset+8, min(length, 1<<16)))
			if exif, err := openTIFF(ctx, input.FromBytes("", data, f.Memory)); err == nil && exif.pages[0].get(tagOrientation, 1) > 1 {
				v.note(turnedNote)
			}
		}
		offset += 12 + length
	}
	return ctx.Err()
}

// readBMP reads 1, 2, 4, 8, 24 or 32 bits a pixel, but no run lengths, bit fields or headers of OS/2.
func readBMP(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	head := append(f.Head(54), make([]byte, 54)...)
	field := func(offset int) uint32 { return binary.LittleEndian.Uint32(head[offset:]) }
	config, err := bmp.DecodeConfig(f.Stream(ctx))
	if errors.Is(err, bmp.ErrUnsupported) {
		feature := map[uint32]string{1: "run-length compression", 2: "run-length compression", 3: "bit fields", 4: "a JPEG inside", 5: "a PNG inside", 6: "bit fields"}[field(30)]
		if size := field(14); !slices.Contains([]uint32{40, 108, 124}, size) {
			feature = fmt.Sprintf("a header of %d bytes", size)
		} else if head[28] == 16 {
			feature = "16 bits a pixel"
		}
		return nil, fmt.Errorf("it is a BMP with %s, which is not read; save it as PNG", cmp.Or(feature, "an unusual layout"))
	} else if err != nil {
		return nil, err
	}
	v, err := newPicture(f, config, dtype{kind: 'u', size: 1}, math.Ceil(8*float64(f.Size())/float64(head[28])))
	if err != nil {
		return nil, err
	}
	v.Spacing, v.units = []float64{1 / float64(field(42)), 1 / float64(field(38))}, []string{"m", "m"}
	decoded, err := bmp.Decode(f.Stream(ctx))
	if err != nil {
		return nil, err
	}
	return v, v.setPixels(decoded, false, o)
}

func (v *Volume) setPixels(decoded image.Image, grey bool, o Options) error {
	channels := withOpacity
	if grey {
		channels = greyOpacity
	}
	switch m := decoded.(type) {
	case *image.Gray:
		v.data = m.Pix
	case *image.Gray16:
		v.data = m.Pix
	case *image.Paletted:
		return v.setIndexed(m, o)
	case *image.RGBA:
		v.setChannels(m.Pix, opaque)
	case *image.RGBA64:
		v.setChannels(m.Pix, opaque)
	case *image.NRGBA:
		v.setChannels(m.Pix, channels)
	case *image.NRGBA64:
		v.setChannels(m.Pix, channels)
	default:
		return fmt.Errorf("its kind of pixel, %T, is not read", m)
	}
	return nil
}

// setChannels keeps some of the four channels of each pixel.
func (v *Volume) setChannels(pixels []byte, channels []int) {
	size := v.dtype.size
	v.data, v.Shape, v.axes = pixels[:0], append(v.Shape, int64(len(channels))), []axis{spaceAxis, spaceAxis, colourAxis}
	for pixel := range slices.Chunk(pixels, 4*size) {
		for _, c := range channels {
			v.data = append(v.data, pixel[c*size:][:size]...)
		}
	}
}

// setIndexed takes a palette's grey levels, since optimisers turn grey images
// into palettes in any order. Colours stand for labels, which are the indices.
func (v *Volume) setIndexed(m *image.Paletted, o Options) error {
	if int(slices.Max(m.Pix)) >= len(m.Palette) {
		return errors.New("a pixel's index is beyond its palette: the file is damaged")
	}
	var used [256]bool
	for _, index := range m.Pix {
		used[index] = true
	}
	var entries, seen []color.NRGBA
	grey, even := true, true
	for index, entry := range m.Palette {
		c := color.NRGBAModel.Convert(entry).(color.NRGBA)
		// The slices of a stack must agree, whichever entries each of them uses.
		if entries = append(entries, c); used[index] || o.oneSlice {
			grey = grey && c.R == c.G && c.G == c.B
		}
		if used[index] {
			grey, seen = grey && !slices.Contains(seen, c), append(seen, c)
			even = even && c.A == seen[0].A
		}
	}
	switch {
	case !even || o.Channel != "" && o.Channel != All:
		var pixels []byte
		for _, index := range m.Pix {
			c := entries[index]
			pixels = append(pixels, c.R, c.G, c.B, c.A)
		}
		v.setChannels(pixels, withOpacity)
	case grey:
		for i, index := range m.Pix {
			v.data[i] = entries[index].R
		}
		v.note("the values are the grey levels of the image's palette")
	default:
		v.data, v.scale = m.Pix, paletteScale(entries)
		v.note(indicesNote)
	}
	return nil
}

// paletteScale tells one palette from another.
func paletteScale[E color.NRGBA | uint64](entries []E) string {
	return fmt.Sprintf("indices into palette %08x", crc32.ChecksumIEEE(fmt.Append(nil, entries)))
}
