package scene

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/internal/render/canvas"
)

// The leaders' colours follow Okabe and Ito's, for the colour-blind. The other
// clusters share pale ones, which only part neighbours and mean nothing.
var (
	leaderColors = [...]canvas.Color{0x0b5394, 0xd55e00, 0x009e73, 0x882255, 0xe6ab00}
	paleColors   = [...]canvas.Color{0xb4cbe0, 0xe6c5b0, 0xb5d6c3, 0xd9bfd6, 0xded7a6, 0xc3c1e3}
)

const loneColor canvas.Color = 0xb0b5bc

// A layer is all that is drawn in one colour, over the layers below it. In three
// dimensions the leaders have one for each slab of depth, from the back to the front.
type layer uint8

const (
	paperLayer layer = iota
	loneLayer
	firstPale
	firstLeader = firstPale + layer(len(paleColors))

	slabs  = 24
	layers = int(firstLeader) + slabs*len(leaderColors)
)

func leaderLayer(rank int) layer { return firstLeader + layer(len(leaderColors)-1-rank) }

// color darkens towards the back, where paling would make a leader look like the rest.
func (l layer) color() canvas.Color {
	switch {
	case l == paperLayer:
		return canvas.White
	case l == loneLayer:
		return loneColor
	case l < firstLeader:
		return paleColors[l-firstPale]
	}
	n := len(leaderColors)
	slab, rank := int(l-firstLeader)/n, n-1-int(l-firstLeader)%n
	var c canvas.Color
	for _, part := range leaderColors[rank].RGB() {
		c = c<<8 | canvas.Color(float64(part)*(0.45+0.55*float64(slab+1)/slabs))
	}
	return c
}

// mostMarks is how many sites and bonds are drawn one by one. More would be too fine to see.
const mostMarks = 200_000

// A painter draws a census on a view.
type painter struct {
	*view
	layers     []layer // by cluster, as at the back
	near, deep float64 // where the third axis starts, and its length
	spacing    float64 // between sites, on the drawing
}

// layers returns each cluster's, as at the back.
func (c *census) layers() []layer {
	all := make([]layer, c.Count)
	for number, cluster := range c.Each() {
		// Neighbours' numbers differ by little, or by about a row, so they are scrambled.
		if all[number] = firstPale + layer(uint64(number)*0x9e3779b97f4a7c15>>32%uint64(len(paleColors))); cluster.Sites == 1 {
			all[number] = loneLayer
		}
	}
	for rank, l := range c.leaders {
		all[l.Number] = leaderLayer(rank)
	}
	return all
}

// drawClusters returns the pixels to a unit that resolve the drawing.
func (v *view) drawClusters() (scale float64) {
	p := painter{view: v, layers: v.clusters.layers(), near: math.Inf(1)}
	var sites int64
	for number, cluster := range v.clusters.Each() {
		if v.clusters.shows(number) {
			sites += cluster.Sites
		}
	}
	far := math.Inf(-1)
	for corner := range 8 {
		p.near, far = min(p.near, v.corner(corner).Z), max(far, v.corner(corner).Z)
	}
	p.deep, p.spacing = far-p.near, v.zoom*v.siteSpacing()

	mosaic := sites+v.bonds > mostMarks
	if scale = min(max(math.Ceil(4/p.spacing), 2), 4); mosaic {
		p.drawMosaic(scale)
	}
	v.drawBox()
	if !mosaic {
		p.drawMarks()
	}
	v.drawKey(v.clusters.key(v.clusters.onlyLargest || mosaic && !v.flat()), mosaic)
	return scale
}

// siteSpacing is the length of a bond, unless sites lie closer than that, as in a dense network.
func (s *space) siteSpacing() float64 {
	if s.Cell != nil {
		return s.typical
	}
	room, axes := 1.0, 0.0
	for axis := range s.edges {
		if side := s.high[axis] - s.low[axis]; side > 0 {
			room, axes = room*side, axes+1
		}
	}
	return min(s.typical, math.Pow(room/float64(max(s.SiteNumbers(), 1)), 1/axes))
}

func (p *painter) layerOf(cluster int64, at r3.Vec) layer {
	l, slab := p.layers[cluster], slabs-1
	if l < firstLeader {
		return l
	}
	if p.deep > 0 {
		slab -= min(max(int(slabs*(at.Z-p.near)/p.deep), 0), slabs-1)
	}
	return l + layer(slab*len(leaderColors))
}

// drawMarks draws each bond as a line, and each site as a disc.
func (p *painter) drawMarks() {
	var lines, discs [layers][]canvas.Segment
	for b := range p.eachBond() {
		l := p.line(b.Bond)
		for from, to := range l.pieces {
			at := p.layerOf(p.clusters.Of(b.U), r3.Scale(0.5, r3.Add(from, to)))
			lines[at] = append(lines[at], canvas.Segment{From: p.place(from), To: p.place(to)})
		}
	}
	for site, cluster := range p.eachSite() {
		position := p.at(site)
		at, centre := p.layerOf(cluster, position), p.place(position)
		discs[at] = append(discs[at], canvas.Segment{From: centre, To: centre})
	}
	for l := range layer(layers) {
		line, disc := 0.42, 0.66 // as shares of the spacing
		switch {
		case !p.flat() && l < firstLeader: // a projection is crowded
			line, disc = 0.1, 0.2
		case !p.flat():
			line, disc = 0.26, 0.42
		}
		if p.Cell == nil { // sites may lie anywhere, and bonds cross
			line /= 2
		}
		p.Lines(canvas.Pen{Color: l.color(), Width: min(line*p.spacing, 7)}, lines[l]...)
		p.Lines(canvas.Pen{Color: l.color(), Width: min(max(disc*p.spacing, 1), 14)}, discs[l]...)
	}
}

// drawMosaic draws each site as a square of pixels, in one pass and in bounded memory. Of the sites
// in a plane that share a pixel the last shows, since the largest would make its cluster look denser than it is.
// In space only the leaders are drawn, as the rest would be a solid block.
func (p *painter) drawMosaic(scale float64) {
	var palette color.Palette
	for l := range layer(layers) {
		rgb := l.color().RGB()
		palette = append(palette, color.RGBA{rgb[0], rgb[1], rgb[2], 0xff})
	}
	corner := canvas.Point{X: p.Width, Y: p.Height - footer}
	pixels := image.NewPaletted(image.Rect(0, 0, int(scale*corner.X), int(scale*corner.Y)), palette)
	flat, half := p.flat(), max(scale*p.spacing, 1)/2
	for site, cluster := range p.eachSite() {
		if !flat && p.layers[cluster] < firstLeader {
			continue
		}
		position := p.at(site)
		l, at := uint8(p.layerOf(cluster, position)), p.place(position)
		x, y := scale*at.X+0.5, scale*at.Y+0.5
		square := image.Rect(int(x-half), int(y-half), int(x+half), int(y+half)).Intersect(pixels.Rect)
		for y := square.Min.Y; y < square.Max.Y; y++ {
			row := pixels.Pix[pixels.PixOffset(square.Min.X, y):][:square.Dx()]
			for x := range row {
				if flat || l > row[x] {
					row[x] = l
				}
			}
		}
	}
	p.Bitmap(canvas.Point{}, corner, pixels)
}

// An entry is a part of a legend.
type entry struct {
	colors []canvas.Color
	name   string
	ringed bool // as a red contact is
}

func counted(n int64, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprint(n, " ", thing, "s")
}

// key accounts for every cluster.
func (c *census) key(onlyLeaders bool) (entries []entry) {
	if c.Count == 0 {
		return []entry{{name: "no site is occupied"}}
	}
	if len(c.leaders) > 0 {
		entries = []entry{{name: "largest:"}}
	}
	for rank, l := range c.leaders {
		name := counted(l.Sites, "site")
		if l.Wrapped != 0 {
			name += ", wraps round " + axesOf(l.Wrapped, "and")
		}
		entries = append(entries, entry{colors: leaderColors[rank:][:1], name: name})
	}
	rest := c.Count - int64(len(c.leaders))
	if onlyLeaders {
		return append(entries, entry{name: "not drawn: " + counted(rest, "other cluster")})
	}
	var lone int64
	if sizes := c.Sizes(); sizes[0].Sites == 1 {
		lone = sizes[0].Clusters
	}
	if others := rest - lone; others > 0 {
		entries = append(entries, entry{colors: paleColors[:], name: counted(others, "other cluster")})
	}
	if lone > 0 {
		entries = append(entries, entry{colors: []canvas.Color{loneColor}, name: counted(lone, "lone site")})
	}
	return entries
}

// drawKey draws a legend in centred rows and then the caption, and makes the drawing as tall as they need.
func (v *view) drawKey(entries []entry, mosaic bool) {
	const disc, step, gap, rowHeight = 11, 8, 14, 22
	indent := func(e entry) float64 { return float64(min(len(e.colors), 1)*(disc-step+5) + len(e.colors)*step) }
	width := func(e entry) float64 { return indent(e) + canvas.Plain(e.name).Width(typeSize) + gap }
	y := v.Height - footer
	for len(entries) > 0 {
		n, total := 1, width(entries[0])
		for ; n < len(entries) && total+width(entries[n]) < v.Width-margin; n++ {
			total += width(entries[n])
		}
		x := (v.Width - total + gap) / 2
		for _, e := range entries[:n] {
			for i, c := range e.colors {
				at := canvas.Point{X: x + disc/2 + float64(i*step), Y: y}
				v.Lines(canvas.Pen{Color: c, Width: disc}, canvas.Segment{From: at, To: at})
				if e.ringed {
					v.drawContacts(at)
				}
			}
			v.Write(canvas.Point{X: x + indent(e), Y: y + 5}, canvas.Style{Size: typeSize, Color: canvas.Ink}, canvas.Plain(e.name))
			x += width(e)
		}
		entries, y = entries[n:], y+rowHeight
	}
	var remarks []string
	if v.Axes() > 3 {
		remarks = append(remarks, fmt.Sprintf("the first 3 of %d axes are drawn", v.Axes()))
	}
	if mosaic {
		remarks = append(remarks, "bonds are not drawn")
	}
	if !v.flat() {
		remarks = append(remarks, "darker is further away")
	}
	lines := canvas.Plain(v.Caption).Wrap(captionStyle.Size, v.Width-margin)
	if remarks != nil {
		lines = append(lines, canvas.Plain(strings.Join(remarks, "; ")))
	}
	for _, line := range lines {
		v.Write(canvas.Point{X: v.Width / 2, Y: y + 8}, captionStyle, line)
		y += 16
	}
	v.Height = y + 6
}
