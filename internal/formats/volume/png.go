package volume

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	pngMagic       = "\x89PNG\r\n\x1a\n"
	pngDepthOffset = 24
)

var errOpacity = errors.New("its opacity varies, so the phases are unclear; flatten it onto a background")

func readPNG(ctx context.Context, f *input.File, _ Options) (*Volume, error) {
	config, err := png.DecodeConfig(f.Stream(ctx))
	if err != nil {
		return nil, err
	}
	if isAnimated(f) {
		return nil, errors.New("it is an animated PNG; save the frames as a TIFF stack")
	}
	head := f.Head(pngDepthOffset + 2)
	depth, plainGrey := int(head[pngDepthOffset]), head[pngDepthOffset+1] == 0
	t := dtype{kind: 'u', size: (depth + 7) / 8, bigEndian: true}
	shape := []int64{int64(config.Height), int64(config.Width)}
	// The decoder holds up to four channels, twice if they are interlaced.
	if err := f.Afford("decoding "+FormatShape(shape)+" pixels", 16*byteCount(shape, t)); err != nil {
		return nil, err
	}
	v, err := newVolume(f, shape, t, 8*maxDeflation*float64(f.Size()))
	if err != nil {
		return nil, err
	}
	decoded, err := png.Decode(f.Stream(ctx))
	if err != nil {
		return nil, fmt.Errorf("it is cut short or damaged: %w", err)
	}
	switch m := decoded.(type) {
	case *image.Gray:
		v.data = m.Pix
	case *image.Gray16:
		v.data = m.Pix
	case *image.Paletted:
		err = v.setIndexed(m)
	case *image.RGBA:
		v.setRGBA(m.Pix)
	case *image.NRGBA:
		v.setRGBA(m.Pix)
	case *image.RGBA64:
		v.setRGBA(m.Pix)
	case *image.NRGBA64:
		v.setRGBA(m.Pix)
	default:
		err = fmt.Errorf("its kind of pixel, %T, is not read", m)
	}
	if plainGrey && depth < 8 { // the decoder stretches the stored values to 255
		for i := range v.data {
			v.data[i] /= 255 / (1<<depth - 1)
		}
	}
	v.toLittleEndian()
	return v, err
}

func (v *Volume) setRGBA(pixels []byte) {
	v.data, v.Shape, v.axes = pixels, append(v.Shape, 4), []axis{spaceAxis, spaceAxis, colourAxis}
}

// isAnimated looks for the chunk that announces more frames than the decoder reads.
func isAnimated(f *input.File) bool {
	var chunk [8]byte
	for offset := int64(len(pngMagic)); ; offset += 12 + int64(binary.BigEndian.Uint32(chunk[:])) {
		if _, err := f.ReadAt(chunk[:], offset); err != nil || string(chunk[4:]) == "IDAT" {
			return false
		} else if string(chunk[4:]) == "acTL" {
			return true
		}
	}
}

// setIndexed takes a palette's grey levels, since optimisers turn grey images
// into palettes in any order. Colours stand for labels, which are the indices.
func (v *Volume) setIndexed(m *image.Paletted) error {
	var used [256]bool
	for _, index := range m.Pix {
		used[index] = true
	}
	var levels [256]byte
	var seen []color.NRGBA
	grey := true
	for index, entry := range m.Palette {
		if !used[index] {
			continue
		}
		c := color.NRGBAModel.Convert(entry).(color.NRGBA)
		if seen != nil && c.A != seen[0].A {
			return errOpacity
		}
		grey = grey && c.R == c.G && c.G == c.B && !slices.Contains(seen, c)
		levels[index], seen = c.R, append(seen, c)
	}
	if !grey {
		v.data = m.Pix
		v.note("the values are indices into the image's palette")
		return nil
	}
	for i, index := range m.Pix {
		v.data[i] = levels[index]
	}
	v.note("the values are the grey levels of the image's palette")
	return nil
}
