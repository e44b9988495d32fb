package volume

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/bmp"

	"github.com/percolate/percolate/internal/formats/input"
)

type folderOf map[string][]byte

// A meaning is some files, of which the one whose name starts with "a" is read.
type meaning struct {
	files   folderOf
	options Options
	want    []string // parts of the outcome
}

func means(name string, data []byte, o Options, want ...string) meaning {
	return meaning{folderOf{name: data}, o, want}
}

// outcome is the error, or else all that was read.
func (m meaning) outcome(t *testing.T) string {
	dir, named := t.TempDir(), ""
	for name, data := range m.files {
		if name[0] == 'a' {
			named, _, _ = strings.Cut(name, "/")
		}
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	f, err := input.Open(context.Background(), filepath.Join(dir, named))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	v, err := Read(context.Background(), f, m.options)
	text := fmt.Sprint("error: ", err)
	if err == nil {
		text = fmt.Sprintf("%v=%.0f spacing%v files%v notes%q", v.Shape, values(v), v.Spacing, v.DataFiles, v.Notes)
	}
	return strings.ReplaceAll(text, dir+"/", "")
}

func expectMeanings(t *testing.T, cases map[string]meaning) {
	for name, m := range cases {
		got := m.outcome(t)
		for _, want := range m.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: %s\n\tlacks %s", name, got, want)
			}
		}
	}
}

var strict = Options{Strict: true}

const doubted = "set --doubts accept"

func TestAxesOfPlainArrays(t *testing.T) {
	counting := []byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	four := npy("|u1", "2, 2, 2, 2", counting)
	greys := npy("|u1", "5, 5, 4", slices.Concat([]byte{1, 1, 1, 255}, bytes.Repeat([]byte{0, 0, 0, 255}, 24)))
	slab := bytes.Repeat([]byte{0, 1, 0, 1, 1}, 15)
	expectMeanings(t, map[string]meaning{
		"three axes stay":  means("a.npy", npy("|u1", "2, 1, 2", counting[:4]), Options{}, "[2 1 2]=[0 1 2 3]"),
		"length 1 is lost": means("a.npy", npy("|u1", "1, 2, 1, 2, 2", counting[:8]), Options{}, "[2 2 2]=[0 1 2 3 4 5 6 7]"),
		"column-major":     means("a.npy", bytes.Replace(four, []byte("False"), []byte("True "), 1), Options{Time: "1"}, "[2 2 2]=[1 9 5 13 3 11 7 15]"),
		"four axes":        means("a.npy", four, Options{}, "first axis with --time N, or along its last with --channel N"),
		"a channel":        means("a.npy", four, Options{Channel: "1"}, "[2 2 2]=[1 3 5 7 9 11 13 15]"),
		"no such channel":  means("a.npy", four, Options{Channel: "2"}, `no channel "2"`, "from 0 to 1"),
		"no channels":      means("a.npy", npy("|u1", "3, 4, 5", rod()), Options{Channel: "0"}, "no channel to choose"),
		"picture or not":   means("a.npy", greys, Options{}, "--shape 5,5,4 or --shape 5,5"),
		"picture":          means("a.npy", greys, Options{Shape: []int64{5, 5}}, "[5 5]=[1 0 0 0"),
		"not a picture":    means("a.npy", greys, Options{Channel: All}, "[5 5 4]=[1 1 1 255 0"),
		"a solid slab":     means("a.npy", npy("|u1", "5, 5, 4", bytes.Repeat([]byte{1}, 100)), strict, "[5 5 4]=[1 1", "taken for space"),
		"a slab on a wall": means("a.npy", npy("|u1", "5, 5, 4", bytes.Repeat([]byte{1, 0, 1, 0}, 25)), strict, "[5 5 4]=[1 0 1 0", "taken for space"),
		"a thin mask":      means("a.npy", npy("|b1", "5, 5, 3", slab), strict, "[5 5 3]=[0 1 0 1 1", "taken for space"),
	})
}

// A testPage is 1 × 2 bytes, unless its tags say otherwise.
type testPage struct {
	data []byte
	text map[uint64]string
	tags map[uint64][]uint32
}

func (p testPage) with(tag uint64, values ...uint32) testPage {
	tags := map[uint64][]uint32{}
	maps.Copy(tags, p.tags)
	tags[tag], p.tags = values, tags
	return p
}

func (p testPage) saying(tag uint64, text string) testPage {
	p.text = map[uint64]string{tag: text}
	return p
}

// numbered returns pages whose values are their number and 9. The first has a description.
func numbered(n int, description string) []testPage {
	pages := make([]testPage, n)
	for i := range pages {
		pages[i].data = []byte{byte(i), 9}
	}
	pages[0] = pages[0].saying(tagDescription, description)
	return pages
}

func tiffOf(pages ...testPage) []byte {
	order := binary.LittleEndian
	file, link := []byte("II*\x00\x00\x00\x00\x00"), 4
	for _, p := range pages {
		tags := map[uint64][]uint32{tagWidth: {2}, tagHeight: {1}, tagBits: {8}, tagStripOffsets: {uint32(len(file))}, tagStripSizes: {uint32(len(p.data))}}
		maps.Copy(tags, p.tags)
		file = append(file, p.data...)
		var entries []byte
		add := func(tag uint64, kind uint16, value []byte) {
			entries = order.AppendUint32(order.AppendUint16(order.AppendUint16(entries, uint16(tag)), kind), uint32(len(value))/uint32(fieldSizes[uint64(kind)]))
			if len(value) > 4 {
				value, file = order.AppendUint32(nil, uint32(len(file))), append(file, value...)
			}
			entries = append(entries, append(value, 0, 0, 0, 0)[:4]...)
		}
		for _, tag := range slices.Sorted(maps.Keys(tags)) {
			value, _ := binary.Append(nil, order, tags[tag])
			add(tag, map[bool]uint16{false: typeLong, true: typeFraction}[tag == tagXResolution || tag == tagYResolution], value)
		}
		for tag, text := range p.text {
			add(tag, typeASCII, []byte(text+"\x00"))
		}
		order.PutUint32(file[link:], uint32(len(file)))
		file = append(order.AppendUint16(file, uint16(len(entries)/12)), entries...)
		link, file = len(file), append(file, 0, 0, 0, 0)
	}
	return file
}

func omeOf(root, pixels, runs string) string {
	return fmt.Sprintf(`<?xml version="1.0"?><OME %s><Image><Pixels %s>%s</Pixels></Image></OME>`, root, pixels, runs)
}

func tiffMeanings() map[string]meaning {
	stack := func(n int, description string, o Options, want ...string) meaning {
		return means("a.tif", tiffOf(numbered(n, description)...), o, want...)
	}
	one := func(p testPage, o Options, want ...string) meaning { return means("a.tif", tiffOf(p), o, want...) }
	plain := testPage{data: []byte{5, 7}}
	const hyper = "ImageJ=1.54\nimages=8\nchannels=2\nslices=2\nframes=2\nunit=um\nspacing=3\n"
	const two, flat = `{"shape": [2, 1, 2]}`, `{"shape": [1, 2]}`
	twoSeries := tiffOf(slices.Concat(numbered(2, two), numbered(3, `{"shape": [3, 1, 2]}`))...)
	const spread = `<TiffData FirstZ="1"><UUID FileName="old name.tif">u1</UUID></TiffData><TiffData><UUID FileName="b.tif">u2</UUID></TiffData>`
	part := func(uuid string, p testPage) []byte {
		return tiffOf(p.saying(tagDescription, omeOf(`UUID="`+uuid+`"`, `SizeZ="2"`, spread)))
	}
	pointer := tiffOf(numbered(2, `<OME><BinaryOnly MetadataFile="b.ome"/></OME>`)...)
	// libtiff made these of the rod's middle slice.
	fax := func(group uint32, code string) testPage {
		data, _ := hex.DecodeString(code)
		return testPage{data: data}.with(tagCompression, group).with(tagBits, 1).with(tagHeight, 4).with(tagWidth, 5)
	}
	const faxed = "[4 5]=[0 0 1 0 0 0 0 1 1 0 0 0 1 0 0 0 0 1 0 0]"
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	return map[string]meaning{
		"hyperstack":         stack(8, hyper, Options{Channel: "1"}, "2 times; choose one with --time N"),
		"hyperstack, chosen": stack(8, hyper, Options{Channel: "1", Time: "1"}, "[2 1 2]=[5 9 7 9] spacing[3 1 1]"),
		"ImageJ's order":     stack(8, hyper+"order=zct", Options{Channel: "1", Time: "0"}, "=[2 9 3 9]"),
		"frames alone":       stack(2, "ImageJ=1.54\nimages=2\nframes=2", Options{}, "2 times"),
		"many frames":        stack(5, "ImageJ=1.54\nimages=5\nframes=5", strict, "[5 1 2]=[0 9 1 9", "calls frames"),
		"one of many frames": stack(5, "ImageJ=1.54\nimages=5\nframes=5", Options{Time: "3"}, "[1 2]=[3 9]", "notes[]"),
		"timed frames":       stack(5, "ImageJ=1.54\nimages=5\nframes=5\nfinterval=2", Options{}, "5 times"),
		"frames as slices":   stack(2, "ImageJ=1.54\nimages=2\nframes=2", Options{Time: All}, "[2 1 2]=[0 9 1 9]"),
		"tifffile's default": stack(5, "ImageJ=1.11a\nimages=5\nchannels=5", strict, "[5 1 2]=", "calls channels"),
		"ImageJ's channels":  stack(5, "ImageJ=1.54\nimages=5\nchannels=5", Options{}, "5 channels"),
		"named axes":         stack(4, `{"shape": [2, 2, 1, 2], "axes": "CZYX"}`, Options{Channel: "1"}, "[2 1 2]=[2 9 3 9]"),
		"channels last":      stack(2, `{"shape": [2, 1, 2], "axes": "YXC"}`, Options{Channel: "0"}, "[2 1]=[0 1]"),
		"one slice":          stack(1, `{"shape": [1, 1, 2], "axes": "TYX"}`, Options{}, "[1 1 2]="),
		"keepdims":           one(testPage{data: rod()[:6]}.with(tagHeight, 3).saying(tagDescription, `{"shape": [1, 3, 2, 1]}`), Options{}, "[3 2]="),
		"split from a stack": one(plain.saying(tagDescription, `{"shape": [900, 1, 2]}`), Options{Shape: []int64{1, 2}}, "[1 2]=[5 7]"),

		"split from ImageJ's": stack(1, "ImageJ=1.54\nimages=3", Options{}, "promises 3 pages, but it has 1", "--shape 1,2"),
		"two series":          means("a.tif", twoSeries, Options{}, "2 series (2 pages of 1 × 2, 3 pages of 1 × 2)", "--series N"),
		"second series":       means("a.tif", twoSeries, Options{Series: "1"}, "[3 1 2]=[0 9 1 9 2 9]"),
		"joined series":       means("a.tif", twoSeries, Options{Series: All}, "[5 1 2]=[0 9 1 9 0 9 1 9 2 9]"),
		"two pictures":        means("a.tif", tiffOf(slices.Repeat(numbered(1, flat), 2)...), Options{}, "2 series"),
		"appended":            means("a.tif", tiffOf(slices.Repeat(numbered(1, flat), 5)...), strict, "[5 1 2]="),
		"copied text":         means("a.tif", tiffOf(slices.Repeat(numbered(1, two), 2)...), strict, "[2 1 2]="),
		"unlike pages":        means("a.tif", tiffOf(plain, plain.with(tagWidth, 1)), Options{Series: "1"}, "[1 1]=[5]"),

		"OME channels": stack(2, omeOf(`Creator="tifffile"`, `SizeC="2"`, ""), Options{}, "2 channels"),
		"OME order":    stack(4, omeOf("", `DimensionOrder="XYZTC" SizeZ="2" SizeT="2"`, "<TiffData/>"), Options{Time: "1"}, "[2 1 2]=[2 9 3 9]"),
		"OME permuted": stack(3, omeOf("", `SizeZ="3" PhysicalSizeX="1" PhysicalSizeY="1" PhysicalSizeZ="0.5" PhysicalSizeZUnit="mm"`,
			`<TiffData IFD="2"/><TiffData FirstZ="1" PlaneCount="2"/>`), strict, "=[2 9 0 9 1 9] spacing[500"),
		"OME hole":         stack(2, omeOf("", `SizeZ="2"`, `<TiffData IFD="0"/>`), Options{}, "no page for plane 1"),
		"OME overlap":      stack(2, omeOf("", `SizeZ="2"`, `<TiffData IFD="0"/><TiffData IFD="1"/>`), Options{}, "two pages for one plane"),
		"OME spare pages":  stack(3, omeOf("", `SizeZ="2"`, ""), strict, "only 2 of its 3 pages", doubted),
		"OME files":        {folderOf{"a.tif": part("u1", plain), "b.tif": part("u2", testPage{data: []byte{1, 2}})}, strict, []string{"=[1 2 5 7]", "files[b.tif]"}},
		"OME lost file":    means("a.tif", part("u1", plain), Options{}, "b.tif: no such file"),
		"OME wrong file":   {folderOf{"a.tif": part("u1", plain), "b.tif": part("u3", plain)}, Options{}, []string{"belongs to another image"}},
		"OME companion":    {folderOf{"a.tif": pointer, "b.ome": []byte(omeOf("", `SizeC="2"`, ""))}, Options{Channel: "1"}, []string{"[1 2]=[1 9]", "files[b.ome]"}},
		"OME no companion": means("a.tif", pointer, strict, "OME-XML cannot be read", doubted),

		"idle predictor": one(plain.with(tagPredictor, differenced), Options{}, "=[5 7]", "tifffile applies it"),
		"resolution":     one(plain.with(tagXResolution, 4, 1).with(tagYResolution, 1, 2), Options{}, "spacing[2 0.25]"),
		"page numbers":   means("a.tif", tiffOf(plain.with(tagPageNumber, 1, 2), plain.with(tagPageNumber, 0, 2)), strict, "numbered in another order"),
		"orientations":   means("a.tif", tiffOf(plain, plain.with(tagOrientation, 3)), strict, "differ in orientation"),
		"old thumbnail":  means("a.tif", tiffOf(plain.with(tagOldSubfile, 2), plain), strict, "[1 2]=", "skipped 1 page"),
		"open mask":      means("a.tif", tiffOf(plain, plain.with(tagSubfileType, maskPage)), strict, "[1 2]=[5 7]"),
		"hiding mask":    means("a.tif", tiffOf(plain, testPage{data: []byte{0, 1}}.with(tagSubfileType, maskPage)), strict, "transparency mask", doubted),
		"sparse":         one(testPage{}.with(tagStripOffsets, 0).saying(tagNoData, "200"), strict, "=[200 200]"),
		"bands":          one(plain.with(tagWidth, 1).with(tagChannels, 2), Options{}, "2 channels"),
		"unequal bits":   one(plain.with(tagChannels, 2).with(tagBits, 8, 1), Options{}, "differ in type"),
		"CMYK":           one(plain.with(tagPhotometric, 5), Options{}, "CMYK, which is not read"),
		"LZMA":           one(plain.with(tagCompression, 34925), Options{}, "LZMA, is not read"),
		"zstd":           one(testPage{data: encoder.EncodeAll(plain.data, nil)}.with(tagCompression, zstdCoded), strict, "=[5 7]"),
		"Group 3":        one(fax(group3, "00174e002f8e002e9c005d38"), strict, faxed),
		"Group 3 padded": one(fax(group3, "000174e0017c700174e00174e0").with(tagGroup3, 4), strict, faxed),
		"Group 3 in 2D":  one(fax(group3, "00").with(tagGroup3, 1), strict, "2D form, is not read"),
		"Group 4":        one(fax(group4, "0416f5e0020020"), strict, faxed),
	}
}

func TestWhatATIFFMeans(t *testing.T) { expectMeanings(t, tiffMeanings()) }

func TestNoDataNeverConducts(t *testing.T) {
	for _, c := range []struct {
		noData    string
		selection Selection
		want      []byte
	}{
		{"7", Selection{Min: new(0.0)}, []byte{1, 1, 0}},
		{"7", Selection{}, []byte{0, 1, 0}},
		{"0", Selection{Max: new(5.0)}, []byte{0, 1, 0}},
		{"nan", Selection{Min: new(1.0)}, []byte{0, 1, 1}},
	} {
		v, err := readBytes("a.tif", tiffOf(testPage{data: []byte{0, 5, 7}}.with(tagWidth, 3).saying(tagNoData, c.noData)), strict)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := v.Select(c.selection); err != nil || !bytes.Equal(got.Voxels, c.want) {
			t.Errorf("without %s, %s gives %v (%v)", c.noData, got.Rule, got.Voxels, err)
		}
	}
}

func TestWhatAMetaImageMeans(t *testing.T) {
	header := func(lines string) []byte { return []byte("DimSize = 2 1 2\nElementType = MET_UCHAR\n" + lines) }
	local := func(lines, data string, o Options, want ...string) meaning {
		return means("a.mha", header(lines+"\nElementDataFile = LOCAL\n"+data), o, want...)
	}
	with := func(lines, name string, data []byte, o Options, want ...string) meaning {
		return meaning{folderOf{"a.mhd": header(lines), name: data, "s 01": {9, 1, 2}, "s 03": {9, 3, 4}}, o, want}
	}
	const voxels, read = "\x01\x02\x03\x04", "[2 1 2]=[1 2 3 4]"
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write([]byte(voxels))
	w.Close()
	var wide []byte
	for _, c := range header("ElementDataFile = b") {
		wide = append(wide, c, 0)
	}
	stack := tiffOf(testPage{data: []byte{1, 2}}, testPage{data: []byte{3, 4}})
	expectMeanings(t, map[string]meaning{
		"byte order":    means("a.mha", []byte("DimSize = 1 1\nElementType = MET_USHORT\nBinaryDataByteOrderMSB = False\nElementByteOrderMSB = True\nElementDataFile = LOCAL\n\x01\x00"), strict, "=[1]"),
		"times":         means("a.mha", []byte("DimSize = 2 2 2 2\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n"+strings.Repeat(voxels, 4)), strict, "2 times"),
		"spacing":       local("ElementSize = 7 7 7\nElementSpacing = 1 2 3", voxels, strict, read, "spacing[3 2 1]"),
		"commas":        local("ElementSpacing = 0,5 0,5 1", voxels, strict, "spacing[]", "ignored its ElementSpacing"),
		"upright":       local("TransformMatrix = 1 0 0 0 1 0 0 0 1", voxels, strict, "notes[]"),
		"turned":        local("TransformMatrix = 0 1 0 1 0 0 0 0 1", voxels, strict, "viewers turn"),
		"calibrated":    local("ElementToIntensityFunctionSlope = 2", voxels, strict, read, "slope"),
		"channels":      local("ElementNumberOfChannels = 2", "\x00\x01\x00\x02\x00\x03\x00\x04", Options{Channel: "1"}, read),
		"stray zeros":   local("\x00 \x00", voxels, strict, read),
		"bad flag":      local("CompressedData = yes", voxels, strict, "neither True nor False"),
		"line end":      local("", voxels+"\r\n", strict, read),
		"a byte over":   local("", voxels+"\x05", strict, "HeaderSize", doubted),
		"wrong type":    local("", voxels+voxels, Options{}, "more data than"),
		"local gzip":    local("CompressedData = True", zipped.String(), strict, read),
		"padded":        with("ElementDataFile = b", "b", append([]byte(voxels), make([]byte, 508)...), strict, read, "508 bytes of padding"),
		"gzip":          with("CompressedData = True\nElementDataFile = b.gz", "b.gz", zipped.Bytes(), strict, read),
		"gzipped later": with("ElementDataFile = b", "b.gz", zipped.Bytes(), strict, read, "files[b.gz]"),
		"commands":      with("ElementDataFile = b\n\n// why\ncrop 0 0 0 1 1 1", "b", []byte(voxels), strict, `1 line in its header, from "crop`, doubted),
		"lost =":        with("HeaderSize 4\nElementDataFile = b", "b", []byte(voxels), strict, doubted),
		"a TIFF":        with("ElementDataFile = b.tif", "b.tif", stack, strict, read),
		"other TIFF":    with("ElementDataFile = b.tif", "b.tif", tiffOf(numbered(3, "")...), strict, "b.tif holds 3 × 1 × 2"),
		"list":          with("HeaderSize = 1\nElementDataFile = LIST 2D\ns 03\r\ns 01\n", "b", nil, strict, "=[3 4 1 2]", "files[s 03 s 01]"),
		"short list":    with("ElementDataFile = LIST\ns 03\n", "b", nil, strict, "lists 1 data file, but its DimSize needs 2"),
		"pattern":       with("HeaderSize = -1\nElementDataFile = s %02d 1 3 2", "b", nil, strict, read),
		"miscounted":    with("ElementDataFile = s %02d 1 3 1", "b", nil, strict, "does not count the 2 files"),
		"itself":        with("ElementDataFile = a.mhd", "b", nil, strict, "a header too"),
		"UTF-16":        {folderOf{"a.mhd": wide, "b": []byte(voxels)}, strict, []string{read}},
	})
}

func encoded(encode func(io.Writer, image.Image) error, m image.Image) []byte {
	var out bytes.Buffer
	_ = encode(&out, m) // a buffer takes all
	return out.Bytes()
}

func twoPixels(p color.Palette, indices ...byte) *image.Paletted {
	return &image.Paletted{Pix: indices, Stride: 1, Rect: image.Rect(0, 0, 1, 2), Palette: p}
}

func inColour(first, second color.NRGBA) image.Image {
	m := image.NewNRGBA(image.Rect(0, 0, 1, 2))
	m.Set(0, 0, first)
	m.Set(0, 1, second)
	return m
}

var black, white, blue = color.NRGBA{A: 255}, color.NRGBA{255, 255, 255, 255}, color.NRGBA{B: 9, A: 255}

func TestWhatAPictureMeans(t *testing.T) {
	chunk := func(text string) []byte {
		data := fixture(t, "flat_grey.png")
		const afterHeader = 33
		return slices.Insert(data, afterHeader, binary.BigEndian.AppendUint32(append([]byte{0, 0, 0, byte(len(text) - 4)}, text...), crc32.ChecksumIEEE([]byte(text)))...)
	}
	indexed := encoded(bmp.Encode, twoPixels(color.Palette{white, black}, 0, 1))
	// A palette of one entry, after which the unused ones are read as pixels.
	stray := encoded(bmp.Encode, twoPixels(color.Palette{black, white}, 0, 1))
	binary.LittleEndian.PutUint32(stray[10:], 58)
	binary.LittleEndian.PutUint32(stray[46:], 1)
	expectMeanings(t, map[string]meaning{
		"BMP of greys":   means("a.bmp", indexed, strict, "[2 1]=[255 0]"),
		"BMP of colours": means("a.bmp", encoded(bmp.Encode, inColour(blue, black)), strict, "[2 1]=[9 0]"),
		"BMP in runs":    means("a.bmp", slices.Concat(indexed[:30], []byte{1}, indexed[31:]), strict, "run-length compression, which is not read"),
		"BMP, bad index": means("a.bmp", stray, strict, "beyond its palette"),
		"opacity":        means("a.png", encoded(png.Encode, twoPixels(color.Palette{color.NRGBA{}, black}, 0, 1)), Options{Channel: "3"}, "=[0 255]"),
		"grey, opacity":  means("a.png", fixture(t, "flat_grey_alpha.png"), Options{Channel: "1"}, "=[255 255 255"),
		"pixel size":     means("a.png", chunk("pHYs\x00\x00\x00\x04\x00\x00\x00\x02\x01"), strict, "spacing[0.5 0.25]"),
		"turned":         means("a.png", chunk("eXIf"+string(tiffOf(testPage{}.with(tagOrientation, 6)))), strict, "viewers turn"),
	})
}

func TestFoldersOfSlices(t *testing.T) {
	folder := func(names string, o Options, want ...string) meaning {
		files := folderOf{}
		for i, name := range strings.Fields(names) {
			files["a/"+name] = tiffOf(testPage{data: []byte{byte(i), 9}})
		}
		return meaning{files, o, want}
	}
	two := func(extension string, first, second []byte, o Options, want ...string) meaning {
		return meaning{folderOf{"a/1." + extension: first, "a/2." + extension: second}, o, want}
	}
	plain, labels := testPage{data: []byte{5, 7}}, color.Palette{blue, black}
	coloured := encoded(png.Encode, inColour(blue, black))
	expectMeanings(t, map[string]meaning{
		"by number":   folder("r2_9.tif r2_10.tif r2_011.TIF ._r2_9.tif log.txt", strict, "[3 1 2]=[0 9 1 9 2 9]", "files[a/r2_9.tif a/r2_10.tif a/r2_011.TIF]", "such as log.txt"),
		"a gap":       folder("1.tif 2.tif 4.tif", strict, "between 2.tif and 4.tif", doubted),
		"even steps":  folder("0.tif 5.tif 10.tif", strict, "[3 1 2]", "steps of 5"),
		"a stray":     folder("1.tif 2.tif preview.tif", strict, "preview.tif", doubted),
		"two scans":   folder("b1.tif b2.tif c1.tif c2.tif", Options{}, "named in several ways"),
		"two numbers": folder("z1c1.tif z1c2.tif z2c1.tif z2c2.tif", Options{}, "more than one number"),
		"twice":       folder("1.tif 01.tif 2.tif", Options{}, "the same number"),
		"one image":   folder("1.tif", Options{}, "name one, such as a/1.tif"),
		"no image":    folder("notes.txt", Options{}, "without slices"),
		"shapes":      two("tif", tiffOf(plain), tiffOf(plain.with(tagWidth, 1)), Options{}, "2.tif has 1 × 1 pixels of uint8, but 1.tif has 1 × 2"),
		"depths":      two("png", fixture(t, "flat_1bit.png"), fixture(t, "flat_grey.png"), Options{}, "(1-bit)"),
		"inverted":    two("tif", tiffOf(plain), tiffOf(plain.with(tagPhotometric, whiteIsZero)), Options{}, "0 as white"),
		"volumes":     two("tif", tiffOf(plain, plain), tiffOf(plain, plain), Options{}, "not a slice"),
		"split stack": two("tif", tiffOf(plain.saying(tagDescription, `{"shape": [2, 1, 2]}`)), tiffOf(plain), strict, "=[5 7 5 7]"),
		"grey first":  two("png", encoded(png.Encode, inColour(white, black)), coloured, strict, "=[16777215 0 9 0]"),
		"a channel":   two("png", coloured, coloured, Options{Channel: "2"}, "=[9 0 9 0]"),
		"labels":      two("png", encoded(png.Encode, twoPixels(labels, 1, 1)), encoded(png.Encode, twoPixels(labels, 0, 1)), strict, "=[1 1 0 1]"),
	})
}

func FuzzTIFFSeries(f *testing.F) {
	seeds := map[string][]byte{}
	for name, m := range tiffMeanings() {
		seeds[name] = m.files["a.tif"]
	}
	fuzz(f, "a.tif", seeds)
}

func FuzzBMP(f *testing.F) {
	fuzz(f, "a.bmp", map[string][]byte{"indexed": encoded(bmp.Encode, twoPixels(color.Palette{white, black}, 0, 1)), "colours": encoded(bmp.Encode, inColour(blue, black))})
}
