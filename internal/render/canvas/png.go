package canvas

import (
	"image"
	"image/color"
	"image/png"
	"io"
	"iter"
	"math"

	"golang.org/x/image/draw"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/vector"
)

// WritePNG writes the drawing with scale pixels to a unit.
func (d *Drawing) WritePNG(w io.Writer, scale float64) error { return png.Encode(w, d.Pixels(scale)) }

// Pixels returns the image that WritePNG writes.
func (d *Drawing) Pixels(scale float64) image.Image {
	bounds := image.Rect(0, 0, int(math.Ceil(d.Width*scale)), int(math.Ceil(d.Height*scale)))
	r := &raster{image: image.NewRGBA(bounds), cover: image.NewAlpha(bounds), scale: scale}
	draw.Draw(r.image, bounds, image.White, image.Point{}, draw.Src)
	d.paint(r)
	return r.image
}

// raster paints each mark in two steps: how much of each pixel it covers, and
// then its colour. So the segments of one stroke do not darken where they meet.
type raster struct {
	image   *image.RGBA
	cover   *image.Alpha
	touched image.Rectangle
	scale   float64
}

func (r *raster) pixel(p Point) Point { return Point{p.X * r.scale, p.Y * r.scale} }

// around returns the pixels within reach of a box.
func around(low, high Point, reach float64) image.Rectangle {
	return image.Rect(int(math.Floor(low.X-reach)), int(math.Floor(low.Y-reach)), int(high.X+reach)+1, int(high.Y+reach)+1)
}

func (r *raster) ink(c Color) {
	rgb := c.RGB()
	draw.DrawMask(r.image, r.touched, image.NewUniform(color.RGBA{rgb[0], rgb[1], rgb[2], 0xff}), image.Point{}, r.cover, r.touched.Min, draw.Over)
	for y := r.touched.Min.Y; y < r.touched.Max.Y; y++ {
		clear(r.cover.Pix[r.cover.PixOffset(r.touched.Min.X, y):][:r.touched.Dx()])
	}
	r.touched = image.Rectangle{}
}

func (r *raster) stroke(pen Pen, segments iter.Seq[Segment]) {
	for s := range segments {
		for from, to := range r.pieces(s) {
			r.capsule(from, to, pen.Width*r.scale/2)
		}
	}
	r.ink(pen.Color)
}

func (r *raster) pile(strokes iter.Seq2[Pen, Segment]) {
	for pen, s := range strokes {
		for from, to := range r.pieces(s) {
			r.capsule(from, to, pen.Width*r.scale/2)
			r.ink(pen.Color)
		}
	}
}

// pieces yields a segment in pixels, and in short pieces: a long diagonal's box is mostly empty.
func (r *raster) pieces(s Segment) iter.Seq2[Point, Point] {
	const longest = 32
	return func(yield func(from, to Point) bool) {
		from, to := r.pixel(s.From), r.pixel(s.To)
		count := math.Floor(max(math.Abs(to.X-from.X), math.Abs(to.Y-from.Y))/longest) + 1
		for i := 0.0; i < count; i++ {
			if !yield(from.Towards(to, i/count), from.Towards(to, (i+1)/count)) {
				return
			}
		}
	}
}

// capsule covers all within a radius of a segment. A line thinner than a pixel is made fainter instead.
func (r *raster) capsule(a, b Point, radius float64) {
	strength := 255 * min(1, 2*radius)
	radius = max(radius, 0.5)
	box := around(Point{min(a.X, b.X), min(a.Y, b.Y)}, Point{max(a.X, b.X), max(a.Y, b.Y)}, radius).Intersect(r.cover.Rect)
	r.touched = r.touched.Union(box)
	dx, dy := b.X-a.X, b.Y-a.Y
	inverse := 1 / (dx*dx + dy*dy + 1e-12)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		row := r.cover.Pix[y*r.cover.Stride:]
		for x := box.Min.X; x < box.Max.X; x++ {
			if row[x] >= uint8(strength) {
				continue
			}
			px, py := float64(x)+0.5-a.X, float64(y)+0.5-a.Y
			along := min(max((px*dx+py*dy)*inverse, 0), 1)
			px, py = px-along*dx, py-along*dy
			if inside := radius + 0.5 - math.Sqrt(px*px+py*py); inside > 0 {
				row[x] = max(row[x], uint8(strength*min(inside, 1)))
			}
		}
	}
}

// shape covers the inside of an outline that lies within a box of pixels.
func (r *raster) shape(box image.Rectangle, trace func(v *vector.Rasterizer, local func(Point) (x, y float32))) {
	if box = box.Intersect(r.cover.Rect); box.Empty() {
		return
	}
	v := vector.NewRasterizer(box.Dx(), box.Dy())
	trace(v, func(p Point) (x, y float32) {
		return float32(p.X*r.scale - float64(box.Min.X)), float32(p.Y*r.scale - float64(box.Min.Y))
	})
	v.ClosePath()
	v.Draw(r.cover, box, image.Opaque, image.Point{})
	r.touched = r.touched.Union(box)
}

func (r *raster) fill(c Color, corners []Point) {
	var box image.Rectangle
	for _, p := range corners {
		box = box.Union(around(r.pixel(p), r.pixel(p), 1))
	}
	r.shape(box, func(v *vector.Rasterizer, local func(Point) (x, y float32)) {
		v.MoveTo(local(corners[0]))
		for _, p := range corners[1:] {
			v.LineTo(local(p))
		}
	})
	r.ink(c)
}

func (r *raster) bitmap(low, high Point, pixels image.Image) {
	low, high = r.pixel(low), r.pixel(high)
	box := image.Rect(int(math.Round(low.X)), int(math.Round(low.Y)), int(math.Round(high.X)), int(math.Round(high.Y)))
	draw.NearestNeighbor.Scale(r.image, box, pixels, pixels.Bounds(), draw.Src, nil)
}

func (r *raster) text(at Point, style Style, text Text) {
	indent := style.indent(text)
	text.layOut(style.Size, func(g *glyph, origin Point, scale float64) {
		place := func(p Point) Point {
			x, y := indent+origin.X+p.X*scale, origin.Y+p.Y*scale
			if style.Upwards {
				x, y = y, -x
			}
			return Point{at.X + x, at.Y + y}
		}
		centre := r.pixel(place(Point{}))
		r.shape(around(centre, centre, 1.5*style.Size*r.scale), func(v *vector.Rasterizer, local func(Point) (x, y float32)) {
			for _, s := range g.outline {
				x, y := local(place(pointOf(s.Args[0])))
				switch s.Op {
				case sfnt.SegmentOpMoveTo:
					v.MoveTo(x, y)
				case sfnt.SegmentOpLineTo:
					v.LineTo(x, y)
				default:
					endX, endY := local(place(pointOf(s.Args[1])))
					v.QuadTo(x, y, endX, endY)
				}
			}
		})
	})
	r.ink(style.Color)
}
