package volume

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Values of the photometric field.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	palette     = 3
)

// pixels is what all the pages of a stack must agree on.
type pixels struct {
	height, width, channels, bits int64
	sampleFormat, photometric     int64
	planar                        bool // each channel is stored whole
}

func (p page) pixels() pixels {
	x := pixels{
		height: p.get(tagHeight, 0), width: p.get(tagWidth, 0), channels: p.get(tagChannels, 1), bits: p.get(tagBits, 1),
		sampleFormat: p.get(tagSampleFormat, 1), photometric: p.get(tagPhotometric, blackIsZero),
	}
	x.planar = x.channels > 1 && p.get(tagPlanar, 1) == 2
	return x
}

func (x pixels) String() string {
	return fmt.Sprintf("%d × %d pixels with %s of %d bits (sample format %d, photometric %d)",
		x.height, x.width, input.Count(x.channels, "channel"), x.bits, x.sampleFormat, x.photometric)
}

func (x pixels) dtype(bigEndian bool) (dtype, error) {
	t := dtype{map[int64]byte{1: 'u', 2: 'i', 3: 'f', 4: 'u'}[x.sampleFormat], int(x.bits+7) / 8, bigEndian}
	packed := t.kind == 'u' && slices.Contains([]int64{1, 2, 4}, x.bits)
	if !t.valid() || x.bits%8 != 0 && !packed || x.photometric > palette || x.channels < 1 || x.photometric == rgb && x.channels < 3 {
		return t, fmt.Errorf("it has %s, which are not read; save it as grey levels of 1, 8, 16 or 32 bits", x)
	}
	return t, nil
}

// description is what ImageJ, tifffile or OME say of a stack, beyond its pages.
type description struct {
	shape  []int64 // of the array that tifffile saved
	images int64   // as ImageJ or OME count them
}

var (
	arrayShape = regexp.MustCompile(`(?:"shape": ?\[|(?m:^)shape=\()([\d, ]+)`)
	imageJAxis = regexp.MustCompile(`(?m)^(images|channels|slices|frames)=(\d+)`)
	omeAxis    = regexp.MustCompile(`\bSize([CZT])=["'](\d+)`)
)

func describe(text string, x pixels) (d description, err error) {
	sizes := map[string]int64{}
	pattern := omeAxis
	if strings.HasPrefix(text, "ImageJ=") {
		pattern = imageJAxis
	} else if match := arrayShape.FindStringSubmatch(text); match != nil {
		d.shape, err = parseShape(strings.Fields(strings.ReplaceAll(match[1], ",", " ")))
		return d, err
	}
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		if _, repeated := sizes[match[1]]; repeated {
			return d, errors.New("it holds several images; save one stack to a file")
		}
		sizes[match[1]], _ = strconv.ParseInt(match[2], 10, 32) // too large a count becomes the largest
	}
	channels := max(1, sizes["channels"], sizes["C"]/x.channels)
	slices, frames := max(1, sizes["slices"], sizes["Z"]), max(1, sizes["frames"], sizes["T"])
	// tifffile calls the first axis of a plain 3D array channels, so any one axis may be the depth.
	if depth := max(channels, slices, frames); channels+slices+frames > depth+2 {
		return d, fmt.Errorf("it is a hyperstack of %s, %s and %s; save one channel of one frame",
			input.Count(channels, "channel"), input.Count(slices, "slice"), input.Count(frames, "frame"))
	} else if len(sizes) > 0 {
		d.images = max(depth, sizes["images"])
	}
	return d, nil
}

// stack is the pages that make up an image.
type stack struct {
	pixels
	description
	pages []page
	depth int64 // more than the pages, if the first stands for all
}

func newStack(all []page) (s stack, err error) {
	const reduced, mask = 1, 4
	s.pages = slices.DeleteFunc(slices.Clone(all), func(p page) bool { return p.get(tagSubfileType, 0)&(reduced|mask) != 0 })
	if len(s.pages) == 0 {
		return s, errors.New("it has no pages")
	}
	s.pixels, s.depth = s.pages[0].pixels(), int64(len(s.pages))
	for i, p := range s.pages {
		if p.pixels() != s.pixels {
			return s, fmt.Errorf("page %d has %s, but page 0 has %s", i, p.pixels(), s.pixels)
		}
		if p.get(tagImageDepth, 1) != 1 {
			return s, errors.New("its pages are volumes themselves; save one slice a page")
		}
	}
	if min(s.height, s.width, s.channels) < 1 || max(s.height, s.width) > 1<<31 || s.channels > 1<<16 {
		return s, fmt.Errorf("it claims %s: the file is damaged", s.pixels)
	}
	if s.description, err = describe(all[0].description, s.pixels); err != nil {
		return s, err
	}
	if s.shape != nil {
		s.images = int64(min(byteCount(s.shape, dtype{size: 1})/float64(s.height)/float64(s.width)/float64(s.channels), 1<<40))
	}
	switch {
	case s.images <= s.depth:
	case s.depth == 1 && s.pages[0].get(tagCompression, uncompressed) == uncompressed && s.bits >= 8:
		s.depth = s.images // ImageJ writes one directory for a stack of over 4 GB
	default:
		return s, fmt.Errorf("its description promises %d pages, but it has %d: the file is cut short", s.images, s.depth)
	}
	return s, nil
}

// arrayShape returns the shape of the values as they are stored, if each is a voxel.
// It is nil if the channels are colours.
func (s stack) arrayShape(asked []int64) ([]int64, error) {
	described := s.shape != nil && byteCount(s.shape, dtype{size: 1}) == byteCount([]int64{s.depth, s.height, s.width, s.channels}, dtype{size: 1})
	switch {
	case s.channels == 1 && described:
		return s.shape, nil
	case s.channels == 1:
		return s.stackShape(), nil
	case !described || len(s.shape) != 3:
		return nil, nil
	case s.planar || s.photometric != rgb || len(asked) == 3:
		// tifffile stores a volume whose first or last extent is 3 or 4 as one page of colours.
		return s.shape, nil
	case asked == nil:
		return nil, volumeOrPicture(s.shape)
	}
	return nil, nil
}

func (s stack) stackShape() []int64 {
	if s.depth == 1 {
		return []int64{s.height, s.width}
	}
	return []int64{s.depth, s.height, s.width}
}

func readTIFF(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	file, pages, err := openTIFF(ctx, f)
	if err != nil {
		return nil, err
	}
	s, err := newStack(pages)
	if err != nil {
		return nil, err
	}
	t, err := s.dtype(file.bigEndian)
	if err != nil {
		return nil, err
	}
	shape, err := s.arrayShape(o.Shape)
	if err != nil {
		return nil, err
	}
	coloured := shape == nil
	if coloured {
		shape = []int64{s.depth, s.height * s.width, s.channels}
	}
	available := float64(f.Size()) * float64(8*t.size) / float64(s.bits)
	if slices.ContainsFunc(s.pages, func(p page) bool { return p.get(tagCompression, uncompressed) != uncompressed }) {
		available *= maxLZW
	}
	v, err := newVolume(f, shape, t, available)
	if err != nil {
		return nil, err
	}
	if err := s.decode(ctx, file, v.data); err != nil {
		return nil, err
	}
	v.toLittleEndian()
	s.annotate(v, len(pages))
	if coloured {
		return v, s.mergeChannels(v)
	}
	return v, nil
}

func (s stack) decode(ctx context.Context, file *tiffFile, data []byte) error {
	if s.depth > int64(len(s.pages)) {
		_, err := io.ReadFull(input.Until(ctx, io.NewSectionReader(file, s.pages[0].get(tagStripOffsets, file.Size()), file.Size())), data)
		return err
	}
	size := len(data) / len(s.pages)
	decoder := pageDecoder{file: file, pixels: s.pixels}
	for i, p := range s.pages {
		if err := decoder.decode(ctx, p, data[i*size:][:size]); err != nil {
			return fmt.Errorf("page %d: %w", i, err)
		}
	}
	return nil
}

func (s stack) mergeChannels(v *Volume) error {
	colours := 1
	if s.photometric == rgb {
		colours = 3
	}
	if int(s.channels) > colours+1 {
		return fmt.Errorf("its pixels have %d channels; save one channel", s.channels)
	}
	if s.planar {
		v.data = permute(v.data, v.dtype.size, []int64{s.depth, s.channels, s.height * s.width}, []int{0, 2, 1})
	}
	v.Shape = append(s.stackShape(), s.channels)
	v.axes = append(slices.Repeat([]axis{spaceAxis}, len(v.Shape)-1), colourAxis)
	return nil
}

// annotate says where a viewer would show something other than the stored values.
func (s stack) annotate(v *Volume, directories int) {
	first := s.pages[0]
	switch s.photometric {
	case whiteIsZero:
		v.note("the values are the stored ones; viewers show 0 as white in this file")
	case palette:
		v.note("the values are indices into the image's palette")
	}
	if strings.HasPrefix(first.description, "ImageJ=") && strings.Contains(first.description, "\ncf=") {
		v.note("the values are the stored ones, without ImageJ's calibration")
	}
	if strings.Contains(first.description, "\nchannels=") && s.depth > 1 {
		v.note("axis 0 runs through what ImageJ calls channels")
	}
	if first.get(tagOrientation, 1) != 1 {
		v.note("the axes are the stored ones; viewers turn or mirror this file")
	}
	if skipped := directories - len(s.pages); skipped > 0 {
		v.note("skipped %s marked as a thumbnail or a mask", input.Count(skipped, "page"))
	}
}
