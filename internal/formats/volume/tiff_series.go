package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	// maxPlanes bounds the lists that a description can make the reader build.
	maxPlanes = 1 << 22
	// fewPlanes is the most that are likelier to be channels or separate pictures than slices.
	fewPlanes = 4
)

// A series is one of a TIFF's images: some planes, and the axes that they run along.
type series struct {
	outer []arrayAxis // slowest first, as the image will have them
	inner []arrayAxis // within a page, if tifffile gives them
	plane func(index int64) (plane, error)

	pixelSpacing    [2]float64 // of rows and columns, if the description gives it
	plainArray      bool       // tifffile was given no names for its axes
	guessedChannels bool       // its only outer axis is called channels, but probably by default
	guessedTimes    bool       // likewise, of times
	impliedDepth    bool       // no distance between slices is stored, which stands for 1
	contiguous      bool       // one page stands for all, whose data follow its own
}

type arrayAxis struct {
	axis
	extent, stride int64 // in planes
	spacing        float64
}

// plane is where a plane is stored: in the file that was named, unless it has a path.
type plane struct {
	page       int64
	path, uuid string
}

func (s series) planes() float64 {
	count := 1.0
	for _, a := range s.outer {
		count *= float64(a.extent)
	}
	return count
}

// isStack reports whether each plane is a slice, on a page of its own.
func (s series) isStack() bool {
	long := slices.DeleteFunc(slices.Clone(s.outer), func(a arrayAxis) bool { return a.extent == 1 })
	return !s.contiguous && (len(long) == 0 || len(long) == 1 && (long[0].option() == "" || s.guessedChannels || s.guessedTimes))
}

// hyperstack lays out times, slices and channels. Order has their letters, fastest first.
func hyperstack(order string, t, z, c int64, zSpacing float64, byTifffile bool) series {
	s := series{outer: []arrayAxis{{axis: timeAxis, extent: t}, {axis: spaceAxis, extent: z, spacing: zSpacing}, {axis: channelAxis, extent: c}}}
	stride := int64(1)
	for _, letter := range order {
		a := &s.outer[strings.IndexRune("TZC", letter)]
		a.stride, stride = stride, stride*a.extent
	}
	s.guessedChannels = byTifffile && t == 1 && z == 1 && c > fewPlanes
	return s
}

func isOrder(letters string) bool {
	return string(slices.Sorted(slices.Values([]byte(letters)))) == "CTZ"
}

var (
	arrayShape = regexp.MustCompile(`(?:"shape": ?\[|(?m:^)shape=\()([\d, ]+)`)
	arrayAxes  = regexp.MustCompile(`"axes": ?"([A-Za-z]+)"`)
	imageJLine = regexp.MustCompile(`(?m)^(\w+)=(.*?)\r?$`)
)

// describe returns the series that ImageJ or tifffile say starts at a page.
func describe(p page) (series, bool) {
	text, x := p.text[tagDescription], p.pixels()
	if strings.HasPrefix(text, "ImageJ=") {
		return describeImageJ(p), true
	}
	match := arrayShape.FindStringSubmatch(text)
	if match == nil {
		return series{}, false
	}
	shape, err := parseShape(strings.Fields(strings.ReplaceAll(match[1], ",", " ")))
	count := func(shape ...int64) float64 { return byteCount(shape, dtype{size: 1}) }
	inner := 0
	for inner < len(shape) && count(shape[inner:]...) != count(x.height, x.width, x.channels) {
		inner++
	}
	if err != nil || inner == len(shape) || len(shape) > maxAxes || count(shape...) == 0 { // another program has since changed the pages
		return series{}, false
	}
	s := series{plainArray: true, contiguous: strings.Contains(text, `"truncated": true`)}
	letters := strings.Repeat("Q", len(shape))
	if match := arrayAxes.FindStringSubmatch(text); match != nil && len(match[1]) == len(shape) {
		letters = strings.ToUpper(match[1])
		s.plainArray = !strings.ContainsAny(letters, "CS")
	}
	for i, extent := range shape {
		a := arrayAxis{extent: extent, axis: map[byte]axis{'T': timeAxis, 'C': channelAxis, 'S': channelAxis, 'Z': spaceAxis, 'Y': spaceAxis, 'X': spaceAxis}[letters[i]]}
		if len(shape) <= 3 && (a.axis == unnamedAxis || extent == 1) {
			a.axis = spaceAxis
		}
		if i < inner {
			a.stride = int64(count(shape[i+1 : inner]...))
			s.outer = append(s.outer, a)
		} else {
			s.inner = append(s.inner, a)
		}
	}
	return s, true
}

func describeImageJ(p page) series {
	keys := map[string]string{}
	for _, match := range imageJLine.FindAllStringSubmatch(p.text[tagDescription], -1) {
		keys[match[1]] = match[2]
	}
	count := func(key string) int64 {
		n, _ := strconv.ParseInt(keys[key], 10, 32) // too large a count becomes the largest
		return max(n, 1)
	}
	t, z, c := count("frames"), count("slices"), count("channels")
	if keys["images"] != "" && float64(t)*float64(z)*float64(c) != float64(count("images")) { // then ImageJ too sees a plain stack
		t, z, c = 1, count("images"), 1
	}
	byTifffile := keys["ImageJ"] == "1.11a"
	depth, err := strconv.ParseFloat(keys["spacing"], 64)
	// ImageJ leaves out a spacing of 1. Inches are the dots of a printer, and say nothing of slices.
	implied := err != nil && keys["unit"] != "" && keys["unit"] != "inch" && !byTifffile
	if implied {
		depth = 1
	}
	order := strings.ToUpper(keys["order"])
	if !isOrder(order) {
		order = "CZT"
	}
	s := hyperstack(order, t, z, c, convert(depth, keys["zunit"], keys["unit"]), byTifffile && keys["mode"] != "composite")
	s.impliedDepth = implied && z > 1
	// Importers often call a scan's slices frames, and then know no interval between them.
	s.guessedTimes = z == 1 && c == 1 && t > fewPlanes && !byTifffile && keys["finterval"] == ""
	if s.pixelSpacing = p.spacing(); depth != 0 && s.pixelSpacing == [2]float64{} {
		s.pixelSpacing = [2]float64{1, 1}
	}
	s.pixelSpacing[0] = convert(s.pixelSpacing[0], keys["yunit"], keys["unit"])
	return s
}

var metres = map[string]float64{
	"km": 1e3, "m": 1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "μm": 1e-6, `\u00B5m`: 1e-6, "um": 1e-6, "micron": 1e-6, "microns": 1e-6,
	"nm": 1e-9, "Å": 1e-10, "pm": 1e-12, "in": 0.0254, "inch": 0.0254,
}

// convert gives a length in another unit, or 0 if the two cannot be compared.
func convert(length float64, from, to string) float64 {
	switch {
	case from == "" || from == to:
		return length
	case metres[to] == 0:
		return 0
	}
	return length * metres[from] / metres[to]
}

// stackOf is the series of some pages as slices.
func stackOf(pages []page) series {
	return series{outer: []arrayAxis{{axis: spaceAxis, extent: int64(len(pages)), stride: 1}}}.in(pages)
}

func (s series) in(pages []page) series {
	s.plane = func(index int64) (plane, error) {
		return plane{page: pages[min(index, int64(len(pages)-1))].number}, nil
	}
	return s
}

// split parts a file's pages into series, as their descriptions and their sizes say.
func (s *stack) split(o Options) (all []series, err error) {
	pages := slices.DeleteFunc(slices.Clone(s.main.pages), func(p page) bool { return p.kind() != 0 })
	if len(pages) == 0 {
		return nil, errors.New("all its pages are marked as thumbnails or masks; save the image itself")
	}
	if !slices.IsSortedFunc(pages, func(a, b page) int { return cmp.Compare(a.get(tagPageNumber, 0), b.get(tagPageNumber, 0)) }) {
		s.doubt("its pages are numbered in another order than they are stored, and are stacked as they are stored")
	}
	for len(pages) > 0 {
		first := pages[0]
		one, described := describe(first)
		n, x := one.planes(), first.pixels()
		present := []int64{int64(len(pages)), x.height, x.width}
		switch {
		case n == 1:
			var taken int
			all, taken = s.appendPictures(all, pages, one, described, o)
			pages = pages[taken:]
		case n > maxPlanes:
			return nil, fmt.Errorf("its description promises %.0f planes, beyond the limit of %d", n, maxPlanes)
		case (one.contiguous || one.inner == nil && len(pages) == 1) && s.main.hasRoom(first, n): // ImageJ writes one directory for a stack of over 4 GB
			one.contiguous = true
			all, pages = append(all, one.in(pages[:1])), pages[1:]
		case n <= float64(len(pages)):
			one.contiguous = false
			all, pages = append(all, one.in(pages[:int(n)])), pages[int(n):]
		case slices.Equal(o.Shape, present) || len(pages) == 1 && (o.oneSlice || slices.Equal(o.Shape, present[1:])):
			return append(all, stackOf(pages)), nil
		default:
			if len(pages) == 1 {
				present = present[1:]
			}
			return nil, input.Problemf(fmt.Sprintf("if it was split from a stack, give {shape %s}", joinShape(present, ",")),
				"its description promises %.0f pages, but it has %d: it may be cut short", n, len(pages))
		}
	}
	return all, nil
}

// hasRoom reports whether so many planes can follow one another from a page's start.
// A page that was split from a stack keeps the description, but its directory comes after it.
func (t *tiffFile) hasRoom(p page, planes float64) bool {
	x, start := p.pixels(), float64(p.get(tagStripOffsets, 0))
	end := start + planes*byteCount([]int64{x.height, x.width, x.channels, x.bits / 8}, dtype{size: 1})
	return !p.compact() && x.bits >= 8 && end <= float64(t.Size()) && float64(p.offset) < start
}

// appendPictures takes a run of like pages that no description joins. They are slices,
// unless they are few and each was saved as an image of its own.
func (s *stack) appendPictures(all []series, pages []page, first series, described bool, o Options) (_ []series, taken int) {
	own := []series{first.in(pages[:1])}
	for _, p := range pages[1:] {
		next, ok := describe(p)
		if p.pixels() != pages[0].pixels() || next.planes() > 1 {
			break
		}
		own, described = append(own, next.in([]page{p})), described && ok
	}
	if len(own) == 1 || described && (len(own) <= fewPlanes || o.Series != "") {
		return append(all, own...), len(own)
	}
	if described {
		s.note("its %d pages were saved one by one, and are stacked as slices", len(own))
	}
	return append(all, stackOf(pages[:len(own)])), len(own)
}

// chooseSeries finds the file's series, and applies the choice among them.
func (s *stack) chooseSeries(ctx context.Context, o Options) error {
	all, err := s.omeSeries(ctx, o)
	if all == nil && err == nil {
		all, err = s.split(o)
	}
	if err != nil {
		return err
	}
	index, err := o.pick("series", int64(len(all)))
	if problem, ok := errors.AsType[*input.Problem](err); ok && o.Series == "" {
		problem.Cause += " (" + s.list(all) + ")"
	}
	if err != nil {
		return err
	}
	if s.series = all[max(index, 0)]; index != stacked || len(all) == 1 {
		return nil
	}
	var planes []plane
	for _, one := range all {
		if !one.isStack() || len(planes) > maxPlanes {
			return input.Problemf("choose one with {series N}", "its series are not plain stacks, so they cannot be joined")
		}
		for i := range int64(one.planes()) {
			at, err := one.plane(i)
			if err != nil {
				return err
			}
			planes = append(planes, at)
		}
	}
	s.series = series{
		outer: []arrayAxis{{axis: spaceAxis, extent: int64(len(planes)), stride: 1}},
		plane: func(index int64) (plane, error) { return planes[index], nil },
	}
	return nil
}

// list gives the shapes of the first few series.
func (s *stack) list(all []series) string {
	var words []string
	for _, one := range all[:min(len(all), listedMost)] {
		word := input.Count(int64(one.planes()), "page")
		if at, err := one.plane(0); err == nil && at.path == "" && at.page < int64(len(s.main.pages)) {
			x := s.main.pages[at.page].pixels()
			word += " of " + FormatShape([]int64{x.height, x.width})
		}
		words = append(words, word)
	}
	if len(all) > listedMost {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}
