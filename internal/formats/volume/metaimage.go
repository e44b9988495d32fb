package volume

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

const maxMetaHeader = 1 << 20

// metaImage is a header of "Key = value" lines, and the volume that it describes.
type metaImage struct {
	*Volume
	keys   map[string]string // in lower case
	listed []string          // the lines after "ElementDataFile = LIST"
	end    int64             // of the header, where an .mha has its voxels

	compressed bool
}

var (
	metaTypes = map[string]string{
		"MET_UCHAR": "u1", "MET_CHAR": "i1", "MET_USHORT": "u2", "MET_SHORT": "i2", "MET_UINT": "u4", "MET_INT": "i4",
		"MET_ULONG": "u4", "MET_LONG": "i4", "MET_ULONG_LONG": "u8", "MET_LONG_LONG": "i8", "MET_FLOAT": "f4", "MET_DOUBLE": "f8",
	}
	// metaLayout is the keys that say what the voxels' bytes mean.
	metaLayout = []string{"dimsize", "elementtype", "elementdatafile", "headersize", "compresseddata", "binarydata",
		"binarydatabyteordermsb", "elementbyteordermsb", "elementnumberofchannels"}

	metaLine    = regexp.MustCompile(`[^\r\n]*(?:\r\n|\r|\n|$)`)
	metaComment = regexp.MustCompile(`^(?:#|//|%|$)`)
	metaList    = regexp.MustCompile(`^LIST(?:\s+(\d)D?)?$`)
	metaPattern = regexp.MustCompile(`^([^%]*%0?\d?[di][^%]*?)((?:\s+\d+){0,3})$`)
)

func (m *metaImage) readHeader(ctx context.Context, f *input.File) error {
	text, err := io.ReadAll(io.LimitReader(f.Text(ctx), maxMetaHeader))
	if err != nil {
		return err
	}
	m.keys = map[string]string{}
	var ignored []string
	local, harmless := false, true
	for rest := text; len(rest) > 0 && !local; {
		whole := metaLine.Find(rest)
		rest, m.end = rest[len(whole):], m.end+int64(len(whole))
		line := strings.TrimSpace(strings.Trim(strings.TrimSpace(string(whole)), "\ufeff\x1a\x00"))
		key, value, ok := strings.Cut(line, "=")
		if !ok {
			key, value, ok = strings.Cut(line, ":")
		}
		name := strings.TrimSpace(key)
		key, value = strings.ToLower(name), strings.TrimSpace(value)
		switch data, past := m.keys["elementdatafile"]; {
		case metaComment.MatchString(line):
		case metaList.MatchString(data):
			m.listed = append(m.listed, line)
		case !ok || len(strings.Fields(key)) != 1:
			ignored = append(ignored, line)
			harmless = harmless && (ok || !past) && !slices.Contains(metaLayout, strings.ToLower(strings.Fields(line)[0]))
		default:
			if old, repeated := m.keys[key]; repeated && old != value && slices.Contains(metaLayout, key) {
				m.note("its header gives %s more than once, and the last is taken", name)
			} else if past && slices.Contains(metaLayout, key) {
				m.note("%s is honoured though it follows ElementDataFile, where ITK stops reading", name)
			}
			m.keys[key], local = value, key == "elementdatafile" && strings.EqualFold(value, "LOCAL")
		}
	}
	for _, key := range []string{"DimSize", "ElementType", "ElementDataFile"} {
		if kind := cmp.Or(m.keys["objecttype"], "Image"); m.keys[strings.ToLower(key)] != "" {
			continue
		} else if !strings.EqualFold(kind, "Image") {
			return fmt.Errorf("its ObjectType is %s, and only an Image is read", input.Quote(kind))
		}
		return fmt.Errorf("its header has no line %q", key+" = …")
	}
	switch {
	case !local && len(text) == maxMetaHeader:
		return errors.New("its header is longer than the limit of 1 MiB")
	case local && !bytes.Equal(f.Head(int(m.end)), text[:m.end]):
		return errors.New("it was saved again as UTF-16 or UTF-32 text, which changed its voxels; use the original")
	case !harmless:
		m.doubt("%s in its header, from %s on, may be commands, such as pnextract's, which are ignored", input.Count(len(ignored), "line"), input.Quote(ignored[0]))
	case ignored != nil:
		m.note("ignored %s in its header, from %s on", input.Count(len(ignored), "line"), input.Quote(ignored[0]))
	}
	return nil
}

// flag returns the first of these keys that is given, as a boolean.
func (m *metaImage) flag(otherwise bool, keys ...string) (bool, error) {
	for _, key := range keys {
		switch value := strings.ToLower(m.keys[strings.ToLower(key)]); {
		case value == "":
		case strings.ContainsAny(value[:1], "t1"):
			return true, nil
		case strings.ContainsAny(value[:1], "f0n"):
			return false, nil
		default:
			return false, fmt.Errorf("its %s, %s, is neither True nor False", key, input.Quote(value))
		}
	}
	return otherwise, nil
}

// numbers returns the first of these keys that is given, as numbers, or nil if it is not n of them.
func (m *metaImage) numbers(n int, keys ...string) (values []float64) {
	i := slices.IndexFunc(keys, func(key string) bool { return m.keys[strings.ToLower(key)] != "" })
	if i < 0 {
		return nil
	}
	text := m.keys[strings.ToLower(keys[i])]
	for word := range strings.FieldsSeq(text) {
		if x, err := strconv.ParseFloat(word, 64); err == nil {
			values = append(values, x)
		}
	}
	if len(values) != n {
		m.note("ignored its %s, %s, which is not %s", keys[i], input.Quote(text), input.Count(n, "number"))
		return nil
	}
	return values
}

// layout sets the shape, the type and the spacing.
func (m *metaImage) layout() (err error) {
	if m.Shape, err = parseShape(strings.Fields(m.keys["dimsize"])); err != nil {
		return fmt.Errorf("its DimSize, %s, is not whole numbers with spaces between", input.Quote(m.keys["dimsize"]))
	}
	n, known := len(m.Shape), false
	m.dtype, known = parseDtype(metaTypes[strings.TrimSuffix(strings.ToUpper(m.keys["elementtype"]), "_ARRAY")])
	channels, err := strconv.ParseInt(cmp.Or(m.keys["elementnumberofchannels"], "1"), 10, 64)
	binary, binaryErr := m.flag(true, "BinaryData")
	switch {
	case !known:
		return fmt.Errorf("its ElementType, %s, is unknown", input.Quote(m.keys["elementtype"]))
	case cmp.Or(m.keys["ndims"], strconv.Itoa(n)) != strconv.Itoa(n):
		return fmt.Errorf("its NDims is %s, but its DimSize has %d numbers", input.Quote(m.keys["ndims"]), n)
	case err != nil || channels < 1:
		return fmt.Errorf("its ElementNumberOfChannels, %s, is not a count", input.Quote(m.keys["elementnumberofchannels"]))
	case !binary:
		return cmp.Or(binaryErr, errors.New("its voxels are text, which is not read; save them with BinaryData = True"))
	case n < 2 || n > maxAxes || slices.Min(m.Shape) < 1:
		return fmt.Errorf("its DimSize is %s, but an image needs 2 or 3 axes, each with some voxels", input.Quote(m.keys["dimsize"]))
	}
	if m.dtype.bigEndian, err = m.flag(false, "BinaryDataByteOrderMSB", "ElementByteOrderMSB"); err != nil {
		return err
	}
	if other, _ := m.flag(m.dtype.bigEndian, "ElementByteOrderMSB"); other != m.dtype.bigEndian && m.dtype.size > 1 {
		m.note("its BinaryDataByteOrderMSB overrides its ElementByteOrderMSB, as in ITK")
	}
	m.Spacing, m.axes = m.numbers(n, "ElementSpacing", "ElementSize"), slices.Repeat([]axis{spaceAxis}, n)
	slices.Reverse(m.Shape) // the header lists the fastest axis first
	slices.Reverse(m.Spacing)
	if n == 4 && !slices.Contains(m.Shape[1:], 1) {
		m.axes[0] = timeAxis
	}
	if n == 4 && m.Shape[0] > 1 && m.Shape[1] == 1 && m.Spacing != nil && m.Spacing[0] != m.Spacing[1] {
		m.unsure = "its slices lie along its fourth axis, whose spacing may be a time"
	}
	if channels > 1 {
		m.Shape, m.axes = append(m.Shape, channels), append(m.axes, channelAxis)
	}
	directions := m.numbers(n*n, "TransformMatrix", "Rotation", "Orientation", "ElementDirection")
	m.noteSkew(slices.Collect(slices.Chunk(directions, n)))
	for i, x := range directions {
		if math.Abs(x-float64(1-min(1, i%(n+1)))) > 1e-6 {
			m.note(turnedNote)
		}
	}
	slope, offset := m.numbers(1, "ElementToIntensityFunctionSlope"), m.numbers(1, "ElementToIntensityFunctionOffset")
	if slope != nil && slope[0] != 1 || offset != nil && offset[0] != 0 {
		m.note("the values are the stored ones, without the header's slope and offset")
	}
	m.compressed, err = m.flag(false, "CompressedData")
	return err
}

// dataFiles returns the names of the files that hold the voxels, in equal parts, or nil if they follow the header.
func (m *metaImage) dataFiles(header string) ([]string, error) {
	name, axes := m.keys["elementdatafile"], len(strings.Fields(m.keys["dimsize"]))
	if strings.EqualFold(name, "LOCAL") {
		return nil, nil
	}
	if match := metaList.FindStringSubmatch(name); match != nil {
		each, _ := strconv.Atoi(match[1])
		if each == 0 || each > axes {
			each = axes - 1
		}
		if need := byteCount(m.Shape[:axes-each], dtype{size: 1}); need != float64(len(m.listed)) {
			return nil, fmt.Errorf("it lists %s, but its DimSize needs %.0f", input.Count(len(m.listed), "data file"), need)
		}
		return m.listed, nil
	}
	match := metaPattern.FindStringSubmatch(name)
	if _, err := os.Stat(beside(header, name)); match == nil || err == nil {
		return []string{name}, nil
	}
	numbers, err := parseShape(strings.Fields(match[2]))
	count, first, step := m.Shape[0], int64(1), int64(1)
	if len(numbers) > 0 {
		first = numbers[0]
	}
	if len(numbers) > 2 {
		step = numbers[2]
	}
	if err != nil || step < 1 || count > maxPlanes || len(numbers) > 1 && (numbers[1]-first)/step+1 != count {
		return nil, fmt.Errorf("its ElementDataFile, %s, does not count the %d files that its DimSize needs; give the first number, the last and the step", input.Quote(name), count)
	}
	pattern := regexp.MustCompile(`(%\d*)i`).ReplaceAllString(match[1], "${1}d")
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprintf(pattern, first+int64(i)*step)
	}
	return names, nil
}

// readMetaImage finds the voxels after the header, or in one data file, a LIST or a pattern of them.
// A data file may be an image itself. A fourth axis is time.
func readMetaImage(ctx context.Context, f *input.File, _ Options) (*Volume, error) {
	m := metaImage{Volume: &Volume{}}
	if err := m.readHeader(ctx, f); err != nil {
		return nil, err
	}
	if err := m.layout(); err != nil {
		return nil, err
	}
	names, err := m.dataFiles(f.Path)
	if err != nil {
		return nil, err
	}
	if names == nil {
		err = m.readPart(ctx, f, io.NewSectionReader(f, m.end, f.Size()-m.end), false, 0, 1)
	}
	for i := 0; i < len(names) && err == nil; i++ {
		err = m.readDataFile(ctx, f, beside(f.Path, names[i]), i, len(names))
	}
	m.toLittleEndian()
	return m.Volume, err
}

// part returns the room for one of so many equal parts, of which each can yield so many bytes.
func (m *metaImage) part(f *input.File, i, parts int, available float64) ([]byte, error) {
	if m.data == nil {
		v, err := newVolume(f, m.Shape, m.dtype, available*float64(parts))
		if err != nil {
			return nil, err
		}
		m.data = v.data
	}
	size := len(m.data) / parts
	return m.data[i*size:][:size], nil
}

func (m *metaImage) readDataFile(ctx context.Context, header *input.File, path string, i, parts int) error {
	info, err := os.Stat(path)
	if packed, packedErr := os.Stat(path + ".gz"); err != nil && packedErr == nil { // as ITK does
		path, info = path+".gz", packed
	}
	f, err := openBeside(ctx, path)
	if err != nil {
		return fmt.Errorf("cannot read its ElementDataFile: %w", err)
	}
	defer f.Close()
	m.addDataFile(path)
	need := byteCount(m.Shape, m.dtype) / float64(parts)
	if cmp.Or(m.keys["headersize"], "0") != "0" || float64(f.Size()) == need || readerOf(f.Format()) == nil || f.Format() == input.Raw {
		return f.Wrap(m.readPart(ctx, header, f.SectionReader, info != nil && info.Size() != f.Size(), i, parts))
	}
	// pnextract's headers name images too.
	if f.Format() == input.MetaImage {
		return fmt.Errorf("its ElementDataFile, %s, is a header too; name that one", path)
	}
	v, err := readImage(ctx, f, f.Format(), Options{oneSlice: parts > 1})
	if err != nil {
		return f.Wrap(err)
	}
	if n := len(v.Shape); float64(len(v.data)) != need || v.Type() != m.Type() || n > len(m.Shape) || !slices.Equal(v.Shape, m.Shape[len(m.Shape)-n:]) {
		return fmt.Errorf("its header gives %s voxels of %s, but %s holds %s of %s; correct the header, or name that file",
			FormatShape(m.Shape), m.Type(), path, FormatShape(v.Shape), v.Type())
	}
	out, err := m.part(header, i, parts, need)
	if copy(out, v.data); m.dtype.bigEndian {
		swapBytes(out, m.dtype.size)
	}
	m.adopt(v)
	return err
}

// readPart reads raw voxels. Unpacked says that their file's gzip is already undone.
func (m *metaImage) readPart(ctx context.Context, header *input.File, data *io.SectionReader, unpacked bool, i, parts int) error {
	need := byteCount(m.Shape, m.dtype) / float64(parts)
	skip, err := strconv.ParseInt(cmp.Or(m.keys["headersize"], "0"), 10, 64)
	if skip == -1 { // the voxels are the file's last bytes
		skip = int64(max(0, float64(data.Size())-need))
		if size, err := strconv.ParseInt(m.keys["compresseddatasize"], 10, 64); m.compressed && err == nil {
			skip = data.Size() - size
		}
	}
	if err != nil || skip < 0 || skip > data.Size() {
		return fmt.Errorf("its HeaderSize, %s, is not within the data", input.Quote(m.keys["headersize"]))
	}
	stored := bufio.NewReader(streamFrom(ctx, data, skip))
	var r io.Reader = stored
	available := float64(data.Size() - skip)
	if m.compressed && (!unpacked || available != need) {
		if start, _ := stored.Peek(2); string(start) == "\x1f\x8b" {
			r, err = gzip.NewReader(stored)
		} else {
			r, err = zlib.NewReader(stored)
		}
		if err != nil {
			return fmt.Errorf("its header says CompressedData = True, but the voxels do not start as zlib or gzip does: %w", err)
		}
		available *= input.MaxDeflation
	}
	out, err := m.part(header, i, parts, available)
	if err != nil {
		return err
	}
	if _, err := io.ReadFull(r, out); err != nil {
		return err
	}
	return m.checkRest(r, data.Size())
}

// checkRest judges what follows the voxels, since a wrong header leaves bytes over too.
// Reading to the end also verifies a compressed stream's checksum.
func (m *metaImage) checkRest(r io.Reader, fileSize int64) error {
	const block = 512
	slice := int64(byteCount(m.Shape[1:], m.dtype))
	rest, err := io.ReadAll(io.LimitReader(r, max(slice, block)))
	switch n := int64(len(rest)); {
	case err != nil || n == 0:
		return err
	case n < block && fileSize%block == 0 && slices.Max(rest) == 0, n <= 4 && len(bytes.Trim(rest, "\r\n")) == 0:
		m.note("ignored %s of padding after the voxels", input.Count(n, "byte"))
	case n >= slice:
		return fmt.Errorf("it holds more data than %s voxels of %s; check DimSize, ElementType and HeaderSize", FormatShape(m.Shape), m.dtype)
	default:
		m.doubt("%s after the voxels are ignored, which is wrong if they come first and HeaderSize should say so", input.Count(n, "byte"))
	}
	return nil
}
