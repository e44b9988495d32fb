package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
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

	voxel           voxelSize
	plainArray      bool // tifffile was given no names for its axes
	guessedChannels bool // its only outer axis is called channels, but probably by default
	guessedTimes    bool // likewise, of times
	contiguous      bool // one page stands for all, whose data follow its own
}

// voxelSize is what a description says of it.
type voxelSize struct {
	depth  measure    // between the slices, whichever axis becomes those
	pixel  [2]measure // between rows and between columns
	unsure string     // as in Volume
}

// sharedVoxel returns the voxel of series that are joined.
func sharedVoxel(all []series) voxelSize {
	voxel := all[0].voxel
	if slices.ContainsFunc(all, func(s series) bool { return s.voxel != all[0].voxel }) {
		voxel.unsure = unlikeSlices
	}
	return voxel
}

type arrayAxis struct {
	axis
	extent, stride int64 // in planes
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
func hyperstack(order string, t, z, c int64, byTifffile bool) series {
	s := series{outer: []arrayAxis{{axis: timeAxis, extent: t}, {axis: spaceAxis, extent: z}, {axis: channelAxis, extent: c}}}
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
	arrayShape   = regexp.MustCompile(`(?:"shape": ?\[|(?m:^)shape=\()([\d, ]+)`)
	arrayAxes    = regexp.MustCompile(`"axes": ?"([A-Za-z]+)"`)
	arraySpacing = regexp.MustCompile(`"(?:spacing|PhysicalSize[XYZ])":`)
	imageJLine   = regexp.MustCompile(`(?m)^(\w+)=(.*?)\r?$`)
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
	if arraySpacing.MatchString(text) { // tifffile stores any metadata, and gives it no meaning
		s.voxel.unsure = "its description has a spacing outside ImageJ's and OME's formats"
	}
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
	order := strings.ToUpper(keys["order"])
	if !isOrder(order) {
		order = "CZT"
	}
	s := hyperstack(order, t, z, c, byTifffile && keys["mode"] != "composite")
	s.voxel = imageJVoxel(p, keys, z > 1 && !byTifffile)
	// Importers often call a scan's slices frames, and then know no interval between them.
	s.guessedTimes = z == 1 && c == 1 && t > fewPlanes && !byTifffile && keys["finterval"] == ""
	return s
}

// imageJVoxel reads the lengths. ImageJ's own stacks leave out a depth of 1.
func imageJVoxel(p page, keys map[string]string, ownStack bool) (v voxelSize) {
	unitOf := func(key string) string { return strings.ReplaceAll(cmp.Or(keys[key], keys["unit"]), `\u00B5`, "µ") }
	unit := unitOf("unit")
	if depth, err := strconv.ParseFloat(keys["spacing"], 64); err == nil && math.Abs(depth) > 0 {
		v.depth = measure{depth, unitOf("zunit")}
	} else if err != nil && ownStack && unit != "" && unit != "inch" { // inches are the dots of a printer, and say nothing of slices
		v.depth, v.unsure = measure{1, unitOf("zunit")}, impliedDepth
	}
	if v.pixel = p.spacing(); v.pixel == [2]measure{} && v.depth.size != 0 {
		v.pixel = [2]measure{{size: 1}, {size: 1}}
	}
	switch tagged := v.pixel[1].unit; {
	case tagged == "" || metres[tagged] == metres[unit]:
		v.pixel[0].unit, v.pixel[1].unit = unitOf("yunit"), unit
	case unit != "": // the resolution's tag names one unit, and the description another
		v.pixel[0].unit, v.pixel[1].unit = "", ""
	}
	return v
}

// stackOf is the series of some pages as slices.
func stackOf(pages []page, voxel voxelSize) series {
	return series{voxel: voxel, outer: []arrayAxis{{axis: spaceAxis, extent: int64(len(pages)), stride: 1}}}.in(pages)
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
			return append(all, stackOf(pages, one.voxel)), nil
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
	voxel := first.voxel
	if described {
		s.note("its %d pages were saved one by one, and are stacked as slices", len(own))
		voxel = sharedVoxel(own)
	}
	return append(all, stackOf(pages[:len(own)], voxel)), len(own)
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
		voxel: sharedVoxel(all),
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
