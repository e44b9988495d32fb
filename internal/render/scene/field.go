package scene

import (
	"iter"
	"math"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
)

// Field gives a number to each bond, by its number, or to each site and terminal.
type Field struct {
	Name string
	Of   func(int64) float64
}

// Shading colours a picture's bonds by a field, instead of by role.
type Shading struct {
	name  string
	ticks []string // evenly spaced along the scale
	// levels places a bond's two ends on the scale, from 0 to 1. They are NaN for one that is left grey.
	levels   func(core.ClusterBond) (from, to float64)
	tapering bool // lower levels are thinner
}

// ByPotential shades the spanning cluster by a field of its sites, from 0 to 1.
func ByPotential(f Field) *Shading {
	return &Shading{name: f.Name, ticks: []string{"0", "0.25", "0.5", "0.75", "1"}, levels: func(b core.ClusterBond) (_, _ float64) {
		if b.Role == core.Outside {
			return math.NaN(), math.NaN()
		}
		return f.Of(b.U), f.Of(b.V)
	}}
}

// ByCurrent shades the backbone by each bond's share of the total current, on a logarithmic scale.
func ByCurrent(f Field, total float64) *Shading {
	ticks := []string{"0.0001 or less", "0.001", "0.01", "0.1", "1"}
	return &Shading{name: "share of the " + f.Name, ticks: ticks, tapering: true, levels: func(b core.ClusterBond) (_, _ float64) {
		if b.Role < core.InBlob {
			return math.NaN(), math.NaN()
		}
		level := 1 + math.Log10(math.Abs(f.Of(b.Number))/total)/float64(len(ticks)-1)
		return level, level
	}}
}

// shades is the number of colours on the scale. Each takes a pass over the bonds.
const shades = 32

func shadeOf(level float64) int { return int(min(max(level*shades, 0), shades-1)) }

func shadeColor(shade int) canvas.Color { return canvas.Ramp((float64(shade) + 0.5) / shades) }

// drawShaded draws the grey bonds, and then each shade in turn, so that the highest is on top.
func (v *view) drawShaded(spacing float64) {
	v.Stroke(looks[core.Outside].pen(spacing), v.shadedSegments(-1))
	for shade := range shades {
		pen := canvas.Pen{Color: shadeColor(shade), Width: looks[core.InBlob].pen(spacing).Width}
		if v.Shading.tapering {
			pen.Width *= 0.15 + 1.1*math.Pow(float64(shade)/shades, 2)
		} else if !v.flat() {
			pen.Width /= 2 // or the nearer bonds hide the rest
		}
		v.Stroke(pen, v.shadedSegments(shade))
	}
}

// shadedSegments yields the part of each bond that has a shade, or the grey bonds for -1.
func (v *view) shadedSegments(shade int) iter.Seq[canvas.Segment] {
	return func(yield func(canvas.Segment) bool) {
		for b := range v.eachBond() {
			from, to := v.Shading.levels(b)
			first, last := -1, -1
			if !math.IsNaN(from + to) {
				first, last = shadeOf(min(from, to)), shadeOf(max(from, to))
			}
			if shade < first || shade > last {
				continue
			}
			l := v.line(b.Bond)
			s := canvas.Segment{From: v.place(l.from), To: v.place(l.to)}
			if first != last {
				at := func(edge int) canvas.Point {
					return s.From.Towards(s.To, min(max((float64(edge)/shades-from)/(to-from), 0), 1))
				}
				s = canvas.Segment{From: at(shade), To: at(shade + 1)}
			}
			if !yield(s) {
				return
			}
		}
	}
}

func (v *view) drawScale() {
	const length, height, gap = 320, 9, 44
	name := canvas.Plain(v.Shading.name)
	left, top := (v.Width-length+name.Width(typeSize)+gap)/2, v.Height-footer-2
	v.Write(canvas.Point{X: left - gap - name.Width(typeSize), Y: top + height}, canvas.Style{Size: typeSize, Color: canvas.Ink}, name)
	for shade := range shades {
		x := left + length*float64(shade)/shades // each reaches the end, so no seam shows
		v.Fill(shadeColor(shade), canvas.Point{X: x, Y: top}, canvas.Point{X: left + length, Y: top}, canvas.Point{X: left + length, Y: top + height}, canvas.Point{X: x, Y: top + height})
	}
	for i, tick := range v.Shading.ticks {
		at := canvas.Point{X: left + length*float64(i)/float64(len(v.Shading.ticks)-1), Y: top + height + 13}
		v.Write(at, canvas.Style{Size: 11, Color: canvas.Ink, Align: canvas.Middle}, canvas.Plain(tick))
	}
}
