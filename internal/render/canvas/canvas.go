// Package canvas writes strokes, polygons, bitmaps and text as SVG, PNG or PDF.
//
// It stands in for gonum/plot, which parses its fonts whenever the program
// starts, and whose PDFs take tens of milliseconds each and lose Greek letters.
package canvas

import (
	"fmt"
	"image"
	"iter"
	"math"
	"slices"
	"strconv"
)

// Point is a place on a drawing. Y runs downwards.
type Point struct{ X, Y float64 }

// Towards returns the point that is a fraction t of the way to q.
func (p Point) Towards(q Point, t float64) Point {
	return Point{p.X + t*(q.X-p.X), p.Y + t*(q.Y-p.Y)}
}

// Segment is a straight line. One of no length is drawn as a dot.
type Segment struct{ From, To Point }

// Length returns the distance between the segment's ends.
func (s Segment) Length() float64 { return math.Hypot(s.To.X-s.From.X, s.To.Y-s.From.Y) }

// Color is 0xRRGGBB.
type Color uint32

// The colours of paper and ink.
const (
	White Color = 0xffffff
	Ink   Color = 0x1c2128
)

// RGB returns the red, green and blue parts.
func (c Color) RGB() [3]uint8 { return [3]uint8{uint8(c >> 16), uint8(c >> 8), uint8(c)} }

// Towards returns the colour that is a fraction t of the way to another.
func (c Color) Towards(other Color, t float64) (mixed Color) {
	for i, part := range c.RGB() {
		mixed = mixed<<8 | Color(math.Round(float64(part)+t*(float64(other.RGB()[i])-float64(part))))
	}
	return mixed
}

// String returns the colour as CSS spells it.
func (c Color) String() string { return fmt.Sprintf("#%06x", uint32(c)) }

// Pen draws lines with round ends.
type Pen struct {
	Color Color
	Width float64
}

// Drawing is a list of marks on white, each covering those before it. Its unit
// is the CSS pixel, 1/96 inch.
type Drawing struct {
	Width, Height float64
	Title         string // says what it shows to those who cannot see it

	marks []func(surface)
}

// surface is a file format.
type surface interface {
	stroke(Pen, iter.Seq[Segment])
	pile(iter.Seq2[Pen, Segment])
	fill(Color, []Point)
	text(Point, Style, Text)
	bitmap(low, high Point, pixels image.Image)
}

func (d *Drawing) paint(s surface) {
	for _, mark := range d.marks {
		mark(s)
	}
}

// Stroke adds segments. They are not kept but read whenever the drawing is
// written, so there may be more than memory would hold.
func (d *Drawing) Stroke(pen Pen, segments iter.Seq[Segment]) {
	d.marks = append(d.marks, func(s surface) { s.stroke(pen, segments) })
}

// Pile is Stroke for segments that each have their own pen, and cover those before. It takes them all, and never breaks off.
func (d *Drawing) Pile(strokes iter.Seq2[Pen, Segment]) {
	d.marks = append(d.marks, func(s surface) { s.pile(strokes) })
}

// pileInRuns makes one stroke of each run of segments that share a pen.
func pileInRuns(s surface, strokes iter.Seq2[Pen, Segment]) {
	var last Pen
	var run []Segment
	for pen, segment := range strokes {
		if pen != last && len(run) > 0 {
			s.stroke(last, slices.Values(run))
			run = run[:0]
		}
		last, run = pen, append(run, segment)
	}
	s.stroke(last, slices.Values(run))
}

// Keep reads all the segments now, so that the drawing outlives their source.
func (d *Drawing) Keep() {
	var kept Drawing
	d.paint(recorder{&kept})
	d.marks = kept.marks
}

type recorder struct{ *Drawing }

func (r recorder) stroke(pen Pen, s iter.Seq[Segment])   { r.Lines(pen, slices.Collect(s)...) }
func (r recorder) fill(color Color, corners []Point)     { r.Fill(color, corners...) }
func (r recorder) text(at Point, style Style, text Text) { r.Write(at, style, text) }
func (r recorder) bitmap(low, high Point, p image.Image) { r.Bitmap(low, high, p) }

func (r recorder) pile(strokes iter.Seq2[Pen, Segment]) {
	var pens []Pen
	var segments []Segment
	for pen, segment := range strokes {
		pens, segments = append(pens, pen), append(segments, segment)
	}
	r.Pile(func(yield func(Pen, Segment) bool) {
		for i, pen := range pens {
			yield(pen, segments[i])
		}
	})
}

// Lines adds a few segments.
func (d *Drawing) Lines(pen Pen, segments ...Segment) { d.Stroke(pen, slices.Values(segments)) }

// Fill adds a polygon.
func (d *Drawing) Fill(color Color, corners ...Point) {
	d.marks = append(d.marks, func(s surface) { s.fill(color, corners) })
}

// Bitmap stretches opaque pixels over a box, without blending them.
func (d *Drawing) Bitmap(low, high Point, pixels image.Image) {
	d.marks = append(d.marks, func(s surface) { s.bitmap(low, high, pixels) })
}

// Write adds text whose baseline passes through a point.
func (d *Drawing) Write(at Point, style Style, text Text) {
	d.marks = append(d.marks, func(s surface) { s.text(at, style, text) })
}

// Path returns the segments that join points in turn.
func Path(points ...Point) (segments []Segment) {
	for i := 1; i < len(points); i++ {
		segments = append(segments, Segment{points[i-1], points[i]})
	}
	return segments
}

// Dashed cuts a path into dashes of a length, with gaps as long.
func Dashed(length float64, path []Segment) (dashes []Segment) {
	on, left := true, length
	for _, s := range path {
		for rest := s.Length(); rest > 0; {
			step := min(left, rest)
			end := s.From.Towards(s.To, step/rest)
			if on {
				dashes = append(dashes, Segment{s.From, end})
			}
			s.From, rest, left = end, rest-step, left-step
			if left == 0 {
				on, left = !on, length
			}
		}
	}
	return dashes
}

// appendNumbers appends each number to two decimals, with a space after it.
func appendNumbers(dst []byte, numbers ...float64) []byte {
	for _, x := range numbers {
		hundredths := int64(math.Round(math.Abs(x) * 100))
		if x < 0 && hundredths > 0 {
			dst = append(dst, '-')
		}
		dst = strconv.AppendInt(dst, hundredths/100, 10)
		if rest := byte(hundredths % 100); rest%10 != 0 {
			dst = append(dst, '.', '0'+rest/10, '0'+rest%10)
		} else if rest != 0 {
			dst = append(dst, '.', '0'+rest/10)
		}
		dst = append(dst, ' ')
	}
	return dst
}
