package points

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

const lastFrame = "last"

// A frame of XYZ is a line with a count, a comment, and so many lines of particles.
type frame struct {
	lines        *delimited.Lines
	start, count int

	header   header
	fields   [][]byte
	decimals delimited.Decimals
}

func (r *reader) readXYZ(ctx context.Context) error {
	wanted, err := strconv.Atoi(cmp.Or(r.Frame, "0"))
	if r.Frame != lastFrame && (err != nil || wanted < 0) {
		return input.Problemf("count it from 0, or say {frame last}", "XYZ has no frame %s", input.Quote(r.Frame))
	}
	for i, value := range []string{r.Delimiter, r.Header, r.Comments, r.Array} {
		if value != "" && value != "auto" {
			return input.Problemf("remove {"+[]string{"delimiter", "header", "comments", "array"}[i]+"}", "XYZ has its own layout")
		}
	}
	f, frames := frame{lines: delimited.NewLines(ctx, r.file), decimals: delimited.Decimals{Quantity: "value"}}, 0
	for ; f.lines.NextFilled(); frames++ {
		if err := f.begin(); err != nil {
			return err
		}
		switch {
		case r.Frame == "" && frames > 0:
			return input.Problemf("choose one, as in {frame 0} or {frame last}", "it has several frames, of which the second starts on line %d", f.start)
		case r.Frame != lastFrame && frames > wanted: // the wanted frame's count is borne out
			return nil
		case r.Frame == lastFrame || frames == wanted:
			err = r.readFrame(&f)
		default:
			for i := 0; i <= f.count && err == nil; i++ {
				err = f.next()
			}
		}
		if err != nil && f.lines.Err == nil {
			return err
		}
	}
	if f.lines.Err == nil && frames <= wanted {
		return input.Problemf("lower {frame}, which counts from 0", "it has no frame %d among its %s", wanted, input.Count(frames, "frame"))
	}
	return f.lines.Failure()
}

// begin reads the count on the current line.
func (f *frame) begin() error {
	count, err := strconv.ParseUint(string(delimited.Trim(f.lines.Text)), 10, 31)
	switch {
	case err != nil && f.start > 0:
		return fmt.Errorf("line %d counts %s, but they are followed by %s on line %d; correct the count, or remove that line",
			f.start, input.Count(f.count, "particle"), input.Quote(f.lines.Text), f.lines.Number)
	case err != nil:
		return fmt.Errorf("line %d, %s, is no count of particles up to %d", f.lines.Number, input.Quote(f.lines.Text), maxCount)
	}
	f.start, f.count = f.lines.Number, int(count)
	return nil
}

func (f *frame) next() error {
	if f.lines.Next() {
		return nil
	}
	return fmt.Errorf("line %d counts %s, but only %d follow its comment line; the file is cut short, or the count is wrong",
		f.start, input.Count(f.count, "particle"), max(0, f.lines.Number-f.start-1))
}

func (r *reader) readFrame(f *frame) error {
	if err := f.next(); err != nil {
		return err
	}
	c, err := parseComment(string(f.lines.Text))
	if err != nil {
		return input.At(fmt.Sprint("line ", f.lines.Number), err)
	}
	r.points = Points{Centres: [][]float64{nil}}
	splitter := delimited.Splitter{Delimiter: delimited.Spaces}
	for i := range f.count {
		if err := f.next(); err != nil {
			return err
		}
		if f.fields, err = splitter.Split(f.lines.Text); err != nil {
			return fmt.Errorf("line %d: %w", f.lines.Number, err)
		}
		if i == 0 {
			if err := r.layOut(f, c); err != nil {
				return err
			}
		}
		switch {
		case len(f.fields) != len(f.header):
			return fmt.Errorf("line %d, %s, has %s, but particle %d of the %d that line %d counts needs %d",
				f.lines.Number, input.Quote(f.lines.Text), input.Count(len(f.fields), "field"), i+1, f.count, f.start, len(f.header))
		case c.header == nil && r.Columns == nil && !isSpecies(f.fields[0]):
			return f.At(0, input.Problemf("if the rows do not start with one, say where the coordinates are, as in {columns 1,2,3}", "%s is no species", input.Quote(f.fields[0])))
		}
		if err := r.add(f); err != nil {
			return err
		}
	}
	return nil
}

// isSpecies accepts a name, or the number of an element or a type.
func isSpecies(field []byte) bool {
	number, form := delimited.ParseWhole(field)
	return form == delimited.Word || form == delimited.Whole && number > 0 && !bytes.ContainsAny(field, ".,")
}

// layOut finds a frame's columns, from its comment or else from its first particle.
func (r *reader) layOut(f *frame, c comment) error {
	centre := c.centre
	if f.header = c.header; c.header == nil && r.Columns != nil && len(f.fields) >= 2 && (len(f.fields) < 4 || !isSpecies(f.fields[0])) {
		f.header = make(header, len(f.fields))
	} else if c.header == nil {
		f.header, centre = append(header{"species", "x", "y", "z"}, make(header, max(len(f.fields)-4, 0))...), []int{1, 2, 3}
	} else if centre == nil && r.Columns == nil {
		return input.Problemf("name the coordinates in {columns}", "line %d: Properties has no pos:R:3, only %s", f.start+1, input.ListNames(f.header))
	}
	if err := r.choose(f.header, centre); err != nil {
		return err
	}
	r.noteUnused(f.header)
	p := &r.points
	for axis, column := range r.columns.centre {
		if centre != nil && column >= centre[0] && column <= centre[len(centre)-1] { // the box follows coordinates that change places
			axis = column - centre[0]
		}
		if c.sides != nil {
			p.Origin, p.Sides = append(p.Origin, c.origin[axis]), append(p.Sides, c.sides[axis])
		}
		if c.periodic != nil {
			p.Periodic = append(p.Periodic, c.periodic[axis])
		}
	}
	return nil
}

func (f *frame) Text(column int) []byte { return f.fields[column] }

func (f *frame) Number(column int) (float64, error) {
	text := f.fields[column]
	if bytes.IndexByte(text, ',') >= 0 {
		return 0, f.At(column, fmt.Errorf("the value, %s, has a comma; XYZ needs decimal points, and spaces between fields", input.Quote(text)))
	}
	x, err := f.decimals.Parse(text)
	if err != nil {
		return 0, f.At(column, err)
	}
	return x, nil
}

func (f *frame) At(column int, err error) error {
	return input.At(fmt.Sprintf("line %d, column %s", f.lines.Number, f.header.quote(column)), err)
}
