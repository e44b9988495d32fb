package volume

import (
	"cmp"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

func readRaw(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	if o.Shape == nil || o.Dtype == "" {
		cure := "give {shape Z,Y,X}, slowest axis first, and {dtype uint8} or another type"
		header := strings.TrimSuffix(f.Path, filepath.Ext(f.Path)) + ".mhd"
		if _, err := os.Stat(header); err == nil {
			cure = "name " + header + " instead, or " + cure
		}
		return nil, input.Problemf(cure, "its %d raw bytes do not say their shape or type", f.Size())
	}
	t, ok := parseDtype(o.Dtype)
	if !ok {
		return nil, input.Problemf("give a type such as {dtype uint8}, int16, float32, or uint16be for big-endian", "the type %q is unknown", o.Dtype)
	}
	if need := byteCount(o.Shape, t); need != float64(f.Size()) {
		return nil, input.Problemf("check {shape} and {dtype}", "it has %d bytes, but %s voxels of %s take %.0f", f.Size(), FormatShape(o.Shape), t, need)
	}
	v, err := newVolume(f, o.Shape, t, float64(f.Size()))
	if err != nil {
		return nil, err
	}
	if t.size > 1 {
		v.Format = map[bool]string{false: "raw, little-endian", true: "raw, big-endian"}[t.bigEndian]
	}
	return v, v.fill(f.Stream(ctx))
}

func byteCount(shape []int64, t dtype) float64 {
	count := float64(t.size)
	for _, extent := range shape {
		count *= float64(extent)
	}
	return count
}

// metaHeader is the "Key = value" lines of a MetaImage, with keys in lower case.
type metaHeader map[string]string

var metaTypes = map[string]string{
	"MET_UCHAR": "u1", "MET_CHAR": "i1", "MET_USHORT": "u2", "MET_SHORT": "i2", "MET_UINT": "u4", "MET_INT": "i4",
	"MET_ULONG": "u4", "MET_LONG": "i4", "MET_ULONG_LONG": "u8", "MET_LONG_LONG": "i8", "MET_FLOAT": "f4", "MET_DOUBLE": "f8",
}

// readMetaHeader also returns the offset after ElementDataFile, where an .mha has its voxels.
func readMetaHeader(f *input.File) (h metaHeader, end int64, err error) {
	h = metaHeader{}
	var offset int64
	for line := range strings.Lines(string(f.Head(1 << 20))) {
		offset += int64(len(line))
		key, value, _ := strings.Cut(strings.TrimPrefix(line, "\ufeff"), "=")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		h[key] = value
		if key == "elementdatafile" {
			if end = offset; strings.EqualFold(value, "LOCAL") {
				break
			}
		}
	}
	for _, key := range []string{"DimSize", "ElementType", "ElementDataFile"} {
		if h[strings.ToLower(key)] == "" {
			return nil, 0, fmt.Errorf("its header gives no %s", key)
		}
	}
	return h, end, nil
}

func (h metaHeader) isTrue(key string) bool {
	return strings.HasPrefix(strings.ToLower(h[key]), "t") || h[key] == "1"
}

func (h metaHeader) layout() ([]int64, dtype, error) {
	shape, err := parseShape(strings.Fields(h["dimsize"]))
	slices.Reverse(shape) // DimSize lists the fastest axis first
	t, known := parseDtype(metaTypes[strings.ToUpper(h["elementtype"])])
	t.bigEndian = h.isTrue("elementbyteordermsb") || h.isTrue("binarydatabyteordermsb")
	switch axes := strconv.Itoa(len(shape)); {
	case err != nil:
	case !known:
		err = fmt.Errorf("its ElementType, %s, is unknown", input.Quote(h["elementtype"]))
	case cmp.Or(h["ndims"], axes) != axes:
		err = fmt.Errorf("its NDims is %s, but its DimSize has %s numbers", input.Quote(h["ndims"]), axes)
	case cmp.Or(h["elementnumberofchannels"], "1") != "1":
		err = errors.New("its voxels have several channels; save one channel")
	case h["binarydata"] != "" && !h.isTrue("binarydata"):
		err = errors.New("its voxels are text; save them with BinaryData = True")
	}
	return shape, t, err
}

func readMetaImage(ctx context.Context, f *input.File, _ Options) (*Volume, error) {
	h, end, err := readMetaHeader(f)
	if err != nil {
		return nil, err
	}
	shape, t, err := h.layout()
	if err != nil {
		return nil, err
	}
	data := io.NewSectionReader(f, end, f.Size()-end)
	path, err := h.dataFile(f.Path)
	if err != nil {
		return nil, err
	}
	if path != "" {
		file, err := input.Open(ctx, path)
		if err != nil {
			return nil, fmt.Errorf("cannot read its ElementDataFile: %w", err)
		}
		defer file.Close()
		data = file.SectionReader
	}
	skip, err := strconv.ParseInt(cmp.Or(h["headersize"], "0"), 10, 64)
	if skip == -1 { // the voxels are the file's last bytes
		skip = int64(max(0, float64(data.Size())-byteCount(shape, t)))
	}
	if err != nil || skip < 0 || skip > data.Size() {
		return nil, fmt.Errorf("its HeaderSize, %s, is not within the data", input.Quote(h["headersize"]))
	}
	r, available := input.Until(ctx, io.NewSectionReader(data, skip, data.Size()-skip)), float64(data.Size()-skip)
	if h.isTrue("compresseddata") {
		if r, err = zlib.NewReader(r); err != nil {
			return nil, fmt.Errorf("its compressed voxels are damaged: %w", err)
		}
		available *= maxDeflation
	}
	v, err := newVolume(f, shape, t, available)
	if err != nil {
		return nil, err
	}
	if path != "" {
		v.DataFiles = []string{path}
	}
	return v, v.fill(r)
}

// dataFile returns the path of the voxels, or nothing if they follow the header.
func (h metaHeader) dataFile(header string) (string, error) {
	name := h["elementdatafile"]
	switch {
	case strings.EqualFold(name, "LOCAL"):
		return "", nil
	case strings.Fields(name)[0] == "LIST" || strings.Contains(name, "%") && len(strings.Fields(name)) > 1:
		return "", errors.New("its voxels are spread over several files; save them as one")
	case !filepath.IsAbs(name):
		name = filepath.Dir(header) + string(filepath.Separator) + name
	}
	// A header must not make the reader wait on a device or a pipe.
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return "", fmt.Errorf("its ElementDataFile, %s, is not a plain file", name)
	}
	return name, nil
}
