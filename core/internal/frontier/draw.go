package frontier

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core/internal/weights"
)

// drawer marks a network's elements by their weights, a span at a time.
type drawer struct {
	net      *Network
	work     *Work
	spans    []span // of a tiled network; any other's are its chunks
	gatherer *gatherer
	rows     [2]bitmap // a span's marks in the lattice's own order
}

// A span is consecutive elements of the network, from a multiple of 64.
type span struct {
	first, count int64
	plane, layer int64 // in a tiling; its contacts have no layer
}

const noLayer = -1

// A marker fills one or two bitmaps for some of the lattice's elements, from a multiple of 64.
type marker struct {
	source    *weights.Source
	low, high weights.Cut
	brackets  bool    // or else it marks exactly what is below low, in one bitmap
	roster    *roster // if not nil, it takes the elements from there up to high
	listed    weights.Range
}

func (m *marker) bitmaps() int {
	if m.brackets {
		return 2
	}
	return 1
}

// spanSize is the least that a tiled span should hold, so that its fixed costs are small.
const spanSize = 1 << 15

func newDrawer(n *Network, work *Work) drawer {
	d := drawer{net: n, work: work}
	t := n.tiling
	if t == nil {
		return d
	}
	layerSize, planes := 64*t.axes[0].wordStride, int64(t.planes)
	if !n.ByBond {
		planes = 1
	}
	layers := (spanSize + layerSize - 1) / layerSize
	for plane := range planes {
		for layer := int64(0); layer < t.axes[0].tiles(); layer += layers {
			d.spans = append(d.spans, span{plane*t.planeSize + layer*layerSize, min(layers, t.axes[0].tiles()-layer) * layerSize, plane, layer})
		}
	}
	for first := planes * t.planeSize; n.ByBond && first < n.Elements; first += spanSize {
		d.spans = append(d.spans, span{first, min(spanSize, n.Elements-first), 0, noLayer})
	}
	for i := range d.rows {
		d.rows[i] = make(bitmap, min(layers, t.axes[0].tiles())*layerSize/64+2*int64(t.perCell.by)+2*lineWords(t))
	}
	d.gatherer = newGatherer(t, n.ByBond)
	return d
}

// longestSpan returns the most words that a span has.
func (d *drawer) longestSpan() int { return max(len(d.rows[0]), spanSize/64) }

// elementsPerCheck is how many are drawn between looks at the context.
const elementsPerCheck = 1 << 22

// eachSpan makes a pass, which leaves out the spans that are known to hold no element.
func (d *drawer) eachSpan(ctx context.Context, visit func(span) (more bool)) error {
	d.work.Passes++
	if d.net.tiling == nil {
		return eachChunk(ctx, d.net, visit)
	}
	unchecked := int64(elementsPerCheck)
	for _, s := range d.spans {
		if unchecked += s.count; unchecked >= elementsPerCheck {
			if unchecked = 0; ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if !visit(s) {
			break
		}
	}
	return nil
}

func eachChunk(ctx context.Context, n *Network, visit func(span) (more bool)) error {
	for i, holes := range n.Holes {
		first := int64(i) * chunkSize
		if first%elementsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if holes != &void && !visit(span{first: first, count: min(chunkSize, n.Elements-first)}) {
			break
		}
	}
	return nil
}

// draw marks a span, from the start of out.
func (d *drawer) draw(s span, m *marker, out [2]bitmap) {
	switch t := d.net.tiling; {
	case t == nil:
		m.mark(d.net, s.first, s.count, out)
	case s.layer == noLayer:
		first := s.first - t.contactShift
		before := min(max(t.firstContact()-first, 0), s.count)
		m.mark(d.net.lattice, first+before, s.count-before, out)
		for _, marks := range out[:m.bitmaps()] {
			marks[0] &^= 1<<before - 1
		}
	default:
		d.drawTiles(s, m, out)
	}
}

// mark draws any range of a network that has its own numbers. The marks start from the multiple of 64 below it.
func (m *marker) mark(n *Network, first, count int64, out [2]bitmap) {
	wanted := first
	first, count = first&^63, count+first%64
	for at := int64(0); at < count; {
		start := first + at
		size, holes := min(count-at, chunkSize-start%chunkSize), n.Holes[start/chunkSize]
		switch {
		case holes == &void:
		case m.roster != nil:
			m.list(start, size, out[0].part(at, size), wanted, holes)
		case m.brackets:
			m.source.Bracket(start, size, m.low, m.high, out[0].part(at, size), out[1].part(at, size))
		default:
			m.source.Below(start, size, m.low, out[0].part(at, size))
		}
		for i := 0; holes != nil && i < m.bitmaps(); i++ {
			holes.removeFrom(out[i].part(at, size), start)
		}
		at += size
	}
}

func (m *marker) list(first, count int64, marks bitmap, wanted int64, holes *chunk) {
	r := m.roster
	r.makeRoom(int(count))
	before := len(r.listed)
	if r.listed = m.source.Split(first, count, m.listed, marks, r.listed); holes == nil && first >= wanted {
		return
	}
	kept := slices.DeleteFunc(r.listed[before:], func(e weights.Ranked) bool {
		return e.Element() < wanted || holes != nil && bitmap(holes[:]).has(e.Element()%chunkSize)
	})
	r.listed = r.listed[:before+len(kept)]
}

// drawTiles marks some layers of tiles in the lattice's order, and then gathers their rows.
func (d *drawer) drawTiles(s span, m *marker, out [2]bitmap) {
	g, axis := d.gatherer, &d.net.tiling.axes[0]
	top := s.layer * axis.length
	depth := min(s.count/64/axis.wordStride*axis.length, axis.extent-top)
	word := lineWords(g.tiling)
	for part := range g.starts {
		start := top * g.layerSize
		if d.net.ByBond {
			kind := g.kinds[int(s.plane)*len(g.starts)+part]
			if kind < 0 {
				g.starts[part] = absent
				continue
			}
			start += int64(kind) * g.cells
		}
		count := start%64 + depth*g.layerSize
		m.mark(d.net.lattice, start, depth*g.layerSize, [2]bitmap{d.rows[0][word:], d.rows[1][word:]})
		g.starts[part], word = 64*word+start%64, word+(count+63)/64
	}
	for i := range m.bitmaps() {
		g.gather(d.rows[i], depth, out[i])
	}
}

// lineWords is enough for a line, and for what a kernel reads beyond it.
func lineWords(t *tiling) int64 { return t.axes[len(t.axes)-1].extent/64 + 8 }
