package chart

import (
	"image"
	"image/color"
	"math"

	"github.com/percolate/percolate/internal/render/canvas"
)

// Map is a field on a 2D image, with columns to the right and rows downwards.
type Map struct {
	Rows, Columns int
	Aspect        float64 // a pixel's height over its width

	// Level places a pixel on the scale, from 0 to 1. One at NaN is grey, and one that is not shown is white.
	Level func(row, column int) (level float64, shown bool)

	Name, Grey string   // what the scale and the grey stand for
	Ticks      []string // evenly spaced along the scale
}

const mapGrey canvas.Color = 0xc9ced6

// Draw lays the map out, and returns the scale at which a PNG loses none of its pixels, within reason.
func (m Map) Draw(title string) (d *canvas.Drawing, scale float64) {
	const longest, shortest, narrowest, margin, footer = 720.0, 4, 520, 20, 84
	width, height := float64(m.Columns), float64(m.Rows)*m.Aspect
	zoom := longest / max(width, height)
	width, height = math.Round(max(zoom*width, shortest)), math.Round(max(zoom*height, shortest))
	d = &canvas.Drawing{Width: max(width, narrowest) + 2*margin, Height: height + 2*margin + footer, Title: title}
	low := canvas.Point{X: math.Round((d.Width - width) / 2), Y: margin}
	high := canvas.Point{X: low.X + width, Y: low.Y + height}
	d.Lines(canvas.Pen{Color: canvas.Ink, Width: 1.5}, canvas.Path(low, canvas.Point{X: high.X, Y: low.Y}, high, canvas.Point{X: low.X, Y: high.Y}, low)...)
	d.Bitmap(low, high, m.pixels())
	m.drawScale(d, high.Y+margin)
	style := canvas.Style{Size: 12, Color: canvas.Ink, Align: canvas.Middle}
	d.Write(canvas.Point{X: d.Width / 2, Y: d.Height - 14}, style, canvas.Plain(title).Within(style.Size, d.Width-2*margin))
	return d, min(max(math.Ceil(max(float64(m.Columns)/width, float64(m.Rows)/height)), 2), 6)
}

func (m Map) pixels() image.Image {
	const white, grey, firstShade, shades = 0, 1, 2, 254
	opaque := func(c canvas.Color) color.Color { rgb := c.RGB(); return color.RGBA{rgb[0], rgb[1], rgb[2], 0xff} }
	palette := color.Palette{white: opaque(canvas.White), grey: opaque(mapGrey)}
	for shade := range shades {
		palette = append(palette, opaque(canvas.Ramp(float64(shade)/(shades-1))))
	}
	pixels := image.NewPaletted(image.Rect(0, 0, m.Columns, m.Rows), palette)
	for i := range pixels.Pix {
		if level, shown := m.Level(i/m.Columns, i%m.Columns); shown && math.IsNaN(level) {
			pixels.Pix[i] = grey
		} else if shown {
			pixels.Pix[i] = firstShade + uint8(math.Round(min(max(level, 0), 1)*(shades-1)))
		}
	}
	return pixels
}

func (m Map) drawScale(d *canvas.Drawing, top float64) {
	const length, height, gap, size, steps = 300, 10, 36, 12, 256
	grey := canvas.Plain(m.Grey)
	left, bottom := math.Round((d.Width-length-gap-2*height-grey.Width(size))/2), top+18+height
	style := canvas.Style{Size: size, Color: canvas.Ink, Align: canvas.Middle}
	d.Write(canvas.Point{X: left + length/2, Y: top + 10}, style, canvas.Plain(m.Name))
	ramp := Map{Rows: 1, Columns: steps, Level: func(_, step int) (float64, bool) { return float64(step) / (steps - 1), true }}
	d.Bitmap(canvas.Point{X: left, Y: bottom - height}, canvas.Point{X: left + length, Y: bottom}, ramp.pixels())
	for i, tick := range m.Ticks {
		d.Write(canvas.Point{X: left + length*float64(i)/float64(len(m.Ticks)-1), Y: bottom + 15}, style, canvas.Plain(tick))
	}
	x := left + length + gap
	d.Fill(mapGrey, canvas.Point{X: x, Y: bottom - height}, canvas.Point{X: x + height, Y: bottom - height}, canvas.Point{X: x + height, Y: bottom}, canvas.Point{X: x, Y: bottom})
	d.Write(canvas.Point{X: x + 1.6*height, Y: bottom - 1}, canvas.Style{Size: size, Color: canvas.Ink}, grey)
}
