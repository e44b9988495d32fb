package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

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

func (p page) dtype() (dtype, error) {
	x := p.pixels()
	t := dtype{kind: map[int64]byte{1: 'u', 2: 'i', 3: 'f', 4: 'u'}[x.sampleFormat], size: int(x.bits+7) / 8}
	packed := t.kind == 'u' && slices.Contains([]int64{1, 2, 4}, x.bits)
	mixed := func(tag uint64) bool { return len(slices.Compact(slices.Clone(p.fields[tag]))) > 1 }
	const cure = "save it as grey levels of 1, 8, 16 or 32 bits"
	switch model := map[int64]string{5: "CMYK", 6: "YCbCr", 8: "L*a*b*", 9: "L*a*b*", 10: "L*a*b*"}[x.photometric]; {
	case min(x.height, x.width, x.channels) < 1 || max(x.height, x.width) > 1<<31 || x.channels > 1<<16:
		return t, fmt.Errorf("it claims %s: the file is damaged", x)
	case p.get(tagImageDepth, 1) != 1:
		return t, errors.New("its pages are volumes themselves; save one slice a page")
	case p.unreadCompression() != nil:
		return t, p.unreadCompression()
	case model != "":
		return t, fmt.Errorf("its colours are %s, which is not read; %s", model, cure)
	case mixed(tagBits) || mixed(tagSampleFormat):
		return t, errors.New("its channels differ in type, which is not read; " + cure)
	case !t.valid() || x.bits%8 != 0 && !packed || x.photometric > palette || x.photometric == rgb && x.channels < 3:
		return t, fmt.Errorf("it has %s, which are not read; %s", x, cure)
	}
	return t, nil
}

// stack reads the planes of one series, which may lie in several files.
type stack struct {
	*Volume // takes notes before it has voxels
	series
	first   page // of the first plane that is chosen
	main    *tiffFile
	other   *tiffFile // the last one opened
	decoder pageDecoder
}

// readTIFF reads a classic TIFF or a BigTIFF of either byte order, with any predictor. It decodes only
// the pages that are chosen, and skips thumbnails. Tiles may be missing, and OME's planes in any order.
func readTIFF(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	file, err := openTIFF(ctx, f)
	if err != nil {
		return nil, err
	}
	s := stack{Volume: &Volume{}, main: file}
	defer s.closeOther()
	if err := s.chooseSeries(ctx, o); err != nil {
		return nil, err
	}
	chosen, err := s.choosePlanes(ctx, o)
	if err != nil {
		return nil, err
	}
	t, err := s.first.dtype()
	if err != nil {
		return nil, err
	}
	if err := s.addPixelAxes(o); err != nil {
		return nil, err
	}
	// Only a bound on memory is left where a few bytes can stand for any number of voxels.
	available := math.Inf(1)
	if s.DataFiles == nil && !slices.ContainsFunc(file.pages, page.compact) {
		available = float64(f.Size()) * float64(8*t.size) / float64(s.first.pixels().bits)
	}
	voxels, err := newVolume(f, s.Shape, t, available)
	if err != nil {
		return nil, err
	}
	s.dtype, s.data = t, voxels.data
	if s.unsure = s.voxel.unsure; s.unsure != impliedDepth {
		s.depth = s.voxel.depth
	}
	if text := s.first.text[tagNoData]; text != "" {
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			s.doubt("its no-data value, %s, is not a number, and is ignored", input.Quote(strings.TrimSpace(text)))
		} else {
			s.noData = &value
		}
	}
	if err := s.decodeAll(ctx, chosen, o.Jobs); err != nil {
		return nil, err
	}
	s.annotate(ctx)
	return s.Volume, nil
}

// choosePlanes applies the choices of time and channel, so that the other planes stay unread.
// It returns the indices of the rest, and gives the volume the axes that they run along.
func (s *stack) choosePlanes(ctx context.Context, o Options) (chosen []int64, err error) {
	if _, s.first, err = s.page(ctx, 0); err != nil {
		return nil, err
	}
	if s.guessedChannels && (o.Channel == "" || s.first.pixels().channels > 1) {
		s.note("axis 0 runs through what the file calls channels, as tifffile calls the first axis of any plain array")
		o.Channel, o.picked = All, map[string]bool{}
	}
	chosen = []int64{0}
	for _, a := range s.outer {
		if a.axis == timeAxis && s.guessedTimes && o.Time == "" {
			s.note("%v", input.Problemf("if they are times, choose one with {time N}", "axis 0 runs through what ImageJ calls frames, which are taken for slices").Note(o.Strict))
			a.axis = spaceAxis
		}
		from, to := int64(0), a.extent
		if option := a.option(); option != "" && (a.extent > 1 || option == "time" || s.first.pixels().channels == 1) {
			index, err := o.pick(option, a.extent)
			if err != nil {
				return nil, err
			}
			if a.axis = spaceAxis; index != stacked {
				from, to = index, index+1
			}
		}
		if to-from > 1 {
			s.addAxis(a.axis, to-from, s.voxel.depth)
		}
		var next []int64
		for _, index := range chosen {
			for i := from; i < to; i++ {
				next = append(next, index+i*a.stride)
			}
		}
		chosen = next
	}
	_, s.first, err = s.page(ctx, chosen[0])
	return chosen, err
}

func (v *Volume) addAxis(a axis, extent int64, spacing measure) {
	v.axes, v.Shape = append(v.axes, a), append(v.Shape, extent)
	v.Spacing, v.units = append(v.Spacing, spacing.size), append(v.units, spacing.unit)
}

// addPixelAxes adds the axes within a page.
func (s *stack) addPixelAxes(o Options) error {
	x, spacing := s.first.pixels(), s.voxel.pixel
	if spacing[0].size == 0 && spacing[1].size == 0 {
		// Writers say inches when they are told no unit, so those are no match for a depth.
		if spacing = s.first.spacing(); spacing[0].unit == "inch" && s.voxel.depth.size != 0 {
			spacing[0].unit, spacing[1].unit = "", ""
		}
	}
	// A saved array has the axes of length 1 that a page cannot show, and may have channels where a page has columns.
	if x.channels == 1 && s.inner != nil {
		rows := -2
		for i := range len(s.inner) - 1 {
			if s.inner[i].extent == x.height && s.inner[i+1].extent == x.width {
				rows = i
			}
		}
		for i, a := range s.inner {
			s.addAxis(a.axis, a.extent, map[int]measure{rows: spacing[0], rows + 1: spacing[1]}[i])
		}
		return nil
	}
	samples, err := s.sampleAxis(o)
	if x.planar {
		s.addAxis(samples, x.channels, s.voxel.depth)
	}
	s.addAxis(spaceAxis, x.height, spacing[0])
	s.addAxis(spaceAxis, x.width, spacing[1])
	if x.channels > 1 && !x.planar {
		s.addAxis(samples, x.channels, s.voxel.depth)
	}
	return err
}

// sampleAxis says what the several values of a pixel are.
func (s *stack) sampleAxis(o Options) (axis, error) {
	x := s.first.pixels()
	// tifffile stores a volume whose first or last extent is 3 or 4 as one page of colours.
	if x.channels > 1 && len(s.inner) == 3 && len(s.outer) == 0 && (s.plainArray || len(o.Shape) == 3) {
		switch {
		case o.Channel != "":
			return channelAxis, nil
		case len(o.Shape) == 2 || o.oneSlice:
		case o.Shape == nil && x.photometric == rgb && !x.planar:
			return 0, volumeOrPicture([]int64{x.height, x.width, x.channels})
		default:
			s.note("what the file stores as %d channels is taken for an axis in space", x.channels)
			return spaceAxis, nil
		}
	}
	if opacity := x.channels == 2 && s.first.get(tagExtraSamples, 0) != 0; x.photometric == rgb || opacity {
		return colourAxis, nil
	}
	return channelAxis, nil
}

// page finds a plane's page, and opens its file if that is another.
func (s *stack) page(ctx context.Context, index int64) (*tiffFile, page, error) {
	at, err := s.plane(index)
	if err != nil {
		return nil, page{}, err
	}
	file := s.main
	if at.path != "" {
		if s.other == nil || s.other.Path != at.path {
			s.closeOther()
			f, err := openBeside(ctx, at.path)
			if err != nil {
				return nil, page{}, fmt.Errorf("cannot read a file that its OME-XML names: %w", err)
			}
			if s.other, err = openTIFF(ctx, f); err != nil {
				f.Close()
				return nil, page{}, f.Wrap(err)
			}
			if own := omeUUID(s.other.pages[0].text[tagDescription]); own != "" && at.uuid != "" && own != at.uuid {
				return nil, page{}, fmt.Errorf("%s belongs to another image, since its UUID is not the one that the OME-XML gives; restore the right file", at.path)
			}
			s.addDataFile(at.path)
		}
		file = s.other
	}
	if at.page >= int64(len(file.pages)) {
		return nil, page{}, fmt.Errorf("its description promises a page %d, but %s has %s: the file is cut short, or was split from a stack",
			at.page, file.Path, input.Count(len(file.pages), "page"))
	}
	return file, file.pages[at.page], nil
}

func (s *stack) closeOther() {
	if s.other != nil {
		s.other.Close()
		s.other = nil
	}
}

// decodeAll gives each job a run of planes, and gathers what they met in the planes' order.
func (s *stack) decodeAll(ctx context.Context, chosen []int64, jobs int) error {
	jobs = min(max(jobs, 1), len(chosen))
	size, parts, errs := len(s.data)/len(chosen), make([]stack, jobs), make([]error, jobs)
	var running sync.WaitGroup
	for job := range parts {
		part := &parts[job]
		*part = stack{Volume: &Volume{dtype: s.dtype, noData: s.noData}, series: s.series, first: s.first, main: s.main}
		running.Go(func() {
			defer part.closeOther()
			for i := job * len(chosen) / jobs; i < (job+1)*len(chosen)/jobs && errs[job] == nil; i++ {
				errs[job] = part.decode(ctx, chosen[i], s.data[i*size:][:size])
			}
		})
	}
	running.Wait()
	for job := range parts {
		for _, path := range parts[job].DataFiles {
			s.addDataFile(path)
		}
		parts[job].DataFiles = nil
		s.adopt(parts[job].Volume)
	}
	return cmp.Or(errs...)
}

// decode fills out with a plane's values.
func (s *stack) decode(ctx context.Context, index int64, out []byte) error {
	file, p, err := s.page(ctx, index)
	switch {
	case err != nil:
		return err
	case p.pixels() != s.first.pixels():
		return fmt.Errorf("plane %d has %s, but the first has %s", index, p.pixels(), s.first.pixels())
	case p.get(tagOrientation, 1) != s.first.get(tagOrientation, 1):
		s.doubt("its pages differ in orientation, and are stacked as they are stored")
	}
	if s.contiguous {
		_, err = io.ReadFull(input.Until(ctx, io.NewSectionReader(file, p.get(tagStripOffsets, file.Size())+index*int64(len(out)), file.Size())), out)
	} else if err = s.decoder.decode(ctx, s.Volume, file, p, out); err != nil {
		err = fmt.Errorf("page %d: %w", p.number, err)
	}
	if file.bigEndian {
		swapBytes(out, s.dtype.size)
	}
	if file != s.main {
		return file.Wrap(err)
	}
	return err
}

// annotate says where a viewer would show something other than the stored values.
func (s *stack) annotate(ctx context.Context) {
	x := s.first.pixels()
	if x.bits < 8 {
		s.scale = fmt.Sprintf("%d-bit", x.bits)
	}
	switch x.photometric {
	case whiteIsZero:
		s.scale = strings.TrimSpace(s.scale + " with 0 as white")
		s.note("the values are the stored ones; viewers show 0 as white in this file")
	case palette:
		s.scale = paletteScale(s.main.pages[0].fields[tagPalette])
		s.note(indicesNote)
	}
	if text := s.main.pages[0].text[tagDescription]; strings.HasPrefix(text, "ImageJ=") && strings.Contains(text, "\ncf=") {
		s.note("the values are the stored ones, without ImageJ's calibration")
	}
	if text := s.first.text[tagGDAL]; strings.Contains(text, `role="scale"`) || strings.Contains(text, `role="offset"`) {
		s.note("the values are the stored ones, without GDAL's scale and offset")
	}
	if s.first.get(tagOrientation, 1) != 1 {
		s.note(turnedNote)
	}
	skipped := 0
	for _, p := range s.main.pages {
		if p.kind() != 0 {
			skipped++
		}
		if p.kind() == maskPage && s.hides(ctx, p) {
			s.doubt("it has a transparency mask, which is ignored: the voxels that it hides are read like the others")
		}
	}
	if skipped > 0 {
		s.note("skipped %s marked as a thumbnail or a mask", input.Count(skipped, "page"))
	}
	if s.first.fields[tagSubPages] != nil {
		s.note("skipped the images attached to its pages, which are usually smaller copies")
	}
}

// hides reports whether a mask has a zero, or cannot be read.
func (s *stack) hides(ctx context.Context, p page) bool {
	x := p.pixels()
	if x.height != s.first.pixels().height || x.width != s.first.pixels().width || x.channels != 1 || x.bits != 1 && x.bits != 8 {
		return true
	}
	mask := make([]byte, x.height*x.width)
	return s.decoder.decode(ctx, &Volume{}, s.main, p, mask) != nil || slices.Contains(mask, 0)
}
