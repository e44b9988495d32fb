package scene

import (
	"context"
	"fmt"
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
)

// A look is how the bonds of one role are drawn. Roles differ in lightness and
// in width as well as in hue, so they stay apart without colour vision.
type look struct {
	name          string
	color         canvas.Color
	share         float64 // the width, as a share of a bond's length
	least, widest float64
}

var looks = [...]look{
	core.Outside:  {"other clusters", 0xd9dde2, 0.14, 0.25, 1.5},
	core.Dangling: {"dangling ends", 0xeba93b, 0.24, 0.25, 2.5},
	core.InBlob:   {"blobs", 0x143f7a, 0.42, 0.6, 4.5},
	core.Red:      {"red bonds", 0xf0342a, 0.78, 3.5, 8},
}

// pen draws bonds of a typical length.
func (l look) pen(length float64) canvas.Pen {
	return canvas.Pen{Color: l.color, Width: min(max(l.share*length, l.least), l.widest)}
}

// The layout, in the drawing's units.
const (
	longestSide = 720
	leastWidth  = 520 // for the legend
	margin      = 36
	footer      = 54
	typeSize    = 14
	barWidth    = 9

	frameColor canvas.Color = 0xa9b1bb
	plateColor canvas.Color = 0xe9ecf0
)

// Draw returns a scene as a drawing, which reads the scene whenever it is written.
func Draw(ctx context.Context, scene Scene) (*canvas.Drawing, error) {
	s, err := survey(ctx, scene.folded())
	if err != nil {
		return nil, err
	}
	d, _ := s.draw()
	return d, nil
}

// A view is a space as it lies on a drawing.
type view struct {
	*space
	*canvas.Drawing
	origin canvas.Point
	zoom   float64
}

// project is an oblique projection, whose slant keeps a cubic lattice's sites from hiding each other.
func project(p r3.Vec) canvas.Point {
	return canvas.Point{X: p.X - sight.X*p.Z, Y: -p.Y + sight.Y*p.Z}
}

// sight is the direction in which the viewer looks.
var sight = r3.Vec{X: -0.41, Y: -0.29, Z: 1}

func (v *view) place(p r3.Vec) canvas.Point {
	at := project(p)
	return canvas.Point{X: v.origin.X + v.zoom*at.X, Y: v.origin.Y + v.zoom*at.Y}
}

// draw returns the drawing, and the pixels to a unit that would resolve its bonds.
func (s *space) draw() (*canvas.Drawing, float64) {
	if s.continuous {
		return s.drawMedium()
	}
	v := s.frame()
	if s.clusters != nil {
		return v.Drawing, v.drawClusters()
	}
	spacing := v.zoom * s.typical
	v.drawPlates()
	if !s.Unbounded {
		v.drawBox()
	}
	thinning := 1.0
	if !s.flat() {
		thinning = 0.45 // a projection is crowded
		if s.Unbounded {
			thinning = 0.25 // and most of all round a seed
		}
	}
	if s.Shading != nil {
		v.drawShaded(spacing * thinning)
	}
	for role, l := range looks {
		if s.roles[role] > 0 && s.Shading == nil {
			v.Stroke(l.pen(spacing*thinning), v.segments(core.Role(role)))
		}
	}
	v.drawTerminals()
	if s.Shading != nil {
		v.drawScale()
	} else {
		v.drawLegend()
	}
	v.drawCaption()
	return v.Drawing, min(max(math.Ceil(4/spacing), 2), 6)
}

// drawPlates fills the bars in space, where they go behind all else.
func (v *view) drawPlates() {
	if v.Terminals == core.Bars && !v.flat() {
		v.Fill(plateColor, v.bar(core.A)...)
		v.Fill(plateColor, v.bar(core.B)...)
	}
}

func (v *view) drawTerminals() {
	for i, terminal := range []int64{core.A, core.B} {
		name := canvas.Plain("AB"[i : i+1])
		switch v.Terminals {
		case core.Bars:
			v.drawBar(terminal, name)
		case core.Points:
			at := v.place(v.points[i])
			v.Lines(canvas.Pen{Color: canvas.Ink, Width: 18}, canvas.Segment{From: at, To: at})
			v.Write(canvas.Point{X: at.X, Y: at.Y + 4.3}, canvas.Style{Size: 12, Color: canvas.White, Align: canvas.Middle}, name)
		}
	}
}

// frame returns an empty view that just holds the box, or else the bonds.
func (s *space) frame() *view {
	if s.Unbounded {
		return s.frameOf(s.outline())
	}
	var corners []r3.Vec
	for corner := range 8 {
		corners = append(corners, s.corner(corner))
	}
	return s.frameRound(corners)
}

func (s *space) frameRound(corners []r3.Vec) *view {
	low := project(corners[0])
	high := low
	for _, corner := range corners {
		low, high = widen(low, high, project(corner))
	}
	return s.frameOf(low, high)
}

// frameOf returns an empty view of a rectangle of the projection.
func (s *space) frameOf(low, high canvas.Point) *view {
	zoom := longestSide / max(high.X-low.X, high.Y-low.Y)
	d := &canvas.Drawing{
		Width:  math.Round(max(zoom*(high.X-low.X), leastWidth) + 2*margin),
		Height: math.Round(zoom*(high.Y-low.Y) + 2*margin + footer),
		Title:  s.Caption,
	}
	return &view{s, d, canvas.Point{X: (d.Width - zoom*(low.X+high.X)) / 2, Y: margin - zoom*low.Y}, zoom}
}

// segments yields the bonds of one role.
func (v *view) segments(role core.Role) iter.Seq[canvas.Segment] {
	return func(yield func(canvas.Segment) bool) {
		for b := range v.eachBond() {
			if b.Role != role {
				continue
			}
			l := v.line(b.Bond)
			for from, to := range l.pieces {
				if !yield(canvas.Segment{From: v.place(from), To: v.place(to)}) {
					return
				}
			}
		}
	}
}

// drawBox draws the box's edges. In a plane, periodic sides are dashed.
func (v *view) drawBox() {
	var edges []canvas.Segment
	for corner := range 8 {
		for axis := range 3 {
			if corner>>axis&1 != 0 || v.flat() && (corner >= 4 || axis == 2) {
				continue
			}
			edge := canvas.Path(v.place(v.corner(corner)), v.place(v.corner(corner|1<<axis)))
			if v.flat() && v.repeatsAlong(1-axis) {
				edge = canvas.Dashed(5, edge)
			}
			edges = append(edges, edge...)
		}
	}
	v.Lines(canvas.Pen{Color: frameColor, Width: 1}, edges...)
}

// bar returns the corners of a terminal's face of the box, with the first again at the end.
func (v *view) bar(terminal int64) (corners []canvas.Point) {
	one, other := 1<<((v.across+1)%3), 1<<((v.across+2)%3)
	for _, corner := range []int{0, one, one | other, other, 0} {
		corners = append(corners, v.place(v.onBar(terminal, v.corner(corner))))
	}
	return corners
}

func (v *view) drawBar(terminal int64, name canvas.Text) {
	corners := v.bar(terminal)
	pen := canvas.Pen{Color: canvas.Ink, Width: 1.5}
	if v.flat() {
		pen.Width = barWidth
	}
	v.Lines(pen, canvas.Path(corners...)...)

	// The name goes outside the edge of the bar that is furthest out.
	outwards := project(v.edges[v.across])
	length := math.Hypot(outwards.X, outwards.Y)
	if !v.highEnd(terminal) {
		length = -length
	}
	outwards = canvas.Point{X: outwards.X / length, Y: outwards.Y / length}
	at := corners[0].Towards(corners[2], 0.5)
	for _, edge := range canvas.Path(corners...) {
		if p := edge.From.Towards(edge.To, 0.5); edge.Length() > 0 && (p.X-at.X)*outwards.X+(p.Y-at.Y)*outwards.Y > 0 {
			at = p
		}
	}
	v.Write(canvas.Point{X: at.X + 18*outwards.X, Y: at.Y + 18*outwards.Y + 6}, canvas.Style{Size: 17, Color: canvas.Ink, Align: canvas.Middle}, name)
}

func (v *view) drawLegend() {
	const swatch, gap = 24, 14
	var shown []look
	width := -float64(gap)
	for role := len(looks) - 1; role >= 0; role-- {
		if v.roles[role] > 0 {
			shown = append(shown, looks[role])
			width += swatch + 9 + canvas.Plain(looks[role].name).Width(typeSize) + gap
		}
	}
	x, y := (v.Width-width)/2, v.Height-footer+10
	for _, l := range shown {
		v.Lines(canvas.Pen{Color: l.color, Width: l.widest}, canvas.Path(canvas.Point{X: x, Y: y}, canvas.Point{X: x + swatch, Y: y})...)
		name := canvas.Plain(l.name)
		v.Write(canvas.Point{X: x + swatch + 9, Y: y + 5}, canvas.Style{Size: typeSize, Color: canvas.Ink}, name)
		x += swatch + 9 + name.Width(typeSize) + gap
	}
}

var captionStyle = canvas.Style{Size: 12, Color: 0x59636e, Align: canvas.Middle}

func (v *view) drawCaption() {
	caption := v.Caption
	if v.Axes() > 3 {
		caption += fmt.Sprintf(" (3 of its %d axes)", v.Axes())
	}
	v.Write(canvas.Point{X: v.Width / 2, Y: v.Height - 14}, captionStyle, canvas.Plain(caption).Within(captionStyle.Size, v.Width-margin))
}
