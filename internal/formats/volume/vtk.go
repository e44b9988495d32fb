package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

var (
	vtkTypes = map[string]string{"bit": "b1", "unsigned_char": "u1", "char": "i1", "signed_char": "i1", "unsigned_short": "u2", "short": "i2",
		"unsigned_int": "u4", "int": "i4", "vtkidtype": "i4", "unsigned_long": "u8", "long": "i8", "vtktypeuint64": "u8", "vtktypeint64": "i8",
		"float": "f4", "double": "f8"}

	// The sections whose line is a name and a type, and their components.
	vtkComponents = map[string]string{"VECTORS": "3", "NORMALS": "3", "TENSORS": "9", "TENSORS6": "6", "GLOBAL_IDS": "1", "PEDIGREE_IDS": "1", "EDGE_FLAGS": "1"}
)

// A legacyVTK walks through a file's sections, and notes where each array is.
type legacyVTK struct {
	vtkGrid
	ctx    context.Context
	file   *input.File
	text   *textReader
	binary bool

	tuples     int64 // in the present POINT_DATA or CELL_DATA, or 0 before those
	onCells    bool
	components int64 // of the last array
	inField    int64 // arrays that a FIELD has yet to list
}

func readVTK(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	k := legacyVTK{ctx: ctx, file: f, text: newTextReader(f.Stream(ctx))}
	if err := k.readHeader(); err != nil {
		return nil, err
	}
	for {
		words, err := k.words()
		if errors.Is(err, io.EOF) && k.inField == 0 {
			return k.read(f, "VTK", o)
		}
		if err == nil {
			err = k.section(words)
		}
		if err != nil {
			return nil, err
		}
	}
}

// words returns those of the next line that has any.
func (k *legacyVTK) words() ([]string, error) {
	for {
		if line, err := k.text.line(); line != "" || err != nil {
			return strings.Fields(line), err
		}
	}
}

func (k *legacyVTK) readHeader() error {
	if line, err := k.text.firstLine(); err != nil {
		return err
	} else if !strings.Contains(strings.ToLower(line), "# vtk datafile") {
		return errors.New(`it does not start as a legacy VTK file does, with "# vtk DataFile Version"`)
	}
	if _, err := k.text.line(); err != nil { // the title
		return err
	}
	words, err := k.words()
	if err != nil {
		return err
	}
	if k.binary = strings.EqualFold(words[0], "BINARY"); !k.binary && !strings.EqualFold(words[0], "ASCII") {
		return fmt.Errorf("its third line, after one of title, is %s, but should be ASCII or BINARY", input.Quote(words[0]))
	}
	if words, err = k.words(); err != nil {
		return err
	}
	if strings.EqualFold(words[0], "DATASET") && len(words) > 1 {
		words = words[1:]
	}
	if !strings.EqualFold(words[0], "STRUCTURED_POINTS") {
		return otherDataset(words[0])
	}
	return nil
}

func (k *legacyVTK) section(words []string) (err error) {
	keyword, rest := strings.ToUpper(words[0]), words[1:]
	arg := append(slices.Clone(rest), "", "", "")
	switch {
	case keyword == "METADATA":
		return k.skipMetadata()
	case k.inField > 0:
		if k.inField--; keyword != "NULL_ARRAY" {
			err = k.array(words[0], arg[2], arg[0], arg[1])
		}
	case keyword == "FIELD":
		k.inField, err = vtkCount(arg[1])
	case keyword == "DIMENSIONS" && k.points == nil:
		if k.points, err = parseShape(rest); err == nil && len(rest) != 3 {
			err = fmt.Errorf("its DIMENSIONS, %s, should be 3 numbers", input.Quote(strings.Join(rest, " ")))
		}
	case keyword == "EXTENT" && k.points == nil:
		k.points, err = parseExtent(rest)
	case keyword == "SPACING", keyword == "ASPECT_RATIO":
		k.spacing, err = parseFloats(keyword, rest, 3)
	case keyword == "DIRECTION":
		k.direction, err = parseFloats(keyword, rest, 9)
	case keyword == "ORIGIN":
	case keyword == "POINT_DATA", keyword == "CELL_DATA":
		return k.startData(keyword, arg[0])
	case k.tuples == 0:
		return fmt.Errorf("%s is out of place before POINT_DATA or CELL_DATA", input.Quote(strings.Join(words, " ")))
	case keyword == "SCALARS":
		k.skipTableName()
		return k.array(arg[0], arg[1], cmp.Or(arg[2], "1"), "")
	case keyword == "COLOR_SCALARS":
		return k.colours(arg[0], arg[1])
	case keyword == "LOOKUP_TABLE": // colours to show the values in
		count, err := vtkCount(arg[1])
		if err != nil {
			return err
		}
		return k.skip(dtype{kind: 'u', size: 1}, 4, count)
	case keyword == "TEXTURE_COORDINATES":
		return k.array(arg[0], arg[2], arg[1], "")
	case vtkComponents[keyword] != "":
		return k.array(arg[0], arg[1], vtkComponents[keyword], "")
	default:
		return fmt.Errorf("%s stands where a section should start; check that each array has as many values as the grid, of the type that it names", input.Quote(strings.Join(words, " ")))
	}
	return err
}

func vtkCount(word string) (int64, error) {
	count, err := strconv.ParseInt(word, 10, 64)
	if err != nil || count < 0 {
		return 0, fmt.Errorf("it has %s where a count is due", input.Quote(word))
	}
	return count, nil
}

func (k *legacyVTK) startData(keyword, count string) (err error) {
	if k.points == nil {
		return fmt.Errorf("it gives no DIMENSIONS before %s", keyword)
	}
	k.onCells = keyword == "CELL_DATA"
	shape, _ := k.layout(k.onCells)
	if k.tuples, err = vtkCount(count); err == nil && float64(k.tuples) != byteCount(shape, dtype{size: 1}) {
		err = fmt.Errorf("its %s is %d, but DIMENSIONS %s make %s; they count points, of which there is one more than cells along each axis",
			keyword, k.tuples, joinShape(k.points, " "), FormatShape(shape))
	}
	return err
}

// skipTableName passes the line that follows SCALARS, and which some programs leave out.
func (k *legacyVTK) skipTableName() {
	ahead, _ := k.text.r.Peek(64)
	if strings.HasPrefix(strings.ToUpper(strings.TrimSpace(string(ahead))), "LOOKUP_TABLE") {
		_, _ = k.words() // reading the values meets any error again
	}
}

// skipMetadata passes the lines up to an empty one, though a component's name may be empty too.
func (k *legacyVTK) skipMetadata() error {
	for names := int64(0); ; names-- {
		line, err := k.text.line()
		switch {
		case errors.Is(err, io.EOF), err == nil && line == "" && names <= 0:
			return nil
		case err != nil:
			return err
		case line == "COMPONENT_NAMES":
			names = k.components + 1
		}
	}
}

// array notes an array, and passes its values. Without tuples, it has one for each point or cell.
func (k *legacyVTK) array(name, kind, components, tuples string) (err error) {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	t, ok := parseDtype(">" + vtkTypes[strings.ToLower(kind)])
	if !ok && !strings.EqualFold(kind, "string") {
		return fmt.Errorf("its array %s has the type %s, which is not read; save the file without it", input.Quote(name), input.Quote(kind))
	}
	count, err := vtkCount(cmp.Or(tuples, fmt.Sprint(k.tuples)))
	if err != nil {
		return err
	}
	if k.components, err = vtkCount(components); err != nil {
		return err
	}
	if start := k.text.offset; k.tuples > 0 {
		if count != k.tuples {
			return fmt.Errorf("its array %s has %d values, but the grid has %d", input.Quote(name), count, k.tuples)
		}
		k.arrays = append(k.arrays, vtkArray{name, k.onCells, k.components, t, math.Inf(1), func(v *Volume) error {
			r := streamFrom(k.ctx, k.file.SectionReader, start)
			if k.binary {
				return v.fillVTK(r)
			}
			return v.fillText(newTextReader(r))
		}})
	}
	return k.skip(t, k.components, count)
}

// colours notes an array of bytes, which VTK writes in text as shares of 255.
func (k *legacyVTK) colours(name, components string) error {
	start := k.text.offset
	if err := k.array(name, "unsigned_char", components, ""); err != nil || k.binary {
		return err
	}
	k.arrays[len(k.arrays)-1].fill = func(v *Volume) error {
		text := newTextReader(streamFrom(k.ctx, k.file.SectionReader, start))
		for i := range v.data {
			word, err := text.word()
			if err != nil {
				return err
			}
			share, err := strconv.ParseFloat(string(word), 64)
			if err != nil || !(share >= 0 && share <= 1) {
				return fmt.Errorf("its COLOR_SCALARS have %s, but run from 0 to 1", input.Quote(word))
			}
			v.data[i] = byte(math.Round(255 * share))
		}
		return nil
	}
	return nil
}

// skip passes an array's values, which shows that the file holds them. Those of no valid type are strings.
func (k *legacyVTK) skip(t dtype, components, tuples int64) (err error) {
	if float64(components)*float64(tuples) > 8*float64(k.file.Size()) {
		return io.ErrUnexpectedEOF
	}
	count := components * tuples
	if k.binary && t.valid() {
		return k.text.discard(t.binarySize(count))
	}
	for ; count > 0 && err == nil; count-- {
		switch {
		case t.valid():
			_, err = k.text.word()
		case k.binary:
			err = k.skipString()
		default:
			_, err = k.text.line()
		}
	}
	return err
}

// skipString passes a binary string, whose first two bits say how many bytes its length has.
func (k *legacyVTK) skipString() error {
	ahead, _ := k.text.r.Peek(8)
	word := append(slices.Clone(ahead), make([]byte, 8)...)
	width, length := int64(8>>(word[0]>>6)), int64(word[0]&63)
	for _, b := range word[1:width] {
		length = length<<8 | int64(b)
	}
	return k.text.discard(width + length)
}
