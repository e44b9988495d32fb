package volume

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// ome is the part of OME-XML that says which plane each page holds.
type ome struct {
	Creator    string      `xml:",attr"`
	Images     []omePixels `xml:"Image>Pixels"`
	BinaryOnly struct {
		MetadataFile string `xml:",attr"`
	}
}

type omePixels struct {
	DimensionOrder                                          string  `xml:",attr"`
	SizeZ, SizeC, SizeT                                     uint32  `xml:",attr"`
	PhysicalSizeX, PhysicalSizeY, PhysicalSizeZ             float64 `xml:",attr"`
	PhysicalSizeXUnit, PhysicalSizeYUnit, PhysicalSizeZUnit string  `xml:",attr"`
	Channel                                                 []struct {
		Name            string `xml:",attr"`
		SamplesPerPixel uint32 `xml:",attr"`
	}
	TiffData []omeRun
}

// omeRun is some planes that lie on consecutive pages.
type omeRun struct {
	IFD, PlaneCount, NumPlanes *uint32 `xml:",attr"`
	FirstZ, FirstC, FirstT     uint32  `xml:",attr"`
	UUID                       struct {
		FileName string `xml:",attr"`
		Text     string `xml:",chardata"`
	}
}

var (
	omeRoot     = regexp.MustCompile(`<(?:\w+:)?OME[\s>]`)
	omeRootUUID = regexp.MustCompile(`^<[^>]*\sUUID=["']([^"']*)`)
)

// omeXML returns a description from its OME element on, if it has one.
func omeXML(description string) string {
	if at := omeRoot.FindStringIndex(description); at != nil {
		return description[at[0]:]
	}
	return ""
}

func omeUUID(description string) string {
	if match := omeRootUUID.FindStringSubmatch(omeXML(description)); match != nil {
		return match[1]
	}
	return ""
}

func parseOME(text string) (m ome, err error) {
	// Some writers spell the µ of µm in Latin-1.
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(text, "µ")))
	decoder.Strict = false
	return m, decoder.Decode(&m)
}

// omeSeries returns the series of an OME-TIFF, and nil for any other.
func (s *stack) omeSeries(ctx context.Context, o Options) (all []series, err error) {
	text := omeXML(s.main.pages[0].text[tagDescription])
	if text == "" {
		return nil, nil
	}
	own := omeUUID(text)
	m, err := parseOME(text)
	if name := m.BinaryOnly.MetadataFile; err == nil && name != "" {
		if text, err = s.companion(ctx, beside(s.main.Path, name)); err == nil {
			m, err = parseOME(text)
		}
	}
	if err != nil || m.Images == nil {
		s.doubt("its pages are stacked as they are stored, since its OME-XML cannot be read (%v)", cmp.Or(err, errors.New("it has no image")))
		return nil, ctx.Err()
	}
	if strings.Contains(text, "ModuloAlongZ") {
		s.doubt("its OME-XML folds a further axis into Z, and all of Z is taken for slices")
	}
	// A file that was renamed is known by its UUID, or by being the only one.
	names := map[string]bool{}
	for _, image := range m.Images {
		for _, run := range image.TiffData {
			names[run.UUID.FileName] = true
		}
	}
	locate := func(run omeRun) plane {
		name, uuid := run.UUID.FileName, strings.TrimSpace(run.UUID.Text)
		unmarked, alone, named := own == "" || uuid == "", len(names) == 1, name == filepath.Base(s.main.Path)
		if name == "" || !unmarked && uuid == own || unmarked && (alone || named) || alone && named {
			return plane{}
		}
		return plane{path: beside(s.main.Path, name), uuid: uuid}
	}
	for _, image := range m.Images {
		one, err := image.series(s.main, strings.Contains(m.Creator, "tifffile"), locate)
		if err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	x := s.main.pages[0].pixels()
	if len(names) < 2 && len(s.main.pages) == 1 && all[0].planes() > 1 && (o.oneSlice || slices.Equal(o.Shape, []int64{x.height, x.width})) {
		return nil, nil // it was split from a stack, and kept the description
	}
	pages := len(slices.DeleteFunc(slices.Clone(s.main.pages), func(p page) bool { return p.kind() != 0 }))
	if len(all) == 1 && all[0].planes() < float64(pages) {
		s.doubt("its OME-XML describes only %.0f of its %d pages, and the others are not read", all[0].planes(), pages)
	}
	return all, nil
}

// companion reads the OME-XML that is kept in another file: a TIFF, or the text alone.
func (s *stack) companion(ctx context.Context, path string) (string, error) {
	f, err := openBeside(ctx, path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	s.addDataFile(path)
	if file, err := openTIFF(ctx, f); err == nil {
		return omeXML(file.pages[0].text[tagDescription]), nil
	}
	if err := f.Afford("its OME-XML", 32*float64(f.Size())); err != nil {
		return "", err
	}
	text, err := io.ReadAll(f.Stream(ctx))
	return omeXML(string(text)), err
}

func (p omePixels) series(main *tiffFile, byTifffile bool, locate func(omeRun) plane) (series, error) {
	order := strings.TrimPrefix(cmp.Or(p.DimensionOrder, "XYCZT"), "XY")
	if !isOrder(order) {
		return series{}, fmt.Errorf("its OME-XML has the DimensionOrder %s, which is unknown", input.Quote(p.DimensionOrder))
	}
	samples := main.pages[0].pixels().channels
	if p.Channel != nil {
		samples, byTifffile = cmp.Or(int64(p.Channel[0].SamplesPerPixel), samples), byTifffile && p.Channel[0].Name == ""
	}
	t, z, c := max(1, int64(p.SizeT)), max(1, int64(p.SizeZ)), max(1, int64(p.SizeC)/max(1, samples))
	s := hyperstack(order, t, z, c, byTifffile)
	length := func(size float64, unit string) measure {
		if size == 0 {
			return measure{}
		}
		return measure{size, cmp.Or(unit, "µm")}
	}
	s.voxel = voxelSize{
		depth: length(p.PhysicalSizeZ, p.PhysicalSizeZUnit),
		pixel: [2]measure{length(p.PhysicalSizeY, p.PhysicalSizeYUnit), length(p.PhysicalSizeX, p.PhysicalSizeXUnit)},
	}
	if s.planes() > maxPlanes {
		return s, fmt.Errorf("its OME-XML promises %.0f planes, beyond the limit of %d", s.planes(), maxPlanes)
	}
	type placed struct {
		plane
		first, count int64
	}
	runs := []placed{{count: t * z * c}}
	if p.TiffData != nil {
		runs = nil
	}
	for _, run := range p.TiffData {
		if int64(run.FirstT) >= t || int64(run.FirstZ) >= z || int64(run.FirstC) >= c {
			return s, errors.New("its OME-XML places a plane beyond the image's size; save it again, or as a plain stack")
		}
		at := placed{locate(run), int64(run.FirstT)*s.outer[0].stride + int64(run.FirstZ)*s.outer[1].stride + int64(run.FirstC)*s.outer[2].stride, -1}
		if run.IFD != nil {
			at.page, at.count = int64(*run.IFD), 1
		}
		if count := cmp.Or(run.PlaneCount, run.NumPlanes); count != nil {
			at.count = int64(*count)
		}
		if at.count != 0 {
			runs = append(runs, at)
		}
	}
	slices.SortStableFunc(runs, func(a, b placed) int { return cmp.Compare(a.first, b.first) })
	for i := 1; i < len(runs); i++ {
		if runs[i-1].first+max(1, runs[i-1].count) > runs[i].first {
			return s, errors.New("its OME-XML gives two pages for one plane; save it again, or as a plain stack")
		}
	}
	s.plane = func(index int64) (plane, error) {
		i, found := slices.BinarySearchFunc(runs, index, func(run placed, index int64) int { return cmp.Compare(run.first, index) })
		if !found {
			i--
		}
		// A run without a count has all of its file's pages.
		if i < 0 || runs[i].count > 0 && index >= runs[i].first+runs[i].count {
			return plane{}, fmt.Errorf("its OME-XML gives no page for plane %d of %d: the image is incomplete", index, t*z*c)
		}
		at := runs[i].plane
		at.page += index - runs[i].first
		return at, nil
	}
	return s, nil
}
