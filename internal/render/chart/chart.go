// Package chart lays out points, error bars and curves as a journal's figure.
package chart

import (
	"math"
	"slices"

	"github.com/percolate/percolate/internal/render/canvas"
)

// Chart is a figure with two axes. Points that an axis cannot show, such as
// NaN, or zero on a logarithmic one, are left out.
type Chart struct {
	X, Y   Axis
	Series []Series
	Clouds []Cloud
	Levels []Level
	Notes  []canvas.Text // lines that end the legend
}

// Point is a datum. An Error that is not positive draws no bar.
type Point struct{ X, Y, Error float64 }

// Series is data in one colour. A series without a name is not in the legend.
type Series struct {
	Name   canvas.Text
	Points []Point
	Curve  []Point // a line that goes with the points, such as their fit

	CurveName canvas.Text // gives the Curve an entry of its own in the legend

	Joined bool // the points are joined by lines, in place of a Curve; of many, only some are marked
	Bold   bool // the markers keep their size, however many
	Guide  bool // there is only a Curve, dashed and in black
}

// Level is a horizontal line: dashed, or else solid within a band of ±Error.
type Level struct {
	Name         canvas.Text
	Value, Error float64
	Dashed       bool
}

// The layout, in the drawing's units.
const (
	width      = 460
	plotHeight = 264
	labelSize  = 14
	smallSize  = 12
	rowHeight  = 18
	swatch     = 20

	mostMarkers = 24 // of full size, in a series

	bandColor  canvas.Color = 0xe1e6ec
	levelColor canvas.Color = 0x6b7682
)

// MaxSeries is how many series can be told apart.
const MaxSeries = 8

// palette stays distinct for the colour-blind, as it follows Okabe and Ito's.
var palette = [MaxSeries]canvas.Color{0x0b62a8, 0xd55e00, 0x009673, 0xb8609a, 0xe09c00, 0x4aa8de, 0x6b4c2a, 0x30363d}

// shapes holds the markers' corners. The first, a circle, needs none.
var shapes = [][]canvas.Point{
	nil,
	{{X: -0.9, Y: -0.9}, {X: 0.9, Y: -0.9}, {X: 0.9, Y: 0.9}, {X: -0.9, Y: 0.9}},
	{{Y: -1.35}, {X: 1.2, Y: 0.75}, {X: -1.2, Y: 0.75}},
	{{Y: -1.3}, {X: 1.3}, {Y: 1.3}, {X: -1.3}},
	{{Y: 1.35}, {X: 1.2, Y: -0.75}, {X: -1.2, Y: -0.75}},
}

// Empty reports whether the chart has no point to show.
func (c Chart) Empty() bool {
	l := layout{x: newScale(c.X), y: newScale(c.Y)}
	return len(l.dots(c.Clouds)) == 0 && !slices.ContainsFunc(c.Series, func(s Series) bool { return len(l.shown(s.Points)) > 0 })
}

type layout struct {
	*canvas.Drawing
	x, y *scale
}

func (l layout) shown(points []Point) []Point {
	return slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !l.x.shows(p.X) || !l.y.shows(p.Y) })
}

func (l layout) place(x, y float64) canvas.Point {
	return canvas.Point{X: l.x.place(x), Y: l.y.place(y)}
}

// Draw lays the chart out.
func (c Chart) Draw(title string) *canvas.Drawing {
	l := layout{&canvas.Drawing{Width: width, Title: title}, newScale(c.X), newScale(c.Y)}
	c.Levels = slices.DeleteFunc(slices.Clone(c.Levels), func(level Level) bool { return !l.y.shows(level.Value) })
	for _, s := range c.Series {
		for _, p := range l.shown(slices.Concat(s.Points, s.Curve)) {
			l.x.include(p.X)
			if l.y.include(p.Y, p.Y+p.Error); !c.Y.Log || p.Error < 0.9*p.Y {
				l.y.include(p.Y - p.Error)
			}
		}
	}
	dots := l.dots(c.Clouds)
	for _, d := range dots {
		l.x.include(d.X)
		if l.y.include(d.Y); d.barred {
			l.y.include(d.Y-d.Error, d.Y+d.Error)
		}
	}
	for _, level := range c.Levels {
		l.y.include(level.Value, level.Value-level.Error, level.Value+level.Error)
	}
	l.x.settle()
	l.y.settle()

	l.x.from, l.x.to = 68, width-16
	for _, t := range l.y.ticks() {
		l.x.from = max(l.x.from, math.Ceil(t.label.Width(smallSize))+38)
	}
	l.y.to = l.drawLegend(c, dots)
	l.y.from = l.y.to + plotHeight
	l.Height = l.y.from + 50

	for _, level := range c.Levels {
		l.drawBand(l.x.from, l.x.to, l.y.place(level.Value-level.Error), l.y.place(level.Value+level.Error), level)
	}
	for _, level := range c.Levels {
		l.drawLevel(l.x.from, l.x.to, l.y.place(level.Value), level)
	}
	l.drawAxes()
	for i, s := range c.Series {
		l.drawSeries(i, s)
	}
	l.drawDots(dots)
	return l.Drawing
}

func segment(x0, y0, x1, y1 float64) canvas.Segment {
	return canvas.Segment{From: canvas.Point{X: x0, Y: y0}, To: canvas.Point{X: x1, Y: y1}}
}

func (l layout) drawBand(left, right, bottom, top float64, level Level) {
	if !level.Dashed && level.Error > 0 {
		l.Fill(bandColor, canvas.Point{X: left, Y: top}, canvas.Point{X: right, Y: top}, canvas.Point{X: right, Y: bottom}, canvas.Point{X: left, Y: bottom})
	}
}

func (l layout) drawLevel(left, right, y float64, level Level) {
	if line := segment(left, y, right, y); level.Dashed {
		l.drawGuide([]canvas.Segment{line})
	} else {
		l.Lines(canvas.Pen{Color: levelColor, Width: 1}, line)
	}
}

func (l layout) drawGuide(path []canvas.Segment) {
	l.Lines(canvas.Pen{Color: canvas.Ink, Width: 1.1}, canvas.Dashed(4, path)...)
}

func (l layout) drawAxes() {
	left, right, bottom, top := l.x.from, l.x.to, l.y.from, l.y.to
	lines := []canvas.Segment{segment(left, top, right, top), segment(right, top, right, bottom), segment(right, bottom, left, bottom), segment(left, bottom, left, top)}
	length := func(t tick) float64 {
		if t.label == nil {
			return 3
		}
		return 6
	}
	style := canvas.Style{Size: smallSize, Color: canvas.Ink, Align: canvas.Middle}
	free := 0.0 // where the last label ended
	for _, t := range l.x.ticks() {
		x, half := l.x.place(t.at), t.label.Width(smallSize)/2
		lines = append(lines, segment(x, bottom, x, bottom-length(t)), segment(x, top, x, top+length(t)))
		if t.label != nil && x-half > free && x+half < width {
			l.Write(canvas.Point{X: x, Y: bottom + 17}, style, t.label)
			free = x + half + 6
		}
	}
	style.Align = canvas.End
	for _, t := range l.y.ticks() {
		y := l.y.place(t.at)
		lines = append(lines, segment(left, y, left+length(t), y), segment(right, y, right-length(t), y))
		if t.label != nil {
			l.Write(canvas.Point{X: left - 6, Y: y + 4}, style, t.label)
		}
	}
	l.Lines(canvas.Pen{Color: canvas.Ink, Width: 0.9}, lines...)
	l.drawLabel(l.x.Label, right-left, false, func(shift float64) canvas.Point { return canvas.Point{X: (left + right) / 2, Y: bottom + 39 + shift} })
	l.drawLabel(l.y.Label, plotHeight, true, func(shift float64) canvas.Point { return canvas.Point{X: 19 + shift, Y: (top + bottom) / 2} })
}

// drawLabel names an axis: in smaller type if need be, and then in two lines, each shifted from the usual baseline.
func (l layout) drawLabel(label canvas.Text, length float64, upwards bool, at func(shift float64) canvas.Point) {
	style := canvas.Style{Size: labelSize, Color: canvas.Ink, Align: canvas.Middle, Upwards: upwards}
	if label.Width(labelSize) > length {
		style.Size = smallSize
	}
	lines := label.Wrap(style.Size, length)
	for i, line := range lines {
		l.Write(at(6.5*float64(2*i+1-len(lines))), style, line)
	}
}

func (l layout) drawSeries(index int, s Series) {
	points, curve := l.shown(s.Points), l.shown(s.Curve)
	if s.Joined {
		curve = points
	}
	var path []canvas.Point
	for _, p := range curve {
		path = append(path, l.place(p.X, p.Y))
	}
	if s.Guide {
		l.drawGuide(canvas.Path(path...))
		return
	}
	pen := canvas.Pen{Color: palette[index%MaxSeries], Width: 1.2}
	lines := canvas.Path(path...)
	if stride := (len(points) + mostMarkers - 1) / mostMarkers; s.Joined && stride > 2 {
		// Markers would run together and hide the line. Each series starts elsewhere, lest like curves hide each other's.
		var few []Point
		for i := index * stride / MaxSeries; i < len(points); i += stride {
			few = append(few, points[i])
		}
		points = few
	}
	radius := 3.2
	if len(points) > mostMarkers && !s.Bold {
		radius = 1.8
	}
	var centres []canvas.Point
	for _, p := range points {
		at := l.place(p.X, p.Y)
		centres = append(centres, at)
		lines = append(lines, l.bar(at.X, p, radius)...)
	}
	l.Lines(pen, lines...)
	l.drawMarkers(index, radius, centres...)
}

// bar returns a point's error bar, unless a marker of this radius would hide it. An end that is off the axis has no cap.
func (l layout) bar(x float64, p Point, radius float64) (lines []canvas.Segment) {
	low, high := l.y.place(p.Y-p.Error), l.y.place(p.Y+p.Error)
	if !(low-high > radius) {
		return nil
	}
	for _, end := range []float64{p.Y - p.Error, p.Y + p.Error} {
		if y := l.y.place(end); l.y.holds(end) {
			lines = append(lines, segment(x-radius, y, x+radius, y))
		}
	}
	return append(lines, segment(x, low, x, high))
}

func (l layout) drawMarkers(index int, radius float64, centres ...canvas.Point) {
	color, shape := palette[index%MaxSeries], shapes[index%len(shapes)]
	if shape == nil {
		l.drawDiscs(color, radius, centres...)
		return
	}
	for _, at := range centres {
		corners := make([]canvas.Point, len(shape))
		for i, corner := range shape {
			corners[i] = canvas.Point{X: at.X + radius*corner.X, Y: at.Y + radius*corner.Y}
		}
		l.Fill(color, corners...)
	}
}

// drawLegend goes above the axes, where it can hide nothing. It returns where they may begin.
func (l layout) drawLegend(c Chart, dots []placedDot) float64 {
	x, y := l.x.from, 14.0
	entry := func(name canvas.Text, symbol func()) {
		if name == nil {
			return
		}
		extent := swatch + 5 + name.Width(smallSize)
		if x > l.x.from && x+extent > l.x.to {
			x, y = l.x.from, y+rowHeight
		}
		symbol()
		for i, line := range name.Wrap(smallSize, l.x.to-l.x.from-swatch-5) {
			y += float64(i) * rowHeight
			l.Write(canvas.Point{X: x + swatch + 5, Y: y + 4}, canvas.Style{Size: smallSize, Color: canvas.Ink}, line)
		}
		x += extent + 12
	}
	for i, s := range c.Series {
		line := func() { l.Lines(canvas.Pen{Color: palette[i%MaxSeries], Width: 1.2}, segment(x, y, x+swatch, y)) }
		entry(s.Name, func() {
			if s.Guide {
				l.drawGuide([]canvas.Segment{segment(x, y, x+swatch, y)})
				return
			}
			if s.Joined || len(s.Curve) > 0 && s.CurveName == nil {
				line()
			}
			l.drawMarkers(i, 3.2, canvas.Point{X: x + swatch/2, Y: y})
		})
		entry(s.CurveName, line)
	}
	for i, cloud := range c.Clouds {
		if slices.ContainsFunc(dots, func(d placedDot) bool { return d.cloud == i && !d.crossed() }) {
			entry(cloud.Name, func() { l.drawDiscs(palette[i%MaxSeries], 3.2, canvas.Point{X: x + swatch/2, Y: y}) })
		}
	}
	if slices.ContainsFunc(dots, placedDot.ringed) {
		entry(canvas.Plain("without weight"), func() { l.drawRings(levelColor, canvas.Point{X: x + swatch/2, Y: y}) })
	}
	if slices.ContainsFunc(dots, placedDot.crossed) {
		entry(canvas.Plain("rejected"), func() { l.drawCrosses(canvas.Point{X: x + swatch/2, Y: y}) })
	}
	for _, level := range c.Levels {
		entry(level.Name, func() {
			l.drawBand(x, x+swatch, y+5, y-5, level)
			l.drawLevel(x, x+swatch, y, level)
		})
	}
	for _, note := range c.Notes {
		for _, line := range note.Wrap(smallSize, l.x.to-l.x.from) {
			y += rowHeight
			l.Write(canvas.Point{X: l.x.from, Y: y + 4}, canvas.Style{Size: smallSize, Color: canvas.Ink}, line)
		}
	}
	return y + 14
}
