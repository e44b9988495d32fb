package volume

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// An nrrdHeader has the fields by their names in lower case, without spaces.
type nrrdHeader struct {
	fields map[string]string
	list   []string // the lines after "data file: LIST"
	end    int64
}

const maxNRRDFiles = 1 << 20

var (
	nrrdTypes = map[string][]string{
		"i1": {"signed char", "int8"}, "u1": {"uchar", "unsigned char", "uint8"},
		"i2": {"short", "signed short", "int16"}, "u2": {"ushort", "unsigned short", "uint16"},
		"i4": {"int", "signed", "int32"}, "u4": {"uint", "unsigned", "uint32"},
		"i8": {"longlong", "long long", "signed long long", "int64"}, "u8": {"ulonglong", "unsigned long long", "uint64"},
		"f4": {"float"}, "f8": {"double"},
	}
	nrrdFields = strings.Fields(`dimension type sizes encoding endian lineskip byteskip datafile kinds spacings space spacedirections
		units spaceunits axismins axismaxs centers centerings spacedimension spaceorigin measurementframe thicknesses labels
		content number min max oldmin oldmax sampleunits blocksize`)

	nrrdMagic    = regexp.MustCompile(`^\x{feff}?NRRD(000[1-5]|00\.01)$`)
	nrrdVector   = regexp.MustCompile(`\([^)]*\)|\S+`)
	nrrdQuoted   = regexp.MustCompile(`"(?:\\.|[^"])*"`)
	nrrdList     = regexp.MustCompile(`^LIST(\s+\d+)?$`)
	nrrdNumbered = regexp.MustCompile(`^([^%]*%\d{0,2}d[^%]*?)\s+(-?\d{1,9})\s+(-?\d{1,9})\s+(-?[1-9]\d{0,8})(\s+\d+)?$`)
)

func readNRRDHeader(ctx context.Context, f *input.File) (h nrrdHeader, err error) {
	h.fields = map[string]string{}
	text := newTextReader(f.Stream(ctx))
	if line, err := text.firstLine(); err != nil {
		return h, err
	} else if !nrrdMagic.MatchString(line) {
		return h, fmt.Errorf("its first line is %s, where an NRRD header has NRRD0001 to NRRD0005", input.Quote(line))
	}
	for number := 2; ; number++ {
		line, err := text.line()
		if err != nil && !errors.Is(err, io.EOF) {
			return h, err
		}
		name, value, found := strings.Cut(line, ":")
		field := strings.ToLower(strings.ReplaceAll(name, " ", ""))
		if line == "" {
			break
		}
		switch _, repeated := h.fields[field]; {
		case len(h.list)+len(h.fields) > maxNRRDFiles:
			return h, fmt.Errorf("its header is beyond the limit of %d fields and files", maxNRRDFiles)
		case nrrdList.MatchString(h.fields["datafile"]):
			h.list = append(h.list, line)
		case line[0] == '#', strings.Contains(line, ":=") && (value[0] == '=' || !slices.Contains(nrrdFields, field)): // a comment, or a key and its value
		case !found:
			return h, fmt.Errorf("line %d, %s, is not a field of a header; an empty line must come before the voxels", number, input.Quote(line))
		case repeated:
			return h, fmt.Errorf("line %d gives %s again; remove one", number, input.Quote(name))
		default:
			h.fields[field] = strings.TrimSpace(value)
		}
	}
	h.end = text.offset
	for _, field := range []string{"type", "dimension", "sizes", "encoding"} {
		if h.fields[field] == "" {
			return h, fmt.Errorf("its header gives no %s before its first empty line", field)
		}
	}
	return h, nil
}

func (h nrrdHeader) layout(isText bool) (shape []int64, t dtype, err error) {
	if shape, err = parseShape(strings.Fields(h.fields["sizes"])); err != nil {
		return nil, t, err
	}
	slices.Reverse(shape) // the header lists the fastest axis first
	if strconv.Itoa(len(shape)) != h.fields["dimension"] {
		return nil, t, fmt.Errorf("its dimension is %s, but its sizes are %s", input.Quote(h.fields["dimension"]), input.Count(len(shape), "number"))
	}
	name := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(h.fields["type"]), "_t"), " int")
	for code, names := range nrrdTypes {
		if slices.Contains(names, name) {
			t, _ = parseDtype(code)
		}
	}
	switch endian := strings.ToLower(h.fields["endian"]); {
	case !t.valid():
		err = fmt.Errorf("its type, %s, is not one of NRRD's for numbers, such as uint8 or float", input.Quote(h.fields["type"]))
	case t.size == 1 || isText:
	case endian != "little" && endian != "big":
		err = fmt.Errorf(`its voxels are of %s, so its header needs "endian: little" or "endian: big"`, t)
	default:
		t.bigEndian = endian == "big"
	}
	return shape, t, err
}

// dataFiles returns the paths of the voxels, or nil if they follow the header.
func (h nrrdHeader) dataFiles(header string) ([]string, error) {
	name, detached := h.fields["datafile"]
	paths := []string{name}
	if match := nrrdNumbered.FindStringSubmatch(name); match != nil {
		first, _ := strconv.Atoi(match[2])
		last, _ := strconv.Atoi(match[3])
		step, _ := strconv.Atoi(match[4])
		if (last-first)/step >= maxNRRDFiles {
			return nil, fmt.Errorf("its data files are beyond the limit of %d", maxNRRDFiles)
		}
		for paths = nil; (last-first)*step >= 0; first += step {
			paths = append(paths, fmt.Sprintf(match[1], first))
		}
	} else if nrrdList.MatchString(name) {
		paths = h.list
	}
	if !detached {
		return nil, nil
	} else if name == "" || paths == nil {
		return nil, fmt.Errorf("its data file, %s, names no file", input.Quote(name))
	}
	for i, path := range paths {
		paths[i] = beside(header, path)
	}
	return paths, nil
}

// describe says what each axis runs through, and how far apart its voxels are.
func (h nrrdHeader) describe(v *Volume) error {
	for _, field := range slices.Sorted(maps.Keys(h.fields)) {
		if !slices.Contains(nrrdFields, field) {
			v.doubt("its field %s is unknown, and is ignored", input.Quote(field))
			break
		}
	}
	axes := len(v.Shape)
	words := map[string][]string{"spacedirections": nrrdVector.FindAllString(h.fields["spacedirections"], -1),
		"units": nrrdQuoted.FindAllString(h.fields["units"], -1), "centers": strings.Fields(cmp.Or(h.fields["centers"], h.fields["centerings"]))}
	for _, field := range []string{"kinds", "spacings", "axismins", "axismaxs"} {
		words[field] = strings.Fields(h.fields[field])
	}
	for _, field := range slices.Sorted(maps.Keys(words)) {
		switch slices.Reverse(words[field]); len(words[field]) {
		case 0:
			words[field] = make([]string, axes)
		case axes:
		default:
			return fmt.Errorf("its header gives %s for %d axes, but it has %d", field, len(words[field]), axes)
		}
	}
	space := strings.ToLower(h.fields["space"])
	timed := strings.HasSuffix(space, "time") || slices.Contains([]string{"rast", "last", "lpst"}, space)
	units := nrrdQuoted.FindAllString(h.fields["spaceunits"], 3)
	for i, unit := range units {
		units[i] = strings.Trim(unit, `"`)
	}
	spaceUnit := cmp.Or(units...)
	v.axes, v.Spacing, v.units = make([]axis, axes), make([]float64, axes), make([]string, axes)
	var steps [][]float64
	for i := range axes {
		v.axes[i], v.units[i] = nrrdAxis(words["kinds"][i]), strings.Trim(words["units"][i], `"`)
		numbers, err := parseFloats("spacing, least and greatest place along an axis",
			[]string{cmp.Or(words["spacings"][i], "nan"), cmp.Or(words["axismins"][i], "nan"), cmp.Or(words["axismaxs"][i], "nan")}, 3)
		if err != nil {
			return err
		}
		if v.Spacing[i] = numbers[0]; math.IsNaN(numbers[0]) {
			gaps := v.Shape[i]
			if words["centers"][i] == "node" {
				gaps--
			}
			v.Spacing[i] = (numbers[2] - numbers[1]) / float64(gaps)
		}
		switch direction := words["spacedirections"][i]; direction {
		case "":
		case "none":
			v.axes[i] = cmp.Or(v.axes[i], channelAxis)
		default:
			parts := strings.Split(strings.Trim(direction, "()"), ",")
			step, err := parseFloats("space direction", parts, len(parts))
			if err != nil {
				return err
			}
			if timed && len(step) == 4 && length(step[:3]) == 0 {
				v.axes[i] = timeAxis
			}
			for j := range min(len(step), len(units)) {
				var ok bool
				if step[j], ok = (measure{step[j], units[j]}).in(spaceUnit); !ok {
					v.unsure = "its space units cannot be compared"
				}
			}
			if v.axes[i] != timeAxis {
				v.units[i] = cmp.Or(spaceUnit, v.units[i])
			}
			v.axes[i], v.Spacing[i], steps = cmp.Or(v.axes[i], spaceAxis), length(step), append(steps, step)
		}
	}
	v.lendDepth()
	slices.Reverse(steps)
	v.noteDirections(steps)
	return nil
}

// lendDepth prepares for times or channels to become the slices. Their own spacing is
// no length, unless its unit says so; but a single slice may state its depth.
func (v *Volume) lendDepth() {
	var space []int
	for i, a := range v.axes {
		if a <= spaceAxis {
			space = append(space, i)
		}
	}
	var depth measure
	if len(space) == 3 && v.Shape[space[0]] == 1 {
		depth = measure{v.Spacing[space[0]], v.units[space[0]]}
	}
	for i, a := range v.axes {
		if a > spaceAxis && (metres[v.units[i]] == 0 || math.IsNaN(v.Spacing[i])) {
			v.Spacing[i], v.units[i] = depth.size, depth.unit
		}
	}
}

func nrrdAxis(kind string) axis {
	switch strings.ToLower(kind) {
	case "", "???", "none":
		return unnamedAxis
	case "domain", "space":
		return spaceAxis
	case "time":
		return timeAxis
	case "rgb-color", "rgba-color", "3-color", "4-color":
		return colourAxis
	}
	return channelAxis // lists, vectors, tensors and other colour spaces
}

func length(vector []float64) float64 { return math.Sqrt(dot(vector, vector)) }

func dot(a, b []float64) (sum float64) {
	for i := range min(len(a), len(b)) {
		sum += a[i] * b[i]
	}
	return sum
}

// noteDirections takes those of the axes in space, fastest first.
func (v *Volume) noteDirections(steps [][]float64) {
	for i, a := range steps {
		if i < len(a) && a[i] < (1-1e-6)*length(a) {
			v.note(turnedNote)
		}
	}
	v.noteSkew(steps)
}

func (v *Volume) noteSkew(steps [][]float64) {
	for i, a := range steps {
		for _, b := range steps[:i] {
			if math.Abs(dot(a, b)) > 1e-3*length(a)*length(b) { // headers round their numbers
				v.note(skewedAxes + ", but are taken to be")
				v.unsure = skewedAxes
			}
		}
	}
}
