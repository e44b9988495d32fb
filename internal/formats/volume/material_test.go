package volume

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func mustGet[T any](t testing.TB) func(T, error) T {
	return func(value T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func volumeOf(shape []int64, t dtype, all ...float64) *Volume {
	v := &Volume{Shape: shape, dtype: t, data: make([]byte, len(all)*t.size)}
	for i, x := range all {
		t.encode(v.data[i*t.size:], x)
	}
	return v
}

func counting(shape ...int64) *Volume {
	all := make([]float64, int(byteCount(shape, dtype{size: 1})))
	for i := range all {
		all[i] = float64(i)
	}
	return volumeOf(shape, dtype{kind: 'u', size: 2}, all...)
}

func cropTo(v *Volume, text string) error {
	region, err := ParseRegion(text)
	if err != nil {
		return err
	}
	return v.Crop(region)
}

func TestRegions(t *testing.T) {
	for text, want := range map[string]string{
		"1:3,2:3,3:":        "[2 1 2] [33 34 53 54]",
		"-1:, :1, :-3":      "[1 1 2] [40 41]",
		"0:1,0:4,4:5":       "[1 4 1] [4 9 14 19]",
		":,:":               "the region has 2 ranges, but the image is 3 × 4 × 5",
		":4,:,:":            "reaches 4 on axis 0, which has length 3",
		":,-5:,:":           "reaches -5 on axis 1",
		":,:,2:2":           "the region is empty",
		":,:,-1:1":          "the region is empty",
		"1,:,:":             `"1" is not a range`,
		"::2,:,:":           "with no step",
		"0.5:,:,:":          `"0.5" is not a voxel's index`,
		"":                  "is not a range",
		":,:,:999999999999": "reaches 999999999999",
	} {
		v := counting(3, 4, 5)
		err := cropTo(v, text)
		if got := fmt.Sprint(v.Shape, values(v), err); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, not %s", text, got, want)
		}
	}
	if v := counting(4, 5); cropTo(v, "2:,1:3") != nil || !slices.Equal(values(v), []float64{11, 12, 16, 17}) {
		t.Errorf("got %v", values(v))
	}
}

func TestARegionConductsAsTheWholeDoes(t *testing.T) {
	left := func() *Volume {
		v := volumeOf([]int64{2, 3}, dtype{kind: 'u', size: 1}, 0, 85, 170, 85, 0, 170)
		if err := cropTo(v, ":,:2"); err != nil {
			t.Fatal(err)
		}
		return v
	}
	if _, err := left().Select(Selection{}); err == nil || !strings.Contains(err.Error(), "170 (33.3%)") {
		t.Errorf("the region's only phase was chosen: %v", err)
	}
	if c, err := left().Select(Selection{Phases: []float64{170}}); err != nil || c.Count != 0 {
		t.Errorf("a phase that is elsewhere gives %d voxels, %v", c.Count, err)
	}
	if p, err := left().Phases(Selection{}, []Conductivity{{170, 2}}); err != nil || p.Count != 0 {
		t.Errorf("a conductivity that is elsewhere gives %d voxels, %v", p.Count, err)
	}
	if _, err := left().Select(Selection{Phases: []float64{171}}); err == nil {
		t.Error("a mistyped phase passed")
	}
}

func TestPhases(t *testing.T) {
	types := []dtype{{kind: 'u', size: 1}, {kind: 'i', size: 2}, {kind: 'u', size: 4}, {kind: 'f', size: 8}}
	for _, c := range []struct{ list, want, notes string }{
		{"7=2,0=0,3=1e-3", "[0 1 1 2 0 2] [0 2 0.001] [2 2 2] 4", ""},
		{"3=5", "[0 0 0 1 0 1] [0 5] [4 2] 2", "given no conductivity do not conduct"},
		{"0=1,3=1,7=0,9=1", "[1 0 0 2 1 2] [0 1 1 1] [2 2 2 0] 4", "no voxel has the value 9"},
		{"4=1", "no voxel has the value 4 (σ = 1): the image has 3 values", ""},
		{"3=0", "every conductivity is 0", ""},
		{"3=-1", "has the conductivity -1", ""},
		{"3=nan", "has the conductivity NaN", ""},
		{"3=inf", "has the conductivity +Inf", ""},
		{"3=1,3.0=1", "twice", ""},
		{"3", "is not a value and its conductivity", ""},
		{"x=1", "is not a number", ""},
		{strings.Repeat("1=1,", 255) + "1=1", "at most 255", ""},
	} {
		for _, kind := range types {
			v := volumeOf([]int64{2, 3}, kind, 0, 7, 7, 3, 0, 3)
			var p Phases
			list, err := ParseConductivities(c.list)
			if err == nil {
				p, err = v.Phases(Selection{}, list)
			}
			got, notes := fmt.Sprintf("%d %v %d %d %v", p.Voxels, p.Conductivities, p.Counts, p.Count, err), strings.Join(v.Notes, "; ")
			if !strings.Contains(got, c.want) || !strings.Contains(notes, c.notes) || c.notes == "" && notes != "" {
				t.Errorf("%.20s of %s: got %s, with the notes %q", c.list, kind, got, notes)
			}
		}
	}
	tenths := volumeOf([]int64{1, 2}, dtype{kind: 'f', size: 4}, 0.1, math.NaN())
	if p, err := tenths.Phases(Selection{}, []Conductivity{{0.1, 1}}); err != nil || !bytes.Equal(p.Voxels, []byte{1, 0}) {
		t.Errorf("0.1 of float32 gives %v, %v", p.Voxels, err)
	}
	if _, err := tenths.Phases(Selection{}, []Conductivity{{0.1, 1}, {0.1 + 1e-12, 2}}); err == nil {
		t.Error("one float32 has two conductivities")
	}
}

func TestChooseSpacing(t *testing.T) {
	for _, c := range []struct {
		file, given []float64
		want        string
	}{
		{nil, nil, "[1 1 1] <nil> []"},
		{[]float64{2, 3, 4}, nil, "[2 3 4] <nil> []"},
		{[]float64{2, 3, 4}, []float64{5}, "[5 5 5] <nil> []"},
		{[]float64{0, 3, 4}, []float64{5, 6, 7}, "[5 6 7] <nil> []"},
		{[]float64{0, 1, 1}, nil, "[1 1 1] <nil> []"},
		{[]float64{0, 0.01, 0.01}, nil, "[1 1 1] <nil> [its voxels measure ? × 0.01 × 0.01"},
		{[]float64{0, 3, 4}, nil, "a length is missing; give all with --spacing"},
		{nil, []float64{1, 2}, "has 2 lengths"},
		{nil, []float64{1, 0, 2}, "cannot measure 0"},
		{[]float64{1, 1e-200, 2}, nil, "cannot measure 1e-200"},
	} {
		v := counting(3, 4, 5)
		v.Spacing = c.file
		spacing, err := v.ChooseSpacing(c.given)
		if got := fmt.Sprint(spacing, err, v.Notes); !strings.Contains(got, c.want) {
			t.Errorf("%v and %v give %s", c.file, c.given, got)
		}
	}
}

func TestADepthThatImageJLeavesOutIsNotTrusted(t *testing.T) {
	const stack = "ImageJ=1.52p\nimages=2\nslices=2\nunit=micron\n"
	printed := strings.Replace(stack, "micron", "inch", 1)
	for _, c := range []struct {
		description string
		resolution  uint32
		want        string
	}{{stack, 100, "may measure 1 × 0.01 × 0.01"}, {stack + "spacing=1\n", 100, "[1 0.01 0.01] <nil>"}, {stack, 1, "[1 1 1] <nil>"}, {printed, 100, "[1 1 1] <nil>"}} {
		pages := numbered(2, c.description)
		pages[0] = pages[0].with(tagXResolution, c.resolution, 1).with(tagYResolution, c.resolution, 1)
		v := mustGet[*Volume](t)(readBytes("a.tif", tiffOf(pages...), Options{}))
		if got := fmt.Sprint(v.ChooseSpacing(nil)); !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s", c.description, got)
		}
	}
}

func TestLengthsAreKeptAndNeverMixed(t *testing.T) {
	// A resolution is the pixels in a unit, and that unit's code.
	tiff := func(n int, description string, resolution ...uint32) []byte {
		pages := numbered(n, description)
		if resolution != nil {
			pages[0] = pages[0].with(tagXResolution, resolution[0], 1).with(tagYResolution, resolution[0], 1).with(tagResolutionUnit, resolution[1])
		}
		return tiffOf(pages...)
	}
	ome := func(pixels string) string { return omeOf(`Creator="tifffile"`, pixels, "") }
	grid := func(fields string) []byte {
		return []byte(nrrd("type: uint8; encoding: ascii; dimension: 3; sizes: 2 1 2; "+fields, "1 2 3 4"))
	}
	const (
		imageJ, sizes  = "ImageJ=1.11a\nspacing=3\nunit=um\n", ` PhysicalSizeX="2" PhysicalSizeY="2" PhysicalSizeZ="3"`
		mixed          = "in units that cannot be compared; give the lengths with --spacing"
		none, inch, cm = 1, 2, 3
	)
	slice := numbered(1, imageJ)
	for name, c := range map[string]struct {
		data    []byte
		options Options
		want    string
	}{
		"guessed channels": {tiff(5, imageJ+"channels=5", 1, none), Options{}, "[3 1 1] um"},
		"all channels":     {tiff(2, imageJ+"channels=2", 2, none), Options{Channel: All}, "[3 0.5 0.5] um"},
		"all times":        {tiff(2, imageJ+"frames=2"), Options{Time: All}, "[3 1 1] um"},
		"one time":         {tiff(2, imageJ+"frames=2\nzunit=furlong"), Options{Time: "1"}, "[1 1] um"},
		"all series":       {tiffOf(slices.Repeat(slice, 2)...), Options{Series: All}, "[3 1 1] um"},
		"appended":         {tiffOf(slices.Repeat(slice, 5)...), Options{}, "[3 1 1] um"},
		"unlike series":    {tiffOf(slice[0], numbered(1, imageJ+"spacing=4")[0]), Options{Series: All}, "slices disagree"},
		"ImageJ's zunit":   {tiff(2, imageJ+"slices=2\nzunit=mm"), Options{}, "[3000 1 1] um"},
		"an odd zunit":     {tiff(2, imageJ+"slices=2\nzunit=furlong"), Options{}, `3 "furlong" × 1 um × 1 um, ` + mixed},
		"two pixel units":  {tiff(2, imageJ+"slices=2", 20000, cm), Options{}, mixed},
		"OME channels":     {tiff(5, ome(`SizeC="5"`+sizes)), Options{}, "[3 2 2] µm"},
		"OME and cm":       {tiff(2, ome(`SizeZ="2" PhysicalSizeZ="0.5"`), 20000, cm), Options{}, "[5e-05 5e-05 5e-05] cm"},
		"OME and dots":     {tiff(2, ome(`SizeZ="2" PhysicalSizeZ="3"`), 72, inch), Options{}, mixed},
		"OME and no unit":  {tiff(2, ome(`SizeZ="2" PhysicalSizeZ="3"`), 1, none), Options{}, "3 µm × 1 × 1, " + mixed},
		"OME depth alone":  {tiff(2, ome(`SizeZ="2" PhysicalSizeZ="3"`)), Options{}, "a length is missing; give"},
		"free metadata":    {tiff(2, `{"shape": [2, 1, 2], "spacing": 3}`, 1, none), Options{}, "formats; give the lengths"},
		"a print":          {tiff(1, "", 100, inch), Options{}, "[0.01 0.01] inch"},
		"NRRD units":       {grid(`spacings: 500 500 3; units: "nm" "nm" "um"`), Options{}, "[3000 500 500] nm"},
		"NRRD lacks one":   {grid(`spacings: 1 1 1; units: "nm" "nm" ""`), Options{}, mixed},
		"NRRD space units": {grid(`space directions: (5,0,0) (0,5,0) (0,0,3); space units: "nm" "nm" "um"`), Options{}, "[3000 5 5] nm"},
		"NRRD odd space":   {grid(`space directions: (5,0,0) (0,5,0) (0,0,3); space units: "nm" "nm" "px"`), Options{}, "cannot be compared"},
		"NRRD seconds":     {grid("spacings: 1 2 60; kinds: space space time"), Options{Time: All}, "? × 2 × 1, so a length is missing"},
		"NRRD skewed":      {grid("space directions: (1,0,0) (0,1,0) (0,0.6,0.8)"), Options{}, "not at right angles; give the lengths"},
		"MetaImage skewed": {mha("DimSize = 2 2 1\nElementType = MET_UCHAR\nTransformMatrix = 1 0 0 0.6 0.8 0 0 0 1", []byte{1, 2, 3, 4}), Options{}, "not at right angles; give the lengths"},
	} {
		v := mustGet[*Volume](t)(readBytes("image", c.data, c.options))
		spacing, err := v.ChooseSpacing(nil)
		if got := fmt.Sprintf("%v %s %v", spacing, v.Unit(), err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
		mustGet[[]float64](t)(v.ChooseSpacing([]float64{1}))
	}
	expectMeanings(t, map[string]meaning{
		"a folder": {folderOf{"1.tif": tiffOf(slice...), "2.tif": tiffOf(slice...)}, Options{}, []string{"spacing[3 1 1]"}},
	})
}

func TestFieldsReadBack(t *testing.T) {
	for _, shape := range [][]int64{{2, 5, 6}, {12, 5}} {
		f := Field{Name: "x", Legend: "some numbers", Shape: shape, Values: values(counting(shape...)), Spacing: []float64{2, 0.5, 1e-6}[:len(shape)]}
		f.Values[1], f.Values[2] = math.NaN(), -0.375
		var files [4]bytes.Buffer
		for i, err := range []error{f.WriteVTK(&files[0]), f.WriteNpy(&files[1]), f.WriteTIFF(&files[2]), f.cells(4).writeTIFFAs(&files[3], true)} {
			data := mustGet[[]byte](t)(files[i].Bytes(), err)
			v := mustGet[*Volume](t)(readBytes("field", data, Options{Jobs: 3}))
			if fmt.Sprint(v.Shape, values(v)) != fmt.Sprint(shape, f.Values) || i == 0 && !slices.Equal(v.Spacing, f.Spacing) {
				t.Errorf("file %d has %v, %v: %v", i, v.Shape, v.Spacing, values(v))
			}
		}
	}
	for _, x := range []float64{1e-40, 1e40} {
		if (Field{Shape: []int64{1, 1}, Values: []float64{x}}).WriteTIFF(new(bytes.Buffer)) == nil {
			t.Errorf("%v was written as a float32", x)
		}
	}
}

func TestJobsChangeNoTIFF(t *testing.T) {
	for name, data := range fixtures(t, "*.tif", 10) {
		read := func(jobs int) string {
			v, err := readBytes("testdata/"+name, data, Options{Jobs: jobs})
			if err != nil {
				return err.Error()
			}
			return fmt.Sprintf("%x %q %q", v.data, v.Notes, v.DataFiles)
		}
		if one, three := read(1), read(3); one != three {
			t.Errorf("%s gives %s, and on three cores %s", name, one, three)
		}
	}
}

// FuzzMaterial tries the parsers of regions, spacings and conductivities.
func FuzzMaterial(f *testing.F) {
	for _, seed := range []string{"1:,:-1,0:5", "-9223372036854775808:,:,:", "1,2e-3,4", "0=1,0x07=2.5,true=0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v := counting(3, 4, 5)
		if cropTo(v, text) == nil && (v.Voxels() < 1 || byteCount(v.Shape, v.dtype) != float64(len(v.data))) {
			t.Errorf("the region has the shape %v and %d voxels", v.Shape, v.Voxels())
		}
		if spacing, err := ParseSpacing(text); err == nil && !(slices.Min(spacing) > 0 && slices.Max(spacing) < math.Inf(1)) {
			t.Errorf("the spacing is %v", spacing)
		}
		if list, err := ParseConductivities(text); err == nil {
			p, err := v.Phases(Selection{}, list)
			if err == nil && (int(slices.Max(p.Voxels)) >= len(p.Conductivities) || !(slices.Min(p.Conductivities[1:]) > 0)) {
				t.Errorf("the phases are %v", p)
			}
		}
	})
}
