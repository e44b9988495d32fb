package scene

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
)

// A tone is how the solids of one role, or of some clusters, are drawn.
type tone struct {
	look
	tier    int     // in space, it lies over the lower tiers whatever its depth
	dimming float64 // how much darker it is at the back, or if negative how much paler
}

// roleTones dim too little for one role to pass for another.
var roleTones = []tone{
	core.Outside:  {look{looks[core.Outside].name, 0xd0d5dc, 0.12, 0.3, 1.3}, 0, -0.6},
	core.Dangling: {look{looks[core.Dangling].name, looks[core.Dangling].color, 0.2, 0.3, 1.8}, 1, 0.16},
	core.InBlob:   {look{looks[core.InBlob].name, looks[core.InBlob].color, 0.3, 0.6, 2.5}, 2, 0.6},
	core.Red:      {look{"red sites", looks[core.Red].color, 0.45, 2.5, 4}, 3, 0.14},
}

// A medium draws a continuous one on a view: its bodies, and the bonds that cross a gap between them.
type medium struct {
	*view
	tones    []tone
	bodies   iter.Seq2[int64, int] // sites, with their tones
	bondTone func(core.ClusterBond) int
	lowest   int // the first tone that is drawn

	window  bounds  // all beyond it is cut off
	spacing float64 // between lines, on the drawing
	marks   []mark
}

// A mark is a solid as it lies on the drawing. There may be millions.
type mark struct {
	from, to [2]float32
	diameter float32 // 0 for a line or a dot
	depth    float32 // from 0 at the front to 1
	tone     uint8
	isBody   bool
}

// mostSolids is how many marks stay shapes in an SVG. More become a bitmap.
const mostSolids = 50_000

// drawMedium returns the drawing, and the pixels to a unit that resolve it.
func (s *space) drawMedium() (*canvas.Drawing, float64) {
	m := &medium{view: &view{space: s}}
	onlyLeaders := !s.flat() && s.SiteNumbers()+s.bonds > mostMarks // as the rest would be a solid block
	if s.clusters != nil {
		m.toneByCluster()
		if onlyLeaders {
			m.lowest = int(firstLeader)
		}
	} else {
		m.toneByRole()
	}
	m.layOut()
	scale := min(max(math.Ceil(3/m.spacing), 2), 4)
	if len(m.marks) > mostSolids {
		scale = 2 // more would outgrow what XML parsers accept
		sheet := &view{s, &canvas.Drawing{Width: m.Width, Height: m.Height}, m.origin, m.zoom}
		sheet.drawPlates()
		sheet.Pile(m.strokes)
		m.Bitmap(canvas.Point{}, canvas.Point{X: m.Width, Y: m.Height}, sheet.Pixels(scale))
	} else {
		m.drawPlates()
		m.Pile(m.strokes)
	}
	m.drawMat()
	m.drawBox()
	m.drawTerminals()
	if s.clusters != nil {
		m.drawKey(s.clusters.key(s.clusters.onlyLargest || onlyLeaders), false)
	} else {
		m.drawKey(m.roleKey(m.drawRedContacts()), false)
	}
	return m.Drawing, scale
}

func (m *medium) toneByRole() {
	m.tones, m.bondTone = roleTones, func(b core.ClusterBond) int { return int(b.Role) }
	m.bodies = func(yield func(int64, int) bool) {
		for site := range m.sites {
			if !yield(site.Site, int(site.Role)) {
				return
			}
		}
	}
}

func (m *medium) toneByCluster() {
	for l := range firstLeader {
		m.tones = append(m.tones, tone{look{"", l.color(), 0.18, 0.3, 1.8}, 0, -0.6})
	}
	for _, color := range slices.Backward(leaderColors[:]) {
		m.tones = append(m.tones, tone{look{"", color, 0.28, 0.6, 2.5}, 1, 0.45})
	}
	layers := m.clusters.layers()
	m.bondTone = func(b core.ClusterBond) int { return int(layers[m.clusters.Of(b.U)]) }
	m.bodies = func(yield func(int64, int) bool) {
		for site, cluster := range m.eachSite() {
			if !yield(site, int(layers[cluster])) {
				return
			}
		}
	}
}

// eachSolid visits the bonds that cross a gap, and then the bodies. Long bodies are taken to touch.
func (m *medium) eachSolid(visit func(b solid, tone int, isBody bool)) {
	if !m.long {
		for b := range m.eachBond() {
			if gap := m.gap(b.Bond); gap.from != gap.to && m.bondTone(b) >= m.lowest {
				visit(gap, m.bondTone(b), false)
			}
		}
	}
	if m.Bodies {
		for site, tone := range m.bodies {
			if tone >= m.lowest {
				visit(m.body(site), tone, true)
			}
		}
	}
}

// layOut frames the box with all that sticks out of its open sides, and lists the marks from the lowest to the topmost.
func (m *medium) layOut() {
	reach, count, length := bounds{m.low, m.high}, 0, 0.0
	m.eachSolid(func(b solid, _ int, _ bool) {
		count, length = count+1, length+r3.Norm(b.axis())+2*b.radius
		for axis := range reach.low {
			low, high := b.extent(axis)
			reach.low[axis], reach.high[axis] = min(reach.low[axis], low), max(reach.high[axis], high)
		}
	})
	m.window = bounds{m.low, m.high}
	for axis, period := range m.repeats {
		if period == 0 && (axis != m.across || m.Terminals != core.Bars) && (axis < 2 || !m.flat()) {
			room := 0.01 * m.diagonal() // for the width of lines and dots
			m.window.low[axis], m.window.high[axis] = reach.low[axis]-room, reach.high[axis]+room
		}
	}
	m.view = m.frameRound(m.outlineOf(m.window))

	// Lines of this total length would lie so far apart, if they were parallel. A projection is more crowded.
	apart := (m.high[0] - m.low[0]) * (m.high[1] - m.low[1]) / length
	if !m.flat() {
		apart = math.Sqrt(apart*(m.high[2]-m.low[2])) / 4
	}
	if most := m.diagonal() / 20; !(apart > 0 && apart < most) {
		apart = most
	}
	m.spacing = m.zoom * apart

	near, far := r3.Dot(m.corner(3), sight), r3.Dot(m.corner(4), sight)
	narrow := func(p r3.Vec) [2]float32 { at := m.place(p); return [2]float32{float32(at.X), float32(at.Y)} }
	m.marks = make([]mark, 0, count+count/8)
	m.eachSolid(func(whole solid, tone int, isBody bool) {
		for image := range m.images(whole, m.window) {
			if b, shows := image.cut(m.window); shows {
				var depth float64
				if !m.flat() {
					depth = (r3.Dot(b.centre(), sight) - near) / (far - near)
				}
				m.marks = append(m.marks, mark{narrow(b.from), narrow(b.to), float32(2 * b.radius * m.zoom), float32(depth), uint8(tone), isBody})
			}
		}
	})
	slices.SortStableFunc(m.marks, func(a, b mark) int {
		if order := m.tones[a.tone].tier - m.tones[b.tone].tier; order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(b.depth, a.depth), int(a.tone)-int(b.tone))
	})
}

// strokes yields each mark: a line or a dot, or a solid with a rim and, in space, a highlight.
func (m *medium) strokes(yield func(canvas.Pen, canvas.Segment) bool) {
	const leastRimmed, leastLit = 3, 6 // diameters
	widen := func(p [2]float32, shift float64) canvas.Point {
		return canvas.Point{X: float64(p[0]) + shift, Y: float64(p[1]) + shift}
	}
	for i, k := range m.marks {
		t, diameter := m.tones[k.tone], float64(k.diameter)
		pen, axis := t.pen(m.spacing), canvas.Segment{From: widen(k.from, 0), To: widen(k.to, 0)}
		pen.Color = t.at(float64(k.depth))
		switch {
		case diameter > 0:
			pen.Width = max(diameter, min(pen.Width, 1))
		case k.isBody && k.from == k.to:
			pen.Width += min(0.4*m.spacing, 5)
		}
		if diameter >= leastRimmed {
			yield(canvas.Pen{Color: rim(pen.Color), Width: pen.Width}, axis)
			pen.Width -= min(0.16*diameter+0.4, 2)
		}
		yield(pen, axis)
		if shift := -0.12 * diameter; diameter >= leastLit && !m.flat() && t.tier > 0 {
			yield(canvas.Pen{Color: pen.Color.Towards(canvas.White, 0.16), Width: 0.42 * diameter}, canvas.Segment{From: widen(k.from, shift), To: widen(k.to, shift)})
		}
		if i%4096 == 0 && m.ctx.Err() != nil {
			return
		}
	}
}

// at returns the colour at a depth.
func (t tone) at(depth float64) canvas.Color {
	depth = math.Round(min(max(depth, 0), 1)*slabs) / slabs // so that many lines share a pen
	if t.dimming < 0 {
		return t.color.Towards(canvas.White, -t.dimming*depth)
	}
	return t.color.Towards(0, t.dimming*depth)
}

// rim parts a solid from others of its colour.
func rim(c canvas.Color) canvas.Color {
	if rgb := c.RGB(); max(rgb[0], rgb[1]) < 0x60 {
		return c.Towards(canvas.White, 0.3)
	}
	return c.Towards(0, 0.2)
}

// outlineOf returns the corners of a box as the viewer sees them, clockwise from the lower left.
func (s *space) outlineOf(b bounds) (corners []r3.Vec) {
	shown := s.box
	shown.low, shown.high = b.low, b.high
	for _, corner := range []int{0, 2, 6, 7, 5, 1} {
		corners = append(corners, shown.corner(corner))
	}
	return corners
}

// drawMat covers all outside the window with paper.
func (m *medium) drawMat() {
	bottom := 2 * m.Height // the legend may make the drawing taller
	paper := []canvas.Point{{Y: bottom}, {X: m.Width, Y: bottom}, {X: m.Width}, {}, {Y: bottom}}
	hole := m.outlineOf(m.window)
	for _, corner := range append(hole, hole[0]) {
		paper = append(paper, m.place(corner))
	}
	m.Fill(canvas.White, paper...)
}

// drawRedContacts marks, over all else, the red bonds that have no length or that a body may hide. It counts them.
func (m *medium) drawRedContacts() (count int64) {
	var places []canvas.Point
	for b := range m.eachBond() {
		if b.Role != core.Red {
			continue
		}
		thick := m.radii != nil && max(b.U, b.V) >= 0 && m.radii[max(b.U, b.V)] > 0
		if gap := m.gap(b.Bond); m.long || thick || gap.from == gap.to {
			count++
			for image := range m.images(solid{from: gap.centre(), to: gap.centre()}, m.window) {
				places = append(places, m.place(image.from))
			}
		}
	}
	m.drawContacts(places...)
	return count
}

// drawContacts draws rings, which show on a body of any colour.
func (v *view) drawContacts(places ...canvas.Point) {
	var dots []canvas.Segment
	for _, at := range places {
		dots = append(dots, canvas.Segment{From: at, To: at})
	}
	for _, pen := range []canvas.Pen{{Color: canvas.Ink, Width: 10.5}, {Color: canvas.White, Width: 8}, {Color: looks[core.Red].color, Width: 5}} {
		v.Lines(pen, dots...)
	}
}

// roleKey lists the roles that are drawn.
func (m *medium) roleKey(redContacts int64) (entries []entry) {
	var drawn [core.Red + 1]bool
	for _, k := range m.marks {
		drawn[k.tone] = true
	}
	for role, t := range slices.Backward(roleTones) {
		if core.Role(role) == core.Red && !m.Bodies {
			t.name = "red segments"
		} else if core.Role(role) == core.Red && m.roles[role] > redContacts {
			t.name = "red sites and bonds"
		}
		if drawn[role] {
			entries = append(entries, entry{colors: []canvas.Color{t.color}, name: t.name})
		}
	}
	if redContacts > 0 {
		name := map[bool]string{true: "red bonds", false: "red junctions"}[m.Bodies]
		entries = slices.Insert(entries, 0, entry{colors: []canvas.Color{canvas.White}, name: name, ringed: true})
	}
	return entries
}
